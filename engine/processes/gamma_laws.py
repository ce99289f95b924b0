"""The variance gamma law, for shapes from minute to vast."""

import math

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.caching import cached
from engine.margins.law import Law
from engine.margins.scores import Scores
from engine.numerics.monotone_cubic import MonotoneCubic
from engine.numerics.normal import normal_pdf
from engine.numerics.quadrature import gauss_panels

# The table of the law ends where about exp(-_DEPTH) of it lies beyond.
_DEPTH = 45.0
_SMALLEST = 1e-280
# From this order up, Debye's series for Bessel's K is good to 1e-9, and scipy's would overflow.
_DEBYE_ORDER = 30.0


class VarianceGammaLaw(Law):
    """The law of drift G + sqrt(G) N, for a gamma G of this shape and scale 1, and a normal N."""

    shape: float
    drift: float

    def scores(self) -> Scores:
        return _law_table(self)

    def _mean(self) -> float:
        return self.shape * self.drift

    def _std(self) -> float:
        return math.sqrt(self.shape * (1 + self.drift**2))

    def _pdf(self, x: Array) -> Array:
        order, rate = self.shape - 0.5, math.sqrt(2 + self.drift**2)
        size = np.maximum(rate * np.abs(x), 1e-8 if order > 1 else _SMALLEST / 10)
        constant = math.log(2 / math.pi) / 2 - math.lgamma(self.shape) - 2 * order * math.log(rate)
        return np.exp(constant + self.drift * x + order * np.log(size) + _log_bessel(order, size))


def _log_bessel(order: float, x: Array) -> Array:
    """The logarithm of the modified Bessel function K."""
    if order < _DEBYE_ORDER:
        return np.log(special.kve(order, np.minimum(x, 1e9))) - x
    root = np.hypot(order, x)
    q = (order / root) ** 2
    series = (
        1
        - (3 - 5 * q) / 24 / root
        + (81 + q * (-462 + 385 * q)) / 1152 / root**2
        - (30375 + q * (-369603 + q * (765765 - 425425 * q))) / 414720 / root**3
    )
    return np.log(np.pi / 2 / root) / 2 - root + order * np.log((order + root) / x) + np.log(series)


class _LawTable(Scores):
    """Scores against asinh(x / core), which is a logarithm all the way into the peak at 0."""

    def __init__(self, law: VarianceGammaLaw) -> None:
        self._core = core = max(1e-10 ** (1 / min(2 * law.shape, 1)), _SMALLEST)
        y = np.arcsinh(_nodes(law, core) / core)
        y = y[np.diff(y, prepend=-np.inf) > 1e-9]

        def density(y: Array) -> Array:
            return law._pdf(core * np.sinh(y)) * (core * np.cosh(y))

        points, weights = gauss_panels(y, 3)
        masses, slopes = (density(points) * weights).reshape(-1, 3).sum(axis=1), density(y)
        # Inside the core the density is flat, or a pure power whose pole Gauss nodes miss.
        peak = np.flatnonzero((y[:-1] < 0) & (y[1:] > 0))
        masses[peak] = law._pdf(np.array([core])) * core / min(law.shape, 0.5)
        below = np.concatenate([[0], np.cumsum(masses)])
        above = np.concatenate([np.cumsum(masses[::-1])[::-1], [0]])
        tail = np.minimum(below, above) / below[-1]
        scores = np.copysign(special.ndtri(tail), below - above)
        rising = np.diff(np.maximum.accumulate(np.maximum(scores, -40)), prepend=-40) > 0
        kept = (tail > 1e-18) & rising
        y, scores = y[kept], scores[kept]
        slopes = slopes[kept] / below[-1] / normal_pdf(scores)
        self._to_score = MonotoneCubic(y, scores, slopes)
        self._to_value = MonotoneCubic(scores, y, 1 / slopes)

    def of(self, x: Array) -> Array:
        return self._to_score.value(np.arcsinh(x / self._core))

    def at(self, score: Array) -> Array:
        return self._core * np.sinh(self._to_value.value(score))


def _nodes(law: VarianceGammaLaw, core: float) -> Array:
    """Even steps across the bulk, and ever longer logarithmic ones toward the peak at 0."""
    # The law is a difference of two gamma variables, with these scales.
    large = (math.sqrt(2 + law.drift**2) + abs(law.drift)) / 2
    down, up = (0.5 / large, large) if law.drift >= 0 else (large, 0.5 / large)
    mean, spread = law._mean(), law._std()
    reach = math.sqrt(2 * _DEPTH) * spread
    low, high = mean - reach - _DEPTH * down, mean + reach + _DEPTH * up
    ends = np.arcsinh((np.array([low, high]) - mean) / spread)
    bulk = mean + spread * np.sinh(np.linspace(ends[0], ends[1], int(np.ptp(ends) / 0.05)))
    found = [bulk[np.abs(bulk) > core]]
    if low < 0 < high:
        knee = math.log(0.2 * min(down, up) * max(1, math.sqrt(law.shape)))
        depth = knee - math.log(core)
        last = math.log1p(depth / 2)
        inward = knee - 2 * np.expm1(np.linspace(0, last, int(last / 0.025) + 2))
        for sign, end in ((-1, -low), (1, high)):
            logs = np.concatenate([inward, np.arange(knee + 0.08, math.log(end), 0.08)])
            found.append(sign * np.exp(logs))
    return np.sort(np.concatenate(found))


@cached
def _law_table(law: VarianceGammaLaw) -> _LawTable:
    with np.errstate(all="ignore"):
        return _LawTable(law)
