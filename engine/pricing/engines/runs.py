"""Prices that carry their own error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from engine.arrays import Array
from engine.display import tabulated

Method = Literal["lattice", "qmc"]
# The efforts below the usual least. A sketch, on few dates and paths, keeps up with a drag.
DRAFT, SKETCH = -1, -2

# A lattice two thirds as fine differs by half the error if convergence is only of first order.
_LATTICE_SAFETY = 2.5
# Scrambles scatter with heavier tails than a normal law, so a 95% bound needs a nominal 99%.
_NOMINAL_LEVEL = 0.99


@tabulated()
@dataclass(frozen=True)
class Quote:
    """A value, a 95% bound on its numerical error, and the method that gave it.

    Attributes
    ----------
    value, error : float
    method : str
        Such as "lattice", "qmc" or "exact".

    Examples
    --------
    >>> quote = cs.price(cs.SpreadOption(1, strike=0), cs.Market((0.2, 0.2), cs.Gaussian(0.5)))
    >>> round(quote.value, 3), quote.method
    (0.08, 'lattice')
    """

    value: float
    error: float
    method: Method | Literal["exact", "simulation"]

    def __float__(self) -> float:
        return self.value


class Runs(NamedTuple):
    """Several runs of one calculation, along the first axis. Their scatter gives its error.

    Sobol runs are independent scrambles. Lattice runs are the finest lattice, then coarser ones.
    Runs are combined before their scatter is taken, so errors that cancel in a difference of
    prices cancel in its stated error too. `floor` is the error that no scatter shows.
    """

    runs: Array
    floor: Array
    method: Method

    @property
    def value(self) -> Array:
        return self.runs[0] if self.method == "lattice" else self.runs.mean(axis=0)

    @property
    def error(self) -> Array:
        if self.method == "lattice":
            return _LATTICE_SAFETY * np.abs(self.runs - self.runs[0]).max(axis=0) + self.floor
        count = len(self.runs)
        width = stdtrit(count - 1, (1 + _NOMINAL_LEVEL) / 2) / np.sqrt(count)
        return width * self.runs.std(axis=0, ddof=1) + self.floor

    def scaled(self, factor: Array | float) -> "Runs":
        return Runs(self.runs * factor, self.floor * np.abs(factor), self.method)

    def cumulative(self) -> "Runs":
        return Runs(self.runs.cumsum(axis=-1), self.floor.cumsum(axis=-1), self.method)

    def at(self, index: int | slice | np.ndarray) -> "Runs":
        """A part, along the first axis after the runs'."""
        return Runs(self.runs[:, index], self.floor[index], self.method)

    def quote(self, index: int = -1) -> Quote:
        return Quote(float(self.value[index]), float(self.error[index]), self.method)


def combine(weights: Sequence[float], estimates: Sequence[Runs]) -> Runs:
    """A weighted sum of estimates made by one method."""
    terms = [estimate.scaled(weight) for weight, estimate in zip(weights, estimates, strict=True)]
    runs, floors = np.array([t.runs for t in terms]), np.array([t.floor for t in terms])
    return Runs(runs.sum(axis=0), floors.sum(axis=0), terms[0].method)


def side_by_side(estimates: Sequence[Runs]) -> Runs:
    """Estimates made by one method, joined along their last axis."""
    runs = np.concatenate([estimate.runs for estimate in estimates], axis=-1)
    floor = np.concatenate([estimate.floor for estimate in estimates], axis=-1)
    return Runs(runs, floor, estimates[0].method)


def stacked(estimates: Sequence[Runs]) -> Runs:
    """Estimates made by one method, along a new axis after the runs'."""
    runs = np.stack([estimate.runs for estimate in estimates], axis=1)
    return Runs(runs, np.array([estimate.floor for estimate in estimates]), estimates[0].method)
