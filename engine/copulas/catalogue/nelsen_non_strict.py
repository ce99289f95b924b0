"""Nelsen's families that are 0 below a curve. Number 18 is in `nelsen_steep`."""

import math

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence, limit_at
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.tabled import NonStrict, log_rest, log_share
from engine.parameters import parameter
from engine.recipes import register

_LOG_2 = math.log(2)


class BoundToBound(NonStrict):
    """The families that run from W at θ = 1 to M, with Gumbel's upper tail."""

    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 20), start=3)

    tails = r"Upper only: $2 - 2^{1/\theta}$."

    def _special_case(self) -> Copula | None:
        if self.theta == 1:
            return Countermonotone()
        return Comonotone() if self.theta > 1e12 else None

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 2 - 2 ** (1 / self.theta), 0.0


@register
class Nelsen2(BoundToBound):
    title = "Nelsen 2"
    about = (
        "Large values come together, and two small ones never do. "
        "A share 1/θ lies on the edge of the empty corner, which is a quarter circle at θ = 2."
    )
    formula = r"\varphi(t) = (1-t)^\theta"

    def _log_size(self, log_t: Array) -> Array:
        return self.theta * log_rest(log_t)

    def _log_slope(self, log_t: Array) -> Array:
        return math.log(self.theta) + (self.theta - 1) * log_rest(log_t)

    def _log_bend(self, log_t: Array) -> Array:
        return math.log(self.theta - 1) - log_rest(log_t)

    def _log_inverse(self, s: Array) -> Array:
        return log_rest(s / self.theta)


@register
class Nelsen7(NonStrict):
    theta: float = parameter(
        "θ", "nearness to independence", "(0, 1]", typical=(0.01, 1), start=0.7
    )

    title = "Nelsen 7"
    about = (
        "Negative dependence, from the lower bound to independence. "
        "The density is flat above a hyperbola, which holds the rest of the mass."
    )
    formula = r"\varphi(t) = -\ln(\theta t + 1 - \theta)"
    tails = r"$1 - \theta$ in the two corners where one is high and the other low."

    def _special_case(self) -> Copula | None:
        if self.theta == 1:
            return Independence()
        return Countermonotone() if self.theta < 1e-15 else None

    def _log_size(self, log_t: Array) -> Array:
        theta = self.theta
        rest = np.log1p(theta * np.exp(log_t) / (1 - theta))
        return log_share(-np.log1p(theta * np.expm1(log_t)), rest)

    def _log_slope(self, log_t: Array) -> Array:
        return self._log_bend(log_t) - math.log(-math.log1p(-self.theta))

    def _log_bend(self, log_t: Array) -> Array:
        return -np.log(np.exp(log_t) + (1 - self.theta) / self.theta)

    def _log_inverse(self, s: Array) -> Array:
        floor = math.log1p(-self.theta)
        part = (1 - self.theta) * np.expm1(floor * np.expm1(s))
        return log_share(part, -np.expm1(floor * np.exp(s)))

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 1 - self.theta, 0.0, 1 - self.theta


@register
class Nelsen8(NonStrict):
    theta: float = parameter("θ", "strength", "[1, inf)", typical=(1, 20), start=3)

    title = "Nelsen 8"
    about = (
        "It runs from the lower bound to Clayton(1), so τ stays below 1/3. "
        "A share 1/θ lies on the edge of the empty corner."
    )
    formula = r"\varphi(t) = \frac{1-t}{1+(\theta-1)t}"
    tails = r"$1/\theta^2$ in the two corners where one is high and the other low."

    def _special_case(self) -> Copula | None:
        if self.theta == 1:
            return Countermonotone()
        return Clayton(1) if self.theta > 1e100 else None

    def _log_size(self, log_t: Array) -> Array:
        return -logs.softplus(math.log(self.theta) + log_t - log_rest(log_t))

    def _log_slope(self, log_t: Array) -> Array:
        return math.log(self.theta) - 2 * np.log1p((self.theta - 1) * np.exp(log_t))

    def _log_bend(self, log_t: Array) -> Array:
        return _LOG_2 - np.log(np.exp(log_t) + 1 / (self.theta - 1))

    def _log_inverse(self, s: Array) -> Array:
        return self._log_size(s)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, self.theta**-2, 0.0, self.theta**-2


