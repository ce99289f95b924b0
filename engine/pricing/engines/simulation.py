"""Prices as averages over scrambled Sobol paths."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Array
from engine.numerics.sobol import SCRAMBLES, SKETCH_DEPTH, SKETCH_NUMBERS
from engine.pricing.engines.base import Engine, discounts
from engine.pricing.engines.runs import DRAFT, SKETCH, Runs
from engine.pricing.models import BaseMarket
from engine.pricing.products.base import Product
from engine.pricing.products.paths import PricePaths

# Effort 0 draws about this many numbers, a draft half at most, and each further effort four times.
_NUMBERS = 2**21
_LEAST_DEPTH, _MOST_DEPTH = 7, 10


def depth_for(market: BaseMarket, steps: int, effort: int, doublings: int = 0) -> int:
    """The base-2 logarithm of the paths in one scramble."""
    numbers = SKETCH_NUMBERS if effort == SKETCH else _NUMBERS
    fitting = math.log2(numbers / (SCRAMBLES * market.streams * steps))
    if effort == SKETCH:
        return min(max(math.floor(fitting), 3), SKETCH_DEPTH)
    fitting = math.floor(fitting) if effort == DRAFT else round(fitting)
    doublings += -1 if effort == DRAFT else 2 * effort
    return min(max(fitting, _LEAST_DEPTH), _MOST_DEPTH) + doublings


class Simulation(Engine):
    """Serves every product under every market."""

    method = "qmc"

    def serves(self, product: Product, market: BaseMarket) -> bool:
        return True

    def work(self, market: BaseMarket, steps: int, looks: int) -> float:
        drawn = looks if market.steps_merge else steps
        return (
            SCRAMBLES
            * 2 ** depth_for(market, drawn, self.effort, self.doublings)
            * drawn
            * market.streams
        )

    def values(
        self, products: Sequence[Product], market: BaseMarket, dt: float, dates: Sequence[int]
    ) -> Runs:
        stride, depth, drawn = self._draw(products[0], market, dt, dates)
        years = dt * np.array(dates)
        bonds = np.exp(-market.rate * years)
        if products[0].is_strip:
            flows = sum(np.array([_by_scramble(p.cash_flows(x)) for p in products]) for x in drawn)
            return _runs(np.asarray(flows), depth, 1.0).scaled(bonds).cumulative()
        totals = np.zeros((len(products), len(dates), SCRAMBLES))
        price_totals = np.zeros((market.assets, len(dates), SCRAMBLES))
        for whole in drawn:
            for column, date in enumerate(dates):
                paths = whole.until(date // stride)
                for row, product in enumerate(products):
                    paid = _by_scramble(product.cash_flows(paths))
                    growth = discounts(market, years[column], len(paid)) / bonds[column]
                    totals[row, column] += growth @ paid
                price_totals[:, column] += _by_scramble(paths.rough_final)
        gearing = np.array([[product.gearing] for product in products])
        found = _runs(totals, depth, gearing * market.start.max())
        # At high volatility all scrambles can miss the same rare high prices. Forwards show it.
        means = _runs(price_totals, depth, 0.0)
        forwards = market.start[:, None] * np.exp(np.outer(market.carry, years))
        missed = np.maximum(forwards - means.value - means.error / 2, 0).max(axis=0)
        exposure = gearing * [[not product.bounded] for product in products]
        return found._replace(floor=found.floor + 1.5 * exposure * missed).scaled(bonds)

    def chances(self, product: Product, market: BaseMarket, dt: float) -> dict[str, Runs]:
        _, depth, drawn = self._draw(product, market, dt, [round(product.maturity / dt)])
        totals: dict[str, Array] = {}
        for paths in drawn:
            for name, happened in product.events(paths).items():
                totals[name] = totals.get(name, 0) + _by_scramble(happened)
        return {name: _runs(total, depth, 1.0) for name, total in totals.items()}

    def _draw(
        self, product: Product, market: BaseMarket, dt: float, dates: Sequence[int]
    ) -> tuple[int, int, Iterator[PricePaths]]:
        """Paths through `dates`, how many steps they merge into one, and their depth."""
        stride = math.gcd(product.steps_between_looks(dt), *dates) if market.steps_merge else 1
        steps = dates[-1] // stride
        depth = depth_for(market, steps, self.effort, self.doublings)
        added = self.doublings > 0
        return stride, depth - added, market.paths(dt * stride, steps, depth, self.seed, added)


def _by_scramble(values: Array) -> Array:
    return values.reshape(*values.shape[:-1], SCRAMBLES, -1).sum(axis=-1)


def _runs(totals: Array, depth: int, size: Array | float) -> Runs:
    runs = np.moveaxis(totals, -1, 0) / 2**depth
    # An event that no path met leaves no scatter, yet may have a chance of three in all paths.
    unseen = np.ptp(runs, axis=0) < 1e-12
    return Runs(runs, np.where(unseen, 3 * size / (SCRAMBLES * 2**depth), 1e-7), "qmc")
