import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.catalogue.joe import Joe
from engine.parameters import parameter
from engine.recipes import register


@register
class BB7(Archimedean):
    """The generator is exp(δ J) - 1, where J is Joe's."""

    theta: float = parameter("θ", "upper-tail strength", "[1, inf)", typical=(1, 6), start=1.8)
    delta: float = parameter("δ", "lower-tail strength", "[0, inf)", typical=(0, 15), start=1.2)

    title = "BB7"
    about = (
        "Joe (δ = 0) and Clayton (θ = 1) in one family, with one parameter for each tail. "
        "It suits asking whether crashes are more contagious than booms."
    )
    formula = (
        r"C(u,v) = 1 - \left(1 - \left[x_u^{-\delta} + x_v^{-\delta} - 1\right]^{-1/\delta}"
        r"\right)^{1/\theta},\quad x_u = 1-(1-u)^\theta"
    )
    tails = r"Lower $2^{-1/\delta}$ and upper $2 - 2^{1/\theta}$."
    # Tau is not monotone in θ when δ is large.
    strength = "delta"

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        return {"theta": 1 + max(tau, 0) / 2}

    def _special_case(self) -> Copula | None:
        if self.delta < 1e-50 or self.theta > 1e15:
            return Joe(self.theta)
        return Clayton(self.delta) if self.theta == 1 or self.delta > 1e100 else None

    def _generator(self, u: Array) -> tuple[Array, Array]:
        size, slope = Joe(self.theta)._generator(u)
        scaled = size + math.log(self.delta)
        return logs.log_expm1_exp(scaled), slope + math.log(self.delta) + np.exp(scaled)

    def _generator_ratio(self, t: Array) -> Array:
        size, slope = Joe(self.theta)._generator(t)
        log_delta = math.log(self.delta)
        return np.exp(logs.inverse_cloglog(size + log_delta) - slope - log_delta)

    def _inverse(self, s: Array) -> Array:
        return Joe(self.theta)._inverse(logs.log_softplus(s) - math.log(self.delta))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        inner, log_delta = logs.log_softplus(s), math.log(self.delta)
        slope, fall = Joe(self.theta)._inverse_slope(inner - log_delta)
        grown = np.maximum(np.exp(inner), 1e-300)
        return slope - grown - log_delta, -np.expm1(-grown) * (1 + fall / grown)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 2 ** (-1 / self.delta), 0.0, 2 - 2 ** (1 / self.theta), 0.0
