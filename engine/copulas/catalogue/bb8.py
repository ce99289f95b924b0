import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.copulas.catalogue.joe import Joe
from engine.copulas.joe_product import JoeProduct
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.parameters import parameter
from engine.recipes import register


@register
class BB8(JoeProduct):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 20), start=4)
    delta: float = parameter("δ", "lean to the upper tail", "(0, 1]", typical=(0.05, 1), start=0.8)

    title = "BB8"
    about = (
        "A bridge from Frank (small δ) to Joe (δ = 1). "
        "It suits pairs that are tied more closely when high, yet part at the very extremes."
    )
    formula = (
        r"C(u,v) = \frac1\delta\left(1 - \left[1 - \frac{x_u x_v}{x_1}\right]^{1/\theta}\right),"
        r"\quad x_u = 1-(1-\delta u)^\theta"
    )
    tails = "None, unless δ = 1."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return Joe(self.theta) if self.delta == 1 else limit_at((self.theta - 1) * self.delta)

    @property
    def _shape(self) -> tuple[float, float]:
        return self.theta, self.delta

    def _log_rest(self, u: Array) -> Array:
        """log(1 - δu)."""
        scaled = np.maximum(self.delta * u, 1e-300)
        return np.where(scaled < 0.5, log1p(-scaled), log(1 - u + (1 - self.delta) * u))

    def _generator(self, u: Array) -> tuple[Array, Array]:
        theta, delta, log_rest = self.theta, self.delta, self._log_rest(u)
        odds = theta * log_rest - log(-expm1(theta * log_rest))
        left = -expm1(-theta * log1p(delta * (1 - u) / (1 - delta)))
        return logs.log_softplus(odds + log(left)), math.log(theta * delta) + odds - log_rest

    def _power(self, s: Array) -> tuple[Array, Array]:
        """log x and log(1 - x), for the x = 1 - (1 - δψ)^θ of the formula."""
        floor, size = self.theta * math.log1p(-self.delta), exp(s)
        log_x = math.log(-math.expm1(floor)) - size
        near_one = logs.log_add(logs.inverse_cloglog(s), floor - size)
        return log_x, np.where(log_x < -1, log1p(-exp(log_x)), near_one)

    def _inverse(self, s: Array) -> Array:
        return -expm1(self._power(s)[1] / self.theta) / self.delta

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        (log_x, log_rest), power = self._power(s), 1 - 1 / self.theta
        slope = log_x - power * log_rest - math.log(self.theta * self.delta)
        return slope, exp(s) + power * exp(s + log_x - log_rest)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
