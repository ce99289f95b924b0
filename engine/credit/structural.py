"""Structural models: a firm's equity is a call on its assets, which gives its chance of default."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr

from engine.arrays import Array, Numbers, as_result
from engine.credit.curves import MATURITIES, RATES, SurvivalCurve, numbers_in
from engine.errors import InputError
from engine.parameters import parameter
from engine.pricing import DECIMAL_ADVICE
from engine.recipes import register


@register
class Merton(SurvivalCurve):
    """A firm that defaults if its assets fall short of its debt when that is due (Merton, 1974).

    The assets' value and volatility are solved from the equity's. Chances are risk-neutral.

    Parameters
    ----------
    equity, equity_vol : float
        The market value of the shares, and their volatility as a decimal.
    debt, maturity : float
        The face value of the debt, and the years until it is due.
    rate : float

    Examples
    --------
    >>> firm = cs.Merton(equity=3, equity_vol=0.8, debt=10, maturity=1, rate=0.05)
    >>> round(firm.assets, 2), round(firm.default_chance(1), 3), round(firm.spread(), 4)
    (12.4, 0.127, 0.0124)
    """

    equity: float = parameter("E", "equity", "[1e-9, 1e18]", typical=(5, 150), start=40)
    equity_vol: float = parameter(
        "σ", "equity volatility", "[0.001, 3]", typical=(0.1, 1), start=0.5, advice=DECIMAL_ADVICE
    )
    debt: float = parameter("D", "debt", "[1e-9, 1e18]", typical=(10, 200), start=100)
    maturity: float = parameter("T", "years to the debt", MATURITIES, typical=(1, 10), start=5)
    rate: float = parameter(
        "r", "interest rate", RATES, typical=(0, 0.1), default=0.0, advice=DECIMAL_ADVICE
    )

    @property
    def assets(self) -> float:
        return self._solved[0]

    @property
    def asset_vol(self) -> float:
        return self._solved[1]

    @property
    def distance_to_default(self) -> float:
        """By how many standard deviations the log assets are expected to exceed the log debt."""
        deviation = self.asset_vol * math.sqrt(self.maturity)
        return math.log(self._cover(self.maturity)) / deviation - deviation / 2

    def spread(self, maturity: ArrayLike | None = None) -> Numbers:
        """The debt's yield over the interest rate, were it due at `maturity`."""
        t = self._due(maturity)
        shortfall = self._creditors_loss(self._cover(t), self.asset_vol * np.sqrt(t))
        return as_result(-np.log1p(-np.maximum(shortfall, 0)) / t)

    def default_chance_if_due(self, maturity: ArrayLike | None = None) -> Numbers:
        """The chance of default, were the debt due at `maturity`."""
        t = self._due(maturity)
        return as_result(self._ends_below(1, self._cover(t), self.asset_vol * np.sqrt(t)))

    def cumulative_hazard(self, t: Array) -> Array:
        deviation = self.asset_vol * np.sqrt(np.clip(t, 1e-300, self.maturity))
        early = self._ends_below(self._floor, self._cover(self.maturity), deviation)
        chance = np.where(t < self.maturity, early, self.default_chance_if_due())
        return -np.log1p(-np.minimum(chance, 1 - 1e-16))

    @property
    def _floor(self) -> float:
        """Assets that trigger default at once, as a share of the discounted debt."""
        return 0.0

    def _due(self, maturity: ArrayLike | None) -> Array:
        given = self.maturity if maturity is None else maturity
        return np.reshape(numbers_in("maturity", np.ravel(given), MATURITIES), np.shape(given))

    def _cover(self, t: Numbers) -> Numbers:
        """Assets over the discounted debt, which is a martingale. None are below the floor."""
        return np.maximum(self.assets / self.debt * np.exp(self.rate * t), self._floor)

    def _ends_below(self, level: float, cover: Numbers, deviation: Numbers) -> Numbers:
        """The chance to end below `level`, or to touch the floor on the way."""
        if level == 0:
            return 0 * deviation
        chance = ndtr(deviation / 2 - np.log(cover / level) / deviation)
        if self._floor:
            mirrored = np.log(self._floor**2 / cover / level) / deviation
            chance = chance + cover / self._floor * ndtr(mirrored - deviation / 2)
        return np.minimum(chance, 1)

    def _creditors_loss(self, cover: Numbers, deviation: Numbers) -> Numbers:
        """A put on the assets, less the call that shareholders forfeit at the floor."""
        up = np.log(cover) / deviation + deviation / 2
        put = ndtr(deviation - up) - cover * ndtr(-up)
        if not self._floor:
            return put
        return put - cover / self._floor * _call(self._floor**2 / cover, deviation)[0]

    def _equity(self, cover: float, deviation: float) -> tuple[float, float]:
        """A down-and-out call, per unit of discounted debt, and its delta."""
        value, delta = _call(cover, deviation)
        if self._floor:
            lost, slope = _call(self._floor**2 / cover, deviation)
            value -= cover / self._floor * lost
            delta += self._floor / cover * slope - lost / self._floor
        return float(value), float(delta)

    @cached_property
    def _solved(self) -> tuple[float, float]:
        owed, root = self.debt * math.exp(-self.rate * self.maturity), math.sqrt(self.maturity)
        equity = self.equity / owed

        def cover(vol: float) -> float:
            low, high = max(equity * (1 - 1e-9), self._floor), (equity + 1) * (1 + 1e-9)
            return brentq(lambda x: self._equity(x, vol * root)[0] - equity, low, high, xtol=1e-15)

        def excess_vol(vol: float) -> float:
            x = cover(vol)
            return vol * x * self._equity(x, vol * root)[1] / equity - self.equity_vol

        try:
            least = self.equity_vol * equity / (equity + 1) / 100
            vol = brentq(excess_vol, least, self.equity_vol * (1 + 1e-9), xtol=1e-15)
        except ValueError:
            raise InputError(
                f"No assets explain an equity of {self.equity:g} beside a debt of {self.debt:g}. "
                "Give both in the same unit.",
                "equity",
            ) from None
        return cover(vol) * owed, vol


@register
class BlackCox(Merton):
    """Merton's firm, which also defaults once its assets touch a barrier (Black and Cox, 1976).

    Creditors then take the assets, so they recover at least the barrier.

    Parameters
    ----------
    equity, equity_vol, debt, maturity, rate : float
        As for `Merton`.
    barrier : float
        As a share of the debt's discounted face value.

    Examples
    --------
    >>> round(cs.BlackCox(40, 0.5, 100, 5, barrier=0.8).default_chance(3), 3)
    0.107
    """

    barrier: float = parameter(
        "b", "barrier", "[0, 1]", typical=(0, 1), default=0.8, advice=DECIMAL_ADVICE
    )

    @property
    def _floor(self) -> float:
        return self.barrier if self.barrier > 1e-12 else 0.0


def _call(forward: Numbers, deviation: Numbers) -> tuple[Numbers, Numbers]:
    """Black's value and delta at a strike of 1."""
    up = np.log(forward) / deviation + deviation / 2
    return forward * ndtr(up) - ndtr(up - deviation), ndtr(up)
