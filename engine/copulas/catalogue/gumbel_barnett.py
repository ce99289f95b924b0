import numpy as np

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import limit_at
from engine.numerics.roots import newton
from engine.parameters import parameter
from engine.recipes import register


@register
class GumbelBarnett(Archimedean):
    theta: float = parameter("θ", "strength", "[0, 1]", typical=(0, 1), start=0.7)

    title = "Gumbel–Barnett"
    about = (
        "Mild negative dependence that all but empties the lower corner. "
        "It comes from a bivariate exponential law, and suits lifetimes that compete."
    )
    formula = r"C(u,v) = uv\,\exp(-\theta \ln u \ln v)"
    tails = "None, in any corner."
    strength = "theta"

    def _special_case(self) -> Copula | None:
        return limit_at(self.theta)

    def _generator(self, u: Array) -> tuple[Array, Array]:
        size = np.log1p(-self.theta * np.log(u))
        return np.log(size), np.log(self.theta / u) - size

    def _inverse(self, s: Array) -> Array:
        return np.exp(-np.expm1(np.exp(s)) / self.theta)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        t = np.exp(s)
        return t - np.expm1(t) / self.theta - np.log(self.theta), t * (np.exp(t) / self.theta - 1)

    def _cdf(self, u: Array, v: Array) -> Array:
        return u * v * np.exp(-self.theta * np.log(u) * np.log(v))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        y = -self.theta * np.log(v)
        return v * (1 + y) * np.exp(y * np.log(u))

    def _logpdf(self, u: Array, v: Array) -> Array:
        theta, x, y = self.theta, -np.log(u), -np.log(v)
        return np.log(1 - theta + theta * (x + y + theta * x * y)) - theta * x * y

    def _hinv1(self, u: Array, p: Array) -> Array:
        def shortfall(y: Array, rate: Array, depth: Array) -> tuple[Array, Array]:
            return rate * y - np.log1p(theta * y) - depth, rate - theta / (1 + theta * y)

        theta, depth, rate = self.theta, -np.log(p), 1 - self.theta * np.log(u)
        bound = np.minimum(depth / (rate - theta), depth + np.sqrt(depth * (depth + 2)))
        return np.exp(-newton(shortfall, depth / rate, bound, rate, depth))

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
