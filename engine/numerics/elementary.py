"""numpy's and scipy's elementary functions, with compiled twins for large jobs.

Without AVX-512, numpy takes exp and log one number at a time. The loops here have no branch and
no call, so the compiler takes several at once. A polynomial's odd and even terms run side by side,
as each step waits for the last. The twins agree to a few units in the last place.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.introspect import opt_func_info
from numpy.polynomial import chebyshev
from scipy import special

from engine.arrays import Array
from engine.numerics.compiled import in_bulk, vectorised

_LOG1P_LOOP = opt_func_info("^log1p$", "float64").get("log1p", {}).get("dd", {})
# Where numpy has vector loops of its own they are as quick, and need no compiler loaded.
_SLOW_NUMPY = _LOG1P_LOOP.get("current", "baseline").startswith("baseline")

# Adding this rounds a float to a whole number, which is then the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
# log 2 in two parts, the first so short that its multiples are exact.
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, 1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(21, 1, -2))

# The normal quantile is one polynomial while -log(4 p (1 - p)) is below this (Giles, 2011).
_CENTRE = 6.25
# x maps to (x - _KNEE) / (x + _KNEE), in which Mills' ratio is a short polynomial.
_KNEE = 5.0


def exp(x: Any) -> Array:
    return _flat(_exp, x, False) if _SLOW_NUMPY and in_bulk(x) else np.exp(x)


def expm1(x: Any) -> Array:
    return _flat(_exp, x, True) if _SLOW_NUMPY and in_bulk(x) else np.expm1(x)


def log(x: Any) -> Array:
    return _flat(_log, x, False) if _SLOW_NUMPY and in_bulk(x) else np.log(x)


def log1p(x: Any) -> Array:
    return _flat(_log, x, True) if _SLOW_NUMPY and in_bulk(x) else np.log1p(x)


def sinh(x: Array) -> Array:
    """For |x| below 709."""
    if not in_bulk(x):
        return np.sinh(x)
    rise = expm1(np.abs(x))
    return np.copysign((rise + rise / (rise + 1)) / 2, x)


def ndtr(x: Array) -> Array:
    """The normal distribution function."""
    if not in_bulk(x):
        return special.ndtr(x)
    size = np.minimum(np.abs(x), 40)
    scale = 1 / (size + _KNEE)
    tail = _flat(_polynomial, (size - _KNEE) * scale, _mills_polynomial())
    tail *= scale * exp(-0.5 * size * size)
    return np.abs((x > 0) - tail)


def ndtri(p: Array) -> Array:
    """The normal quantile."""
    if not in_bulk(p):
        return special.ndtri(p)
    place = log(4 * p * (1 - p)) * (-2 / _CENTRE) - 1
    scores = (2 * p - 1) * _flat(_polynomial, place, _quantile_polynomial())
    outer = place > 1
    scores[outer] = special.ndtri(p[outer])
    return scores


def _flat(loop: Callable[[Array, Any, Array], None], x: Array, setting: Any) -> Array:
    results = np.empty(x.shape)
    loop(x.ravel(), setting, results.ravel())
    return results


@vectorised
def _exp(values: Array, less_one: bool, results: Array) -> None:
    """e^x = 2^k e^r with |r| < 0.35. 2^k is two factors, so that it may underflow gradually."""
    floor = -50.0 if less_one else -750.0
    for i in range(values.size):
        x = floor if values[i] < floor else 710.0 if values[i] > 710 else values[i]
        whole = x * (1 / math.log(2)) + _ROUNDER
        k = whole - _ROUNDER
        r = (x - k * _LOG2_HIGH) - k * _LOG2_LOW
        square, odd, even = r * r, _EXP_SERIES[0], _EXP_SERIES[1]
        for j in range(2, len(_EXP_SERIES), 2):
            odd, even = odd * square + _EXP_SERIES[j], even * square + _EXP_SERIES[j + 1]
        rise = r + square * (odd * r + even)
        bits, half = np.float64(whole).view(np.int64), np.float64(k / 2 + _ROUNDER).view(np.int64)
        first = np.int64((bits - half + 1023) << 52).view(np.float64)
        second = np.int64((half + 1023) << 52).view(np.float64)
        unit = np.int64((1023 - half) << 52).view(np.float64) if less_one else 0.0
        results[i] = x if less_one and x == 0 else (first * rise + (first - unit)) * second


@vectorised
def _log(values: Array, plus_one: bool, results: Array) -> None:
    """log x = k log 2 + 2 atanh(f / (2 + f)), where 1 + f is within a factor of √2 of 1."""
    for i in range(values.size):
        x = values[i] + 1 if plus_one else values[i]
        lost = (values[i] - (x - 1)) / x if plus_one else 0.0
        tiny = x < 1e-300
        bits = np.float64(x * (2.0**100 if tiny else 1.0)).view(np.int64)
        power = (bits - _ROOT_HALF_BITS) >> 52
        f = np.int64(bits - (power << 52)).view(np.float64) - 1
        k = np.int64(power + _ROUNDER_BITS).view(np.float64) - (_ROUNDER + 100 * tiny)
        s = f / (2 + f)
        square, fourth, odd, even = s * s, (s * s) ** 2, _ATANH_SERIES[0], _ATANH_SERIES[1]
        for j in range(2, len(_ATANH_SERIES), 2):
            odd, even = odd * fourth + _ATANH_SERIES[j], even * fourth + _ATANH_SERIES[j + 1]
        series = odd * square + even
        found = k * _LOG2_HIGH + (f + (k * _LOG2_LOW + lost - s * (f - square * series)))
        special_value = -np.inf if x == 0 else np.nan if x < 0 else x
        found = found if (x > 0) & (x < np.inf) else special_value
        results[i] = values[i] if plus_one and x == 1 else found


@vectorised
def _polynomial(values: Array, coefficients: tuple[float, ...], results: Array) -> None:
    """The highest power first, and an even number of them."""
    for i in range(values.size):
        square, odd, even = values[i] * values[i], coefficients[0], coefficients[1]
        for k in range(2, len(coefficients), 2):
            odd, even = odd * square + coefficients[k], even * square + coefficients[k + 1]
        results[i] = odd * values[i] + even


def _fitted(function: Callable[[Array], Array]) -> tuple[float, ...]:
    """A polynomial on [-1, 1]. Many more nodes than terms average out the function's rounding."""
    nodes = chebyshev.chebpts1(2000)
    values, terms = function(nodes), np.zeros(24)
    for _ in range(2):
        terms += chebyshev.chebfit(nodes, values - chebyshev.chebval(nodes, terms), 23)
    return tuple(chebyshev.cheb2poly(terms)[::-1].tolist())


@cache
def _mills_polynomial() -> tuple[float, ...]:
    def scaled_tail(place: Array) -> Array:
        x = _KNEE * (1 + place) / (1 - place)
        return special.erfcx(x / math.sqrt(2)) * (x + _KNEE) / 2

    return _fitted(scaled_tail)


@cache
def _quantile_polynomial() -> tuple[float, ...]:
    def score_over_gap(place: Array) -> Array:
        depth = (place + 1) * _CENTRE / 2
        p = np.exp(-depth) / (2 + 2 * np.sqrt(-np.expm1(-depth)))
        return special.ndtri(p) / (2 * p - 1)

    return _fitted(score_over_gap)
