"""Tabulated maps from and to normal scores, for quantiles too slow to call on every draw."""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from engine.arrays import Array
from engine.caching import cached
from engine.numerics.interpolation import linear

MAX_SCORE = 8.0
_CHUNK = 2**14
_NODES, _EXACT_NODES = 8193, 1025
_NORMAL = special.ndtr(np.linspace(-MAX_SCORE, MAX_SCORE, _NODES))
_NORMAL_RISES = np.diff(_NORMAL, append=1)


class _EvenTable(NamedTuple):
    """Values at even steps over [-reach, reach], joined by straight lines."""

    values: Array
    reach: float

    def at(self, x: Array) -> Array:
        return linear(self.values, (x + self.reach) * ((self.values.size - 1) / (2 * self.reach)))


def log_gamma_quantile(shape: float, scores: Array, nodes: int = _NODES) -> Array:
    """The logarithm of a gamma variable of scale 1, from its normal scores."""
    return _log_gamma_table(shape, nodes).at(scores)


def beta_log_odds(first: float, second: float, scores: Array) -> Array:
    """log(x / (1 - x)) for a beta variable x of these shapes, from its normal scores."""
    return _beta_table(first, second).at(scores)


def student_scores(df: float, x: Array, nodes: int = _NODES) -> Array:
    """The normal scores of a Student t variable."""
    return _student_table(df, nodes).at(np.arcsinh(x))


def normal_chances(scores: Array) -> Array:
    """The normal distribution function to 1e-7, several times as fast as `ndtr`."""
    chances = np.empty(scores.shape)
    flat, out = scores.ravel(), chances.ravel()
    # In pieces that stay in the processor's cache.
    for start in range(0, flat.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        position = flat[part].clip(-MAX_SCORE, MAX_SCORE, out=out[part])
        position *= (_NODES - 1) / (2 * MAX_SCORE)
        position += (_NODES - 1) / 2
        whole = np.floor(position)
        position -= whole
        cell = whole.astype(np.intp)
        position *= _NORMAL_RISES.take(cell)
        position += _NORMAL.take(cell)
    return chances


def normal_scores(u: Array) -> Array:
    return np.clip(special.ndtri(u), -MAX_SCORE, MAX_SCORE)


@cached
def _log_gamma_table(shape: float, nodes: int) -> _EvenTable:
    z = np.linspace(-MAX_SCORE, MAX_SCORE, min(nodes, _EXACT_NODES))
    tail = special.ndtr(-np.abs(z))
    low = z < 0
    x = np.concatenate(
        [special.gammaincinv(shape, tail[low]), special.gammainccinv(shape, tail[~low])]
    )
    # Where the quantile underflows, the distribution function is x^shape / shape!.
    tiny = (special.log_ndtr(z) + special.gammaln(shape + 1)) / shape
    logs = np.where(x > 1e-200, np.log(np.maximum(x, 1e-200)), tiny)
    return _EvenTable(_filled_in(logs, nodes), MAX_SCORE)


@cached
def _beta_table(first: float, second: float) -> _EvenTable:
    def log_quantile(p: float, q: float, z: Array) -> Array:
        x = special.betaincinv(p, q, special.ndtr(z))
        tiny = (special.log_ndtr(z) + np.log(p) + special.betaln(p, q)) / p
        return np.where(x > 1e-30, np.log(np.maximum(x, 1e-30)), tiny)

    # Small shapes pass from near 0 to near 1 within a narrow span of scores.
    turn, width = special.ndtri(second / (first + second)), min(first, second, 1)
    low, high = np.arcsinh((np.array([-7, 7]) - turn) / width)
    z = turn + width * np.sinh(np.linspace(low, high, 241))
    odds = log_quantile(first, second, z) - log_quantile(second, first, -z)
    even = np.linspace(-MAX_SCORE, MAX_SCORE, _NODES).clip(z[0], z[-1])
    return _EvenTable(CubicSpline(z, odds)(even), MAX_SCORE)


@cached
def _student_table(df: float, nodes: int) -> _EvenTable:
    reach = float(np.arcsinh(-special.stdtrit(df, 1e-11)))
    x = np.sinh(np.linspace(-reach, reach, min(nodes, _EXACT_NODES)))
    scores = -np.sign(x) * normal_scores(special.stdtr(df, -np.abs(x)))
    return _EvenTable(_filled_in(scores, nodes), reach)


def _filled_in(values: Array, nodes: int) -> Array:
    """A spline through a few exact values errs less than the straight lines between many."""
    if values.size == nodes:
        return values
    return CubicSpline(np.linspace(0, 1, values.size), values)(np.linspace(0, 1, nodes))
