"""A volatility smile, and the exponential NIG martingale that is fitted to it."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from engine.arrays import Array, Numbers, as_numbers, as_result
from engine.caching import cached
from engine.errors import InputError
from engine.numerics.normal import normal_pdf
from engine.numerics.roots import newton
from engine.parameters import Domain, keyword, parameter
from engine.pricing.checks import DECIMAL_ADVICE
from engine.pricing.models.nig_returns import NIGReturns, out_of_the_money
from engine.recipes import register
from engine.values import Value

_MOST_QUOTES = 200
# In volatility: a fit that misses a quote by more is refused.
MOST_MISFIT = 0.02
# Arbitrage that rounding a volatility by this much would explain is let pass.
_ROUNDING = 5e-4
# Of the differences that give the fit its slopes.
_STEP = 2.0**-26


class SmileFit(NamedTuple):
    """`vols` are the fitted law's at the quoted strikes, and `misfit` is their largest gap."""

    law: NIGReturns
    vols: Array
    misfit: float
    maturity: float
    forward: float

    def implied_vol(self, strikes: ArrayLike) -> Numbers:
        """The fitted law's Black-Scholes volatility at any strikes."""
        strikes = as_numbers("strikes", strikes)
        Domain.of("(0, inf)").check("strikes", strikes.min())
        vols = _implied(self.law, self.maturity, np.log(strikes.ravel() / self.forward))
        return as_result(vols.reshape(strikes.shape))


@register
class Smile(Value):
    """Black-Scholes volatilities at one maturity, to stand for a volatility in a `Market`.

    Parameters
    ----------
    maturity : float
        In years.
    strikes, vols : list of float
        Three or more, as decimals. Strikes are shares of the reference level.

    Examples
    --------
    >>> smile = cs.Smile(1, [0.8, 0.9, 1.0, 1.1, 1.2], [0.214, 0.196, 0.181, 0.171, 0.166])
    >>> smile.fit(forward=1.02).misfit < 0.001
    True
    """

    maturity: float = parameter(
        "T", "maturity of the quotes", "[0.01, 50]", typical=(0.25, 5), start=1
    )
    strikes: Any = keyword()
    vols: Any = keyword()

    def _validate(self) -> None:
        strikes, vols = (as_numbers(name, getattr(self, name)) for name in ("strikes", "vols"))
        if (
            strikes.ndim != 1
            or strikes.shape != vols.shape
            or not 3 <= strikes.size <= _MOST_QUOTES
        ):
            raise InputError(
                f"The smile has {strikes.size} strikes and {vols.size} volatilities. Give two "
                f"lists of one length, from 3 to {_MOST_QUOTES}.",
                "strikes",
            )
        for strike, vol in zip(strikes, vols, strict=True):
            Domain.of("(0, inf)").check("strikes", strike)
            Domain.of("[0.001, 3]").check("vols", vol, DECIMAL_ADVICE)
        order = strikes.argsort()
        for twice in strikes[order][1:][np.diff(strikes[order]) == 0]:
            raise InputError(f"The strike {twice:g} is quoted twice. Remove one.", "strikes")
        self._set("strikes", tuple(strikes[order].tolist()))
        self._set("vols", tuple(vols[order].tolist()))

    def fit(self, forward: float = 1.0) -> SmileFit:
        """The NIG law nearest the quotes, for this forward price at their maturity."""
        return _fitted(self, Domain.of("(0, inf)").check("forward", forward))


