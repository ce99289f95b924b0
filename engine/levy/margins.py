"""Processes that move by jumps alone, each given by its rate of jumps beyond every size."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Array, Numbers, as_numbers, as_result, keeps_labels
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.margin import as_law
from engine.numerics.quadrature import gauss_legendre
from engine.parameters import parameter
from engine.recipes import register
from engine.values import Value

_TINY = 1e-300


class Cells(NamedTuple):
    """The jumps of one sign in bands of size, from the largest down. All are magnitudes."""

    sign: int
    levels: Array  # the edges, rising from 0
    sizes: Array  # the edges, falling
    means: Array


class Truncation(NamedTuple):
    """What a series leaves out: jumps below `size`, with their sum's yearly mean and variance."""

    size: float = 0.0
    mean: float = 0.0
    variance: float = 0.0


class JumpProcess(Value):
    """One margin of a `JumpPair`. Time is in years.

    Examples
    --------
    >>> cs.CompoundPoisson(4, cs.Margin("uniform", 0, 2)).tail(1.5)
    1.0
    """

    @keeps_labels
    def tail(self, x: ArrayLike) -> Numbers:
        """The yearly rate of jumps above x or, for x below 0, below x."""
        with np.errstate(all="ignore"):
            return as_result(self._tail(as_numbers("x", x)))

    @property
    def intensities(self) -> tuple[float, float]:
        """The yearly rates of all jumps (down, up)."""
        raise NotImplementedError

    def mean(self) -> float:
        """Of one year's change."""
        raise NotImplementedError

    def var(self) -> float:
        """Of one year's change."""
        raise NotImplementedError

    def truncation(self, terms: float) -> Truncation:
        """What is left out of a series that has `terms` jumps a year, if there are more."""
        return Truncation()

    def _tail(self, x: Array) -> Array:
        raise NotImplementedError

    def _sizes(self, levels: Array) -> Array:
        """The jumps at these signed levels, which lie within the intensities."""
        raise NotImplementedError

    def _cells(self, t: float, count: int) -> list[Cells]:
        """About `count` bands, which hold every jump that matters over a time t."""
        raise NotImplementedError


@register
class CompoundPoisson(JumpProcess):
    """Jumps at the times of a Poisson process, with independent sizes.

    Parameters
    ----------
    intensity : float
        The mean number of jumps in a year.
    sizes : Law or scipy distribution
        The law of one jump, of either sign.

    Examples
    --------
    >>> cs.CompoundPoisson(4, cs.Margin("expon", 0, 0.5)).mean()
    2.0
    """

    intensity: float = parameter(
        "λ", "jumps a year", "[1e-9, 1e9]", typical=(0.5, 100), start=12, log=True
    )
    sizes: Law

    def _validate(self) -> None:
        self._set("sizes", as_law("sizes", self.sizes))

    @cached_property
    def intensities(self) -> tuple[float, float]:
        return self.intensity * self.sizes.cdf(0.0), self.intensity * self.sizes.sf(0.0)

    def mean(self) -> float:
        return self.intensity * self.sizes.mean()

    def var(self) -> float:
        spread = self.sizes.var()
        return spread if math.isinf(spread) else self.intensity * (spread + self.sizes.mean() ** 2)

    def _tail(self, x: Array) -> Array:
        below, above = np.asarray(self.sizes.cdf(x)), np.asarray(self.sizes.sf(x))
        return self.intensity * np.where(x < 0, below, above)

    def _sizes(self, levels: Array) -> Array:
        shares, up = np.clip(np.abs(levels) / self.intensity, _TINY, 1), levels > 0
        sizes = np.empty_like(levels)
        sizes[up] = np.maximum(self.sizes.isf(shares[up]), 0)
        sizes[~up] = np.minimum(self.sizes.ppf(shares[~up]), 0)
        return sizes

    def _cells(self, t: float, count: int) -> list[Cells]:
        nodes, weights = gauss_legendre(3)
        sides = zip((-1, 1), self.intensities, strict=True)
        rates = {sign: rate for sign, rate in sides if rate > 1e-14 * self.intensity}
        found: list[Cells] = []
        # A tail with no mean crosses many more sizes.
        count = int(count * np.clip(1 / min(self.sizes.tail_indices()), 1, 3))
        for sign, rate in rates.items():
            # Normal scores of the size, spaced more widely far out.
            top = -special.ndtri(1e-11 / max(rate * t, 1))
            scores = 4 * np.sinh(
                np.linspace(-np.arcsinh(top / 4), 0.95, count * 2 // (1 + len(rates)))
            )
            levels = np.append(rate * special.ndtr(scores), rate)
            inner = levels[:-1, None] + np.diff(levels)[:, None] * nodes
            means = np.abs(self._sizes(sign * inner)) @ weights
            sizes = np.abs(self._sizes(sign * np.minimum(levels, rate * (1 - 1e-12))))
            levels[0] = 0
            found.append(Cells(sign, levels, sizes, means))
        return found


def size_beyond(process: JumpProcess, level: ArrayLike) -> Numbers:
    """The size exceeded `level` times a year; for a negative level, among the jumps down."""
    levels = as_numbers("level", level)
    with np.errstate(all="ignore"):
        return as_result(process._sizes(levels.ravel()).reshape(levels.shape))


def require_process(name: str, value: object) -> JumpProcess:
    if not isinstance(value, JumpProcess):
        raise InputError(
            f"{name} must be a jump process, such as CompoundPoisson(4, Margin('expon', 0, 1)), "
            f"not {value!r:.60}.",
            name,
        )
    return value
