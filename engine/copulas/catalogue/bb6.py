import math
from functools import cached_property

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.gumbel import Gumbel
from engine.copulas.catalogue.joe import Joe
from engine.parameters import parameter
from engine.recipes import register


@register
class BB6(Archimedean):
    """The generator is Joe's, raised to the power δ."""

    theta: float = parameter("θ", "Joe strength", "[1, inf)", typical=(1, 6), start=1.6)
    delta: float = parameter("δ", "Gumbel strength", "[1, inf)", typical=(1, 8), start=1.4)

    title = "BB6"
    about = (
        "Joe (δ = 1) and Gumbel (θ = 1) in one family. "
        "It suits maxima whose upper tail is too strong for Gumbel and too weak for Joe."
    )
    formula = (
        r"C(u,v) = 1 - \left(1 - e^{-(x_u^\delta + x_v^\delta)^{1/\delta}}\right)^{1/\theta},"
        r"\quad x_u = -\ln\left(1-(1-u)^\theta\right)"
    )
    tails = r"Upper only: $2 - 2^{1/(\theta\delta)}$."
    strength = "theta"

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        return {"delta": 1 / (1 - max(tau, 0) / 2)}

    def _special_case(self) -> Copula | None:
        if self.theta == 1 or self.delta > 1e15:
            return Gumbel(self.delta)
        return Joe(self.theta) if self.delta == 1 or self.theta > 1e15 else None

    @cached_property
    def _joe(self) -> Joe:
        return Joe(self.theta)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        size, slope = self._joe._generator(u)
        return self.delta * size, math.log(self.delta) + (self.delta - 1) * size + slope

    def _generator_ratio(self, t: Array) -> Array:
        return self._joe._generator_ratio(t) / self.delta

    def _inverse(self, s: Array) -> Array:
        return self._joe._inverse(s / self.delta)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        slope, fall = self._joe._inverse_slope(s / self.delta)
        bend = 1 - 1 / self.delta
        return slope - bend * s - math.log(self.delta), bend + fall / self.delta

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 2 - 2 ** (1 / (self.theta * self.delta)), 0.0
