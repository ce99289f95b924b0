"""Student's t law for any real degrees of freedom.

The work is done in the hyperbolic angle y = asinh(t / sqrt(df)), whose density is proportional to
cosh(y)^-df. It stays moderate where t itself would overflow. The distribution function and the
quantile are read from short tables of polynomials, built once for each df.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Array
from engine.caching import cached
from engine.numerics.compiled import in_bulk, vectorised
from engine.numerics.elementary import exp, expm1, log, log1p, sinh

_PANEL, _TERMS = 0.1, 9
_NODES = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS) / 2
_TO_POWERS = np.linalg.inv(np.vander(_NODES))
# A depth is -log of the probability in both tails. This one is a probability of 1e-300.
_MAX_DEPTH = 690.0
# Beyond this angle the tail is a pure power of t, to rounding.
_POWER_TAIL = 20.0


def student_cdf(t: ArrayLike, df: float) -> Array:
    """P(T <= t), to about 1e-13 of its value in the lower tail."""
    return angle_cdf(np.arcsinh(np.asarray(t, dtype=float) / math.sqrt(df)), df)


def student_quantile(p: ArrayLike, df: float) -> Array:
    """The t with P(T <= t) = p, which is infinite at 0 and 1."""
    p = np.asarray(p, dtype=float)
    with np.errstate(over="ignore"):
        t = math.sqrt(df) * np.sinh(angle_quantile(p, df))
    return np.where((p == 0) | (p == 1), np.copysign(np.inf, p - 0.5), t)


def angle_cdf(y: Array, df: float) -> Array:
    return np.abs((y > 0) - angle_tail(np.abs(y), df))


def angle_quantile(p: Array, df: float) -> Array:
    depth = -log(np.maximum(2 * np.minimum(p, 1 - p), math.exp(-_MAX_DEPTH)))
    return np.copysign(_angle_table(df).read(depth), p - 0.5)


def log_cosh_and_tanh(y: Array, df: float) -> tuple[Array, Array]:
    near = np.clip(y, -_POWER_TAIL, _POWER_TAIL)
    height = sinh(near)
    square = height * height
    return log1p_for(square, df) / 2 + np.abs(y - near), height / np.sqrt(1 + square)


def angle_normaliser(df: float) -> float:
    """The integral of cosh(y)^-df over the whole line."""
    if df < 200:
        return float(special.beta(df / 2, 0.5))
    # scipy's beta function loses digits to the difference of two large log-gammas.
    return math.sqrt(2 * math.pi / df) * math.exp(1 / (4 * df) - df**-3 / 24 + df**-5 / 20)


def log1p_for(x: Array, df: float) -> Array:
    """log(1 + x). `np.log1p` costs twice as much, for digits that only a large df brings out."""
    return log(1 + x) if df < 30 else log1p(x)


class _Table(NamedTuple):
    """A function through the origin: f(x) / x as polynomials on even panels of log(1 + x/scale)."""

    scale: float
    end: float
    panels_per_unit: float
    coefficients: Array

    @classmethod
    def of(cls, function: Callable[[Array], Array], scale: float, end: float) -> "_Table":
        span = math.log1p(end / scale) * (1 + 1e-12)
        count = math.ceil(span / _PANEL)
        x = scale * expm1((np.arange(count) + 0.5 + _NODES[:, None]) * (span / count))
        values = function(x) / x
        coefficients = _TO_POWERS @ (values - values[0])
        coefficients[-1] += values[0]
        return cls(scale, end, count / span, coefficients)

    def read(self, x: Array) -> Array:
        position = log(1 + x / self.scale) * self.panels_per_unit
        if in_bulk(x):
            return _read_panels(position.ravel(), self.coefficients).reshape(x.shape) * x
        panel = position.astype(np.intp)
        offset = position - panel - 0.5
        total = self.coefficients[0].take(panel, mode="clip")
        for row in self.coefficients[1:]:
            total *= offset
            total += row.take(panel, mode="clip")
        return total * x


@vectorised
def _read_panels(positions: Array, coefficients: Array) -> Array:
    totals, last = np.empty(positions.size), coefficients.shape[1] - 1
    for i in range(positions.size):
        panel = np.uintp(max(min(int(positions[i]), last), 0))
        offset, total = positions[i] - panel - 0.5, 0.0
        for term in range(_TERMS):
            total = total * offset + coefficients[term, panel]
        totals[i] = total
    return totals


def angle_tail(y: Array, df: float) -> Array:
    table = _depth_table(df)
    return exp(-table.read(np.minimum(y, table.end))) * (y < table.end) / 2


@cached
def _depth_table(df: float) -> _Table:
    end = float(_exact_angle(np.array([_MAX_DEPTH]), df)[0])
    return _Table.of(lambda y: _exact_depth(y, df), 1 / math.sqrt(max(df, 1)), end)


@cached
def _angle_table(df: float) -> _Table:
    return _Table.of(lambda depth: _exact_angle(depth, df), 0.7 * min(df, 1), _MAX_DEPTH)


def _power_tail_offset(df: float) -> float:
    return math.log(df * angle_normaliser(df) / 2) - df * math.log(2)


def _exact_depth(y: Array, df: float) -> Array:
    depth = df * y + _power_tail_offset(df)
    central = y * math.sqrt(max(df, 1)) < 1
    middle = ~central & (y < _POWER_TAIL)
    depth[central] = -log1p(-special.betainc(0.5, df / 2, np.tanh(y[central]) ** 2))
    depth[middle] = -log(2 * special.stdtr(df, -math.sqrt(df) * np.sinh(y[middle])))
    return depth


def _exact_angle(depth: Array, df: float) -> Array:
    y = (depth - _power_tail_offset(df)) / df
    near = y < _POWER_TAIL
    wanted = depth[near]
    guess = np.arcsinh(-special.stdtrit(df, exp(-wanted) / 2) / math.sqrt(df))
    # scipy's quantile is short of full precision near the median, so take one Newton step.
    reached = _exact_depth(guess, df)
    pace = exp(df * log_cosh_and_tanh(guess, df)[0] - reached) * angle_normaliser(df) / 2
    y[near] = guess + (wanted - reached) * pace
    return y
