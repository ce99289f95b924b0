"""The prices that a product's cash flows are read from."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.numerics.score_tables import normal_chances

_KEPT_MARGINS = 64


class CommonFactor(NamedTuple):
    """A standard normal `score` for each path, independent of all else in it.

    One unit of it raises each log price by its asset's `slope` times its step's `reach`.
    """

    score: Array
    slopes: Array
    # By (step, path), or one column for all paths.
    reach: Array


class PricePaths:
    """Paths from `start`, seen after each step of `dt` years. Today is not among the steps.

    A product that reads barriers through `margin` and `chance` alone gets, where the model has a
    `factor`, their exact chance given the rest of the path: a smooth number in place of 0 or 1.
    All those events rise with the one factor, so "and" is their minimum and "or" their maximum.
    """

    def __init__(
        self,
        log_prices: Array,
        dt: float,
        start: Array,
        factor: Callable[[], CommonFactor] | None = None,
        whole: "PricePaths | None" = None,
    ) -> None:
        self.log_prices, self.dt, self.start = log_prices, dt, start
        self.steps, self._whole = log_prices.shape[1], whole
        self._factor = factor and cache(factor)
        self._margins: dict[tuple[float, bool], Array] = {}
        # What the last product worked out, for a next one that differs only in what it pays.
        self.outcome: tuple[object, Any] = (None, None)

    def until(self, steps: int) -> "PricePaths":
        """The first steps of each path. What they share with the whole is worked out once."""
        part = self.log_prices[:, :steps]
        return PricePaths(part, self.dt, self.start, self._factor, self._whole or self)

    def last(self) -> "PricePaths":
        """The last step alone, for its margins."""

        def factor() -> CommonFactor:
            assert self._factor
            whole = self._factor()
            return whole._replace(reach=whole.reach[self.steps - 1 : self.steps])

        return PricePaths(self.log_prices[:, -1:], self.dt, self.start, self._factor and factor)

    def plain(self) -> "PricePaths":
        """The same paths, on which every chance is 0 or 1."""
        return PricePaths(self.log_prices, self.dt, self.start) if self._factor else self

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

    @property
    def rough_final(self) -> np.ndarray:
        """In single precision, which is several times quicker, unless `final` is at hand."""
        if "final" in vars(self):
            return self.final
        return np.exp(self.log_prices[:, -1].astype(np.float32))

    @property
    def log_returns(self) -> Array:
        """By (asset, step, path)."""
        today = np.broadcast_to(np.log(self.start)[:, None, None], self.log_prices[:, :1].shape)
        return np.diff(self.log_prices, axis=1, prepend=today)

    def margin(self, level: float, best: bool = False) -> Array:
        """How far the worst asset, or the best, is above `level`, by (step, path)."""
        if self._whole:
            return self._whole.margin(level, best)[: self.steps]
        if (level, best) not in self._margins:
            if len(self._margins) > _KEPT_MARGINS:
                self._margins.clear()
            self._margins[level, best] = self._margin(math.log(max(level, 1e-300)), best)
        return self._margins[level, best]

    def _margin(self, log_level: float, best: bool) -> Array:
        extreme = np.maximum if best else np.minimum
        if not self._factor:
            return extreme.reduce(self.log_prices) - log_level
        score, slopes, reach = self._factor()
        margin, gap = (np.empty(self.log_prices.shape[1:]) for _ in range(2))
        for asset, (log_prices, slope) in enumerate(zip(self.log_prices, slopes, strict=True)):
            own = np.subtract(log_prices, log_level, out=gap if asset else margin)
            own *= 1 / slope
            if asset:
                extreme(margin, gap, out=margin)
        margin *= 1 / reach
        margin -= score
        return margin

    def chance(self, margin: Array) -> Array:
        """That of a margin being positive. Take minima of margins first, which is quicker."""
        return normal_chances(margin) if self._factor else (margin > 0).astype(float)

    def worst_unless(self, chance: Array) -> Array:
        """The last step's lowest price, given that an event of this `chance` did not happen."""
        if not self._factor:
            return self.worst[-1]
        score, slopes, reach = self._factor()
        move = ndtri(np.maximum((1 - chance) * ndtr(score), 1e-300)) - score
        shift = np.outer(slopes, move * reach[self.steps - 1])
        return np.exp((self.log_prices[:, -1] + shift).min(axis=0))

    def by_period(self, values: Array, per_year: float) -> Array:
        """Values by (step, path), as (period, step within it, path)."""
        return values.reshape(-1, round(1 / (per_year * self.dt)), values.shape[-1])
