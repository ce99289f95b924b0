"""Independence, and the two bounds between which every copula lies."""

import numpy as np

from engine.arrays import Array
from engine.copulas.archimedean import Archimedean
from engine.copulas.base import Copula, Curve
from engine.copulas.family import Family
from engine.recipes import register

CURVE_STEPS = np.linspace(0, 1, 401)


@register
class Independence(Archimedean):
    title = "Independence"
    group = "Reference"
    about = "Knowing one variable says nothing of the other. Every other copula is read against it."
    formula = r"\Pi(u,v) = uv"
    tails = "None, in any corner."

    def _generator(self, u: Array) -> tuple[Array, Array]:
        return np.log(-np.log(u)), -np.log(u)

    def _inverse(self, s: Array) -> Array:
        return np.exp(-np.exp(s))

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        return -np.exp(s), np.exp(s)

    def _cdf(self, u: Array, v: Array) -> Array:
        return u * v

    def _logpdf(self, u: Array, v: Array) -> Array:
        return np.zeros_like(u)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return v

    def _hinv1(self, u: Array, p: Array) -> Array:
        return p

    def _kendall_tau(self) -> float:
        return 0.0

    def _spearman_rho(self) -> float:
        return 0.0

    def _kendall_function(self, t: Array) -> Array:
        return t * (1 - np.log(t))

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0


@register
class Comonotone(Family):
    title = "Comonotone"
    group = "Reference"
    about = "Each variable is a rising function of the other. No copula lies above this one."
    formula = r"M(u,v) = \min(u,v)"
    tails = "Both coefficients are 1."
    exchangeable = True

    def _singular_curves(self) -> tuple[Curve, ...]:
        u = CURVE_STEPS.copy()
        return (Curve(u, u, 1.0),)

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.minimum(u, v)

    def _pdf(self, u: Array, v: Array) -> Array:
        return np.zeros_like(u)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return (v >= u).astype(float)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return u

    def _kendall_tau(self) -> float:
        return 1.0

    def _spearman_rho(self) -> float:
        return 1.0

    def _kendall_function(self, t: Array) -> Array:
        return t

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 1.0, 0.0, 1.0, 0.0


@register
class Countermonotone(Archimedean):
    title = "Countermonotone"
    group = "Reference"
    about = "Each variable is a falling function of the other. No copula lies below this one."
    formula = r"W(u,v) = \max(u+v-1,\,0)"
    tails = "An extreme of one variable always meets the opposite extreme of the other."

    def _generator(self, u: Array) -> tuple[Array, Array]:
        return np.log1p(-u), np.zeros_like(u)

    def _inverse(self, s: Array) -> Array:
        return np.maximum(-np.expm1(s), 0)

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        return np.where(s < 0, 0, -np.inf), np.zeros_like(s)

    def _singular_curves(self) -> tuple[Curve, ...]:
        u = CURVE_STEPS.copy()
        return (Curve(u, 1 - u, 1.0),)

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.maximum(u + v - 1, 0)

    def _pdf(self, u: Array, v: Array) -> Array:
        return np.zeros_like(u)

    def _logpdf(self, u: Array, v: Array) -> Array:
        return np.full_like(u, -np.inf)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return (v >= 1 - u).astype(float)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return 1 - u

    def _kendall_tau(self) -> float:
        return -1.0

    def _spearman_rho(self) -> float:
        return -1.0

    def _kendall_function(self, t: Array) -> Array:
        return np.ones_like(t)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 1.0, 0.0, 1.0


def limit_at(strength: float) -> Copula | None:
    """What a family is, to rounding, when its distance from independence is minute or vast."""
    if abs(strength) < 1e-50:
        return Independence()
    if abs(strength) > 1e15:
        return Comonotone() if strength > 0 else Countermonotone()
    return None
