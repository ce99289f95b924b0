"""Prices as averages over scrambled Sobol paths."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.numerics.sobol import MAX_DIMENSIONS, SCRAMBLES, blocks
from engine.pricing.estimates import DRAFT, Estimate
from engine.pricing.markets import BaseMarket
from engine.pricing.products import Altiplano, TerminalProduct

# Effort 0 draws about this many numbers, a draft half at most, and each further effort four times.
_NUMBERS = 2**21
_LEAST_DEPTH, _MOST_DEPTH = 7, 10


def depth_for(market: BaseMarket, steps: int, effort: int) -> int:
    """The base-2 logarithm of the paths in one scramble."""
    fitting = math.log2(_NUMBERS / (SCRAMBLES * market.streams * steps))
    fitting = math.floor(fitting) if effort == DRAFT else round(fitting)
    return min(max(fitting, _LEAST_DEPTH), _MOST_DEPTH) + (-1 if effort == DRAFT else 2 * effort)


def log_paths(market: BaseMarket, dt: float, steps: int, depth: int, seed: int) -> Iterator[Array]:
    """Blocks of log prices by (asset, step, path), after each of `steps` steps of `dt` years."""
    if market.streams * steps > MAX_DIMENSIONS:
        raise InputError(
            f"{steps:,} steps of {market.assets} assets are too many to simulate: the limit is "
            f"{MAX_DIMENSIONS // market.streams:,}. Use fewer steps a year or a shorter maturity.",
            "steps_per_year",
        )
    for block in blocks(market.streams, steps, depth, seed):
        levels = market.log_returns(block, dt)
        levels[:, 0] += np.log(market.start)[:, None]
        for step in range(1, steps):  # several times quicker than cumsum along a middle axis
            levels[:, step] += levels[:, step - 1]
        yield levels


def steps_drawn(market: BaseMarket, dates: Sequence[int]) -> int:
    """How many steps a path needs in order to pass through `dates`, which are counted in steps."""
    return dates[-1] // math.gcd(*dates) if market.steps_merge else dates[-1]


def expected_coupons(
    note: Altiplano, market: BaseMarket, dt: float, steps: int, effort: int, seed: int
) -> Estimate:
    """The mean number of coupons paid on each date."""
    drawn = note.coupon_count if note.monitoring == "european" and market.steps_merge else steps
    depth = depth_for(market, drawn, effort)
    totals = np.zeros((note.coupon_count, SCRAMBLES))
    for levels in log_paths(market, dt * steps / drawn, drawn, depth, seed):
        totals += _by_scramble(note.coupons_paid(np.exp(levels.min(axis=0))))
    return _estimate(totals, depth, 1.0)


def expected_payoffs(
    products: Sequence[TerminalProduct],
    market: BaseMarket,
    dt: float,
    dates: Sequence[int],
    effort: int,
    seed: int,
) -> Estimate:
    """The mean payoff by (product, date), if each product were to mature on each date."""
    drawn = steps_drawn(market, dates)
    stride, depth = dates[-1] // drawn, depth_for(market, drawn, effort)
    totals = np.zeros((len(products), len(dates), SCRAMBLES))
    price_totals = np.zeros((market.assets, len(dates), SCRAMBLES))
    for levels in log_paths(market, dt * stride, drawn, depth, seed):
        for column, date in enumerate(dates):
            prices = np.exp(levels[:, date // stride - 1])
            price_totals[:, column] += _by_scramble(prices)
            for row, product in enumerate(products):
                totals[row, column] += _by_scramble(product.payoff(prices))
    gearing = np.array([[product.gearing] for product in products])
    estimate = _estimate(totals, depth, gearing * market.start.max())
    # At high volatility every scramble can miss the same rare high prices. The forwards show it.
    means = _estimate(price_totals, depth, 0.0)
    forwards = market.start[:, None] * np.exp(np.outer(market.carry, dates) * dt)
    missed = np.maximum(forwards - means.value - means.error / 2, 0).max(axis=0)
    exposure = gearing * [[not product.bounded] for product in products]
    return estimate._replace(floor=estimate.floor + 1.5 * exposure * missed)


def _by_scramble(values: Array) -> Array:
    return values.reshape(*values.shape[:-1], SCRAMBLES, -1).sum(axis=-1)


def _estimate(totals: Array, depth: int, size: Array | float) -> Estimate:
    runs = np.moveaxis(totals, -1, 0) / 2**depth
    # An event that no path met leaves no scatter, yet may have a chance of three in all paths.
    unseen = np.ptp(runs, axis=0) < 1e-12
    return Estimate(runs, np.where(unseen, 3 * size / (SCRAMBLES * 2**depth), 1e-7), "qmc")
