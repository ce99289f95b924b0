import math
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.catalogue.joe import Joe
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.parameters import parameter
from engine.recipes import register

# Between this and its inverse, φ itself serves, at half the cost of its logarithm.
_LEAST_SIZE = 1e-150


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

    @cached_property
    def _joe(self) -> Joe:
        return Joe(self.theta)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        size, slope = self._joe._generator(u)
        scaled = size + math.log(self.delta)
        return logs.log_expm1_exp(scaled), slope + math.log(self.delta) + exp(scaled)

    def _generator_ratio(self, t: Array) -> Array:
        size, slope = self._joe._generator(t)
        log_delta = math.log(self.delta)
        return exp(logs.inverse_cloglog(size + log_delta) - slope - log_delta)

    def _inverse(self, s: Array) -> Array:
        return self._joe._inverse(logs.log_softplus(s) - math.log(self.delta))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        inner, log_delta = logs.log_softplus(s), math.log(self.delta)
        slope, fall = self._joe._inverse_slope(inner - log_delta)
        grown = np.maximum(exp(inner), 1e-300)
        return slope - grown - log_delta, -expm1(-grown) * (1 + fall / grown)

    def _parts(self, u: Array) -> tuple[Array, Array, Array]:
        """θ log(1 - u), J(u) and φ(u)."""
        log_rest = self.theta * log1p(-u)
        joe = -logs.log1m_exp(log_rest)
        return log_rest, joe, expm1(self.delta * joe)

    def _joined(self, *sizes: Array) -> tuple[Array, Array, Array] | None:
        """J(C), e^J(C) - 1 and θ log(1 - C), or None if φ needs the generator's logarithms."""
        if not all(x.size and x.min() > _LEAST_SIZE and x.max() < 1 / _LEAST_SIZE for x in sizes):
            return None
        joe = log1p(sizes[0] + sizes[1]) / self.delta
        odds = expm1(joe)
        return joe, odds, -log1p(1 / odds)

    def _cdf(self, u: Array, v: Array) -> Array:
        joined = self._joined(self._parts(u)[2], self._parts(v)[2])
        return -expm1(joined[2] / self.theta) if joined else super()._cdf(u, v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        rest_u, joe_u, size_u = self._parts(u)
        if not (joined := self._joined(size_u, self._parts(v)[2])):
            return super()._hfunc1(u, v)
        joe, _, rest = joined
        return exp((1 - 1 / self.theta) * (rest_u - rest) + (1 + self.delta) * (joe_u - joe))

    def _logpdf(self, u: Array, v: Array) -> Array:
        (rest_u, joe_u, size_u), (rest_v, joe_v, size_v) = self._parts(u), self._parts(v)
        if not (joined := self._joined(size_u, size_v)):
            return super()._logpdf(u, v)
        (joe, odds, rest), theta, delta = joined, self.theta, self.delta
        slopes = (1 - 1 / theta) * (rest_u + rest_v - rest) + (1 + delta) * (joe_u + joe_v)
        return slopes - (1 + 2 * delta) * joe + log(theta * (1 + delta) + (theta - 1) / odds)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 2 ** (-1 / self.delta), 0.0, 2 - 2 ** (1 / self.theta), 0.0
