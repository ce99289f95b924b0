import math

import numpy as np

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.copulas.family import Family
from engine.numerics.quadrature import tanh_sinh
from engine.parameters import parameter
from engine.recipes import register


@register
class Plackett(Family):
    theta: float = parameter(
        "θ", "odds ratio", "(0, inf)", typical=(0.005, 200), start=10, log=True
    )

    title = "Plackett"
    group = "Other"
    about = (
        "Wherever the square is cut into four, the odds ratio of the pieces is θ. "
        "It covers every strength of either sign, and suits ratings and other two-way tables."
    )
    formula = (
        r"C(u,v) = \frac{s - \sqrt{s^2 - 4\theta(\theta-1)uv}}{2(\theta-1)},"
        r"\quad s = 1 + (\theta-1)(u+v)"
    )
    tails = "None, in any corner."
    strength = "theta"
    far_end = 1e12
    exchangeable = True

    def _special_case(self) -> Copula | None:
        return limit_at((self.theta - 1) / math.sqrt(self.theta))

    def _offset_and_root(self, u: Array, v: Array) -> tuple[Array, Array]:
        """The formula's square root, written as a sum of squares, and the term that has a sign."""
        offset = (1 - np.maximum(u, v) - np.minimum(u, v)) + self.theta * (u - v)
        return offset, np.sqrt(offset**2 + 4 * self.theta * v * (1 - v))

    def _cdf(self, u: Array, v: Array) -> Array:
        theta, root = self.theta, self._offset_and_root(u, v)[1]
        s = (1 - np.maximum(u, v) - np.minimum(u, v)) + theta * (u + v)
        return np.where(s > 0, 2 * theta * u * v / (s + root), (root - s) / (2 * (1 - theta)))

    def _pdf(self, u: Array, v: Array) -> Array:
        alike, opposite = u * v + (1 - u) * (1 - v), u * (1 - v) + v * (1 - u)
        return self.theta * (alike + self.theta * opposite) / self._offset_and_root(u, v)[1] ** 3

    def _hfunc1(self, u: Array, v: Array) -> Array:
        offset, root = self._offset_and_root(u, v)
        smaller = 2 * self.theta * v * (1 - v) / (root * (root + np.abs(offset)))
        return np.where(offset > 0, smaller, 1 - smaller)

    def _hinv1(self, u: Array, p: Array) -> Array:
        theta, spread = self.theta, p * (1 - p)
        middle = theta * (1 - 2 * spread) + 2 * spread * (u * theta**2 + 1 - u)
        root = np.sqrt(theta * (theta + 4 * spread * u * (1 - u) * (1 - theta) ** 2))
        larger = middle + np.abs(1 - 2 * p) * root
        low = 2 * spread * (1 - u + theta * u) ** 2 / larger
        return np.where(p < 0.5, low, larger / (2 * (theta + spread * (theta - 1) ** 2)))

    def _kendall_tau(self) -> float:
        """1 - 4 times the integral of the two h-functions' product, done exactly along v."""
        log_odds = math.log(self.theta)
        if abs(log_odds) < 5e-3:
            return 2 / 9 * log_odds - 2 / 675 * log_odds**3
        theta, (u, weights) = max(self.theta, 1 / self.theta), tanh_sinh()
        rest = u[::-1]
        radius, start, end = 2 * np.sqrt(theta * u * rest), rest - theta * u, theta * rest - u
        arc = radius * np.arctan2(radius * (theta - 1), radius**2 + start * end)
        stretch = 2 * theta * (rest - u) * np.log((theta * rest + u) / (rest + theta * u))
        tau = weights @ ((theta + 1) * (theta - 1 - arc) - stretch) / (theta - 1) ** 2
        return math.copysign(tau, log_odds)

    def _spearman_rho(self) -> float:
        x = math.log(self.theta)
        if abs(x) < 0.02:
            return x / 3 - x**3 / 90 + x**5 / 2520
        return (math.sinh(x) - x) / (2 * math.sinh(x / 2) ** 2)

    def _strength_for(self, tau: float) -> float:
        theta = super()._strength_for(abs(tau))
        return theta if tau > 0 else 1 / theta

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
