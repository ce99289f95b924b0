import math

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Independence
from engine.copulas.catalogue.gumbel import Gumbel
from engine.copulas.catalogue.marshall_olkin import MarshallOlkin
from engine.copulas.extreme_value import ExtremeValue, power_norm
from engine.numerics.elementary import exp, log
from engine.parameters import parameter
from engine.recipes import register


@register
class Tawn(ExtremeValue):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 15), start=4)
    psi1: float = parameter("ψ₁", "linked share of U", "[0, 1]", typical=(0, 1), start=0.6)
    psi2: float = parameter("ψ₂", "linked share of V", "[0, 1]", typical=(0, 1), start=0.95)

    title = "Tawn"
    about = (
        "A Gumbel in which only a share of each variable takes part, so the ridge bends. "
        "It suits extremes where one variable drags the other more than the reverse."
    )
    formula = (
        r"C(u,v) = u^{1-\psi_1} v^{1-\psi_2}\,"
        r"C^{\text{Gumbel}}_\theta\left(u^{\psi_1}, v^{\psi_2}\right)"
    )
    tails = r"Upper only: $\psi_1 + \psi_2 - (\psi_1^\theta + \psi_2^\theta)^{1/\theta}$."
    strength = "theta"

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        return {"psi1": (1 + abs(tau)) / 2, "psi2": 1.0}

    def _special_case(self) -> Copula | None:
        if self.theta == 1 or min(self.psi1, self.psi2) < 1e-50:
            return Independence()
        if self.psi1 == self.psi2 == 1:
            return Gumbel(self.theta)
        return MarshallOlkin(self.psi1, self.psi2) if self.theta > 1e15 else None

    @property
    def _ridge(self) -> float:
        return self.psi2 / (self.psi1 + self.psi2)

    def _exponent(self, x: Array, y: Array) -> Array:
        linked = power_norm(self.psi1 * x, self.psi2 * y, self.theta)
        return (1 - self.psi1) * x + (1 - self.psi2) * y + linked

    def _logpdf(self, u: Array, v: Array) -> Array:
        """In plain arithmetic, at a third of the cost of logarithms, unless that underflows."""
        x, y, theta = self.psi1 * -log(u), self.psi2 * -log(v), self.theta
        lean = exp(theta * log(y / x))
        share = 1 / (1 + lean)
        linked = x * exp(log(share) / -theta)
        slope_x, slope_y = self.psi1 * share * linked / x, self.psi2 * lean * share * linked / y
        slopes = (1 - self.psi1 + slope_x) * (1 - self.psi2 + slope_y)
        total = slopes + (theta - 1) * slope_x * slope_y / linked
        values = x + y - linked + log(total)
        if (lost := ~((lean > 1e-200) & (lean < 1e200))).any():
            values[lost] = super()._logpdf(u[lost], v[lost])
        return values

    def _lean(self, x: Array, y: Array) -> Array:
        return self.theta * log(self.psi2 * y / (self.psi1 * x))

    def _log_slope(self, share: float, lean: Array) -> Array:
        linked = math.log(share) - (1 - 1 / self.theta) * logs.softplus(lean)
        return linked if share == 1 else log(1 - share + exp(linked))

    def _log_slope_x(self, x: Array, y: Array) -> Array:
        return self._log_slope(self.psi1, self._lean(x, y))

    def _log_slope_y(self, x: Array, y: Array) -> Array:
        return self._log_slope(self.psi2, -self._lean(x, y))

    def _log_twist(self, x: Array, y: Array) -> Array:
        theta, lean = self.theta, self._lean(x, y)
        return log((theta - 1) * self.psi1 / y) + lean - (2 - 1 / theta) * logs.softplus(lean)
