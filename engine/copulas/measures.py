"""Measures of dependence for any copula, from its public methods alone."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers
from engine.caching import cached
from engine.copulas import quadtree
from engine.copulas.quadtree import cell_masses, corner_sums, crowded_nodes
from engine.numerics.estimates import Estimate, richardson
from engine.numerics.quadrature import crowded_ends

# Cells along a side of the first table of the cdf.
_CELLS = 128
# A copula counts as concentrated when two of its points share a cell this often, relative to M's.
_CONCENTRATED = 0.1


class Measurable(Protocol):
    """What these measures ask of a copula."""

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Numbers: ...
    def hinv1(self, u: ArrayLike, p: ArrayLike) -> Numbers: ...
    def tail_dependence(self) -> tuple[float, float]: ...
    def singular_share(self) -> float: ...


@cached
def concordance(a: Measurable, b: Measurable) -> float:
    """P(concordant) - P(discordant) for one pair from each. With a = b this is Kendall's tau."""
    shares = {c: c.singular_share() for c in (a, b)}
    if any(shares.values()):
        cdfs = [c.cdf for c in sorted(shares, key=lambda c: -shares[c])]
        if (found := quadtree.concordance(cdfs, _CELLS)) is not None:
            return found

    def on_table(cells: int, stride: int) -> float:
        first, second = (_table(c, cells)[::stride, ::stride] for c in (a, b))
        return float(np.vdot(cell_masses(first), corner_sums(second)) - 1)

    sides = [(a, b.cdf)] if a == b else [(a, b.cdf), (b, a.cdf)]
    return _settled(_estimates(on_table, sides, may_be_singular=True))


def spearman_rho(copula: Measurable) -> float:
    """Three times the concordance with independence."""

    def on_table(cells: int, stride: int) -> float:
        nodes = crowded_nodes(cells)[::stride]
        return table_spearman_rho(_table(copula, cells)[::stride, ::stride], nodes, nodes) / 3

    return 3 * _settled(_estimates(on_table, [(copula, np.multiply)], may_be_singular=False))


def _settled(estimates: Iterator[tuple[object, Estimate]]) -> float:
    """The best estimate so far, once it is good enough. Later ones cost more, so ask less."""
    finest: dict[object, Estimate] = {}
    moved = 0.0
    for attempt, (method, estimate) in enumerate(estimates):
        if method == "table":
            moved = abs(estimate.value - finest.get(method, estimate).value)
        finest[method] = estimate
        best = min(finest.values(), key=lambda found: found.error)
        if best.error < (1e-6 if attempt < 2 else 5e-6):
            return best.value
    # A ridge that thins without end keeps moving the table by more than its own estimate.
    finest["table"] = finest["table"]._replace(error=max(finest["table"].error, moved))
    return min(finest.values(), key=lambda found: found.error).value


def _estimates(
    on_table: Callable[[int, int], float],
    sides: list[tuple[Measurable, Callable[..., Array]]],
    may_be_singular: bool,
) -> Iterator[tuple[object, Estimate]]:
    """Estimates of a concordance, cheapest first, each with the name of its method.

    A table of the cdf is right for smooth and for rough copulas, but blurs mass that lies within
    a cell of a curve. Following the mass through hinv1 resolves that, but fails on rough copulas.
    """

    def from_table(cells: int) -> Estimate:
        values = np.array([on_table(cells, stride) for stride in (8, 4, 2, 1)])
        value, error = _extrapolated(values, may_be_singular)
        # Detail finer than a cell looks the same on every coarser table, so allow for it.
        return Estimate(value, max(error, max(concentrations) ** 3 / 2 / cells**2))

    concentrations = [np.sum(cell_masses(_table(c, _CELLS)) ** 2) * _CELLS for c, _ in sides]
    yield "table", from_table(_CELLS)
    for (copula, other_cdf), concentration in zip(sides, concentrations, strict=True):
        if concentration < _CONCENTRATED:
            continue
        values = [_along_mass(copula, other_cdf, count) for count in (23, 32)]
        for count in (48, 96):
            values.append(_along_mass(copula, other_cdf, count))
            # Two rules can agree by chance on a rough copula; three hardly can.
            steps = np.abs(np.diff(values[-3:]))
            error = max(steps[1], steps[0] / 4)
            yield copula, Estimate(values[-1], error)
            if error > 2e-3:
                break
    yield "table", from_table(2 * _CELLS)
    yield "table", from_table(4 * _CELLS)


