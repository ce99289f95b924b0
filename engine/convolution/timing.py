"""A fund whose manager times the market (Henriksson and Merton, 1981).

With the market X and the noise E standard normal, the manager adds skill * max(0, -X) + E.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.level import Sum
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Independence
from engine.margins.law import Law
from engine.margins.margin import Margin
from engine.margins.scores import Affine, Scores
from engine.margins.table import tabulate
from engine.numerics.normal import bivariate_normal_cdf, normal_pdf
from engine.parameters import Domain, parameter
from engine.recipes import register

_SKILLS = "[0, 1000]"
_SKILL_ADVICE = "It is gamma times the market's volatility, over the noise."
_POSITIVE = Domain.of("[1e-12, 1e12]")


@register
class MarketTiming(Copula):
    """The copula of the market and what the manager adds to it.

    Parameters
    ----------
    skill : float
        The gain from timing over the noise: gamma * volatility / noise in `timed_fund`.

    Examples
    --------
    >>> round(cs.MarketTiming(skill=3).kendall_tau(), 2)
    -0.52
    """

    skill: float = parameter(
        "k", "timing against noise", _SKILLS, typical=(0, 10), start=3, advice=_SKILL_ADVICE
    )

    def _special_case(self) -> Copula | None:
        return Independence() if self.skill == 0 else None

    def _added(self, v: Array) -> Array:
        return _table(self.skill).at(ndtri(v))

    def _payoff(self, u: Array) -> Array:
        return self.skill * np.maximum(-ndtri(u), 0)

    def _cdf(self, u: Array, v: Array) -> Array:
        y, spread = self._added(v), math.hypot(1, self.skill)
        falling = bivariate_normal_cdf(np.minimum(ndtri(u), 0), y / spread, -self.skill / spread)
        return falling + np.maximum(u - 0.5, 0) * ndtr(y)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return ndtr(self._added(v) - self._payoff(u))

    def _hinv1(self, u: Array, p: Array) -> Array:
        return ndtr(_table(self.skill).of(self._payoff(u) + ndtri(p)))

    def _density_below(self, u: Array, y: Array) -> Array:
        """The joint density, integrated over the market up to its rank u."""
        spread = math.hypot(1, self.skill)
        falling = ndtr(spread * np.minimum(ndtri(u), 0) + self.skill * y / spread)
        return normal_pdf(y / spread) / spread * falling + np.maximum(u - 0.5, 0) * normal_pdf(y)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        y = self._added(v)
        return self._density_below(u, y) / (self._density_below(np.ones(1), y) + 1e-300)

    def _pdf(self, u: Array, v: Array) -> Array:
        y = self._added(v)
        return normal_pdf(y - self._payoff(u)) / (self._density_below(np.ones(1), y) + 1e-300)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0


@register
class TimingReturn(Law):
    """What the manager adds: delta + noise * (skill * max(0, -X) + E).

    X and E are independent standard normals.

    Parameters
    ----------
    skill : float
        The gain from timing over the noise.
    noise : float
        The standard deviation of the manager's own noise.
    delta : float
        The return from picking stocks.

    Examples
    --------
    >>> round(cs.TimingReturn(skill=3, noise=0.03).mean(), 4)
    0.0359
    """

    skill: float = parameter(
        "k", "timing against noise", _SKILLS, typical=(0, 10), start=3, advice=_SKILL_ADVICE
    )
    noise: float = parameter("σ", "noise", "[1e-12, 1e12]", typical=(0.01, 0.2), start=0.03)
    delta: float = parameter(
        "δ", "stock picking", "[-1e12, 1e12]", typical=(-0.1, 0.1), default=0.0
    )

    def scores(self) -> Scores:
        return Affine(_table(self.skill), self.noise, self.delta)

    def _mean(self) -> float:
        return self.delta + self.noise * self.skill / math.sqrt(2 * math.pi)

    def _std(self) -> float:
        return self.noise * math.sqrt(1 + self.skill**2 * (math.pi - 1) / (2 * math.pi))


def timed_fund(gamma: float, volatility: float, noise: float, delta: float = 0.0) -> Sum:
    """The law of X + delta + gamma * max(0, -X) + E, for normal X and E of mean 0.

    `volatility` and `noise` are the standard deviations of the market X and of E.

    Parameters
    ----------
    gamma : float
        The share of a falling market that the manager avoids (Henriksson and Merton, 1981).
    volatility, noise : float
    delta : float
        The return from picking stocks.

    Examples
    --------
    >>> round(cs.timed_fund(gamma=0.6, volatility=0.15, noise=0.03).value_at_risk(0.99), 3)
    0.156
    """
    gamma = Domain.of("[0, inf)").check("gamma", gamma)
    volatility, noise = _POSITIVE.check("volatility", volatility), _POSITIVE.check("noise", noise)
    skill = float(f"{gamma * volatility / noise:.14g}")
    return Sum(
        MarketTiming(skill), Margin("norm", 0, volatility), TimingReturn(skill, noise, delta)
    )


@cached
def _table(skill: float) -> Scores:
    spread = math.hypot(1, skill)

    def evaluate(position: Array) -> tuple[Array, Array]:
        y, side = np.sinh(position), np.where(position < 0, 1.0, -1.0)
        falling = bivariate_normal_cdf(np.zeros(1), side * y / spread, -side * skill / spread)
        return y, side * ndtri(ndtr(side * y) / 2 + falling)

    start = np.linspace(-math.asinh(6.5), math.asinh(6.5 * spread), 257)
    return tabulate(evaluate, start, (-math.inf, math.inf), (math.inf, math.inf), 5e-9, reach=6.6)
