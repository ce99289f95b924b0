"""The running maximum and minimum of a Markov price, from its digitals and its copulas in time.

After Cherubini, Gobbi, Mulinacci and Romagnoli (2012), section 5.2.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from engine.arrays import Array, as_numbers
from engine.copulas import Copula, Gaussian, rotate
from engine.copulas.base import require_copula
from engine.display import tabulated
from engine.errors import InputError
from engine.numerics.estimates import Estimate, richardson
from engine.parameters import Domain, one_of
from engine.pricing.implied import family_name, tau_reach
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import CURVE_DATES
from engine.pricing.sweeps import family_member
from engine.supervision import checkpoint

_CELLS = 128
_LOWEST_SCORE = -5.5


@tabulated()
class Survival(NamedTuple):
    """By date, the chance that the price has not yet crossed the level, and its error."""

    chances: Array
    errors: Array

    def summary(self) -> pd.DataFrame:
        """A row for each date."""
        return pd.DataFrame({"chance": self.chances, "error": self.errors})


def running_extreme(
    copulas: Copula | Sequence[Copula], digitals: ArrayLike, kind: str = "minimum"
) -> Survival:
    """The chance that the running minimum stays above a level, or the maximum below it.

    Times a discount factor, it is the price of a no-touch option.

    Parameters
    ----------
    copulas : Copula or list of Copula
        Of the price on each date and on the next; one serves for all.
    digitals : list of float
        By date, the chance of being above the level, or for the maximum below it.
    kind : {"minimum", "maximum"}

    Examples
    --------
    >>> walk = [cs.Gaussian((k / (k + 1)) ** 0.5) for k in (1, 2)]
    >>> cs.running_extreme(walk, [0.5, 0.5, 0.5]).chances.round(4)
    array([0.5   , 0.375 , 0.3125])
    """
    digitals = _chances("digitals", digitals)
    links = list(copulas) if isinstance(copulas, Sequence) else [copulas] * (digitals.size - 1)
    if len(links) != digitals.size - 1:
        raise InputError(
            f"{digitals.size} dates take {digitals.size - 1} copulas, not {len(links)}.", "copulas"
        )
    alive = _Alive.first(digitals[0], kind)
    found = [alive.chance]
    for date, (copula, digital) in enumerate(zip(links, digitals[1:], strict=True)):
        checkpoint(date / len(links))
        require_copula("copulas", copula)
        alive = alive.after(copula, digital)
        found.append(alive.chance)
    return Survival(*np.array(found).T)


def bootstrap_no_touch(
    no_touch: ArrayLike, digitals: ArrayLike, family: Any = "Gaussian", kind: str = "minimum"
) -> list[Copula]:
    """The copula from each date to the next that gives a term structure of no-touch prices.

    Parameters
    ----------
    no_touch, digitals : list of float
        Prices by date, each over its discount factor. On the first date the two are the same claim.
    family : str or class
    kind : {"minimum", "maximum"}
        As for `running_extreme`.

    Examples
    --------
    >>> [round(c.rho**2, 3) for c in cs.bootstrap_no_touch([0.5, 0.375, 0.3125], [0.5] * 3)]
    [0.5, 0.667]
    """
    quotes, digitals = _chances("no_touch", no_touch), _chances("digitals", digitals)
    if quotes.size != digitals.size or abs(quotes[0] - digitals[0]) > 1e-3:
        raise InputError(
            f"Give a no-touch price for each of the {digitals.size} dates. The first is that "
            f"date's digital, {digitals[0]:.4f} before discounting.",
            "no_touch",
        )
    name, alive, found = family_name(family), _Alive.first(digitals[0], kind), []
    reach = tau_reach(name, 2)
    for date in range(1, quotes.size):
        checkpoint(date / quotes.size)

        def gap(tau: float, alive: _Alive = alive, date: int = date) -> float:
            copula: Any = family_member(name, tau, 2)
            return alive.after(copula, digitals[date]).chance.value - quotes[date]

        low, high = gap(reach[0]), gap(reach[-1])
        if not low <= 0 <= high:
            raise InputError(
                f"No {name} copula gives {quotes[date]:.4f} on date {date + 1}: after the earlier "
                f"quotes it must lie between {quotes[date] + low:.4f} and "
                f"{quotes[date] + high:.4f}, before discounting. Check that quote.",
                "no_touch",
            )
        copula: Any = family_member(name, brentq(gap, reach[0], reach[-1], xtol=1e-7), 2)
        alive = alive.after(copula, digitals[date])
        found.append(copula)
    return found


class LognormalDates(NamedTuple):
    """What `running_extreme` takes, for a lognormal price on evenly spaced dates."""

    years: Array
    discounts: Array
    digitals: Array
    copulas: list[Copula]
    kind: str


def lognormal_dates(market: BaseMarket, maturity: float, level: float) -> LognormalDates:
    """For a market's first asset, on up to twelve dates."""
    count = min(market.steps_to(maturity), CURVE_DATES)
    years, vol = np.arange(1, count + 1) / count * maturity, market.volatilities[0]
    above = np.log(market.start[0] / level) + (market.carry[0] - vol**2 / 2) * years
    kind, sign = ("minimum", 1) if level <= market.start[0] else ("maximum", -1)
    copulas: list[Copula] = [Gaussian((k / (k + 1)) ** 0.5) for k in range(1, count)]
    digitals = ndtr(sign * above / (vol * np.sqrt(years)))
    return LognormalDates(years, np.exp(-market.rate * years), digitals, copulas, kind)


def _chances(name: str, values: ArrayLike) -> Array:
    chances = as_numbers(name, values).ravel()
    Domain.of("[1, 2000]").check(f"the count of {name}", chances.size)
    for chance in chances:
        Domain.of("[0, 1]").check(name, chance, "Write 0.9 for 90%.")
    return chances


class _Alive(NamedTuple):
    """The mass that has not crossed, on cells of the safe quantiles: fine, coarser and coarsest."""

    edges: Array
    masses: list[Array]
    kind: str

    @classmethod
    def first(cls, digital: float, kind: str) -> "_Alive":
        one_of("kind", kind, ("minimum", "maximum"))
        edges = _edges(digital)
        return cls(edges, [np.diff(edges[::stride]) for stride in (1, 2, 4)], kind)

    def after(self, copula: Copula, digital: float) -> "_Alive":
        edges = _edges(digital)
        table = (rotate(copula, 180) if self.kind == "minimum" else copula).cdf(
            self.edges[:, None], edges
        )
        masses = []
        for stride, mass in zip((1, 2, 4), self.masses, strict=True):
            density = mass / np.maximum(np.diff(self.edges[::stride]), 1e-300)
            masses.append(np.diff(density @ np.diff(table[::stride, ::stride], axis=0)))
        return _Alive(edges, masses, self.kind)

    @property
    def chance(self) -> Estimate:
        fine, coarse, coarsest = (mass.sum() for mass in self.masses)
        better, worse = richardson(fine, coarse), richardson(coarse, coarsest)
        return Estimate(min(max(better, 0), self.edges[-1]), 2 * abs(better - worse) + 1e-8)


def _edges(digital: float) -> Array:
    """Even in the normal score at first, and closer toward the level, where paths are lost."""
    top = min(max(ndtri(digital), -8), 8)
    depth = top - min(_LOWEST_SCORE, top - 2)
    edges = ndtr(top - depth * np.linspace(1, 0, _CELLS + 1) ** 2)
    return np.minimum(np.r_[0, edges[1:-1], digital], digital)
