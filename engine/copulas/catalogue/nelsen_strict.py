"""Nelsen's families that fill the square. Numbers 19 and 20 are in `nelsen_steep`."""

import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bb1 import BB1
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence, limit_at
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.catalogue.gumbel_barnett import GumbelBarnett
from engine.copulas.catalogue.nelsen_non_strict import Nelsen7
from engine.copulas.tabled import Tabled, log_rest, log_share
from engine.parameters import parameter
from engine.recipes import register

_LOG_2 = math.log(2)


@register
class Nelsen10(Tabled):
    theta: float = parameter("θ", "strength", "(0, 1]", typical=(0.01, 1), start=0.7)

    title = "Nelsen 10"
    about = (
        "Mild negative dependence, from independence to AMH(−1). "
        "Its members are not ordered: the cdfs of two of them cross."
    )
    formula = r"\varphi(t) = \ln(2t^{-\theta} - 1)"
    tails = "None, in any corner."

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    def _log_size(self, log_t: Array) -> Array:
        return logs.log_softplus(_LOG_2 + logs.log_expm1(-self.theta * log_t))

    def _log_slope(self, log_t: Array) -> Array:
        return math.log(2 * self.theta) - log_t - np.log1p(-np.expm1(self.theta * log_t))

    def _log_bend(self, log_t: Array) -> Array:
        rest = -np.expm1(self.theta * log_t)
        return np.log((1 - self.theta + (1 + self.theta) * rest) / (1 + rest)) - log_t

    def _log_inverse(self, s: Array) -> Array:
        return -logs.softplus(logs.log_expm1_exp(s) - _LOG_2) / self.theta


@register
class Nelsen12(Tabled):
    """Number 12 of Nelsen's (2006) Table 4.1. The others are named in the same way.

    Examples
    --------
    >>> round(cs.Nelsen12(theta=2).kendall_tau(), 4)
    0.6667
    """

    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 12), start=1.6)

    title = "Nelsen 12"
    about = (
        "Both tails, the lower the stronger, from one parameter. "
        "It is BB1(1, θ), and its τ is at least 1/3."
    )
    formula = r"\varphi(t) = (1/t - 1)^\theta"
    tails = r"Lower $2^{-1/\theta}$ and upper $2 - 2^{1/\theta}$."

    def _special_case(self) -> Copula | None:
        return BB1(1, self.theta)


@register
class Nelsen13(Tabled):
    theta: float = parameter("θ", "strength", "(0, inf)", typical=(0.1, 30), start=5)

    title = "Nelsen 13"
    about = (
        "Small values are tied more closely than large ones, yet not in the limit. "
        "The dependence is negative below θ = 1."
    )
    formula = r"\varphi(t) = (1 - \ln t)^\theta - 1"
    tails = "None, in any corner."

    def _special_case(self) -> Copula | None:
        if self.theta < 1e-50:
            return GumbelBarnett(1)
        return Comonotone() if self.theta > 1e12 else limit_at(self.theta - 1)

    def _log_size(self, log_t: Array) -> Array:
        return logs.log_expm1(self.theta * np.log1p(-log_t))

    def _log_slope(self, log_t: Array) -> Array:
        return math.log(self.theta) + (self.theta - 1) * np.log1p(-log_t) - log_t

    def _log_bend(self, log_t: Array) -> Array:
        return np.log((self.theta - log_t) / (1 - log_t)) - log_t

    def _log_inverse(self, s: Array) -> Array:
        return -np.expm1(logs.softplus(s) / self.theta)


@register
class Nelsen14(Tabled):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 15), start=2)

    title = "Nelsen 14"
    about = (
        "The lower tail stays at one half while the upper one grows. "
        "It is BB1(1/θ, θ), and its τ is at least 1/3."
    )
    formula = r"\varphi(t) = \left(t^{-1/\theta} - 1\right)^\theta"
    tails = r"Lower $1/2$ and upper $2 - 2^{1/\theta}$."

    def _special_case(self) -> Copula | None:
        return BB1(1 / self.theta, self.theta)


