"""How a price moves with its inputs, by repricing on the same lattice or the same paths."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.copulas import Comonotone, Copula, Countermonotone, Mixture
from engine.copulas.family import Family
from engine.errors import InputError
from engine.multivariate import CopulaN
from engine.pricing.estimates import Estimate, Quote, combine
from engine.pricing.markets import BaseMarket, Market, VarianceGammaMarket
from engine.pricing.pricer import Pricer, maturity_dates
from engine.pricing.products import Altiplano, Product
from engine.supervision import stage

# Few paths cross a barrier under a small bump, so Sobol takes wider ones than the lattice.
_WIDTH = {"lattice": 1.0, "qmc": 3.0}
_SPOT_BUMP, _VOL_BUMP, _TAU_BUMP, _RATE_BUMP = 0.01, 0.01, 0.02, 0.0025


class Sensitivity(NamedTuple):
    """A central difference of the price, for each unit of an input that is moved by `bump`.

    `down` and `up` are the price's changes under the two moves. Where one move is impossible, as
    above a tau of 1, its change is 0 and the difference is one-sided.
    """

    quote: Quote
    bump: float
    down: float
    up: float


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
) -> dict[str, Sensitivity]:
    """By name: "delta 1", ..., "vega 1", ..., "tau", "rate", then "cross-gamma 1,2", ..."""
    pricer = Pricer.choose(product, market, method, effort, seed)
    inputs = _inputs(market, product.maturity, _WIDTH[pricer.method])
    pairs = list(combinations(range(market.assets), 2))
    todo, done = 1 + 2 * len(inputs) + 4 * len(pairs), 0

    def value(moved: BaseMarket) -> Estimate:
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
    return found


class DigitalHedge(NamedTuple):
    """By date, or by (asset, date). A ratio is NaN where that single digital does not move."""

    maturities: Array
    joint: Array
    singles: Array
    ratios: Array
    errors: Array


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
    """
    pricer = Pricer.choose(note, market, method, effort, seed)
    if not isinstance(note, Altiplano):
        raise InputError(f"note must be an Altiplano, not {note!r:.60}.", "note")
    digital = note.replace(monitoring="european", memory=False)
    years = np.array(maturity_dates(note, market, 1)) / market.steps_per_year
    discounts = np.exp(-market.rate * years)
    inputs = _inputs(market, years[0], _WIDTH[pricer.method])
    singles, ratios, errors = np.empty((3, market.assets, years.size))
    for i in range(market.assets):
        # With the others far above the barrier, the joint digital is a single one.
        alone = market.replace(spots=np.where(np.arange(market.assets) == i, market.start, 1e9))
        bump = inputs[f"delta {i + 1}"].bump
        with stage(i, market.assets):
            joint, single = (
                combine(
                    [1, -1],
                    [pricer.coupons(digital, _spots_moved(m, {i: s})) for s in (bump, -bump)],
                )
                for m in (market, alone)
            )
            singles[i] = pricer.coupons(digital, alone).value * discounts
        moves = np.where(single.value > 2 * single.error, single.value, np.nan)
        ratios[i] = np.clip(joint.value / moves, 0, 1)
        residual = (joint.runs - np.nan_to_num(ratios[i]) * single.runs) / moves
        errors[i] = Estimate(residual, joint.floor / 4 / moves, pricer.method).error
    joint_prices = pricer.coupons(digital, market).value * discounts
    return DigitalHedge(years, joint_prices, singles, ratios, errors)


def _inputs(market: BaseMarket, years: float, width: float) -> dict[str, _Input]:
    def spot(i: int) -> _Input:
        deviation = market.vols[i] * math.sqrt(years)
        bump = market.start[i] * width * min(_SPOT_BUMP, deviation / 10)
        span = market.start[i] * min(deviation, 1) / 2
        return _Input(lambda size: (_spots_moved(market, {i: size}), size), float(bump), span)

    def vol(i: int) -> _Input:
        def move(size: float) -> tuple[BaseMarket, float]:
            moved = market.with_vols(market.vols + size * np.eye(market.assets)[i])
            return moved, moved.vols[i] - market.vols[i]

        return _Input(move, width * min(_VOL_BUMP, market.vols[i] / 10), market.vols[i] / 2)

    return {
        **{f"delta {i + 1}": spot(i) for i in range(market.assets)},
        **{f"vega {i + 1}": vol(i) for i in range(market.assets)},
        "tau": _Input(lambda size: _tau_moved(market, size), width * _TAU_BUMP, 0.25),
        "rate": _Input(
            lambda size: (market.replace(rate=market.rate + size), size),
            width * _RATE_BUMP,
            min(min(market.vols) / math.sqrt(years), 1 / years) / 2,
        ),
    }


def _attempt(
    move: Callable[[float], tuple[BaseMarket, float]], size: float, market: BaseMarket
) -> tuple[BaseMarket, float]:
    try:
        return move(size)
    except InputError:
        return market, 0.0


def _change(moved: Estimate, base: Estimate) -> float:
    return float(moved.value[0] - base.value[0])


def _spots_moved(market: BaseMarket, moves: dict[int, float]) -> BaseMarket:
    return market.replace(spots=[spot + moves.get(i, 0) for i, spot in enumerate(market.start)])


def _tau_moved(market: BaseMarket, size: float) -> tuple[BaseMarket, float]:
    if isinstance(market, VarianceGammaMarket):
        angle = math.asin(market.model.rho) + math.pi / 2 * size
        rho = math.sin(min(max(angle, -math.pi / 2), math.pi / 2))
        moved = market.replace(model=market.model.replace(rho=rho))
        return moved, 2 / math.pi * (math.asin(rho) - math.asin(market.model.rho))
    assert isinstance(market, Market)
    copula = market.copula
    shifted = copula.tau_shifted(size) if isinstance(copula, CopulaN) else _shifted(copula, size)
    change = shifted.kendall_tau() - copula.kendall_tau()
    return (market.replace(copula=shifted), change) if abs(change) > 1e-9 else (market, 0.0)


def _shifted(copula: Copula, size: float) -> Copula:
    """A family moves along itself. Any other copula takes in a little perfect dependence."""
    if isinstance(copula, Family) and copula.strength is not None:
        return copula.with_tau(copula.kendall_tau() + size)
    bound = Comonotone() if size > 0 else Countermonotone()
    return Mixture([copula, bound], [1 - abs(size), abs(size)])
