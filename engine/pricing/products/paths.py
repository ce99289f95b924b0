"""The prices that a product's cash flows are read from."""

from functools import cached_property

import numpy as np

from engine.arrays import Array


class PricePaths:
    """Paths from `start`, seen after each step of `dt` years. Today is not among the steps.

    What several products or maturities ask for is worked out once.
    """

    def __init__(
        self, log_prices: Array, dt: float, start: Array, whole: "PricePaths | None" = None
    ) -> None:
        self.log_prices, self.dt, self.start, self._whole = log_prices, dt, start, whole
        self.steps = log_prices.shape[1]

    def until(self, steps: int) -> "PricePaths":
        """The first steps of each path."""
        return PricePaths(self.log_prices[:, :steps], self.dt, self.start, self._whole or self)

    @cached_property
    def prices(self) -> Array:
        """By (asset, step, path)."""
        return self._whole.prices[:, : self.steps] if self._whole else np.exp(self.log_prices)

    @cached_property
    def worst(self) -> Array:
        """The lowest price, by (step, path)."""
        if self._whole:
            return self._whole.worst[: self.steps]
        return np.exp(self.log_prices.min(axis=0))

    @cached_property
    def final(self) -> Array:
        """The last prices, by (asset, path)."""
        return np.exp(self.log_prices[:, -1])

    def by_period(self, values: Array, per_year: float) -> Array:
        """Values by (step, path), as (period, step within it, path)."""
        return values.reshape(-1, round(1 / (per_year * self.dt)), values.shape[-1])
