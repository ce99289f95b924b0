"""How a price moves with its inputs, by repricing on the same lattice or the same paths."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.display import tabulated
from engine.errors import InputError
from engine.pricing.engines.runs import Quote, Runs, combine
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import CURVE_DATES, Pricer, maturity_dates
from engine.pricing.products.altiplano import EARNED, Altiplano
from engine.pricing.products.base import Product
from engine.supervision import stage

# Few paths cross a barrier under a small bump, so Sobol takes wider ones than the lattice.
_WIDTH = {"lattice": 1.0, "qmc": 3.0}
_SPOT_BUMP, _VOL_BUMP, _TAU_BUMP, _RATE_BUMP = 0.01, 0.01, 0.02, 0.0025
# Cross-gammas, whose count grows as a square, are given among this many assets.
_MOST_CROSSED = 10


class Sensitivity(NamedTuple):
    """A central difference of the price, for each unit of an input that is moved by `bump`.

    `down` and `up` are the price's changes under the two moves. Where one move is impossible, as
    above a tau of 1, its change is 0 and the difference is one-sided.
    """

    quote: Quote
    bump: float
    down: float
    up: float


@tabulated()
class Sensitivities(dict[str, Sensitivity]):
    def summary(self) -> pd.DataFrame:
        """A row for each input."""
        rows = [(s.quote.value, s.quote.error, s.bump, s.down, s.up) for s in self.values()]
        return pd.DataFrame(
            rows, pd.Index(self), pd.Index(["value", "error", "bump", "down", "up"])
        )


class _Input(NamedTuple):
    # The market after a move, and the size that the move really had.
    move: Callable[[float], tuple[BaseMarket, float]]
    bump: float
    # The distance over which the price's systematic error can change by its own size.
    span: float


def sensitivities(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> Sensitivities:
    """By name: "delta 1", ..., "vega 1", ..., "tau", "rate", then "cross-gamma 1,2", ...

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`.

    Returns
    -------
    dict
        Each entry has a `quote` for each unit of the input, the `bump`, and the price's change
        `down` and `up`.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Gaussian(0.5))
    >>> found = cs.sensitivities(cs.BasketOption(1, strike=1), market)
    >>> round(found["delta 1"].quote.value, 2)
    0.27
    """
    pricer = Pricer.choose(product, market, method, effort, seed)
    inputs = _inputs(market, product.maturity, _WIDTH[pricer.method])
    pairs = list(combinations(range(min(market.assets, _MOST_CROSSED)), 2))
    todo, done = 1 + 2 * len(inputs) + 4 * len(pairs), 0

    def value(moved: BaseMarket) -> Runs:
        nonlocal done
        with stage(done, todo):
            done += 1
            return pricer.value(product, moved)

    base, found = value(market), {}
    for name, (move, bump, span) in inputs.items():
        (lower, fall), (upper, rise) = (_attempt(move, size, market) for size in (-bump, bump))
        down, up = value(lower), value(upper)
        if rise > fall:
            slope = combine([1 / (rise - fall), -1 / (rise - fall)], [up, down])
            quote = slope._replace(floor=base.floor / span).quote()
            found[name] = Sensitivity(quote, bump, _change(down, base), _change(up, base))
    for i, j in pairs:
        first, second = inputs[f"delta {i + 1}"], inputs[f"delta {j + 1}"]
        signs = [(-1, -1), (1, 1), (-1, 1), (1, -1)]
        corners = [
            value(_spots_moved(market, {i: a * first.bump, j: b * second.bump})) for a, b in signs
        ]
        gamma = combine([a * b / (4 * first.bump * second.bump) for a, b in signs], corners)
        quote = gamma._replace(floor=base.floor / (first.span * second.span)).quote()
        changes = _change(corners[0], base), _change(corners[1], base)
        found[f"cross-gamma {i + 1},{j + 1}"] = Sensitivity(quote, first.bump, *changes)
    return Sensitivities(found)


@tabulated()
class DigitalHedge(NamedTuple):
    """By date, or by (asset, date). A ratio is NaN where that single digital does not move."""

    maturities: Array
    joint: Array
    singles: Array
    ratios: Array
    errors: Array

    def summary(self) -> pd.DataFrame:
        """The joint digital's price and each asset's hedge ratio, by maturity."""
        ratios = {f"ratio {i}": own for i, own in enumerate(self.ratios, 1)}
        return pd.DataFrame({"joint": self.joint} | ratios, pd.Index(self.maturities, name="years"))


def joint_digital(product: Product, market: BaseMarket) -> Altiplano:
    """Digitals on the product's own dates, struck where its payoff turns."""
    steps, dates = market.steps_to(product.maturity), maturity_dates(product, market, CURVE_DATES)
    count = len(dates) if dates[0] * len(dates) == steps else 1
    years, level = steps / market.steps_per_year, next(iter(product.marks.values()), 1.0)
    return Altiplano(years, level if level > 0 else 1.0, coupons_per_year=count / years)


def digital_hedge(
    note: Altiplano,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> DigitalHedge:
    """How many digitals on each asset alone move like one on all of them, for each coupon date.

    Each ratio is the chance that the others are above the barrier when that asset is on it
    (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, section 5.11).

    Parameters
    ----------
    note : Altiplano
        It gives the dates and the barrier.
    market, method, effort, seed
        As for `price`.

    Returns
    -------
    DigitalHedge
        The prices of the `joint` digital and of the `singles`, the hedge `ratios` and their
        `errors`. A ratio is NaN where its single digital does not move.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Gaussian(0.5))
    >>> cs.digital_hedge(cs.Altiplano(1, barrier=0.9), market).ratios.round(2).tolist()
    [[0.6], [0.6]]
    """
    pricer = Pricer.choose(note, market, method, effort, seed)
    if not isinstance(note, Altiplano):
        raise InputError(f"note must be an Altiplano, not {note!r:.60}.", "note")

    def chance(under: BaseMarket) -> Runs:
        return pricer.chances(note.without_paths(), under)[EARNED]

    years = np.array(maturity_dates(note, market, 1)) / market.steps_per_year
    discounts = np.exp(-market.rate * years)
    inputs = _inputs(market, years[0], _WIDTH[pricer.method])
    singles, ratios, errors = np.empty((3, market.assets, years.size))
    for i in range(market.assets):
        # With the others far above the barrier, the joint digital is a single one.
        alone = market.with_spots(np.where(np.arange(market.assets) == i, market.start, 1e9))
        bump = inputs[f"delta {i + 1}"].bump
        with stage(i, market.assets):
            joint, single = (
                combine(
                    [1, -1],
                    [chance(_spots_moved(m, {i: s})) for s in (bump, -bump)],
                )
                for m in (market, alone)
            )
            singles[i] = chance(alone).value * discounts
        moves = np.where(single.value > 2 * single.error, single.value, np.nan)
        ratios[i] = np.clip(joint.value / moves, 0, 1)
        residual = (joint.runs - np.nan_to_num(ratios[i]) * single.runs) / moves
        errors[i] = Runs(residual, joint.floor / 4 / moves, pricer.method).error
    joint_prices = chance(market).value * discounts
    return DigitalHedge(years, joint_prices, singles, ratios, errors)


def _inputs(market: BaseMarket, years: float, width: float) -> dict[str, _Input]:
    vols = market.volatilities

    def spot(i: int) -> _Input:
        deviation = vols[i] * math.sqrt(years)
        bump = market.start[i] * width * min(_SPOT_BUMP, deviation / 10)
        span = market.start[i] * min(deviation, 1) / 2
        return _Input(lambda size: (_spots_moved(market, {i: size}), size), float(bump), span)

    def vol(i: int) -> _Input:
        def move(size: float) -> tuple[BaseMarket, float]:
            moved = market.with_vols(vols + size * np.eye(market.assets)[i])
            return moved, size if i in market.smiles else moved.volatilities[i] - vols[i]

        return _Input(move, width * min(_VOL_BUMP, vols[i] / 10), vols[i] / 2)

    return {
        **{f"delta {i + 1}": spot(i) for i in range(market.assets)},
        **{f"vega {i + 1}": vol(i) for i in range(market.assets)},
        "tau": _Input(market.with_tau_moved, width * _TAU_BUMP, 0.25),
        "rate": _Input(
            lambda size: (market.replace(rate=market.rate + size), size),
            width * _RATE_BUMP,
            min(vols.min() / math.sqrt(years), 1 / years) / 2,
        ),
    }


def _attempt(
    move: Callable[[float], tuple[BaseMarket, float]], size: float, market: BaseMarket
) -> tuple[BaseMarket, float]:
    try:
        return move(size)
    except InputError:
        return market, 0.0


def _change(moved: Runs, base: Runs) -> float:
    return float(moved.value[0] - base.value[0])


def _spots_moved(market: BaseMarket, moves: dict[int, float]) -> BaseMarket:
    return market.with_spots(market.start + [moves.get(i, 0) for i in range(market.assets)])
