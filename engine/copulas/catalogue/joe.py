import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.copulas.joe_product import JoeProduct
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.parameters import parameter
from engine.recipes import register


@register
class Joe(JoeProduct):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 20), start=2.5)

    title = "Joe"
    about = (
        "Large values are tied tightly and small ones hardly at all, more so than in Gumbel. "
        "It suits insurance claims that are linked only when they are large."
    )
    formula = (
        r"C(u,v) = 1 - \left(\bar u^\theta + \bar v^\theta - \bar u^\theta \bar v^\theta"
        r"\right)^{1/\theta},\quad \bar u = 1-u"
    )
    tails = r"Upper only: $2 - 2^{1/\theta}$."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta - 1)

    @property
    def _shape(self) -> tuple[float, float]:
        return self.theta, 1.0

    def _generator(self, u: Array) -> tuple[Array, Array]:
        log_rest = log1p(-u)
        size = logs.cloglog(self.theta * log_rest)
        return size, math.log(self.theta) + (self.theta - 1) * log_rest + exp(size)

    def _inverse(self, s: Array) -> Array:
        return -expm1(logs.inverse_cloglog(s) / self.theta)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        size, power = exp(s), 1 - 1 / self.theta
        floor = np.maximum(size, 1e-20)
        share = -expm1(-floor) / floor  # (1 - e^-φ) / φ
        slope = -power * (s + log(share)) - size - math.log(self.theta)
        return slope, size + power * exp(-size) / share

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 2 - 2 ** (1 / self.theta), 0.0
