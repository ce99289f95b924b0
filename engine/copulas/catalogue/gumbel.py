import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.copulas.extreme_value import ExtremeValue, power_norm
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.numerics.roots import newton
from engine.parameters import parameter
from engine.recipes import register


@register
class Gumbel(ExtremeValue, Archimedean):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 12), start=2)

    title = "Gumbel"
    group = "Archimedean"
    about = (
        "Large values come together, while small ones do so only weakly. "
        "It suits joint losses, floods and other maxima."
    )
    formula = (
        r"C(u,v) = \exp\left(-\left[(-\ln u)^\theta + (-\ln v)^\theta\right]^{1/\theta}\right)"
    )
    tails = r"Upper only: $2 - 2^{1/\theta}$."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta - 1)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        x = -log(u)
        return self.theta * log(x), math.log(self.theta) + (self.theta - 1) * log(x) + x

    def _inverse(self, s: Array) -> Array:
        return exp(-exp(s / self.theta))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        x, bend = exp(s / self.theta), 1 - 1 / self.theta
        return -x - bend * s - math.log(self.theta), x / self.theta + bend

    def _log_frailty(self, first: Array, second: Array) -> Array:
        """A positive stable variable (Kanter, 1975)."""
        alpha, angle = 1 / self.theta, np.pi * ndtr(first)
        rest = log(np.sin((1 - alpha) * angle) / -log_ndtr(second))
        return log(np.sin(alpha * angle)) + ((1 - alpha) * rest - log(np.sin(angle))) / alpha

    def _exponent(self, x: Array, y: Array) -> Array:
        return power_norm(x, y, self.theta)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        x = -log(u)
        norm = self._exponent(x, -log(v))
        return exp(x - norm + (self.theta - 1) * log(x / norm))

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._hfunc1(v, u)

    def _logpdf(self, u: Array, v: Array) -> Array:
        x, y, excess = -log(u), -log(v), self.theta - 1
        norm = self._exponent(x, y)
        return x + y - norm + excess * log(x * y / norm**2) + log1p(excess / norm)

    def _hinv1(self, u: Array, p: Array) -> Array:
        def shortfall(rise: Array, x: Array, depth: Array) -> tuple[Array, Array]:
            """-log(h / p) and its slope, where `rise` is log(ℓ / x)."""
            gain = x * expm1(rise)
            return gain + excess * rise - depth, gain + x + excess

        x, depth, excess = -log(u), -log(p), self.theta - 1
        bound = np.minimum(depth / (x + excess), log1p(depth / x))
        rise = newton(shortfall, np.zeros_like(x), bound, x, depth)
        return exp(-x * exp(rise + log(-expm1(-self.theta * rise)) / self.theta))

    def _kendall_tau(self) -> float:
        return 1 - 1 / self.theta

    def _strength_for(self, tau: float) -> float:
        return 1 / (1 - tau)
