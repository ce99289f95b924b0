"""Pseudo-observations: what a fit sees of the data."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import kendalltau, rankdata

from engine.arrays import Array, as_numbers
from engine.copulas.empirical import paired_samples
from engine.errors import InputError
from engine.parameters import Domain

_LAGS = Domain.of("[1, 1e6]", whole=True)


def uniform_ranks(values: Array) -> Array:
    """Ranks over n + 1, where tied values share their average rank."""
    return rankdata(values) / (values.size + 1)


@dataclass(frozen=True, eq=False)
class Ranks:
    u: Array
    v: Array
    # Above 0, v is the same series as u this many steps later.
    lag: int = 0

    @property
    def size(self) -> int:
        return self.u.size

    @cached_property
    def tau(self) -> float:
        return float(kendalltau(self.u, self.v, method="asymptotic").statistic)

    @property
    def tau_score(self) -> float:
        """Tau in units of its standard deviation under independence."""
        n = self.size
        return self.tau / math.sqrt((4 * n + 10) / (9 * n * (n - 1)))

    @cached_property
    def tied_share(self) -> float:
        """The chance that two rows are tied, in the series where it is greater."""
        counts = (np.unique(s, return_counts=True)[1] for s in (self.u, self.v))
        return max(float(np.sum(c * (c - 1.0))) for c in counts) / (self.size * (self.size - 1))

    def thinned(self, most: int) -> "Ranks":
        step = -(-self.size // most)
        return Ranks(self.u[::step].copy(), self.v[::step].copy())


def paired_ranks(x: ArrayLike, y: ArrayLike) -> Ranks:
    x, y = paired_samples(x, y)
    return _checked(Ranks(uniform_ranks(x), uniform_ranks(y)))


def lagged_ranks(x: ArrayLike, lag: int = 1) -> Ranks:
    """A series against its later self, ranked once as a whole (Chen and Fan, 2006)."""
    x, lag = as_numbers("x", x), _LAGS.check("lag", lag)
    if x.ndim != 1 or x.size < lag + 3:
        raise InputError(
            f"x has shape {x.shape}. At lag {lag}, give a flat list of at least {lag + 3} values."
        )
    paired_samples(x[:-lag], x[lag:])
    u = uniform_ranks(x)
    return _checked(Ranks(u[:-lag], u[lag:], lag))


def _checked(ranks: Ranks) -> Ranks:
    if ranks.size < 3:
        raise InputError(f"There are {ranks.size} pairs, and a fit needs at least 3.")
    if abs(ranks.tau) > 1 - 1e-13:
        order, bound = (
            ("the same", "Comonotone") if ranks.tau > 0 else ("opposite", "Countermonotone")
        )
        raise InputError(
            f"The two series rank their rows in {order} order, so their dependence is perfect: "
            f"the copula is {bound}(), which has no density to fit. Choose two different series."
        )
    return ranks
