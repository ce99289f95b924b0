import math

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.elliptical import Elliptical
from engine.numerics.elementary import log, ndtr, ndtri
from engine.numerics.normal import bivariate_normal_cdf
from engine.recipes import register


@register
class Gaussian(Elliptical):
    title = "Gaussian"
    about = (
        "The dependence of a bivariate normal law, and the market's default. "
        "However strong the correlation, extremes far enough out arrive one at a time."
    )
    formula = r"C(u,v) = \Phi_\rho\left(\Phi^{-1}(u),\,\Phi^{-1}(v)\right)"
    tails = "None while |ρ| < 1, though the limit is approached slowly."

    def _special_case(self) -> Copula | None:
        if self.rho == 0:
            return Independence()
        if abs(self.rho) == 1:
            return Comonotone() if self.rho > 0 else Countermonotone()
        return None

    def _cdf(self, u: Array, v: Array) -> Array:
        return bivariate_normal_cdf(ndtri(u), ndtri(v), self.rho)

    def _logpdf(self, u: Array, v: Array) -> Array:
        y = ndtri(v)
        return (y * y - ((y - self.rho * ndtri(u)) / self._spread) ** 2) / 2 - log(self._spread)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return ndtr((ndtri(v) - self.rho * ndtri(u)) / self._spread)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return ndtr(self.rho * ndtri(u) + self._spread * ndtri(p))

    def _spearman_rho(self) -> float:
        return 6 / math.pi * math.asin(self.rho / 2)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0