@register
class Nelsen11(NonStrict):
    theta: float = parameter("θ", "strength", "(0, 0.5]", typical=(0.01, 0.5), start=0.3)

    title = "Nelsen 11"
    about = (
        "Negative dependence that grows from independence. "
        "The lower corner is empty, and its edge holds no mass."
    )
    formula = r"\varphi(t) = \ln(2 - t^\theta)"
    tails = "None, in any corner."

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    def _log_size(self, log_t: Array) -> Array:
        power = self.theta * log_t
        return log_share(np.log1p(-np.expm1(power)), -np.log1p(-np.exp(power) / 2))

    def _log_slope(self, log_t: Array) -> Array:
        theta = self.theta
        return math.log(theta / _LOG_2) + (theta - 1) * log_t - np.log1p(-np.expm1(theta * log_t))

    def _log_bend(self, log_t: Array) -> Array:
        rest = -np.expm1(self.theta * log_t)
        return np.log((1 - 2 * self.theta + rest) / (1 + rest)) - log_t

    def _log_inverse(self, s: Array) -> Array:
        part = -2 * np.expm1(_LOG_2 * np.expm1(s))
        return log_share(part, np.expm1(_LOG_2 * np.exp(s))) / self.theta


@register
class Nelsen15(BoundToBound):
    title = "Nelsen 15"
    about = (
        "The Genest–Ghoudi family, which reaches every τ. "
        "Large values come together, and the lower corner is empty with no mass on its edge."
    )
    formula = r"\varphi(t) = \left(1 - t^{1/\theta}\right)^\theta"

    def _log_size(self, log_t: Array) -> Array:
        return self.theta * log_rest(log_t / self.theta)

    def _log_slope(self, log_t: Array) -> Array:
        root = log_t / self.theta
        return (self.theta - 1) * (log_rest(root) - root)

    def _log_bend(self, log_t: Array) -> Array:
        return math.log((self.theta - 1) / self.theta) - log_t - log_rest(log_t / self.theta)

    def _log_inverse(self, s: Array) -> Array:
        return self._log_size(s)


@register
class Nelsen21(BoundToBound):
    title = "Nelsen 21"
    about = (
        "Joe's upper tail above an empty lower corner. "
        "It reaches every τ, and the corner's edge holds no mass."
    )
    formula = r"\varphi(t) = 1 - \left(1 - (1-t)^\theta\right)^{1/\theta}"

    def _log_size(self, log_t: Array) -> Array:
        far = logs.cloglog(self.theta * log_rest(log_t))
        depth = np.where(log_t < -600, np.log(-self._log_inner(log_t)), far)
        return logs.inverse_cloglog(depth - math.log(self.theta))

    def _log_slope(self, log_t: Array) -> Array:
        power = self.theta * log_rest(log_t)
        return (self.theta - 1) / self.theta * (power - self._log_inner(log_t))

    def _log_bend(self, log_t: Array) -> Array:
        return math.log(self.theta - 1) - log_rest(log_t) - self._log_inner(log_t)

    def _log_inverse(self, s: Array) -> Array:
        return self._log_size(s)

    def _log_inner(self, log_t: Array) -> Array:
        """log(1 - (1 - t)^θ), even where t itself is too small for a float."""
        return logs.inverse_cloglog(logs.cloglog(log_t) + math.log(self.theta))


@register
class Nelsen22(NonStrict):
    theta: float = parameter("θ", "strength", "(0, 1]", typical=(0.01, 1), start=0.6)

    title = "Nelsen 22"
    about = (
        "Negative dependence that grows from independence, from a generator that is an angle. "
        "The lower corner is empty, and its edge holds no mass."
    )
    formula = r"\varphi(t) = \arcsin(1 - t^\theta)"
    tails = "None, in any corner."

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    def _log_size(self, log_t: Array) -> Array:
        sine = -np.expm1(self.theta * log_t)
        cosine = np.exp(self.theta * log_t / 2) * np.sqrt(1 + sine)
        return log_share(np.arctan2(sine, cosine), np.arctan2(cosine, sine))

    def _log_slope(self, log_t: Array) -> Array:
        theta = self.theta
        scale = math.log(2 * theta / math.pi)
        return scale + (theta / 2 - 1) * log_t - np.log1p(-np.expm1(theta * log_t)) / 2

    def _log_bend(self, log_t: Array) -> Array:
        sine = -np.expm1(self.theta * log_t)
        return np.log(1 - self.theta + self.theta * sine / (1 + sine)) - log_t

    def _log_inverse(self, s: Array) -> Array:
        part = 2 * np.sin(math.pi / 4 * np.expm1(s)) ** 2
        return log_share(part, np.sin(math.pi / 2 * np.exp(s))) / self.theta
