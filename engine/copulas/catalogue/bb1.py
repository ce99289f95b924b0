import math

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.catalogue.gumbel import Gumbel
from engine.numerics.elementary import exp, expm1, log
from engine.parameters import parameter
from engine.recipes import register


@register
class BB1(Archimedean):
    theta: float = parameter("θ", "lower-tail strength", "[0, inf)", typical=(0, 7), start=0.8)
    delta: float = parameter("δ", "upper-tail strength", "[1, inf)", typical=(1, 7), start=1.5)

    title = "BB1"
    about = (
        "Clayton (δ = 1) and Gumbel (θ = 0) in one family, with a tail at each end. "
        "It suits returns that crash together and also rally together, but unequally."
    )
    formula = (
        r"C(u,v) = \left(1 + \left[(u^{-\theta}-1)^\delta + (v^{-\theta}-1)^\delta\right]"
        r"^{1/\delta}\right)^{-1/\theta}"
    )
    tails = r"Lower $2^{-1/(\theta\delta)}$ and upper $2 - 2^{1/\delta}$."
    strength = "theta"

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        return {"delta": 1 / (1 - max(tau, 0) / 2)}

    def _special_case(self) -> Copula | None:
        if self.theta < 1e-50 or self.delta > 1e15:
            return Gumbel(self.delta)
        return Clayton(self.theta) if self.delta == 1 or self.theta > 1e15 else None

    def _generator(self, u: Array) -> tuple[Array, Array]:
        x = -log(u)
        inner = logs.log_expm1(self.theta * x)
        slope = math.log(self.theta * self.delta) + (self.delta - 1) * inner + (self.theta + 1) * x
        return self.delta * inner, slope

    def _inverse(self, s: Array) -> Array:
        return exp(-logs.softplus(s / self.delta) / self.theta)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        inner, power, bend = s / self.delta, 1 + 1 / self.theta, 1 - 1 / self.delta
        grown = logs.softplus(inner)
        slope = -power * grown - bend * s - math.log(self.theta * self.delta)
        return slope, bend - power / self.delta * expm1(-grown)

    def _kendall_tau(self) -> float:
        return 1 - 2 / (self.delta * (self.theta + 2))

    def _strength_for(self, tau: float) -> float:
        return 2 / (self.delta * (1 - tau)) - 2

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 2 ** (-1 / (self.theta * self.delta)), 0.0, 2 - 2 ** (1 / self.delta), 0.0
