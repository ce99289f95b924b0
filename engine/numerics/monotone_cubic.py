"""Monotone cubic interpolation of fourth order, with an estimate of its own error."""

import numpy as np

from engine.arrays import Array


def _divided_differences(x: Array, y: Array) -> list[Array]:
    """Orders 1 to 4."""
    orders = []
    for order in range(1, 5):
        y = (y[1:] - y[:-1]) / (x[order:] - x[:-order])
        orders.append(y)
    return orders


def node_slopes(x: Array, y: Array) -> Array:
    """The slope at each node of the quartic through the five nodes around it."""
    if x.size < 5:
        return np.gradient(y, x)
    first, second, third, fourth = _divided_differences(x, y)
    start = np.minimum(np.maximum(np.arange(-2, x.size - 2), 0), x.size - 5)
    # Horner's rule on Newton's form, carrying the derivative along.
    value, slope = fourth[start], np.zeros(x.size)
    for offset, differences in ((3, third), (2, second), (1, first), (0, y)):
        distance = x - x[start + offset]
        value, slope = differences[start] + distance * value, value + distance * slope
    return slope


def interval_errors(x: Array, y: Array) -> Array:
    """About how far the cubic strays from a smooth y(x) between each two nodes."""
    if x.size < 5:
        return np.diff(y)
    fourth = np.abs(_divided_differences(x, y)[3])
    padded = np.concatenate([fourth[:1], fourth[:1], fourth, fourth[-1:], fourth[-1:]])
    width = x[1:] - x[:-1]
    around = np.concatenate([width[:1], width, width[-1:]])
    # Wide neighbours spoil the slopes, and so the interval between them.
    reach = (around[:-2] + width + around[2:]) / 3
    errors = np.maximum(padded[1:], padded[:-1]) * (width * reach) ** 2 / 8
    return np.fmin(errors, y[1:] - y[:-1])


class MonotoneCubic:
    """Hermite's cubic through rising points, flat beyond them.

    Slopes are cut to three times the chord, which keeps it rising (Fritsch and Carlson, 1980).
    """

    def __init__(self, x: Array, y: Array, slopes: Array) -> None:
        width, rise = x[1:] - x[:-1], y[1:] - y[:-1]
        left = np.fmin(np.fmax(slopes[:-1] * width, 0), 3 * rise)
        right = np.fmin(np.fmax(slopes[1:] * width, 0), 3 * rise)
        self._x, self._width, self._index = x, width, np.arange(x.size, dtype=float)
        self._terms = (y, left, 3 * rise - 2 * left - right, left + right - 2 * rise)

    def _locate(self, x: Array) -> tuple[np.ndarray, Array]:
        # np.interp starts each search from the last, which is quick on the ordered rows we get.
        position = np.interp(x, self._x, self._index)
        cell = np.minimum(position.astype(np.intp), self._x.size - 2)
        return cell, position - cell

    def value(self, x: Array) -> Array:
        cell, t = self._locate(x)
        a, b, c, d = self._terms
        return a[cell] + t * (b[cell] + t * (c[cell] + t * d[cell]))

    def slope(self, x: Array) -> Array:
        cell, t = self._locate(x)
        _, b, c, d = self._terms
        slope = (b[cell] + t * (2 * c[cell] + 3 * t * d[cell])) / self._width[cell]
        return np.where((x < self._x[0]) | (x > self._x[-1]), 0, np.maximum(slope, 0))