@register
class Nelsen16(Tabled):
    theta: float = parameter("θ", "strength", "[0, inf)", typical=(0.001, 100), start=0.3, log=True)

    title = "Nelsen 16"
    about = (
        "It runs from the lower bound to Clayton(1), with a lower tail of one half all the way. "
        "So two variables can be opposed on most days, and still crash together."
    )
    formula = r"\varphi(t) = (\theta/t + 1)(1 - t)"
    tails = "Lower only: 1/2 for θ > 0."

    def _special_case(self) -> Copula | None:
        if self.theta < 1e-100:
            return Countermonotone()
        return Clayton(1) if self.theta > 1e17 else None

    def _log_size(self, log_t: Array) -> Array:
        return logs.softplus(math.log(self.theta) - log_t) + log_rest(log_t)

    def _log_slope(self, log_t: Array) -> Array:
        return logs.softplus(math.log(self.theta) - 2 * log_t)

    def _log_bend(self, log_t: Array) -> Array:
        return _LOG_2 - log_t - logs.softplus(2 * log_t - math.log(self.theta))

    def _log_inverse(self, s: Array) -> Array:
        # t solves t² + b t = θ. Far out it is θ / φ, to rounding.
        theta, near = self.theta, np.minimum(s, 300)
        b = np.expm1(near) + theta
        half = (np.abs(b) + np.sqrt(b * b + 4 * theta)) / 2
        t = np.where(b > 0, theta / half, half)
        return log_share(theta + t, np.exp(near)) - (s - near)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.5, 0.0, 0.0, 0.0


@register
class Nelsen17(Tabled):
    """Frank's generator of log2(1 + t). At θ = 0 it is its limit, as Frank is."""

    theta: float = parameter("θ", "strength", "(-inf, inf)", typical=(-40, 60), start=8)

    title = "Nelsen 17"
    about = (
        "Like Frank it has either sign and no tails, but it is tighter among small values. "
        "It is independence at θ = −1."
    )
    formula = r"\varphi(t) = -\ln\frac{(1+t)^{-\theta} - 1}{2^{-\theta} - 1}"
    tails = "None, in any corner."

    def _special_case(self) -> Copula | None:
        if abs(self.theta) > 1e10:
            return Comonotone() if self.theta > 0 else Nelsen7(0.5)
        return Independence() if self.theta == -1 else None

    @property
    def _rate(self) -> float:
        return max(abs(self.theta), 1e-30)

    def _log_drop(self, log_t: Array, sign: int) -> Array:
        """log |(1 + t)^(sign θ) - 1|."""
        power = math.log(self._rate) + logs.log_softplus(log_t)
        rising = (sign > 0) == (self.theta > 0)
        return logs.log_expm1_exp(power) if rising else logs.inverse_cloglog(power)

    def _log_size(self, log_t: Array) -> Array:
        gap = -self._rate * np.log1p(np.expm1(log_t) / 2)
        beyond = log_rest(-gap) if self.theta > 0 else logs.log_expm1(gap)
        return logs.log_softplus(beyond - self._log_drop(log_t, 1))

    def _log_slope(self, log_t: Array) -> Array:
        return math.log(self._rate) - logs.softplus(log_t) - self._log_drop(log_t, 1)

    def _log_bend(self, log_t: Array) -> Array:
        excess = math.log(self._rate) - self._log_drop(log_t, -1)
        return logs.softplus(excess) - logs.softplus(log_t)

    def _log_inverse(self, s: Array) -> Array:
        whole = logs.log_expm1(np.array(self._rate * _LOG_2))
        # Softplus turns these into |θ| ln(1 + t) and |θ| ln(2 / (1 + t)).
        kept, lost = -np.exp(s), logs.inverse_cloglog(s)
        if self.theta > 0:
            below, above = kept - logs.log_add(-whole, lost), whole + lost
        else:
            below, above = whole + kept, lost - logs.log_add(-whole, kept)
        log_t = logs.log_expm1_exp(logs.log_softplus(below) - math.log(self._rate))
        rest = -2 * np.expm1(-logs.softplus(above) / self._rate)
        return -logs.softplus(np.log(rest) - log_t)
