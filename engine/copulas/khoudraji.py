"""Khoudraji's (1995) device, which makes any copula asymmetric."""

import numpy as np

from engine.arrays import Array
from engine.copulas import measures
from engine.copulas.base import Copula, Curve, Quantity, require_copula
from engine.copulas.catalogue.bounds import Comonotone, Independence
from engine.copulas.catalogue.gumbel import Gumbel
from engine.copulas.catalogue.marshall_olkin import MarshallOlkin
from engine.copulas.catalogue.tawn import Tawn
from engine.parameters import parameter
from engine.recipes import register


@register
class Khoudraji(Copula):
    """u^(1-a) v^(1-b) C(u^a, v^b): only a share of each variable follows `copula`.

    Parameters
    ----------
    copula : Copula
    a, b : float
        The shares of U and of V that follow it, from 0 to 1.

    Examples
    --------
    >>> round(cs.Khoudraji(cs.Frank(12), 0.5, 0.95).asymmetry(), 2)
    0.13
    """

    copula: Copula
    a: float = parameter("a", "linked share of U", "[0, 1]", typical=(0, 1), start=0.6)
    b: float = parameter("b", "linked share of V", "[0, 1]", typical=(0, 1), start=0.95)

    def _validate(self) -> None:
        require_copula("copula", self.copula)

    def _special_case(self) -> Copula | None:
        a, b, inner = self.a, self.b, self.copula.reduced()
        if a == b == 1:
            return inner
        if min(a, b) < 1e-12 or isinstance(inner, Independence):
            return Independence()
        match inner:
            case Comonotone():
                return MarshallOlkin(a, b)
            case MarshallOlkin():
                return MarshallOlkin(a * inner.a, b * inner.b)
            case Gumbel():
                return Tawn(inner.theta, a, b)
            case Tawn():
                return Tawn(inner.theta, a * inner.psi1, b * inner.psi2)
            case Khoudraji():
                return Khoudraji(inner.copula, a * inner.a, b * inner.b)
        return None

    def _ingredients(self) -> tuple[Copula, ...]:
        return (self.copula,)

    def _cdf(self, u: Array, v: Array) -> Array:
        x, y = u**self.a, v**self.b
        return (u / x) * (v / y) * self.copula.cdf(x, y)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        x, y, inner = u**self.a, v**self.b, self.copula
        return v / y * ((1 - self.a) * inner.cdf(x, y) / x + self.a * inner.hfunc1(x, y))

    def _hfunc2(self, u: Array, v: Array) -> Array:
        x, y, inner = u**self.a, v**self.b, self.copula
        return u / x * ((1 - self.b) * inner.cdf(x, y) / y + self.b * inner.hfunc2(x, y))

    def _pdf(self, u: Array, v: Array) -> Array:
        a, b, x, y, inner = self.a, self.b, u**self.a, v**self.b, self.copula
        return (
            (1 - a) * (1 - b) * inner.cdf(x, y) / x / y
            + a * (1 - b) * inner.hfunc1(x, y) / y
            + (1 - a) * b * inner.hfunc2(x, y) / x
            + a * b * inner.pdf(x, y)
        )

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity.startswith("hinv"):
            return None
        return getattr(self, f"_{quantity}")(u[:, None], v[None, :])

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        own, shares = rng.random((n, 2)), np.array([self.a, self.b])
        with np.errstate(divide="ignore"):
            return np.maximum(self.copula.sample(n, rng) ** (1 / shares), own ** (1 / (1 - shares)))

    def _singular_curves(self) -> tuple[Curve, ...]:
        """A point of an inner curve survives when it beats both independent draws."""
        curves = []
        for x, y, mass in self.copula.singular_curves():
            u, v = x ** (1 / self.a), y ** (1 / self.b)
            kept = u ** (1 - self.a) * v ** (1 - self.b)
            running = np.concatenate([[0], np.cumsum(kept[1:] + kept[:-1])]) / (2 * (x.size - 1))
            if running[-1] > 0:
                steps = np.linspace(0, running[-1], x.size)
                x, y = np.interp(steps, running, x), np.interp(steps, running, y)
                curves.append(Curve(x ** (1 / self.a), y ** (1 / self.b), mass * running[-1]))
        return tuple(curves)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        # A variable with an independent part is small by chance, so it shares no tail at 0.
        _, right, upper, left = self.copula.corner_dependence()
        limits = (0, right * (self.b == 1), upper * max(self.a, self.b), left * (self.a == 1))
        if not any(limits):
            return 0.0, 0.0, 0.0, 0.0
        a, b, c, d = np.minimum(measures.corner_dependence(self), limits)
        return a, b, c, d
