"""One step's law under any copula, as masses on a fine grid that runs along the diagonal.

With normal scores (Z1, Z2), the coordinates are `along` = Z1 and `across` = sign Z2 - Z1, where
the sign is that of the dependence. Strong dependence then narrows one axis, which a lattice can
follow, and not a diagonal, which it cannot.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula
from engine.copulas.measures import cell_masses

_REACH = 6.5
_FIRST_ROWS, _MOST_ROWS = 52, 3328
_NEGLIGIBLE = 1e-9
# Values of the distribution function in the finest table, at the least effort.
_BUDGET = 70_000
_PADDING = 4
# What the neighbours on each side predict for the middle one of seven.
_INTERPOLATE = np.array([1, -6, 15, 0, 15, -6, 1]) / 20


class StepMasses(NamedTuple):
    """Point masses by (across, along), and the ridge: those exactly on the diagonal, by along."""

    masses: Array
    ridge: Array
    width: float
    sign: int
    doubt: float

    @property
    def along(self) -> Array:
        return self._centred(self.masses.shape[1])

    @property
    def across(self) -> Array:
        return self._centred(self.masses.shape[0])

    def _centred(self, count: int) -> Array:
        return (np.arange(count) - (count - 1) / 2) * self.width


@cached
def copula_cells(copula: Copula, effort: int) -> tuple[StepMasses, StepMasses]:
    """The finest table that `effort` affords, and the one with cells twice as wide."""
    edges = _edges(_FIRST_ROWS)
    square = cell_masses(copula.cdf(edges[:, None], edges))
    centres = np.arange(_FIRST_ROWS) - (_FIRST_ROWS - 1) / 2
    sign = 1 if centres @ square @ centres > -1e-6 else -1
    tables = [_trimmed(_sheared(square[:, ::sign], 0, _FIRST_ROWS))]
    while True:
        rows, band = 2 * tables[-1].shape[1], len(tables[-1])
        height = rows if 4 * band >= rows else max(2 * band, 32)
        costly = rows * min(height + 2 * band, rows) > _BUDGET * 4**effort
        # A law wholly on the diagonal has nothing more to resolve.
        if len(tables) > 2 and (costly or band == 1 or rows > _MOST_ROWS):
            return _point_masses(tables[-1], sign), _point_masses(tables[-2], sign)
        tables.append(_trimmed(_near_diagonal(copula, sign, rows, band, height)))


def _edges(rows: int) -> Array:
    edges = ndtr(np.linspace(-_REACH, _REACH, rows + 1))
    edges[0], edges[-1] = 0, 1
    return edges


def _near_diagonal(copula: Copula, sign: int, rows: int, band: int, height: int) -> Array:
    """Rectangle masses within `band` cells of the diagonal, from strips of `height` rows."""
    edges, strips = _edges(rows), []
    for top in range(0, rows, height):
        left, right = max(top - band, 0), min(top + height + band, rows)
        v = edges[left : right + 1] if sign > 0 else edges[rows - right : rows - left + 1]
        masses = cell_masses(copula.cdf(edges[top : top + height + 1, None], v))
        strips.append(_sheared(masses[:, ::sign], top - left, band))
    return np.concatenate(strips, axis=1)


def _sheared(masses: Array, diagonal: int, band: int) -> Array:
    """By (offset from the diagonal, row). In the first row the diagonal is at column `diagonal`."""
    rows = np.arange(len(masses))
    padded = np.pad(masses, ((0, 0), (band, band)))
    return padded[rows, diagonal + rows + np.arange(2 * band + 1)[:, None]]


def _trimmed(table: Array) -> Array:
    totals = table.sum(axis=1)
    outside = np.abs(np.cumsum(totals + totals[::-1]))
    cut = min(int(np.argmax(outside > _NEGLIGIBLE)), len(table) // 2)
    return table[cut : len(table) - cut]


def _point_masses(table: Array, sign: int) -> StepMasses:
    """Cell masses as point masses with the same moments: rounding to a centre adds variance."""
    width = 2 * _REACH / table.shape[1]
    table = np.pad(table / table.sum(), _PADDING)
    middle, doubt = len(table) // 2, width * _doubt(table)
    excess = table[middle] - _INTERPOLATE @ table[middle - 3 : middle + 4]
    ridge = np.maximum(np.minimum(excess, table[middle]), 0)
    table[middle] -= ridge
    # Off the ridge each score is rounded on its own; on it both are rounded alike.
    masses = _sharpened(_sharpened(table, (1, 0)), (-1, 1))
    return StepMasses(masses, _sharpened(ridge[None], (0, 1))[0], width, sign, doubt)


def _doubt(table: Array) -> float:
    """How far rounding to cells may have moved the standard deviation across, in cells.

    Two widths of cell can agree by luck where the law is as ragged as a sample, or far narrower
    than either. Both show in the table itself.
    """
    offsets = np.arange(len(table))[:, None] - len(table) // 2
    variance = float(np.abs(table.sum(axis=1)) @ offsets.ravel() ** 2)
    if variance == 0:
        return 0.0
    moments = table * offsets
    columns = np.arange(len(table))[:, None] + np.arange(table.shape[1])
    by_score = np.r_[moments.sum(axis=0), np.bincount(columns.ravel(), moments.ravel())]
    # A fourth difference leaves only the noise, with 70 times its variance. Rounding has 1/12.
    ragged = np.sqrt(np.sum(np.diff(by_score, 4) ** 2) / (70 * 12 * variance))
    return float(ragged + np.sqrt(variance) * np.exp(-4 * variance) / 2)


def _sharpened(masses: Array, direction: tuple[int, int]) -> Array:
    def second_difference(values: Array) -> Array:
        ahead = np.roll(values, direction, axis=(0, 1))
        return ahead + np.roll(values, (-direction[0], -direction[1]), axis=(0, 1)) - 2 * values

    second = second_difference(masses)
    return masses - second / 24 + 3 / 640 * second_difference(second)
