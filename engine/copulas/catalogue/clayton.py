import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Countermonotone, limit_at
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.numerics.score_tables import log_gamma_quantile
from engine.parameters import parameter
from engine.recipes import register


@register
class Clayton(Archimedean):
    theta: float = parameter("θ", "strength", "[-1, inf)", typical=(-0.9, 20), start=2)

    title = "Clayton"
    about = (
        "Small values come together, while large ones hardly do. "
        "It suits returns that crash as one and rally apart."
    )
    formula = r"C(u,v) = \max\left(u^{-\theta} + v^{-\theta} - 1,\,0\right)^{-1/\theta}"
    tails = r"Lower only: $2^{-1/\theta}$ for θ > 0."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return Countermonotone() if self.theta == -1 else limit_at(self.theta)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        """φ(u) = |u^-θ - 1|."""
        x = -log(u)
        size = logs.log_expm1(self.theta * x) if self.theta > 0 else logs.log1m_exp(self.theta * x)
        return size, math.log(abs(self.theta)) + (self.theta + 1) * x

    def _log_base(self, s: Array) -> Array:
        """log ψ^-θ."""
        return logs.softplus(s) if self.theta > 0 else log(np.maximum(-expm1(s), 0))

    def _inverse(self, s: Array) -> Array:
        return exp(-self._log_base(s) / self.theta)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        base, power = self._log_base(s), 1 + 1 / self.theta
        return -power * base - math.log(abs(self.theta)), abs(power) * exp(s - base)

    def _log_frailty(self, first: Array, second: Array) -> Array:
        return log_gamma_quantile(1 / self.theta, first)

    def _log_ratio(self, log_u: Array, log_v: Array) -> Array:
        """log(C / u), which is -log(1 + u^θ (v^-θ - 1)) / θ."""
        if self.theta < 0:
            excess = exp(self.theta * log_u) * expm1(-self.theta * log_v)
            return -log1p(np.maximum(excess, -1)) / self.theta
        power = self.theta * (log_u - log_v)
        excess = -exp(np.minimum(power, 700)) * expm1(self.theta * log_v)
        return -(log1p(excess) + np.maximum(power - 700, 0)) / self.theta

    def _cdf(self, u: Array, v: Array) -> Array:
        return u * exp(self._log_ratio(log(u), log(v)))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return exp((1 + self.theta) * self._log_ratio(log(u), log(v)))

    def _logpdf(self, u: Array, v: Array) -> Array:
        theta, log_u, log_v = self.theta, log(u), log(v)
        ratio = self._log_ratio(log_u, log_v)
        density = log1p(theta) + (1 + 2 * theta) * ratio + theta * (log_u - log_v) - log_v
        return np.where(ratio > -np.inf, density, -np.inf)

    def _hinv1(self, u: Array, p: Array) -> Array:
        theta = self.theta
        excess = expm1(-theta / (1 + theta) * log(p))
        if theta < 0:
            return exp(-log1p(excess * u**-theta) / theta)
        return u * exp(-logs.log_add(theta * log(u), log(excess)) / theta)

    def _generator_ratio(self, t: Array) -> Array:
        return -t * expm1(self.theta * log(t)) / self.theta

    def _kendall_tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _strength_for(self, tau: float) -> float:
        return 2 * tau / (1 - tau)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 2 ** (-1 / self.theta) if self.theta > 0 else 0.0, 0.0, 0.0, 0.0
