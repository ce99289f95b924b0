"""Nelsen's numbers 18 to 20, whose generators are the exponential of a power.

Even log φ is too large in their corners to be subtracted, so all is measured from the smaller of
the two arguments.
"""

import math
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, limit_at
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.tabled import NonStrict, Tabled, log_rest
from engine.numerics.roots import newton
from engine.parameters import parameter
from engine.recipes import register

_VAST = 690.0


class Steep(Tabled):
    """φ = e^g(t) - e^g(1), where g = side k z^-p, and z is t, or 1 - t if `side` is -1."""

    side: ClassVar[int] = 1

    @property
    def _shape(self) -> tuple[float, float]:
        """k and p."""
        raise NotImplementedError

    def _log_z(self, log_t: Array) -> Array:
        return log_t if self.side > 0 else log_rest(log_t)

    def _log_g(self, log_z: Array) -> Array:
        """log |g|."""
        return math.log(self._shape[0]) - self._shape[1] * log_z

    def _drop(self, log_z: Array, growth: Array) -> Array:
        """How far g falls as log z changes by `growth`."""
        return np.exp(self._log_g(log_z) + np.log(np.abs(np.expm1(-self._shape[1] * growth))))

    def _kept(self, log_z: Array) -> Array:
        """φ / e^g."""
        return -np.expm1(-self._drop(log_z, -log_z)) if self.side > 0 else np.ones_like(log_z)

    def _log_size(self, log_t: Array) -> Array:
        return np.exp(self._log_g(log_t)) + np.log(self._kept(log_t))

    def _log_slope(self, log_t: Array) -> Array:
        log_g = self._log_g(log_t)
        return np.exp(log_g) + log_g + math.log(self._shape[1]) - log_t

    def _log_bend(self, log_t: Array) -> Array:
        p, log_z = self._shape[1], self._log_z(log_t)
        log_g = self._log_g(log_z)
        if self.side > 0:
            return logs.log_add(log_g + math.log(p), np.array(math.log1p(p))) - log_z
        return np.log(self._shape[0] - 2 + 2 * np.exp(log_t)) - 2 * log_z

    def _log_inverse(self, s: Array) -> Array:
        k, p = self._shape
        return -np.log1p(logs.softplus(s - k) / k) / p

    def _generator_ratio(self, t: Array) -> Array:
        log_z = self._log_z(np.log(t))
        return self._kept(log_z) * np.exp(log_z - self._log_g(log_z)) / self._shape[1]

    def _joined(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """The logs of C, and of its slopes in the smaller and in the larger argument."""
        p, low, high = self._shape[1], np.minimum(u, v), np.maximum(u, v)
        log_z = self._log_z(np.log(low))
        growth = self.side * np.log1p((high - low) / (low if self.side > 0 else 1 - high))
        drop = self._drop(log_z, growth)
        rise = np.log1p(np.exp(-drop) * self._kept(self._log_z(np.log(high))))
        stretch = np.log1p(self.side * rise * np.exp(-self._log_g(log_z)))
        if self.side > 0:
            level = log_z - stretch / p
        else:
            level = np.log(low) + np.log1p(np.maximum((1 - 1 / low) * np.expm1(-stretch), -1))
            level = np.where(level < -1e-3, level, np.log1p(-np.exp(log_z - stretch)))
        slope = np.where(level > -np.inf, -rise - stretch * (1 + 1 / p), -np.inf)
        return level, slope, slope - drop - (p + 1) * growth

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.exp(self._joined(u, v)[0])

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return np.exp(np.where(u <= v, *self._joined(u, v)[1:]))

    def _logpdf(self, u: Array, v: Array) -> Array:
        level, first, second = self._joined(u, v)
        return np.where(level > -np.inf, first + second + self._log_bend(level), -np.inf)

    def _hinv1(self, u: Array, p: Array) -> Array:
        """Solve for x = log(g(C) / g(u)), and then for the v that gives this C."""

        def shortfall(x: Array, g: Array, depth: Array) -> tuple[Array, Array]:
            return g * np.expm1(x) + weight * x - depth, g * np.exp(x) + weight

        (k, power), log_u, depth = self._shape, np.log(u), -np.log(p)
        weight, log_g = 1 + 1 / power, self._log_g(log_u)
        g = np.exp(np.minimum(log_g, _VAST))
        bound = np.minimum(depth / weight, np.log1p(depth / g))
        rise = g * np.expm1(newton(shortfall, np.zeros_like(u), bound, g, depth))
        excess = logs.softplus(self._drop(log_u, -log_u) + logs.log_expm1(np.fmax(rise, 1e-300)))
        return np.where(log_g < _VAST, np.exp(-np.log1p(excess / k) / power), u)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return float(self.side > 0), 0.0, float(self.side < 0), 0.0


@register
class Nelsen18(Steep, NonStrict):
    theta: float = parameter("θ", "strength", "[2, inf)", typical=(2, 20), start=3)

    title = "Nelsen 18"
    about = (
        "The largest values move exactly as one, and two small ones never meet. "
        "A share 1/θ lies on the edge of the empty corner."
    )
    formula = r"\varphi(t) = e^{\theta/(t-1)}"
    tails = "Upper only, and complete: 1."
    side = -1

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    @property
    def _shape(self) -> tuple[float, float]:
        return self.theta, 1.0

    def _log_size(self, log_t: Array) -> Array:
        return -self.theta * np.exp(log_t - log_rest(log_t))

    def _log_slope(self, log_t: Array) -> Array:
        return self._log_size(log_t) + math.log(self.theta) - 2 * log_rest(log_t)

    def _log_inverse(self, s: Array) -> Array:
        return -np.log1p(-self.theta / s)

    def _hinv1(self, u: Array, p: Array) -> Array:
        """Here x = log(g(u) / g(C)), which is -log(1 - u) on the zero curve."""

        def shortfall(x: Array, g: Array, depth: Array) -> tuple[Array, Array]:
            return -g * np.expm1(-x) - 2 * x - depth, g * np.exp(-x) - 2

        g, depth, x = self.theta / (1 - u), -np.log(p), -np.log1p(-u)
        inner = shortfall(x, g, depth)[0] > 0
        zero = np.zeros(np.count_nonzero(inner))
        x[inner] = newton(shortfall, zero, x[inner], g[inner], depth[inner], start=zero)
        rise = np.maximum(-g * np.expm1(-x), 1e-300)
        return self._inverse(np.minimum(rise - g * u, 0) + log_rest(-rise))


@register
class Nelsen19(Steep):
    theta: float = parameter("θ", "strength", "(0, inf)", typical=(0.01, 10), start=0.5)

    title = "Nelsen 19"
    about = (
        "The smallest values move exactly as one, whatever θ. "
        "It grows from Clayton(1), so its τ is above 1/3."
    )
    formula = r"\varphi(t) = e^{\theta/t} - e^\theta"
    tails = "Lower only, and complete: 1."

    def _special_case(self) -> Copula | None:
        return Clayton(1) if self.theta < 1e-100 else limit_at(1 + self.theta)

    @property
    def _shape(self) -> tuple[float, float]:
        return self.theta, 1.0


@register
class Nelsen20(Steep):
    theta: float = parameter("θ", "strength", "(0, inf)", typical=(0.01, 4), start=0.5)

    title = "Nelsen 20"
    about = (
        "The smallest values move exactly as one, even when τ is near 0. "
        "It is the harshest test of joint crashes at a given τ."
    )
    formula = r"\varphi(t) = \exp\left(t^{-\theta}\right) - e"
    tails = "Lower only, and complete: 1."

    def _special_case(self) -> Copula | None:
        return Comonotone() if self.theta > 1e12 else limit_at(self.theta)

    @property
    def _shape(self) -> tuple[float, float]:
        return 1.0, self.theta
