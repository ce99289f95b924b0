"""The copula of X and X + Y, for independent X and Y whose sum has a known law.

C(u, v) is the integral of the first h-function from 0 to u. At each v that integrand is smooth but
for two ranks: where X passes its peak at 0, and where Y passes its own. These cut (0, 1) into three
pieces, and sinc integration in a tanh-sinh coordinate (Haber, 1993) gives the whole running
integral of a piece at once. So a table costs one integration for each v, and not for each point.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, sici

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula, Quantity
from engine.margins.law import Law
from engine.numerics.interpolation import Spline, hermite
from engine.supervision import checkpoint

_NODES, _FINE = 81, 321
# How near the ends of a piece its coordinate goes, in log odds: along u, and in the table along v.
_REACH_U, _REACH_V = 24.0, 14.0
_TABLE_LINES = 97
# A call at more distinct v than this reads the table.
_DIRECT_LINES = 200
_LINES_AT_A_TIME = 128
# The heaviest tail's quantile is still finite here.
_LEAST_RANK = 1e-25


def _share(position: Array, reach: float) -> Array:
    """How far through a piece the tanh-sinh coordinate `position`, from 0 to 1, lies."""
    return expit(np.pi * np.sinh((2 * position - 1) * np.arcsinh(reach / np.pi)))


def _position(share: Array, reach: float) -> Array:
    odds = np.clip(logit(np.clip(np.nan_to_num(share), 0, 1)), -reach, reach)
    return np.clip(0.5 + np.arcsinh(odds / np.pi) / (2 * np.arcsinh(reach / np.pi)), 0, 1)


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Nodes in (0, 1), and the maps from values there to the running integral and its slope."""
    end = np.arcsinh(_REACH_U / np.pi)
    nodes, step = _share(np.linspace(0, 1, _NODES), _REACH_U), 2 * end / (_NODES - 1)
    weights = step * np.pi * np.cosh(np.linspace(-end, end, _NODES)) * nodes * nodes[::-1]
    offsets = np.linspace(0, _NODES - 1, _FINE) - np.arange(_NODES)[:, None]
    running = weights[:, None] * sici(np.pi * offsets)[0] / np.pi
    slopes = weights[:, None] * np.sinc(offsets) * (_NODES - 1) / (_FINE - 1)
    return nodes, running - running[:, :1], slopes


class _Lines(NamedTuple):
    """The cdf along u, for some values of v: indexed by line, piece and position."""

    cuts: Array
    values: Array
    slopes: Array

    def read(self, line: np.ndarray, piece: np.ndarray, position: Array) -> Array:
        return hermite(self.values, self.slopes, position * (_FINE - 1), 3 * line + piece)

    def rank(self, line: np.ndarray, piece: np.ndarray, position: Array) -> Array:
        low, high = self.cuts[line, piece], self.cuts[line, piece + 1]
        return low + (high - low) * _share(position, _REACH_U)


def _locate(cuts: Array, line: np.ndarray, u: Array) -> tuple[np.ndarray, Array]:
    piece = (u > cuts[line, 1]).astype(np.intp) + (u > cuts[line, 2])
    low, high = cuts.take(4 * line + piece), cuts.take(4 * line + piece + 1)
    return piece, _position((u - low) / (high - low), _REACH_U)


