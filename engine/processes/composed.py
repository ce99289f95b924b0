"""The numeric Markov product of two or more copulas."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import numeric
from engine.copulas.base import Copula, Curve, Quantity
from engine.copulas.checkerboard import Tabulated
from engine.numerics.interpolation import Spline
from engine.numerics.kendall import sample_kendall
from engine.processes.mesh import REACH, Mesh, damped_transition, linear_mesh, mesh_for, transition
from engine.processes.singular import chained_curves, kink_corrections
from engine.supervision import checkpoint

# What the first and the last factor give to each quantity.
_PARTS = {
    "cdf": ("cdf", "cdf"),
    "hfunc1": ("hfunc1", "cdf"),
    "hfunc2": ("cdf", "hfunc2"),
    "pdf": ("hfunc1", "hfunc2"),
}
# Calls at more scattered points than these read a table.
_DIRECT_POINTS, _DIRECT_INVERSES = 500, 64
_VALUES_AT_A_TIME = 2**21
_ROUGH_TABLE_CELLS = 512
# Up to this many factors are sampled one after the other, which is exact.
_WALKED = 12
# Tau walks through up to this many, since a table blurs mass on a curve.
_WALKED_FOR_TAU = 64
# So little mass on curves moves a table's tau by under 1e-5.
_SLIGHT_SHARE = 0.04


class Composed(Copula):
    """(factors[0] * factors[1] * ...) to the given power.

    However many factors there are, it is the first, then one matrix, then the last.
    """

    factors: tuple[Copula, ...]
    power: int = 1

    @property
    def length(self) -> int:
        return self.power * sum(f.length if isinstance(f, Composed) else 1 for f in self.factors)

    @property
    def leaves(self) -> list[Copula]:
        """The plain factors in order, without their repeats."""
        return [c for f in self.factors for c in (f.leaves if isinstance(f, Composed) else [f])]

    def _steps(self) -> list[Copula]:
        parts = (f._steps() if isinstance(f, Composed) else [f] for f in self.factors)
        return [step for part in parts for step in part] * self.power

    def _direct(self, quantity: str, u: Array, v: Array, grid: bool) -> Array:
        (mesh, middle), leaves = _plan(self), self.leaves
        nodes, (left, right) = mesh.nodes, _PARTS[quantity]
        first = mesh.slopes(getattr(leaves[0], left)(u[:, None], nodes))
        last = mesh.slopes(getattr(leaves[-1], right)(nodes[:, None], v).T)
        if middle is not None:
            first, last = (first @ middle, last) if u.size <= v.size else (first, last @ middle.T)
        values = first @ last.T if grid else np.einsum("ij,ij->i", first, last)
        if quantity == "cdf" and middle is None and mesh == linear_mesh(mesh.edges.size - 1):
            values += kink_corrections(leaves[0], leaves[-1], mesh, (u, first), (v, last), grid)
        return values

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        size = _VALUES_AT_A_TIME // _plan(self).mesh.nodes.size
        # A long thin table is as costly as that many scattered points.
        thin = min(u.size, v.size) < 8 and max(u.size, v.size) > size
        if quantity not in _PARTS or thin:
            return None
        rows, columns = (np.split(x, range(size, x.size, size)) for x in (u, v))
        return np.block([[self._direct(quantity, a, b, True) for b in columns] for a in rows])

    def _at_points(self, quantity: Quantity, u: Array, v: Array, direct: bool) -> Array:
        if direct:
            return self._direct(quantity, u, v, grid=False)
        if _plan(self).mesh.degree == 1:
            return getattr(_checkerboard(self), quantity)(u, v)
        cells = _table_scores(self).size - 1
        rows, columns = ((ndtri(x) + REACH) * (cells / (2 * REACH)) for x in (u, v))
        return _spline(self, quantity).at(rows, columns) * _unit(quantity, u, v)

    def _ingredients(self) -> tuple[Copula, ...]:
        return self.factors

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._at_points("cdf", u, v, u.size <= _DIRECT_POINTS)

    def _pdf(self, u: Array, v: Array) -> Array:
        return self._at_points("pdf", u, v, u.size <= _DIRECT_POINTS)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._at_points("hfunc1", u, v, u.size <= _DIRECT_POINTS)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._at_points("hfunc2", u, v, u.size <= _DIRECT_POINTS)

    def _hinv1(self, u: Array, p: Array) -> Array:
        direct = u.size <= _DIRECT_INVERSES
        if not direct and _plan(self).mesh.degree == 1:
            return _checkerboard(self).hinv1(u, p)
        return numeric.invert_hfunc(lambda u, v: self._at_points("hfunc1", u, v, direct), u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        direct = v.size <= _DIRECT_INVERSES
        if not direct and _plan(self).mesh.degree == 1:
            return _checkerboard(self).hinv2(p, v)
        return numeric.invert_hfunc(lambda v, u: self._at_points("hfunc2", u, v, direct), v, p)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        if self.length > _WALKED:
            return super()._sample(n, rng)
        first, *rest = self._steps()
        points = first.sample(n, int(rng.integers(2**62)))
        for step in rest:
            points[:, 1] = step.hinv1(points[:, 1], rng.random(n))
        return points

    def _kendall_tau(self) -> float:
        """A table blurs mass on a curve, so even points are walked through the factors instead."""
        if self.length > _WALKED_FOR_TAU or self.singular_share() < _SLIGHT_SHARE:
            return super()._kendall_tau()
        steps = self._steps()
        searched = any(type(step)._hinv1 is Copula._hinv1 for step in steps)
        depth = (17 if searched else 21) - (len(steps) - 1).bit_length()
        start, *draws = qmc.Sobol(len(steps) + 1, rng=0).random_base2(depth).T + 2.0**-31
        end = start
        for step, draw in zip(steps, draws, strict=True):
            end = step.hinv1(end, draw)
        return sample_kendall(start, end)

    def _singular_curves(self) -> tuple[Curve, ...]:
        return chained_curves([f.singular_curves() for f in self.factors], self.power)


class _Plan(NamedTuple):
    mesh: Mesh
    # The operator of all that lies between the first factor and the last, if anything does.
    middle: Array | None


@cached
def _plan(chain: Composed) -> _Plan:
    mesh = mesh_for(set(chain.leaves), is_pair=chain.length == 2)
    with np.errstate(all="ignore"):
        middle = _middle(chain, mesh, transition)
        # No Markov operator has an entry above 1.
        if middle is not None and not np.abs(middle).max() < 1.0001:
            middle = _middle(chain, mesh, damped_transition)
    return _Plan(mesh, middle)


def _middle(chain: Composed, mesh: Mesh, operator: Callable[[Copula, Mesh], Array]) -> Array | None:
    pieces: list[Copula | Array] = []
    for factor in chain.factors:
        if isinstance(factor, Composed):
            inner = _middle(factor, mesh, operator)
            pieces += [factor.leaves[0], *([] if inner is None else [inner]), factor.leaves[-1]]
        else:
            pieces.append(factor)

    def times(parts: list[Copula | Array], product: Array | None = None) -> Array | None:
        for part in parts:
            checkpoint()
            matrix = operator(part, mesh) if isinstance(part, Copula) else part
            product = matrix if product is None else product @ matrix
        return product

    # (h ... t)^n is h (... t h)^(n - 1) ... t, and a lone h^n is h h^(n - 2) h.
    repeats = chain.power - (2 if len(pieces) == 1 else 1)
    cycle = times([*pieces[1:], pieces[0]]) if repeats else None
    return times(pieces[1:-1], None if cycle is None else _matrix_power(cycle, repeats))


def _matrix_power(matrix: Array, power: int) -> Array:
    result = matrix
    for done, bit in enumerate(f"{power:b}"[1:]):
        checkpoint(done / power.bit_length())
        result = result @ result if bit == "0" else result @ result @ matrix
        # Products of minute entries turn subnormal, which slows a multiplication a hundredfold.
        result[np.abs(result) < 1e-100] = 0
    return result


def _table_scores(chain: Composed) -> Array:
    return np.linspace(-REACH, REACH, min(_plan(chain).mesh.nodes.size + 80, 641))


def _unit(quantity: str, u: Array, v: Array) -> Array | float:
    """Tables hold the ratio to this, so that they go to 0 with the quantity beyond their edge."""
    if quantity == "cdf":
        return u * v / (u + v - u * v)
    return 1.0


@cached
def _spline(chain: Composed, quantity: Quantity) -> Spline:
    nodes = ndtr(_table_scores(chain))
    table = chain._direct(quantity, nodes, nodes, grid=True)
    return Spline(table / _unit(quantity, nodes[:, None], nodes))


@cached
def _checkerboard(chain: Composed) -> Tabulated:
    nodes = linear_mesh(_ROUGH_TABLE_CELLS).edges
    return Tabulated(chain.cdf(nodes[:, None], nodes), nodes, nodes)
