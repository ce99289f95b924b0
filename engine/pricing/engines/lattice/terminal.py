"""The law of the prices on one date, as weighted points on which any payoff can be summed.

The points form a rank-1 lattice. No two share a coordinate, so a payoff's kink never runs along a
row of them, and one FFT of a single axis gives the density at them all.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from engine.arrays import Array
from engine.caching import cached
from engine.errors import InputError
from engine.pricing.engines.base import Engine
from engine.pricing.engines.lattice.forward import nodes_a_side
from engine.pricing.engines.lattice.rank_one import lattice_points
from engine.pricing.engines.lattice.steps import (
    TOO_HEAVY,
    Complex,
    Modes,
    Reach,
    StepLaw,
    fade,
    has_lattice,
    steps_for,
)
from engine.pricing.engines.runs import DRAFT, Runs
from engine.pricing.models import BaseMarket
from engine.pricing.products.base import Product, TerminalProduct
from engine.supervision import checkpoint

_TAIL = 1e-7
_FLOOR = 1e-6
# Summing over a kink errs by about this, in standard deviations, over the points to the power 1.5.
# Runs can share that error by luck.
_KINK = 25
_RIDGE_POINTS = 4096
# Above this, prices magnify rounding noise past any use.
_MOST_LOG_PRICE = 36
# The price that is quoted gets more points than those on the way to it.
_POINTS_LAST, _POINTS_EARLIER = 2**16, 2**13
_LEAST_POINTS, _MOST_POINTS = 2**12, 2**21


class PointMasses(NamedTuple):
    """Log prices by (asset, point), and the probability at each point."""

    log_prices: Array
    weights: Array


class _Box(NamedTuple):
    """(low, high) for along, across and their sum: where points are kept, and where waves wrap."""

    kept: Array
    period: Array

    @classmethod
    def around(cls, reach: Reach, step: StepLaw, count: int) -> "_Box":
        kept = reach.after(count, _TAIL)
        if not reach.weighted:
            return cls(kept, kept)
        # What wraps round from the low end lands on high prices, which magnify it.
        log_highest = (kept[::2] * step.scale[:, None]).max()
        if log_highest > _MOST_LOG_PRICE:
            raise InputError(TOO_HEAVY)
        return cls(kept, reach.after(count, _TAIL * math.exp(-log_highest / 2)))


class TerminalLattice(Engine):
    """Serves a payoff at maturity on two assets."""

    method = "lattice"
    keeps_law = True

    def serves(self, product: Product, market: BaseMarket) -> bool:
        return isinstance(product, TerminalProduct) and has_lattice(market)

    def work(self, market: BaseMarket, steps: int, looks: int) -> float:
        return nodes_a_side(1, self.effort) ** 2

    def values(
        self, products: Sequence[Any], market: BaseMarket, dt: float, dates: Sequence[int]
    ) -> Runs:
        means = _expected_payoffs(products, market, dt, dates, self.effort)
        return means.scaled(np.exp(-market.rate * dt * np.array(dates)))


def _expected_payoffs(
    products: Sequence[TerminalProduct],
    market: BaseMarket,
    dt: float,
    dates: Sequence[int],
    effort: int,
) -> Runs:
    """The mean payoff by (product, date), if each product were to mature on each date."""
    unbounded = not all(product.bounded for product in products)
    laws = _kept_laws if effort <= 0 else _laws
    by_run, leak = laws(market, dt, tuple(dates), effort, unbounded)
    runs = np.empty((len(by_run), len(products), len(dates)))
    for run, (prices, weights, starts) in enumerate(by_run):
        for row, product in enumerate(products):
            checkpoint()
            runs[run, row] = np.add.reduceat(product.payoff(prices) * weights, starts)
    floor = np.outer([product.gearing for product in products], leak)
    return Runs(np.maximum(runs, 0), floor, "lattice")


def _laws(
    market: BaseMarket, dt: float, dates: tuple[int, ...], effort: int, unbounded: bool
) -> tuple[list[tuple[Array, Array, np.ndarray]], Array]:
    """By run: every date's prices end to end, their weights, and where each date starts.

    Then, by date, the error that the runs can share.
    """
    variants = steps_for(market, dt, effort)
    reach = Reach(variants[0][0], weighted=unbounded)
    by_run, leak = [], np.empty(len(dates))
    # Sums of jointly normal steps keep their shape, so one date's points serve all before it.
    one_shape = market.names_copula and market.steps_merge
    for run, (step, share) in enumerate(variants):
        laws: list[tuple[Array, Array]] = []
        for column, date in reversed(list(enumerate(dates))):
            checkpoint((run + 1 - (column + 1) / len(dates)) / len(variants))
            if column >= len(dates) - 2 or not one_shape:
                last, made_for = date == dates[-1], date
                box = _Box.around(reach, variants[0][0], date)
                order = _order(step, date, effort, last) * share
                points = int((_POINTS_LAST if last else _POINTS_EARLIER) * 4**effort)
                points = max(points, _LEAST_POINTS)
                log_returns, weights = made = _law_after(step, date, box, order, points, run)
            else:
                shocks = made.log_prices - made_for * step.drift[:, None]
                log_returns = date * step.drift[:, None] + shocks * math.sqrt(date / made_for)
            prices = np.exp(np.minimum(log_returns, 200)) * market.start[:, None]
            laws.insert(0, (prices, weights))
            if run == 0:
                # The forwards are known, so they show what the box and the cells have lost.
                forwards = market.forwards(date * dt)
                leak[column] = np.abs(prices @ weights - forwards).sum() if unbounded else 0
                # An option at the money moves by 0.4 of a change in its standard deviation.
                deviation = np.abs(step.scale).max() * math.sqrt(date)
                doubt = (0.4 * step.doubt + _KINK * points**-1.5) * deviation
                leak[column] += (_FLOOR + doubt) * forwards.max()
        prices, weights = (np.concatenate(part, axis=-1) for part in zip(*laws, strict=True))
        by_run.append((prices, weights, np.cumsum([0, *(w.size for _, w in laws[:-1])])))
    return by_run, leak


_kept_laws = cached(_laws)


def log_return_laws(market: BaseMarket, dt: float, dates: Sequence[int]) -> list[PointMasses]:
    """The law of the two log returns from today to each date."""
    step = steps_for(market, dt, 0)[0][0]
    reach = Reach(step, weighted=False)
    return [
        _law_after(
            step, date, _Box.around(reach, step, date), _order(step, date, 0, True), _POINTS_LAST, 0
        )
        for date in dates
    ]


def _order(step: StepLaw, count: int, effort: int, last: bool) -> float:
    """The highest wave kept. Few steps leave fine detail, which many smooth away."""
    order = np.clip(200 / math.sqrt(count * step.smoothing), 42, 160 if last else 42)
    return order * (2 / 3 if effort == DRAFT else 2**effort)


def _law_after(
    step: StepLaw, count: int, box: _Box, order: float, points: int, run: int
) -> PointMasses:
    checkpoint()
    periods = np.maximum(np.diff(box.period[:2]).ravel(), 16 * step.grain)
    low = box.period[:2].mean(axis=1) - periods / 2
    highest = np.minimum(order, periods / (2 * step.grain))
    along, across = np.arange(int(highest[0]) + 1), np.arange(-int(highest[1]), int(highest[1]) + 1)
    law = step.spectrum(Modes(periods[0], periods[1], along.size, across), count)

    # A wave and its conjugate are counted as one, of twice the size.
    along_factor = fade(along / highest[0]) * np.exp(2j * np.pi * along * low[0] / periods[0])
    along_factor[1:] *= 2
    across_factor = fade(across / highest[1]) * np.exp(2j * np.pi * across * low[1] / periods[1])

    size = min(max(points, 2 ** math.ceil(math.log2(4.5 * highest.prod()))), _MOST_POINTS)
    # Payoffs bend where the second price meets a strike, and where the two prices meet.
    bends = np.array([[1, 1], [step.scale[1] - step.scale[0], step.scale[1]]]) * periods
    generator, unit = lattice_points(size, bends, run)
    waves = (law.total - law.ridge) * along_factor * across_factor[:, None]
    weights = _sum_waves(waves, (along + generator * across[:, None]) % size, size)
    first = low[0] + periods[0] * unit[0]
    second = first + (low[1] + periods[1] * unit[1])
    if abs(law.ridge[0]) > 1e-12:
        line = low[0] + periods[0] * np.arange(_RIDGE_POINTS + run) / (_RIDGE_POINTS + run)
        weights = np.r_[weights, _sum_waves(law.ridge * along_factor, along, line.size)]
        first, second = np.r_[first, line], np.r_[second, line]

    (least, most), _, (lowest, highest_sum) = box.kept
    kept = np.flatnonzero(
        (first > least) & (first < most) & (second > lowest) & (second < highest_sum)
    )
    log_returns = np.array([first[kept], second[kept]]) * step.scale[:, None]
    weights = weights[kept]
    return PointMasses(log_returns + count * step.drift[:, None], weights / weights.sum())


def _sum_waves(waves: Complex, orders: np.ndarray, size: int) -> Array:
    """The real part of the sum of the waves, over `size`, at `size` even points of a period."""
    orders, waves = orders.ravel(), waves.ravel()
    mirrored = orders > size // 2
    orders = np.where(mirrored, size - orders, orders)
    folded = np.zeros(size // 2 + 1, dtype=complex)
    np.add.at(folded, orders, np.where(mirrored, waves.conj(), waves))
    folded[1 : (size + 1) // 2] /= 2
    return fft.irfft(folded, size)
