"""The `Engine` interface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.pricing.engines.runs import Method, Runs
from engine.pricing.models import BaseMarket
from engine.pricing.products.base import Product


@dataclass(frozen=True)
class Engine:
    """A way to price, at one resolution. Dates are counted in steps of `dt` years."""

    effort: int = 0
    seed: int = 0
    # After this many doublings of the paths, the engine draws only those that the last one adds.
    doublings: int = 0

    method: ClassVar[Method]
    # Whether it keeps the law of the prices, so that another payoff costs only a sum.
    keeps_law: ClassVar[bool] = False

    def serves(self, product: Product, market: BaseMarket) -> bool:
        raise NotImplementedError

    def work(self, market: BaseMarket, steps: int, looks: int) -> float:
        """The size of the job, in units of 20 to 50 nanoseconds."""
        raise NotImplementedError

    def values(
        self, products: Sequence[Product], market: BaseMarket, dt: float, dates: Sequence[int]
    ) -> Runs:
        """Prices by (product, date), if each were to mature on each date.

        The products differ only in amounts and levels, and mature on the last date.
        """
        raise NotImplementedError

    def chances(self, product: Product, market: BaseMarket, dt: float) -> dict[str, Runs]:
        """The chance of each of the product's events, by its dates."""
        return {}


def count_looks(product: Product, dt: float, steps: int) -> int:
    """How many times the product looks at the prices on its way to maturity."""
    return steps // math.gcd(product.steps_between_looks(dt), steps)


def discounts(market: BaseMarket, years: float, dates: int) -> Array:
    """For so many evenly spaced dates, the last after `years`."""
    return np.exp(-market.rate * years * np.arange(1, dates + 1) / dates)
