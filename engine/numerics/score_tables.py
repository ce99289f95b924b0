"""Tabulated maps from and to normal scores, for quantiles too slow to call on every draw."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.caching import cached
from engine.numerics.interpolation import hermite, linear
from engine.numerics.monotone_cubic import node_slopes
from engine.numerics.normal import normal_pdf

MAX_SCORE = 8.0
_CHUNK = 2**14
_NODES, _EXACT_NODES = 8193, 401
_SCORES = np.linspace(-MAX_SCORE, MAX_SCORE, _NODES)
_STEP = 2 * MAX_SCORE / (_EXACT_NODES - 1)
_NORMAL = special.ndtr(_SCORES)
_NORMAL_RISES = np.diff(_NORMAL, append=1)


class _EvenTable(NamedTuple):
    """Values at even steps over [-reach, reach], joined by straight lines."""

    values: Array
    reach: float

    def at(self, x: Array) -> Array:
        return linear(self.values, (x + self.reach) * ((self.values.size - 1) / (2 * self.reach)))


def log_gamma_exactly(shape: float, scores: Array) -> Array:
    """The logarithm of a gamma variable of scale 1, from its normal scores."""
    # Near 0 the cdf is a pure power, which holds long after the quantile itself underflows.
    logs = (special.log_ndtr(scores) + math.lgamma(shape + 1)) / shape
    lower, upper = (logs > -30) & (scores <= 0), (logs > -30) & (scores > 0)
    logs[lower] = np.log(special.gammaincinv(shape, special.ndtr(scores[lower])))
    logs[upper] = np.log(special.gammainccinv(shape, special.ndtr(-scores[upper])))
    return logs


def log_gamma_at(shape: float, scores: Array) -> Array:
    """The same from cubics, for many scores."""
    if scores.size < _EXACT_NODES:
        return log_gamma_exactly(shape, scores)
    return hermite(*_gamma_nodes(shape), (scores.clip(-MAX_SCORE, MAX_SCORE) + MAX_SCORE) / _STEP)


def log_gamma_quantile(shape: float, scores: Array) -> Array:
    """The same from straight lines, which are quicker still and ample for random draws."""
    return _log_gamma_table(shape).at(scores)


def beta_log_odds(first: float, second: float, scores: Array) -> Array:
    """log(x / (1 - x)) for a beta variable x of these shapes, from its normal scores."""
    return _beta_table(first, second).at(scores)


def student_scores(df: float, x: Array) -> Array:
    """The normal scores of a Student t variable."""
    return _student_table(df).at(np.arcsinh(x))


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
    return special.ndtri(u).clip(-MAX_SCORE, MAX_SCORE)


@cached
def _gamma_nodes(shape: float) -> tuple[Array, Array]:
    scores = np.linspace(-MAX_SCORE, MAX_SCORE, _EXACT_NODES)
    logs = log_gamma_exactly(shape, scores)
    density = np.exp(shape * logs - np.exp(logs) - math.lgamma(shape))
    return logs, _STEP * normal_pdf(scores) / density


@cached
def _log_gamma_table(shape: float) -> _EvenTable:
    return _EvenTable(log_gamma_at(shape, _SCORES), MAX_SCORE)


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
    logs = log_quantile(first, second, z)
    odds = logs - (logs[::-1] if first == second else log_quantile(second, first, -z))
    shares = (np.arcsinh((_SCORES - turn) / width) - low) / (high - low)
    return _EvenTable(_filled_in(odds, shares.clip(0, 1)), MAX_SCORE)


@cached
def _student_table(df: float) -> _EvenTable:
    reach = float(np.arcsinh(-special.stdtrit(df, 1e-11)))
    lower = normal_scores(special.stdtr(df, np.sinh(np.linspace(-reach, 0, 513))))
    scores = np.concatenate([lower, -lower[-2::-1]])
    return _EvenTable(_filled_in(scores, np.linspace(0, 1, _NODES)), reach)


def _filled_in(values: Array, shares: Array) -> Array:
    """Cubics through a few exact values err less than the straight lines between many."""
    slopes = node_slopes(np.arange(values.size, dtype=float), values)
    return hermite(values, slopes, shares * (values.size - 1))
