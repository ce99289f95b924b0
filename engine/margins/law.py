"""The `Law` interface: a continuous law on the line, with the methods of a frozen scipy one."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine.arrays import (
    Array,
    Numbers,
    Seed,
    as_generator,
    as_numbers,
    as_result,
    keeps_labels,
    probabilities_and_edge,
)
from engine.display import tabulated
from engine.margins.scores import Scores
from engine.numerics.normal import normal_pdf
from engine.parameters import Domain
from engine.values import Value

LEVELS = Domain.of("[1e-9, 0.999999999]")
LEVEL_ADVICE = "For the 99% level, give 0.99."


@tabulated()
class Law(Value):
    """A margin. Arguments broadcast like numpy's; scalars in, floats out.

    A subclass supplies `scores` and its moments, and overrides the hooks that it knows exactly.
    Hooks get flat arrays, and run with numpy's warnings off.

    Examples
    --------
    >>> law = cs.Margin("norm", 0, 0.1)
    >>> round(law.value_at_risk(0.99), 4)
    0.2326
    """

    @keeps_labels
    def cdf(self, x: ArrayLike) -> Numbers:
        """P(X <= x)."""
        return as_result(_apply(self._cdf, as_numbers("x", x)))

    @keeps_labels
    def sf(self, x: ArrayLike) -> Numbers:
        """P(X > x)."""
        return as_result(_apply(self._sf, as_numbers("x", x)))

    @keeps_labels
    def pdf(self, x: ArrayLike) -> Numbers:
        """The density."""
        x = as_numbers("x", x)
        return as_result(np.where(np.isfinite(x), _apply(self._pdf, x), 0))

    @keeps_labels
    def ppf(self, p: ArrayLike) -> Numbers:
        """The x with probability p at or below it."""
        return _quantiles(self._ppf, p, *self.support())

    @keeps_labels
    def isf(self, p: ArrayLike) -> Numbers:
        """The x with probability p above it."""
        return _quantiles(self._isf, p, *self.support()[::-1])

    def median(self) -> float:
        """The quantile at 1/2."""
        return self.ppf(0.5)

    def mean(self) -> float:
        """Infinite if one tail is too heavy, and NaN, as in scipy, if both are."""
        lower, upper = (index <= 1 for index in self.tail_indices())
        if lower or upper:
            return math.nan if lower and upper else math.inf if upper else -math.inf
        return float(self._mean())

    def std(self) -> float:
        """The standard deviation. It is infinite if a tail is too heavy."""
        return math.inf if min(self.tail_indices()) <= 2 else float(self._std())

    def var(self) -> float:
        """The variance."""
        return self.std() ** 2

    def rvs(self, size: int | tuple[int, ...] = (), random_state: Seed = None) -> Numbers:
        """Random draws. Under one seed, they move smoothly with the law."""
        return as_result(_apply(self.scores().at, as_generator(random_state).standard_normal(size)))

    @keeps_labels
    def value_at_risk(self, level: ArrayLike) -> Numbers:
        """The law is a profit. The loss exceeded with probability 1 - level: `-ppf(1 - level)`."""
        return 0.0 - self.ppf(1 - _checked_levels(level))

    @keeps_labels
    def expected_shortfall(self, level: ArrayLike) -> Numbers:
        """The mean loss in the worst 1 - level of outcomes; infinite if that tail has no mean."""
        levels = _checked_levels(level)
        found = [self._shortfall(one) for one in levels.ravel().tolist()]
        return as_result(np.reshape(found, levels.shape))

    def summary(self) -> pd.DataFrame:
        """Its moments where they exist, its median, and its losses at the 95% and 99% levels."""
        rows = {"mean": self.mean(), "standard deviation": self.std(), "median": self.median()}
        for level in (0.95, 0.99):
            rows[f"{level:.0%} VaR"] = self.value_at_risk(level)
            rows[f"{level:.0%} shortfall"] = self.expected_shortfall(level)
        return pd.DataFrame({"value": pd.Series(rows).dropna()})

    def support(self) -> tuple[float, float]:
        """An interval that holds all the probability."""
        return -math.inf, math.inf

    def tail_indices(self) -> tuple[float, float]:
        """The powers at which the (lower, upper) tails decay; infinite for a lighter tail."""
        return math.inf, math.inf

    def scores(self) -> Scores:
        """The quick map between values and normal scores that inner loops use."""
        raise NotImplementedError

    def _mean(self) -> float:
        raise NotImplementedError

    def _std(self) -> float:
        raise NotImplementedError

    def _shortfall(self, level: float) -> float:
        if self.tail_indices()[0] <= 1:
            return math.inf
        end = float(ndtri(1 - level))
        scores = end - 30 * np.linspace(0, 1, 4001) ** 2
        with np.errstate(all="ignore"):
            values = self.scores().at(scores)
            excess = np.trapezoid((values[0] - values) * normal_pdf(scores), -scores)
        return float(excess / (1 - level) - values[0])

    def _cdf(self, x: Array) -> Array:
        return ndtr(self.scores().of(x))

    def _sf(self, x: Array) -> Array:
        return ndtr(-self.scores().of(x))

    def _pdf(self, x: Array) -> Array:
        return self.scores().density(x)

    def _ppf(self, p: Array) -> Array:
        return self.scores().at(ndtri(p))

    def _isf(self, p: Array) -> Array:
        return self.scores().at(-ndtri(p))


def tail_share(level: float) -> float:
    return 1 - LEVELS.check("level", level, LEVEL_ADVICE)


def _checked_levels(level: ArrayLike) -> Array:
    levels = as_numbers("level", level)
    for one in levels.ravel().tolist():
        LEVELS.check("level", one, LEVEL_ADVICE)
    return levels


def _apply(hook: Callable[[Array], Array], values: Array) -> Array:
    if not values.size:
        return values
    with np.errstate(all="ignore"):
        return hook(values.ravel()).reshape(values.shape)


def _quantiles(hook: Callable[[Array], Array], p: ArrayLike, least: float, most: float) -> Numbers:
    p, edge = probabilities_and_edge("p", p)
    if not edge:
        return as_result(_apply(hook, p))
    inner = _apply(hook, np.where((p == 0) | (p == 1), 0.5, p))
    return as_result(np.where(p == 0, least, np.where(p == 1, most, inner)))