class IndependentIncrement(Copula):
    earlier: Law
    increment: Law
    later: Law
    # Where the increment's cdf is steepest.
    peak: float
    # The process knows these two by shorter methods.
    tau: float
    tail: float

    def _step(self, u: Array, v: Array) -> Array:
        """The increment that leads from the rank u to the rank v."""
        return _quantile(self.later, v) - _quantile(self.earlier, u)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self.increment.cdf(self._step(u, v))

    def _hinv1(self, u: Array, p: Array) -> Array:
        return self.later.cdf(_quantile(self.earlier, u) + _quantile(self.increment, p))

    def _pdf(self, u: Array, v: Array) -> Array:
        density = self.increment.pdf(self._step(u, v)) / self.later.pdf(_quantile(self.later, v))
        return np.nan_to_num(density)

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._at_points("cdf", u, v)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._at_points("hfunc2", u, v)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity in ("pdf", "hfunc1", "hinv1"):
            return getattr(self, f"_{quantity}")(u[:, None], v[None, :])
        if quantity not in ("cdf", "hfunc2") or v.size > max(50 * u.size, 2500):
            return None
        parts = np.split(v, range(_LINES_AT_A_TIME, v.size, _LINES_AT_A_TIME))
        return np.hstack([self._direct(quantity, u[:, None], p, np.arange(p.size)) for p in parts])

    def _kendall_tau(self) -> float:
        return self.tau

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return self.tail, 0.0, self.tail, 0.0

    def _cuts(self, v: Array) -> Array:
        first, second = self.earlier.cdf(0), self.earlier.cdf(_quantile(self.later, v) - self.peak)
        inner = np.minimum(first, second), np.maximum(first, second)
        return np.column_stack([np.zeros(v.size), *inner, np.ones(v.size)])

    def _lines(self, v: Array) -> _Lines:
        checkpoint()
        (nodes, running, slope), cuts = _rule(), self._cuts(v)
        widths = np.diff(cuts)[..., None]
        heights = widths * self._hfunc1(cuts[:, :-1, None] + widths * nodes, v[:, None, None])
        total = (heights @ running[:, -1]).sum(axis=1)
        # Scaled so that C(1, v) is v to rounding.
        heights = (heights * (v / np.maximum(total, 1e-300))[:, None, None]).reshape(-1, _NODES)
        values = (heights @ running).reshape(v.size, 3, _FINE)
        values[:, 1:] += np.cumsum(values[:, :-1, -1:], axis=1)
        return _Lines(cuts, values, heights @ slope)

    @property
    def _crossing(self) -> float:
        """The v at which the two cuts change places."""
        return float(np.clip(self.later.cdf(self.peak), 1e-4, 1 - 1e-4))

    def _neighbours(self, v: Array) -> tuple[_Lines, _Lines, Array]:
        """The lines just below and above each v, and the distance between them."""
        v = np.clip(v, 1e-12, 1 - 1e-8)
        room = np.minimum(1e-4 * np.minimum(v, 1 - v), 3e-3 * np.abs(v - self._crossing))
        step = np.maximum(room, 1e-9 * v)
        return self._lines(v - step), self._lines(v + step), (v + step) - (v - step)

    def _direct(self, quantity: Quantity, u: Array, v: Array, line: np.ndarray) -> Array:
        """`quantity` at u, on the lines v that `line` points to."""
        if quantity == "cdf":
            lines = self._lines(v)
            return lines.read(line, *_locate(lines.cuts, line, u))
        place = line, *_locate(self._cuts(v), line, u)
        return _across(*self._neighbours(v), place, self._hfunc1(u, v[line]))

    def _at_points(self, quantity: Quantity, u: Array, v: Array) -> Array:
        distinct, line = np.unique(v, return_inverse=True)
        if distinct.size <= _DIRECT_LINES:
            return self._direct(quantity, u, distinct, line)
        piece, position = _locate(self._cuts(distinct), line, u)
        crossing = self._crossing
        above = v > crossing
        along = _position(np.where(above, (v - crossing) / (1 - crossing), v / crossing), _REACH_V)
        values = np.empty(u.size)
        for block, spline in enumerate(_tables(self)[quantity]):
            inside = 3 * above + piece == block
            rows, columns = along[inside] * (_TABLE_LINES - 1), position[inside] * (_FINE // 2)
            values[inside] = spline.at(rows, columns)
        return values * v if quantity == "cdf" else values


def _quantile(law: Law, p: Array) -> Array:
    return law.ppf(np.clip(p, _LEAST_RANK, 1 - 2.0**-53))


def _across(below: _Lines, above: _Lines, gap: Array, place: tuple, hfunc1: Array) -> Array:
    """dC/dv, from a difference that moves with the cuts and so never straddles a cusp."""
    rise, drift = above.read(*place) - below.read(*place), above.rank(*place) - below.rank(*place)
    return (rise - hfunc1 * drift) / gap[place[0]]


@cached
def _tables(copula: IndependentIncrement) -> dict[str, list[Spline]]:
    """C / v and dC/dv over each piece, on both sides of the crossing: cusps lie at the edges."""
    shares, crossing = _share(np.linspace(0, 1, _TABLE_LINES), _REACH_V), copula._crossing
    line, piece = np.arange(_TABLE_LINES)[:, None], np.arange(3)[:, None, None]
    place = line, piece, np.linspace(0, 1, _FINE // 2 + 1)
    found: dict[str, list[Spline]] = {"cdf": [], "hfunc2": []}
    for v in (crossing * shares, crossing + (1 - crossing) * shares):
        below, above, gap = copula._neighbours(v)
        u = (below.rank(*place) + above.rank(*place)) / 2
        cdf = (below.read(*place) + above.read(*place)) / 2
        slope = _across(below, above, gap, place, copula._hfunc1(u, v[line]))
        found["cdf"] += map(Spline, cdf / v[line])
        found["hfunc2"] += map(Spline, np.clip(slope, 0, 1))
    return found
