import math

import numpy as np

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.copulas.catalogue.clayton import Clayton
from engine.parameters import parameter
from engine.recipes import register


@register
class AMH(Archimedean):
    theta: float = parameter("θ", "strength", "[-1, 1]", typical=(-1, 1), start=0.8)

    title = "Ali–Mikhail–Haq"
    about = (
        "Mild dependence of either sign, leaning to the lower corner. "
        "It is the copula of a bivariate logistic law, and suits weakly linked lifetimes."
    )
    formula = r"C(u,v) = \frac{uv}{1 - \theta(1-u)(1-v)}"
    tails = "None, except a lower tail of 1/2 at θ = 1."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return Clayton(1) if self.theta == 1 else limit_at(self.theta)

    def _lifted(self, x: Array) -> Array:
        """1 - θ(1 - x), without cancelling when θ is near 1."""
        return (1 - self.theta) + self.theta * x

    def _generator(self, u: Array) -> tuple[Array, Array]:
        size = np.log1p((1 - self.theta) * (1 - u) / u)
        return np.log(size), np.log((1 - self.theta) / (u * self._lifted(u)))

    def _inverse(self, s: Array) -> Array:
        return (1 - self.theta) / (np.expm1(np.exp(s)) + (1 - self.theta))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        t = np.exp(s)
        rest = self._lifted(-np.expm1(-t))  # 1 - θ e^-t
        return math.log1p(-self.theta) - t - 2 * np.log(rest), t * (2 / rest - 1)

    def _cdf(self, u: Array, v: Array) -> Array:
        return u * v / self._lifted(u + v - u * v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return v * self._lifted(v) / self._lifted(u + v - u * v) ** 2

    def _pdf(self, u: Array, v: Array) -> Array:
        theta, below = self.theta, self._lifted(u + v - u * v)
        if theta > 0:
            return ((1 - theta) * below + 2 * theta * u * v) / below**3
        a, b = 1 - u, 1 - v
        return (1 + theta - 2 * theta * (a + b) + theta * (1 + theta) * a * b) / below**3

    def _logpdf(self, u: Array, v: Array) -> Array:
        return np.log(np.maximum(self._pdf(u, v), 0))

    def _hinv1(self, u: Array, p: Array) -> Array:
        theta, base, rise = self.theta, self._lifted(u), self.theta * (1 - u)
        linear = 1 - theta - 2 * p * base * rise
        root = np.sqrt(np.maximum((1 - theta) ** 2 + 4 * p * theta * base * u, 0))
        other = (root - linear) / (2 * (theta - p * rise**2))
        return np.where(linear > 0, 2 * p * base**2 / (linear + root), other)

    def _generator_ratio(self, t: Array) -> Array:
        return t * self._lifted(t) * np.log1p((1 - self.theta) * (1 - t) / t) / (1 - self.theta)

    def _kendall_tau(self) -> float:
        theta = self.theta
        if abs(theta) < 0.1:
            return 4 / 3 * sum(theta**k / (k * (k + 1) * (k + 2)) for k in range(1, 15))
        return 1 - 2 * (theta + (1 - theta) ** 2 * math.log1p(-theta)) / (3 * theta**2)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