@cached
def _fitted(smile: Smile, forward: float) -> SmileFit:
    years, vols = smile.maturity, np.array(smile.vols)
    k, spreads = np.log(np.array(smile.strikes) / forward), vols * math.sqrt(years)
    if np.abs(k / spreads).max() > 12 or np.abs(k).min() > 2:
        far = smile.strikes[np.abs(k / spreads).argmax()]
        raise InputError(
            f"The strike {far:g} is too far from the forward price, {forward:.4g}, to have a "
            "price. Strikes are shares of the reference level: write 0.9 for 90%.",
            "strikes",
        )
    prices = out_of_the_money(k, -(spreads**2) / 2, spreads)
    vegas = normal_pdf(spreads / 2 - k / spreads) * math.sqrt(years)
    _refuse_arbitrage(smile, k, prices, vegas)

    def law(*x: float) -> NIGReturns:
        vol, lean, kappa = math.exp(x[0]), math.tanh(x[1]), years * math.exp(x[2])
        # The clock must be calm enough for the price to have a mean.
        kappa = min(
            kappa, 0.8 / vol**2 / (max(lean, 0) + math.sqrt(1 - min(lean, 0) ** 2 + 1e-9)) ** 2
        )
        return NIGReturns(vol * math.sqrt(1 - lean**2), vol * lean / math.sqrt(kappa), kappa)

    @cache
    def gaps(*x: float) -> Array:
        # To first order, the gaps in volatility.
        return np.log(np.maximum(law(*x).prices(years, k), 1e-300) / prices) * prices / vegas

    def slopes(x: Array) -> Array:
        # scipy's own differences take longer than the prices that they ask for.
        return np.transpose([gaps(*near) - gaps(*x) for near in x + _STEP * np.eye(3)]) / _STEP

    middle = math.log(np.interp(0, k, vols))
    bounds = ([math.log(5e-4), -2.5, -14], [math.log(3), 2.5, 3])
    lean = -0.4 if vols[0] > vols[-1] else 0.4
    best = least_squares(
        lambda x: gaps(*x),
        [min(middle, 1), lean, -1.5],
        slopes,
        bounds=bounds,
        xtol=1e-6,
        ftol=1e-7,
        gtol=1e-14,
        max_nfev=80,
    )
    found = _implied(law(*best.x), years, k)
    worst = int(np.abs(found - vols).argmax())
    if abs(found[worst] - vols[worst]) > MOST_MISFIT:
        raise InputError(
            f"The smile cannot be fitted: at the strike {smile.strikes[worst]:g} the nearest NIG "
            f"law has a volatility of {found[worst]:.1%}, against the quoted {vols[worst]:.1%}. "
            "Check that quote, or leave out the farthest strikes.",
            "vols",
        )
    return SmileFit(law(*best.x), found, float(abs(found[worst] - vols[worst])), years, forward)


def _refuse_arbitrage(smile: Smile, k: Array, prices: Array, vegas: Array) -> None:
    """Calls must fall with the strike, and be convex in it. At the strike 0 a call is worth 1."""
    strikes, calls = np.r_[0, np.exp(k)], np.r_[1, prices - np.expm1(np.minimum(k, 0))]
    slopes = np.r_[np.diff(calls) / np.diff(strikes), 0]
    doubts = np.r_[_ROUNDING * (vegas + np.r_[0, vegas[:-1]]) / np.diff(strikes), 0]
    for index in np.flatnonzero(np.diff(slopes) < -(doubts[1:] + doubts[:-1]) - 1e-12):
        trade = "call spread" if slopes[index] > 0 else "butterfly"
        raise InputError(
            f"The quotes allow arbitrage: a {trade} at the strike {smile.strikes[index]:g} has a "
            f"negative price. Check the volatility there, {smile.vols[index]:.1%}, and its "
            "neighbours.",
            "vols",
        )


def _implied(law: NIGReturns, years: float, k: Array) -> Array:
    return black_spreads(law.prices(years, k), k) / math.sqrt(years)


def black_spreads(prices: Array, k: Array) -> Array:
    """Volatility times the root of time, from the prices that `out_of_the_money` gives."""

    def gap(spread: Array, k: Array, target: Array) -> tuple[Array, Array]:
        price = np.maximum(out_of_the_money(k, -(spread**2) / 2, spread), 1e-300)
        return np.log(price) - target, normal_pdf(spread / 2 - k / spread) / price

    shape, k, target = k.shape, k.ravel(), np.log(np.maximum(prices, 1e-299)).ravel()
    # The price's leading terms, far from the money and at it.
    start = np.abs(k) / np.sqrt(1 - 2 * np.minimum(target, 0)) + 2.5 * np.exp(target)
    ends = np.full(k.size, 1e-6), np.full(k.size, 30.0)
    return newton(gap, *ends, k, target, start=start).reshape(shape)
