"""Interpolation that needs no search: on even grids, or through a few points."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from engine.arrays import Array


def linear(values: Array, position: Array) -> Array:
    """Read `values` at fractional indices, flat beyond them."""
    position = position.clip(0.0, values.size - 1.0)
    cell = np.minimum(position.astype(np.intp), values.size - 2)
    below = values.take(cell)
    return below + (position - cell) * (values[1:].take(cell) - below)


def neville(x: Array, y: Array) -> Array:
    """At x = 0, the polynomial through the points along the last axis."""
    for level in range(1, x.shape[-1]):
        left, right = x[..., :-level], x[..., level:]
        y = (right * y[..., :-1] - left * y[..., 1:]) / (right - left)
    return y[..., 0]


def hermite(values: Array, slopes: Array, position: Array, row: ArrayLike = 0) -> Array:
    """Read one row of `values` at a fractional index. Slopes are per cell; rows count flat."""
    size = values.shape[-1]
    cell = np.minimum(position.astype(np.intp), size - 2)
    t = position - cell
    index = cell + np.multiply(row, size)
    start, left, right = values.take(index), slopes.take(index), slopes.take(index + 1)
    rise = values.take(index + 1) - start
    bend = left + right - 2 * rise
    return start + t * (left + t * (rise - left - bend + t * bend))


class Spline:
    """The bicubic spline through a table, read at fractional indices and flat beyond it."""

    def __init__(self, table: Array) -> None:
        self._terms = ndimage.spline_filter(table, mode="mirror")

    def at(self, row: Array, column: Array) -> Array:
        rows, columns = self._terms.shape
        where = [np.clip(row, 0, rows - 1), np.clip(column, 0, columns - 1)]
        return ndimage.map_coordinates(self._terms, where, mode="mirror", prefilter=False)
