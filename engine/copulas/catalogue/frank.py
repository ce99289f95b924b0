import math

import numpy as np
from scipy.special import expit, log_ndtr, logit, ndtr, spence

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.parameters import parameter
from engine.recipes import register


@register
class Frank(Archimedean):
    theta: float = parameter("θ", "strength", "(-inf, inf)", typical=(-30, 30), start=5)

    title = "Frank"
    about = (
        "Dependence of either sign that is even along the diagonal and absent from the tails. "
        "It suits pairs that move together on ordinary days only."
    )
    formula = (
        r"C(u,v) = -\frac1\theta \ln\left(1 + "
        r"\frac{(e^{-\theta u}-1)(e^{-\theta v}-1)}{e^{-\theta}-1}\right)"
    )
    tails = "None, in any corner."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    def _rise(self, x: Array | float) -> Array:
        return -expm1(-abs(self.theta) * x)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        """φ(u) = log(1 + e^odds)."""
        size, lean = abs(self.theta), max(self.theta, 0) * u
        shift = -lean if self.theta > 0 else size * (1 - u)
        odds = log(self._rise(1 - u) / self._rise(u)) + shift
        return logs.log_softplus(odds), log(size / self._rise(u)) - lean

    def _inverse(self, s: Array) -> Array:
        t = exp(s)
        if self.theta < 0:
            return logs.softplus(log(self._rise(1.0)) - self.theta - t) / -self.theta
        if self.theta < 10:
            return np.minimum(-log1p(math.expm1(-self.theta) * exp(-t)) / self.theta, 1)
        log_rise = np.where(s < -30, s, log(-expm1(-t)))
        return np.clip(-np.logaddexp(log_rise, -self.theta - t) / self.theta, 0, 1)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        u = self._inverse(s)
        slope = log(self._rise(u) / abs(self.theta)) + max(self.theta, 0) * u
        return slope, exp(s + self.theta * u)

    def _log_frailty(self, first: Array, second: Array) -> Array:
        """A logarithmic-series variable, as a mixed geometric one (Kemp, 1981)."""
        power = self.theta * ndtr(first)
        log_rate = np.where(power > 30, -power, log(-log(-expm1(-power))))
        log_count = log(-log_ndtr(-second)) - log_rate
        return np.where(log_count > 30, log_count, log1p(np.floor(exp(log_count))))

    def _gap(self, u: Array, v: Array) -> Array:
        """How far v lies above the ridge of the density, times |θ|."""
        return self.theta * (v - u if self.theta > 0 else 1 - u - v)

    def _cdf(self, u: Array, v: Array) -> Array:
        product = self._rise(u) * self._rise(v) / self._rise(1.0)
        if self.theta < 0:
            return logs.softplus(self._gap(u, v) + log(product)) / -self.theta
        low, high = np.minimum(u, v), np.maximum(u, v)
        rest = exp(self.theta * (low - high)) * self._rise(low) * self._rise(1 - high)
        strong = low - log1p(rest / self._rise(1.0)) / self.theta
        return np.where(product < 0.5, -log1p(-product) / self.theta, strong)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return expit(self._gap(u, v) + log(self._rise(v) / self._rise(1 - v)))

    def _logpdf(self, u: Array, v: Array) -> Array:
        gap = self._gap(u, v)
        distance, near = np.abs(gap), np.where(gap > 0, v, 1 - v)
        total = self._rise(near) + exp(-distance) * self._rise(1 - near)
        return log(abs(self.theta) * self._rise(1.0)) - distance - 2 * log(total)

    def _hinv1(self, u: Array, p: Array) -> Array:
        size = abs(self.theta)
        odds = logit(p) + size * (u if self.theta > 0 else 1 - u)
        if size < 1:
            return -log1p(-self._rise(1.0) * expit(odds)) / size
        return (logs.softplus(odds) - logs.softplus(odds - size)) / size

    def _generator_ratio(self, t: Array) -> Array:
        size, left = abs(self.theta), self._rise(1 - t)
        excess = left / self._rise(t)
        if self.theta < 0:
            return (size * (1 - t) + log1p(exp(-size * t) * excess)) * self._rise(t) / size
        excess = np.maximum(exp(-size * t) * excess, 1e-300)
        return left * log1p(excess) / excess / size

    def _kendall_tau(self) -> float:
        x = abs(self.theta)
        if x < 0.1:
            return self.theta * (1 / 9 - x**2 / 900 + x**4 / 52920 - x**6 / 2721600)
        debye = float(spence(math.exp(-x)))  # the integral of t / (e^t - 1) up to x
        return math.copysign(1 - 4 / x + 4 * debye / x**2, self.theta)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
