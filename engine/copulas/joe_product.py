"""Joe and BB8 in plain arithmetic, at a third of the cost of the generator's logarithms."""

import math

import numpy as np

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.numerics.roots import newton

# Between these, a product of two odds stays a float.
_LEAST_ODDS, _GREATEST_ODDS = 1e-150, 1e150
# Nearer to 1 than this, δu rounds away digits that 1 - δu needs.
_STEEPEST_LEAN = 0.999


class JoeProduct(Archimedean):
    """The copulas with x(C) x(1) = x(u) x(v), where x(u) = 1 - (1 - δu)^θ.

    In the odds x / (1 - x) no formula cancels. Odds out of range go to the generator.
    """

    @property
    def _shape(self) -> tuple[float, float]:
        """θ and δ."""
        raise NotImplementedError

    @property
    def _top(self) -> tuple[float, float]:
        """x(1) and 1 - x(1)."""
        theta, delta = self._shape
        log_rest = theta * math.log1p(-delta) if delta < 1 else -math.inf
        return -math.expm1(log_rest), math.exp(log_rest)

    def _odds(self, *points: Array) -> list[Array]:
        """The odds of each array, or an empty list if any are out of range."""
        theta, delta = self._shape
        if _STEEPEST_LEAN < delta < 1:
            return []
        odds = [expm1(-theta * log1p(-delta * u)) for u in points]
        in_range = all(x.size and x.min() > _LEAST_ODDS and x.max() < _GREATEST_ODDS for x in odds)
        return odds if in_range else []

    def _from_odds(self, odds: Array) -> Array:
        theta, delta = self._shape
        return expm1(log1p(odds) / -theta) / -delta

    def _joined(self, first: Array, second: Array) -> tuple[Array, Array]:
        """The odds of C, and (1 - x(C)) / ((1 - x(u)) (1 - x(v)))."""
        top, rest = self._top
        product = first * second / top
        total = 1 + first + second - rest * product
        return product / total, total

    def _cdf(self, u: Array, v: Array) -> Array:
        odds = self._odds(u, v)
        return self._from_odds(self._joined(*odds)[0]) if odds else super()._cdf(u, v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        if not (odds := self._odds(u, v)):
            return super()._hfunc1(u, v)
        grown, power = 1 + odds[1], 1 - 1 / self._shape[0]
        return odds[1] / (self._top[0] * grown) * (grown / self._joined(*odds)[1]) ** power

    def _logpdf(self, u: Array, v: Array) -> Array:
        if not (odds := self._odds(u, v)):
            return super()._logpdf(u, v)
        (theta, delta), (joint, total) = self._shape, self._joined(*odds)
        factor = delta / self._top[0] * (theta + (theta - 1) * joint)
        return log(factor) - (1 - 1 / theta) * log(total)

    def _hinv1(self, u: Array, p: Array) -> Array:
        """Solves for the z with x(v) / x(1) = p exp(power z) = 1 - expm1(z) / odds."""

        def excess(z: Array, scale: Array, p_odds: Array) -> tuple[Array, Array]:
            above, below = scale * expm1(z), p_odds * expm1(power * z)
            return above + below - 1, above + scale + power * (below + p_odds)

        if not (odds := self._odds(u)):
            return super()._hinv1(u, p)
        (top, rest), power, left = self._top, 1 - 1 / self._shape[0], odds[0] * (1 - p)
        bound = np.minimum(log1p(left), log(p) / -power)
        z = newton(excess, np.zeros_like(u), bound, 1 / left, p / (1 - p))
        return self._from_odds(top * p * exp(power * z) / (rest + top * expm1(z) / odds[0]))
