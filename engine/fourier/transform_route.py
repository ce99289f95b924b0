"""The transform route: the copula of a double Fourier series, two matrix products on a grid."""

import math

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula, Quantity
from engine.fourier import series
from engine.fourier.mixed_margin import blocks
from engine.fourier.model import TransformModel
from engine.fourier.series import SeriesMargin
from engine.numerics.roots import newton

_PROBES = np.concatenate([[1e-4, 1e-3, 0.01], np.linspace(0.03, 0.97, 27), [0.99, 0.999, 0.9999]])
# Where a conditional law is tabulated, to bracket its quantiles.
_BRACKETS = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2
# For each quantity, whether it is a derivative in u and in v.
_DERIVATIVES = {
    "cdf": (False, False),
    "hfunc1": (True, False),
    "hfunc2": (False, True),
    "pdf": (True, True),
}


class Transformed(Copula):
    model: TransformModel
    t: float
    # The share of the planned frequencies that is used.
    share: float = 1.0

    def margin(self, axis: int) -> SeriesMargin:
        return _margin(self, axis)

    def taper(self, axis: int) -> Array:
        plan = series.plan(self.model, self.t)
        return series.taper(plan.frequencies[axis], self.share, plan.converged)

    def _terms(self, axis: int) -> Array:
        """The coefficients, with a row for each wave of this variable."""
        table = series.coefficients(self.model, self.t)
        return table.T if axis else table

    def _basis(self, axis: int, p: Array, derivative: bool, edge: float) -> Array:
        """The waves' integrals at the quantiles p, or the derivatives of those in p."""
        terms, taper = self._terms(axis), self.taper(axis)
        position = self.margin(axis).quantile(np.clip(p, edge, 1 - edge) if derivative else p)
        values = series.waves(position, len(terms) // 2 - 1)
        if not derivative:
            return series.integrals(position, values) * taper
        values *= taper
        return values / np.maximum(values @ terms[:, 0], 1e-300)[:, None]

    def _edge(self, order: int) -> float:
        """Nearer than this to an edge, a derivative would be noise over a vanishing density."""
        return min(math.pow(1e3 * error(self), 1 / order), 0.005) if order else 0.0

    def _bases(self, quantity: str, u: Array, v: Array) -> tuple[Array, Array]:
        in_u, in_v = _DERIVATIVES[quantity]
        edge = self._edge(in_u + in_v)
        return self._basis(0, u, in_u, edge), self._basis(1, v, in_v, edge)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity not in _DERIVATIVES or max(u.size, v.size) > 4096:
            return None
        left, right = self._bases(quantity, u, v)
        return np.linalg.multi_dot([left, self._terms(0), right.T])

    def _at_points(self, quantity: str, u: Array, v: Array) -> Array:
        values, terms = np.empty(u.size), self._terms(0)
        for rows in blocks(u.size, max(terms.shape) // 8):
            left, right = self._bases(quantity, u[rows], v[rows])
            values[rows] = np.einsum("ij,ij->i", left @ terms, right)
        return values

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._at_points("cdf", u, v)

    def _pdf(self, u: Array, v: Array) -> Array:
        return self._at_points("pdf", u, v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._at_points("hfunc1", u, v)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._at_points("hfunc2", u, v)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return self._hinv(0, u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        return self._hinv(1, v, p)

    def _hinv(self, axis: int, given: Array, p: Array) -> Array:
        terms, other, found = self._terms(axis), self.margin(1 - axis), np.empty(p.size)
        knots = other.quantile(_BRACKETS)
        for rows in blocks(p.size, max(terms.shape) // 8):
            laws = self._basis(axis, given[rows], True, self._edge(1)) @ terms
            found[rows] = _quantiles(laws * self.taper(1 - axis), p[rows], knots)
        return other.cdf(found)


def _quantiles(laws: Array, p: Array, knots: Array) -> Array:
    """For the density with each row's coefficients, the position with probability p below it."""
    frequency = laws.shape[1] // 2 - 1
    table = laws @ series.integrals(knots, series.waves(knots, frequency)).T
    above = np.clip((table < p[:, None]).sum(axis=1), 1, knots.size - 1)
    below_p, above_p = (table[np.arange(p.size), index] for index in (above - 1, above))
    low, high = knots[above - 1], knots[above]
    width = high - low

    def gap(share: Array, rows: np.ndarray) -> tuple[Array, Array]:
        position, terms = low[rows] + share * width[rows], laws[rows]
        values = series.waves(position, frequency)
        reached = np.einsum("ij,ij->i", terms, series.integrals(position, values))
        return reached - p[rows], np.einsum("ij,ij->i", terms, values) * width[rows]

    start = (p - below_p) / (above_p - below_p)
    ends = np.zeros(p.size), np.ones(p.size)
    return low + width * newton(gap, *ends, np.arange(p.size), start=start, tolerance=2e-6)


@cached
def _margin(copula: Transformed, axis: int) -> SeriesMargin:
    return SeriesMargin(copula._terms(axis)[:, 0] * copula.taper(axis))


@cached
def error(copula: Transformed) -> float:
    """How far C moves when the highest frequencies are dropped, and what the window leaves out."""
    plan = series.plan(copula.model, copula.t)
    rougher = copula.replace(share=0.85 if plan.converged else 0.5)
    # A density's peak is where a series converges last.
    near = np.outer([-1, 1], np.geomspace(1e-4, 0.03, 6)).ravel()
    u, v = (np.append(_PROBES, np.clip(copula.margin(i).peak + near, 0, 1)) for i in (0, 1))
    moved = np.abs(copula.cdf(u[:, None], v) - rougher.cdf(u[:, None], v)).max()
    rounding = 1e-14 * np.abs(np.divide(plan.starts, plan.widths)).max()
    misread = sum(_quantile_error(copula, axis) for axis in (0, 1))
    return float(moved + misread + rounding + 4 * plan.outside)


def _quantile_error(copula: Transformed, axis: int) -> float:
    """Quantiles come from a table, so check them against the series itself."""
    p = np.concatenate([_PROBES, _BRACKETS])
    return 2 * np.abs(copula._basis(axis, p, False, 0) @ copula._terms(axis)[:, 0] - p).max()
