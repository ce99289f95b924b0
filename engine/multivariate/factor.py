"""One-factor copulas: independent variables, given a common factor (Krupskii and Joe, 2013)."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import logsumexp, ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Comonotone, Copula, Gaussian, numeric
from engine.copulas.base import Quantity, require_copula
from engine.errors import InputError
from engine.multivariate.base import CopulaN, Order
from engine.multivariate.correlation import MAX_DIM
from engine.multivariate.diagrams import Branch, Diagram
from engine.multivariate.pairs import shifted, transposed
from engine.numerics.quadrature import crowded_ends
from engine.numerics.score_tables import normal_scores
from engine.recipes import register
from engine.supervision import checkpoint

# The factor's normal score is followed this far, which is where doubles end below 1.
_REACH = 8.2
_FIRST_NODES, _MOST_NODES = 33, 4097
# A node this far below the greatest in logarithm adds nothing.
_NEGLIGIBLE = 25.0
_SETTLED = 1e-6


@register
class FactorCopula(CopulaN):
    """Each variable is tied to one unseen factor, which is its link's first argument.

    Parameters
    ----------
    links : list of Copula
        One for each variable.

    Examples
    --------
    >>> model = cs.FactorCopula([cs.Gaussian(0.8), cs.Gaussian(0.5), cs.Gumbel(2)])
    >>> model.pair(0, 1)
    Gaussian(rho=0.4)
    """

    links: Any  # kept as a tuple

    title = "One factor"

    def _validate(self) -> None:
        links = tuple(self.links) if isinstance(self.links, Iterable) else ()
        if not 2 <= len(links) <= MAX_DIM:
            raise InputError(
                f"links must be a list of 2 to {MAX_DIM} copulas, not {self.links!r:.60}.", "links"
            )
        self._set("links", tuple(require_copula("links", link) for link in links))

    @property
    def dim(self) -> int:
        return len(self.links)

    @property
    def streams(self) -> int:
        return self.dim + 1

    def scores(self, normals: Array) -> Array:
        return self._around(ndtr(normals[0]), normals[1:])

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        scores = self._around(self.links[variable].hinv2(ndtr(normals[variable]), level), normals)
        scores[variable] = normal_scores(np.array(level))
        return scores

    def _around(self, factor: Array, normals: Array) -> Array:
        pairs = zip(self.links, normals, strict=True)
        return np.array([normal_scores(link.hinv1(factor, ndtr(own))) for link, own in pairs])

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        i, j = self._two_variables(i, j)
        a, b = self.links[i], self.links[j]
        if i == j:
            return Comonotone()
        return Gaussian(a.rho * b.rho) if type(a) is type(b) is Gaussian else FactorPair(a, b)

    def kendall_matrix(self) -> Array:
        return _kendall_matrix(self).copy()

    def tau_shifted(self, change: float) -> CopulaN:
        """This copula with the tau of each link moved by `change`."""
        return self.replace(links=[shifted(link, change) for link in self.links])

    def parts(self) -> tuple[Copula, ...]:
        return self.links

    def with_parts(self, parts: Sequence[Copula]) -> CopulaN:
        return self.replace(links=parts)

    def pair_of(self, part: int) -> tuple[int, int]:
        others = (k for k in range(self.dim) if k != part)
        return part, max(others, key=lambda k: abs(self.links[k].kendall_tau()))

    def diagrams(self, names: Sequence[str]) -> list[Diagram]:
        links = [Branch(self.dim, k, k, f"Factor, {name}") for k, name in enumerate(names)]
        return [Diagram("Links to the factor", [*names, "Factor"], links)]

    @property
    def _chunk(self) -> int:
        return 512

    def _cdf(self, u: Array) -> Array:
        return np.exp(self._log_mean(lambda link, v, x: np.log(link.hfunc1(v, x)), u))

    def _logpdf(self, u: Array) -> Array:
        self._require_densities()
        return self._log_mean(lambda link, v, x: link.logpdf(v, x), u)

    def _require_densities(self) -> None:
        for variable, link in enumerate(self.links):
            if link.singular_share():
                raise InputError(
                    f"The link of variable {variable}, {link!r:.60}, puts probability on a curve, "
                    "so it has no density. Use another link, or the cdf and samples."
                )

    def _log_mean(self, term: Callable[[Copula, Array, Array], Array], u: Array) -> Array:
        """log E exp(the sum of each link's term) over the factor, by trapezoids in its score.

        With many variables the integrand is a narrow peak, so each point gets its own window.
        """

        def heights(z: Array, rows: Any) -> Array:
            v, total = ndtr(z), -(z * z + math.log(2 * math.pi)) / 2
            for link, x in zip(self.links, u[:, rows], strict=True):
                total = total + term(link, v, x[:, None])
            return total

        size, steps = u.shape[1], np.linspace(0, 1, _FIRST_NODES)
        low, width = np.full(size, -_REACH), np.full(size, 2 * _REACH)
        logs = heights(_REACH * (2 * steps - 1), slice(None))
        for _ in range(4):
            alive = logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE
            start = steps[np.maximum(alive.argmax(axis=1) - 1, 0)]
            kept = 1 - steps[np.maximum(alive[:, ::-1].argmax(axis=1) - 1, 0)] - start
            if not (rows := np.flatnonzero(kept < 0.5)).size:
                break
            low[rows] += (width * start)[rows]
            width[rows] *= kept[rows]
            logs[rows] = heights(low[rows, None] + width[rows, None] * steps, rows)
        cells = _FIRST_NODES - 1
        total = logsumexp(logs, axis=1) - math.log(cells)
        change = np.abs(logsumexp(logs[:, ::2], axis=1) - math.log(cells / 2) - total)
        rows = np.flatnonzero(~(change < _SETTLED))
        while rows.size and cells < _MOST_NODES - 1:
            middles = low[rows, None] + width[rows, None] * (np.arange(cells) + 0.5) / cells
            between = logsumexp(heights(middles, rows), axis=1) - math.log(cells)
            unsettled = np.abs(between - total[rows]) > 10 * _SETTLED
            total[rows] = np.logaddexp(total[rows], between) - math.log(2)
            rows, cells = rows[unsettled], 2 * cells
        return total + np.log(width)

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        return self._in_turn(u, order, inverse=False)

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        return self._in_turn(w, order, inverse=True)

    def _in_turn(self, given: Array, order: Order, inverse: bool) -> Array:
        """Take the variables one by one, keeping the factor's law given those taken."""
        self._require_densities()
        (v, prior), found = factor_grid(self.links), given.copy()
        points: Any = np.arange(given.shape[1])
        belief = np.tile(prior, (points.size, 1))
        for variable in order:
            link, x = self.links[variable], given[variable]

            def law(rows: Any, x: Array, link: Copula = link, belief: Array = belief) -> Array:
                return np.einsum("ij,ij->i", belief[rows], link.hfunc1(v, x[:, None]))

            if variable != order[0]:
                found[variable] = (
                    numeric.invert_hfunc(law, points, x) if inverse else law(points, x)
                )
            logs = np.log(belief) + link.logpdf(v, (found[variable] if inverse else x)[:, None])
            belief = np.exp(logs - np.maximum(logsumexp(logs, axis=1, keepdims=True), -1e300))
        return found


def factor_grid(links: Sequence[Copula], nodes_per_deviation: float = 4) -> tuple[Array, Array]:
    """Values of the factor and their weights, fine enough for its law given all the variables."""
    rho = np.sin(np.pi / 2 * np.array([link.kendall_tau() for link in links]))
    deviation = 1 / math.sqrt(1 + np.sum(rho**2 / np.maximum(1 - rho**2, 1e-6)))
    step = min(max(deviation / nodes_per_deviation, 0.008), 0.3 / nodes_per_deviation)
    z = np.linspace(-_REACH, _REACH, math.ceil(2 * _REACH / step))
    weights = np.exp(-z * z / 2)
    return ndtr(z), weights / weights.sum()


@cached
def _kendall_matrix(model: FactorCopula) -> Array:
    """Given two draws of the factor, the signs of the variables' differences are independent."""
    # Rules of unequal size keep nodes off the diagonal, where strong links step.
    (v, first), (other, second), (p, inner) = crowded_ends(48), crowded_ends(49), crowded_ends(24)
    signs = np.empty((model.dim, v.size * other.size))
    for row, link in zip(signs, model.links, strict=True):
        below = link.hfunc1(other, link.hinv1(v[:, None], p).reshape(-1, 1))
        row[:] = 2 * (inner @ below.reshape(v.size, p.size, -1)).ravel() - 1
    table = np.clip((signs * np.outer(first, second).ravel()) @ signs.T, -1, 1)
    np.fill_diagonal(table, 1)
    return table


@register
class FactorPair(Copula):
    """The copula of two variables that are tied to one factor by these links.

    Parameters
    ----------
    first, second : Copula
        Each variable's link to the factor.

    Examples
    --------
    >>> round(cs.FactorPair(cs.Gaussian(0.8), cs.Gaussian(0.5)).cdf(0.5, 0.5), 3)
    0.315
    """

    first: Copula
    second: Copula

    def _validate(self) -> None:
        require_copula("first", self.first)
        require_copula("second", self.second)

    def _special_case(self) -> Copula | None:
        if isinstance(self.first.reduced(), Comonotone):
            return self.second
        return transposed(self.first) if isinstance(self.second.reduced(), Comonotone) else None

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        return factor_grid((self.first, self.second), 6)

    def _side(self, link: Copula, x: Array, differentiated: bool) -> Array:
        v, weights = self._grid
        if not differentiated:
            return link.hfunc1(v, x[:, None])
        if link.singular_share():
            # The cells' shares of the factor's law stand in for a density that is not there.
            edges = np.clip(np.cumsum(np.r_[0, weights]), 0, 1)
            return np.diff(link.hfunc2(edges, x[:, None])) / weights
        density = link.pdf(v, x[:, None])
        return density / np.maximum(density @ weights, 1e-300)[:, None]

    def _sides(self, quantity: str, u: Array, v: Array) -> tuple[Array, Array]:
        checkpoint()
        left = self._side(self.first, u, quantity in ("hfunc1", "pdf"))
        return left * self._grid[1], self._side(self.second, v, quantity in ("hfunc2", "pdf"))

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity not in ("cdf", "pdf", "hfunc1", "hfunc2"):
            return None
        left, right = self._sides(quantity, u, v)
        return left @ right.T

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.einsum("ij,ij->i", *self._sides("cdf", u, v))

    def _pdf(self, u: Array, v: Array) -> Array:
        return np.einsum("ij,ij->i", *self._sides("pdf", u, v))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return np.einsum("ij,ij->i", *self._sides("hfunc1", u, v))

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return np.einsum("ij,ij->i", *self._sides("hfunc2", u, v))

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return FactorCopula([self.first, self.second]).sample(n, rng)
