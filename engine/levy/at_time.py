"""The ordinary copula of two jump processes' values at one time."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.checkerboard import Checkerboard, Tabulated
from engine.levy.copulas import LevyCopula
from engine.levy.inversion import Grain, Inversion, bands, joint_rates, polar
from engine.levy.margins import JumpProcess
from engine.supervision import checkpoint

FINE, COARSE = Grain(136, 0.075, 26, -2.4), Grain(60, 0.11, 14, -2.4)
# It only measures the error of COARSE.
COARSEST = Grain(30, 0.16, 10, -2.4)

_ENDS = np.array([0.001, 0.0025, 0.006])
_SHARES = np.concatenate([_ENDS, np.arange(1, 96) / 96, 1 - _ENDS[::-1]])


class Events(NamedTuple):
    """The events X <= x at rising x, each as the real part of a sum of products over the jumps.

    A product multiplies 1 + `factors[k, band]` for every jump. It is exp(iωX) for a frequency, 1
    for a row of 0, and the event that there is no jump in some bands for -1 on those.
    """

    factors: np.ndarray
    exponents: np.ndarray  # the log of each product's mean
    rows: np.ndarray
    chances: Array
    rough: bool


@cached
def _events(process: JumpProcess, t: float, grain: Grain) -> Events:
    jumps = bands(process, t, grain.cells)
    counts, signs = t * jumps.rates, {side.sign for side in jumps.sides}
    inversion, at_rest = Inversion(jumps.means, counts, grain, 3e-4), math.exp(-counts.sum())
    # Seven digits are plenty, unless jumps are very rare or very many.
    rough = bool(0.05 < counts.sum() < 1e4)
    waves = jumps.transform(inversion.frequencies, rough)
    moving = (np.exp(waves @ counts) - at_rest) / -math.expm1(-counts.sum())
    grid = inversion.points(signs, 80)
    shares = np.maximum.accumulate(0.5 + (inversion.below(grid, rough) @ moving).real)
    wanted = _SHARES if grain == FINE else _SHARES[::2]
    x = np.interp(wanted[(shares[0] < wanted) & (shares[-1] > wanted)], shares, grid)
    x = np.sort(np.append(x, [0.0, 0.0])) if at_rest > 1e-7 else x
    rows = inversion.below(x, rough)
    # The second 0 is the first value that takes in the point mass.
    reached = (x > 0) | ((x == 0) & (np.diff(x, prepend=np.nan) == 0))
    rows = np.column_stack([rows, np.full(x.size, 0.5), reached - 0.5 - rows.sum(axis=1).real])
    factors = np.vstack([waves, np.zeros(counts.size), -np.ones(counts.size)])
    if len(signs) == 1 and at_rest > 1e-7:
        # The point mass is at one end of the law, so its edges need no frequencies.
        rows[x == 0] = 0
        rows[x == 0, -2:] = [[0, 0], [0, 1]] if signs == {1} else [[1, -1], [1, 0]]
    if signs == {1} and shares[0] > 0.01:
        factors, rows = _with_smallest(factors, rows, counts, at_rest, shares[0])
    exponents = factors @ counts
    chances = (rows @ np.exp(exponents)).real
    order = np.argsort(chances, kind="stable")
    return Events(factors, exponents, rows[order], chances[order], rough)


def _with_smallest(
    factors: np.ndarray, rows: np.ndarray, counts: Array, at_rest: float, unresolved: float
) -> tuple[np.ndarray, np.ndarray]:
    """Add values too small for the frequencies. So spread out, a sum is its largest jump."""
    depths = -np.log(at_rest + (1 - at_rest) * _SHARES[unresolved - 0.003 > _SHARES])
    barred = np.clip((depths[:, None] - (np.cumsum(counts) - counts)) / counts, 0, 1)
    wider = np.pad(rows, ((0, depths.size), (0, depths.size)))
    wider[len(rows) :, len(factors) :] = np.eye(depths.size)
    return np.vstack([factors, -barred]), wider


@cached
def tabulate(
    copula: LevyCopula, first: JumpProcess, second: JumpProcess, t: float, grain: Grain
) -> tuple[Tabulated, float]:
    """The copula as a checkerboard, and how far its table was moved to leave no negative mass."""
    x, y = _events(first, t, grain), _events(second, t, grain)
    checkpoint()
    counts = t * joint_rates(copula, bands(first, t, grain.cells), bands(second, t, grain.cells))
    left = np.vstack([x.factors.real, x.factors.imag]) @ counts
    (rr, ri), (ir, ii) = (
        np.hsplit(half, 2)
        for half in np.vsplit(left @ np.vstack([y.factors.real, y.factors.imag]).T, 2)
    )
    rr, ir = rr + x.exponents.real[:, None] + y.exponents.real, ir + x.exponents.imag[:, None]
    ri, rough = ri + y.exponents.imag, x.rough and y.rough
    # The floor keeps products clear of subnormal numbers, which are slow.
    alike = polar(np.exp(np.maximum(rr - ii, -60)), ir + ri, rough)
    opposed = polar(np.exp(np.maximum(rr + ii, -60)), ir - ri, rough)
    inner = (x.rows @ (alike @ y.rows.T + opposed @ y.rows.T.conj())).real / 2
    u, v = (np.concatenate([[0], np.clip(side.chances, 0, 1), [1]]) for side in (x, y))
    upper = np.minimum.outer(u, v)
    raw = upper.copy()
    raw[1:-1, 1:-1] = inner
    masses = (_without_ripples(raw) + _without_ripples(raw.T).T) / 2
    for _ in range(8):
        masses *= (np.diff(u) / np.maximum(masses.sum(axis=1), 1e-300))[:, None]
        masses *= np.diff(v) / np.maximum(masses.sum(axis=0), 1e-300)
    board = checkerboard(masses)
    return board, float(np.abs(board.cdf(u[:, None], v) - raw).max())


def _without_ripples(table: Array) -> Array:
    """The cells' masses. Beside a sharp ridge the inversion rings, and each dip cancels a crest."""
    rows = np.diff(table, axis=0)
    whole = np.maximum(rows[:, -1:], 0)
    rows = np.clip(rows, 0, whole)
    least_after = np.minimum.accumulate(rows[:, ::-1], axis=1)[:, ::-1]
    rising = np.where(least_after < whole / 2, least_after, np.maximum.accumulate(rows, axis=1))
    return np.diff(rising, axis=1)


def checkerboard(masses: Array) -> Tabulated:
    """The copula that spreads each mass over its cell. Empty rows and columns are left out."""
    masses = masses[masses.sum(axis=1) > 1e-13][:, masses.sum(axis=0) > 1e-13]
    table = np.pad(masses.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    table /= table[-1, -1]
    return Tabulated(table, table[:, -1].copy(), table[-1].copy())


class JumpBoard(Checkerboard):
    """A checkerboard with a recipe, whose table is worked out when it is first needed."""

    def _tabulated(self) -> Tabulated:
        raise NotImplementedError

    @cached_property
    def _board(self) -> Tabulated:
        return self._tabulated()

    @property
    def edges(self) -> tuple[Array, Array]:
        return self._board.edges

    @property
    def masses(self) -> Array:
        return self._board.masses

    def _at_nodes(self, i: np.ndarray, j: np.ndarray) -> Array:
        return self._board.table[i, j]

    def _kendall_tau(self) -> float:
        return self._board._kendall_tau()
