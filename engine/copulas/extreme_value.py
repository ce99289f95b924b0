"""Extreme-value copulas: C(u, v) = exp(-ℓ(x, y)), with x = -ln u and y = -ln v."""

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.family import Family
from engine.numerics.elementary import exp, log, log1p
from engine.numerics.quadrature import tanh_sinh


class ExtremeValue(Family):
    """Every method, from the stable tail dependence function ℓ and its derivatives."""

    group = "Extreme value"

    def _exponent(self, x: Array, y: Array) -> Array:
        """ℓ(x, y)."""
        raise NotImplementedError

    def _log_slope_x(self, x: Array, y: Array) -> Array:
        """log ∂ℓ/∂x."""
        raise NotImplementedError

    def _log_slope_y(self, x: Array, y: Array) -> Array:
        """log ∂ℓ/∂y. A family that is not exchangeable gives its own."""
        return self._log_slope_x(y, x)

    def _log_twist(self, x: Array, y: Array) -> Array:
        """log(-∂²ℓ/∂x∂y)."""
        raise NotImplementedError

    @property
    def _ridge(self) -> float:
        """The x / (x + y) at which mass gathers under strong dependence."""
        return 0.5

    def _cdf(self, u: Array, v: Array) -> Array:
        return exp(-self._exponent(-log(u), -log(v)))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        x, y = -log(u), -log(v)
        return exp(x - self._exponent(x, y) + self._log_slope_x(x, y))

    def _hfunc2(self, u: Array, v: Array) -> Array:
        x, y = -log(u), -log(v)
        return exp(y - self._exponent(x, y) + self._log_slope_y(x, y))

    def _logpdf(self, u: Array, v: Array) -> Array:
        x, y = -log(u), -log(v)
        slopes = self._log_slope_x(x, y) + self._log_slope_y(x, y)
        return x + y - self._exponent(x, y) + logs.log_add(slopes, self._log_twist(x, y))

    def _simplex_rule(self) -> tuple[Array, Array, Array]:
        """Nodes along x + y = 1, cut at the ridge, and their weights."""
        nodes, weights = tanh_sinh()
        left, right = self._ridge, 1 - self._ridge
        x = np.concatenate([left * nodes, left + right * nodes])
        y = np.concatenate([right + left * nodes[::-1], right * nodes[::-1]])
        x, y = np.maximum(x, 1e-300), np.maximum(y, 1e-300)
        return x, y, np.concatenate([left * weights, right * weights])

    def _kendall_tau(self) -> float:
        x, y, weights = self._simplex_rule()
        slopes = exp(self._log_slope_x(x, y) + self._log_slope_y(x, y))
        return float(weights @ (1 - slopes / self._exponent(x, y) ** 2))

    def _spearman_rho(self) -> float:
        x, y, weights = self._simplex_rule()
        return float(weights @ (12 / (1 + self._exponent(x, y)) ** 2 - 3))

    def _kendall_function(self, t: Array) -> Array:
        return t - (1 - self.kendall_tau()) * t * log(t)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        with np.errstate(all="ignore"):
            return 0.0, 0.0, 2 - float(self._exponent(np.ones(1), np.ones(1))[0]), 0.0


def power_norm(x: Array, y: Array, power: float) -> Array:
    """(x^power + y^power)^(1/power) for positive x and y, and a power of either sign."""
    small, large = np.minimum(x, y), np.maximum(x, y)
    growth = exp(log1p((small / large) ** abs(power)) / power)
    return growth * (large if power > 0 else small)
