"""The families of Nelsen's (2006) Table 4.1, from a generator written as a function of log t.

The logarithm keeps the digits of both t and 1 - t, so one formula serves every corner.
"""

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Curve
from engine.copulas.catalogue.bounds import CURVE_STEPS
from engine.numerics.roots import newton

GROUP = "Nelsen's table"
# No quantile is sought where -log C is greater than this.
_DEEPEST = 1e6


class Tabled(Archimedean):
    """Every method, from a generator, its first two derivatives and its inverse."""

    group = GROUP
    strength = "theta"
    usual = False

    def _log_size(self, log_t: Array) -> Array:
        """log φ(t)."""
        raise NotImplementedError

    def _log_slope(self, log_t: Array) -> Array:
        """log(-φ'(t))."""
        raise NotImplementedError

    def _log_bend(self, log_t: Array) -> Array:
        """log(-φ''(t) / φ'(t))."""
        raise NotImplementedError

    def _log_inverse(self, s: Array) -> Array:
        """log ψ(e^s)."""
        raise NotImplementedError

    def _generator(self, u: Array) -> tuple[Array, Array]:
        log_u = np.log(u)
        return self._log_size(log_u), self._log_slope(log_u)

    def _level(self, s: Array) -> Array:
        """log ψ(e^s), for any s."""
        return self._log_inverse(s)

    def _inverse(self, s: Array) -> Array:
        return np.exp(self._level(s))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        level = self._level(s)
        slope = self._log_slope(level)
        return -slope, np.exp(self._log_bend(level) + s - slope)

    def _log_cdf(self, log_u: Array, log_v: Array) -> Array:
        level = self._level(logs.log_add(self._log_size(log_u), self._log_size(log_v)))
        return np.minimum(level, np.minimum(log_u, log_v))

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.exp(self._log_cdf(np.log(u), np.log(v)))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        log_u = np.log(u)
        level = self._log_cdf(log_u, np.log(v))
        ratio = np.minimum(self._log_slope(log_u) - self._log_slope(level), 0)
        return np.where(level > -np.inf, np.exp(ratio), 0)

    def _logpdf(self, u: Array, v: Array) -> Array:
        log_u, log_v = np.log(u), np.log(v)
        level = self._log_cdf(log_u, log_v)
        slope = self._log_slope(level)
        ratios = (self._log_slope(log_u) - slope) + (self._log_slope(log_v) - slope)
        return np.where(level > -np.inf, ratios + self._log_bend(level), -np.inf)

    def _hinv1(self, u: Array, p: Array) -> Array:
        """Find the level C at which φ'(C) = φ'(u) / p, and then the v that gives it.

        Where no level is so steep, p falls in the mass on the zero curve, and C is 0.
        """

        def shortfall(w: Array, wanted: Array) -> tuple[Array, Array]:
            level = -np.exp(w)
            return self._log_slope(level) - wanted, np.exp(self._log_bend(level) + level + w)

        log_u, depth = np.log(u), -np.log(p)
        own, slope, start = self._log_size(log_u), self._log_slope(log_u), np.log(-log_u)
        level = np.full_like(u, -_DEEPEST)
        inner = slope + depth < self._log_slope(level[:1])
        low = start[inner]
        high = np.full_like(low, np.log(_DEEPEST))
        level[inner] = -np.exp(newton(shortfall, low, high, (slope + depth)[inner], start=low))
        rise = self._log_size(level) - own
        # A rise too small to survive the subtraction is read from the tangent.
        tangent = depth * np.exp(slope - own - self._log_bend(log_u))
        short = (log_u - level < 1e-9) & (rise < 1e-7 * np.minimum(np.abs(own), 1) + 1e-300)
        rise = np.where(short | (rise <= 0), np.minimum(tangent, 1e-6), rise)
        return self._inverse(own + logs.log_expm1(np.maximum(rise, 1e-300)))

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0


class NonStrict(Tabled):
    """A generator that is finite at 0, so the copula is 0 below the curve φ(u) + φ(v) = φ(0).

    The hooks scale φ so that φ(0) = 1: log φ then keeps the digits of the distance to the curve.
    """

    def _level(self, s: Array) -> Array:
        return np.where(s < 0, self._log_inverse(s), -np.inf)

    def _singular_curves(self) -> tuple[Curve, ...]:
        """The zero curve holds -φ(0) / φ'(0), spread evenly in φ(u)."""
        with np.errstate(all="ignore"):
            mass = float(np.exp(-self._log_slope(np.array([-np.inf]))[0]))
            u = np.append(1.0, self._inverse(np.log(CURVE_STEPS[1:])))
        return (Curve(u[::-1].copy(), u, mass),) if mass else ()


def log_rest(log_t: Array) -> Array:
    """log(1 - t), which is 0 at t = 0."""
    return np.where(log_t < -1, np.log1p(-np.exp(log_t)), np.log(-np.expm1(log_t)))


def log_share(part: Array, rest: Array) -> Array:
    """log(part / (part + rest)), with all its digits whichever is the smaller."""
    return -logs.softplus(np.log(rest) - np.log(part))
