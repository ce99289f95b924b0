"""Measures that a table of the cdf blurs, from cells that are split where they hold much mass.

A patch is the cdf on a cell's nodes, by (node along u, node along v, cell).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Array

Cdf = Callable[[Array, Array], Array]

# A round splits no more cells than this, so its cost is bounded for any copula.
_MOST_SPLIT = 30_000
_FINEST_ON_CURVE = 2**12
_FINEST_ON_LEVEL = 2**21


def crowded(x: Array) -> Array:
    """Cell edges crowd toward 0 and 1, where tail dependence bends the cdf."""
    return x * x * (3 - 2 * x)


def crowded_nodes(cells: int) -> Array:
    return crowded(np.linspace(0, 1, cells + 1))


def cell_masses(cdf_table: Array) -> Array:
    """The probability of each cell between the nodes of a table of the cdf."""
    return np.diff(np.diff(cdf_table, axis=0), axis=1)


def corner_sums(table: Array) -> Array:
    pairs = table[1:] + table[:-1]
    return pairs[:, 1:] + pairs[:, :-1]


class TreeCells(NamedTuple):
    """Some cells of a table with `side` cells a side."""

    row: np.ndarray
    column: np.ndarray
    side: int

    @classmethod
    def whole(cls) -> "TreeCells":
        return cls(np.zeros(1, dtype=int), np.zeros(1, dtype=int), 1)

    def heaviest(self, excess: Array) -> tuple["TreeCells", np.ndarray]:
        """Those whose excess is above 1, as far as the budget goes, and a mask of them."""
        chosen = excess > 1
        if np.count_nonzero(chosen) > _MOST_SPLIT:
            chosen = excess > np.partition(excess, -_MOST_SPLIT)[-_MOST_SPLIT]
        return TreeCells(self.row[chosen], self.column[chosen], self.side), chosen

    def patches(self, cdf: Cdf) -> Array:
        """With four cells a side."""
        # Some copulas work out each v once in a batch, so equal ones go together.
        order, steps = np.argsort(self.column), np.linspace(0, 1, 5)
        u, v = (crowded((i[order, None] + steps) / self.side) for i in (self.row, self.column))
        found = np.empty((5, 5, order.size))
        found[..., order] = cdf(u[:, :, None], v[:, None]).transpose(1, 2, 0)
        return found

    def split(self, parts: int) -> "TreeCells":
        across, up = np.indices((parts, parts))[..., None]
        row, column = parts * self.row + across, parts * self.column + up
        return TreeCells(row.ravel(), column.ravel(), parts * self.side)


def _askew(cdf: Cdf) -> Cdf:
    """On a grid whose nodes miss the diagonals, as a curve just beside nodes biases each cell."""
    return lambda u, v: cdf(u, v + v * (1 - v) / 2)


def _cut(patches: Array, size: int) -> Array:
    """Smaller patches of `size` cells a side, in the order of `TreeCells.split`."""
    windows = sliding_window_view(patches, (size + 1, size + 1), axis=(0, 1))[::size, ::size]
    return windows.transpose(3, 4, 0, 1, 2).reshape(size + 1, size + 1, -1)


def _cell_terms(own: Array, other: Array) -> Array:
    """Each patch's share of 4 ∫ other d(own), were both bilinear in each cell."""
    return np.sum(cell_masses(own) * corner_sums(other), axis=(0, 1))


def concordance(cdfs: Sequence[Cdf], side: int) -> float | None:
    """Of the first copula, which has mass on curves, with the last.

    Halving a cell leaves a quarter of its error where mass is spread, and half on a curve.
    None if a copula reads scattered points from a table of its own, so that splits show nothing.
    """
    cdfs, nodes = [_askew(cdf) for cdf in cdfs], crowded_nodes(side)
    patches = [cdf(nodes[:, None], nodes)[..., None] for cdf in cdfs]
    cells, total = TreeCells.whole().split(side // 2), -1.0
    while True:
        patches = [_cut(patch, 2) for patch in patches]
        own, other = patches[0], patches[-1]
        fine = _cell_terms(own, other)
        gain = fine - _cell_terms(own[::2, ::2], other[::2, ::2])
        # A curve's mass in a cell is in proportion to its side, and misses one of its quarters.
        quarters = cell_masses(own) * cells.side
        excess = np.maximum(np.ptp(quarters, axis=(0, 1)) / 0.002, quarters.max(axis=(0, 1)) / 0.03)
        cells, on_curve = cells.heaviest(excess)
        total += np.sum((fine + gain / 3)[~on_curve])
        if cells.side >= _FINEST_ON_CURVE or not on_curve.any():
            return float(total + np.sum((fine + gain)[on_curve]))
        finer = [cells.patches(cdf) for cdf in cdfs]
        if np.abs(finer[0][::2, ::2] - own[..., on_curve]).max() > 1e-6:
            return None
        patches, cells = finer, cells.split(2)


def kendall_function(cdf: Cdf, table: Array, t: Array, grain: float) -> Array:
    """Cells that a level crosses are split until they hold less than `grain`, or less near 0."""
    levels, position = np.unique(t, return_inverse=True)
    cells, patches = TreeCells.whole().split(len(table) - 1), table[..., None]
    total = np.zeros(levels.size)
    # No split resolves a level of next to 0. The last entry is for cells that no level crosses.
    wanted = np.append(levels[levels > 1e-12], np.inf)
    while True:
        corners = _cut(patches, 1)
        level = wanted[wanted.searchsorted(corners[0, 0])]
        excess = cell_masses(corners)[0, 0] / (grain * np.clip(10 * level, 1e-3, 1))
        cells, heavy = cells.heaviest(
            excess * ((level < corners[1, 1]) & (cells.side < _FINEST_ON_LEVEL))
        )
        total += _mass_below(levels, corners[..., ~heavy])
        if not heavy.any():
            return total[position]
        patches, cells = cells.patches(cdf), cells.split(4)


def _mass_below(levels: Array, corners: Array) -> Array:
    """Each cell's mass, spread evenly over a span with the mean and variance of C in the cell."""
    (low, above), (right, high) = corners
    centre, reach = (low + above + right + high) / 4, np.hypot(high - low, right - above) / 8**0.5
    start, end = np.maximum(centre - reach, low), np.minimum(centre + reach, high)
    # No cell holds much more than that span, so the bound only stops rounding.
    slopes = np.clip((high - above - right + low) / np.maximum(end - start, 1e-300), 0, 4)
    total = np.zeros(levels.size)
    for sign, knots in ((1, start), (-1, end)):
        bins = np.searchsorted(levels, knots)
        slope, offset = (
            np.bincount(bins, weights, levels.size + 1)[:-1].cumsum()
            for weights in (slopes, slopes * knots)
        )
        total += sign * (slope * levels - offset)
    return total