def _extrapolated(values: Array, may_be_singular: bool) -> Estimate:
    """Richardson's limit of values on ever halved cells.

    The error is of second order, unless both copulas put mass on one curve.
    """

    def without(orders: tuple[int, int]) -> Estimate:
        terms = values
        for order in orders:
            terms = richardson(terms[1:], terms[:-1], order)
        return Estimate(float(terms[1]), abs(terms[1] - terms[0]) / 4)

    smooth, singular = without((2, 4)), without((1, 2))
    # The first-order limit magnifies a rough copula's noise, so it needs clear evidence.
    if may_be_singular and singular.error < smooth.error / 2:
        # A curve crosses the cells irregularly, so this limit settles less surely.
        return Estimate(singular.value, 8 * singular.error)
    return smooth


def _along_mass(copula: Measurable, other_cdf: Callable[..., Array], count: int) -> float:
    nodes, weights = crowded_ends(count)
    u = nodes[:, None]
    return float(4 * weights @ other_cdf(u, copula.hinv1(u, nodes)) @ weights - 1)


@cached
def _table(copula: Measurable, cells: int) -> Array:
    nodes = crowded_nodes(cells)
    return copula.cdf(nodes[:, None], nodes)


def kendall_function(copula: Measurable, t: Array, grain: float = 1e-5) -> Array:
    """Its error is a few times `grain` at most."""
    return quadtree.kendall_function(copula.cdf, _table(copula, _CELLS), t, grain)


@cached
def asymmetry(copula: Measurable) -> float:
    """The largest gap on a table, then on ever finer patches around it."""
    table, u = _table(copula, _CELLS), crowded_nodes(_CELLS)
    v, gaps, reach = u, np.abs(table - table.T), 3 / _CELLS
    if gaps.max() < 1e-12:
        return 0.0
    for _ in range(4):
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        u, v = (np.clip(centre + np.linspace(-reach, reach, 25), 0, 1) for centre in (u[i], v[j]))
        gaps = np.abs(copula.cdf(u[:, None], v) - copula.cdf(v, u[:, None]))
        reach /= 4
    return float(3 * gaps.max())


def table_kendall_tau(table: Array) -> float:
    """Kendall's tau of the copula that is bilinear between the nodes of a table of the cdf."""
    return float(np.sum(cell_masses(table) * corner_sums(table)) - 1)


def table_spearman_rho(table: Array, u: Array, v: Array) -> float:
    """Spearman's rho of the copula that is bilinear between the nodes u x v."""
    return float(12 * np.trapezoid(np.trapezoid(table, v, axis=1), u) - 3)


def extrapolated_spearman_rho(table: Array) -> Estimate:
    """From a table of the cdf on even nodes, whose cells are a multiple of 4."""
    nodes = np.linspace(0, 1, len(table))
    rho = [table_spearman_rho(table[::k, ::k], nodes[::k], nodes[::k]) for k in (1, 2, 4)]
    value = richardson(rho[0], rho[1])
    return Estimate(value, abs(value - richardson(rho[1], rho[2])) + 5e-5)


def corner_dependence(copula: Measurable) -> tuple[float, float, float, float]:
    """Each corner's mass over its side, followed toward the corner by Aitken's extrapolation."""
    q = np.array([1e-4, 1e-5, 1e-6])
    masses = (
        copula.cdf(q, q),
        q - copula.cdf(1 - q, q),
        2 * q - 1 + copula.cdf(1 - q, 1 - q),
        q - copula.cdf(q, 1 - q),
    )
    a, b, c, d = (_limit(mass / q) for mass in masses)
    return a, b, c, d


def _limit(terms: Array) -> float:
    first, second = np.diff(terms)
    converging = abs(first) > 1e-9 and 0 < second / first < 0.95
    limit = terms[-1] - second**2 / (second - first) if converging else terms[-1]
    return float(limit) if limit > 1e-6 else 0.0


def tail_concentration(copula: Measurable, q: Array) -> Array:
    diagonal, side = copula.cdf(q, q), np.minimum(q, 1 - q)
    mass = np.where(q <= 0.5, diagonal, diagonal - q + side)
    values = np.clip(mass / np.where(side > 0, side, 1), 0, 1)
    if np.any(side == 0):
        lower, upper = copula.tail_dependence()
        values = np.where(q == 0, lower, np.where(q == 1, upper, values))
    return values
