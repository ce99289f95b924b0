"""Pseudo-observations: what a fit sees of the data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri
from scipy.stats import kendalltau, rankdata

from engine import samples
from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import Domain

_LAGS = Domain.of("[1, 1e6]", whole=True)
# Average ranks serve until the bias that they can cause is this share of a standard error.
_HARMLESS_BIAS = 0.02
# A tie is a point if, in normal scores, it spans less than this share of the scatter.
_NARROW = 0.1


def uniform_ranks(values: Array) -> Array:
    """Ranks over n + 1, where tied values share their average rank."""
    return rankdata(values, axis=0) / (len(values) + 1)


def pseudo_observations(returns: Any) -> Any:
    """Each column's average ranks over n + 1, on the rows where no value is missing.

    Parameters
    ----------
    returns : DataFrame, Series or array
        A row for each observation, and a column for each variable.

    Returns
    -------
    DataFrame, Series or array
        Of the kind given. Dropped rows are named in `attrs["notes"]` or, for an array, in a
        `DataWarning`.

    Examples
    --------
    >>> cs.pseudo_observations([[0.3, 5], [-0.1, 5], [0.2, 9]]).tolist()
    [[0.75, 0.375], [0.25, 0.375], [0.5, 0.75]]
    """
    sample = samples.complete_rows(returns, "returns")
    if len(sample.values) < 2:
        raise InputError(" ".join(["Give at least 2 complete rows.", *sample.notes]), "returns")
    samples.require_variation(sample)
    ranks = uniform_ranks(sample.values)
    result: pd.DataFrame | pd.Series
    if isinstance(returns, pd.DataFrame):
        result = pd.DataFrame(ranks, sample.labels, returns.columns)
    elif isinstance(returns, pd.Series):
        result = pd.Series(ranks[:, 0], sample.labels, name=returns.name)
    else:
        for note in sample.notes:
            samples.warn(note)
        return ranks[:, 0] if np.ndim(returns) == 1 else ranks
    result.attrs["notes"] = [*sample.notes, *samples.level_notes(sample.names, list(ranks.T))]
    return result


@dataclass(frozen=True, eq=False)
class PseudoObservations:
    """`x` and `y` have three rows: each value's rank over n + 1, and the ends of its interval.

    Both ends equal the rank, unless the value is in a tie that is fitted as an interval.
    """

    x: Array
    y: Array
    # Above 0, y is the same series as x this many steps later, and `steps` has x's places in it.
    lag: int = 0
    steps: np.ndarray | None = None
    notes: tuple[str, ...] = ()

    @property
    def u(self) -> Array:
        return self.x[0]

    @property
    def v(self) -> Array:
        return self.y[0]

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
        """The share of rows that are known only to an interval."""
        return float(np.mean((self.x[2] > self.x[1]) | (self.y[2] > self.y[1])))

    @cached_property
    def distinct(self) -> tuple[Array, Array, np.ndarray]:
        """x and y without repeated rows, and the place among those of each row."""
        _, first, place = np.unique(self.u + 1j * self.v, return_index=True, return_inverse=True)
        return self.x[:, first], self.y[:, first], place

    def thinned(self, most: int) -> "PseudoObservations":
        step = -(-self.size // most)
        return PseudoObservations(self.x[:, ::step].copy(), self.y[:, ::step].copy())

    def unrotated(self, rotation: int) -> "PseudoObservations":
        """The data as a copula sees them before it is turned by `rotation` degrees."""
        if not rotation:
            return self
        x_down, y_down = 1 - self.x[[0, 2, 1]], 1 - self.y[[0, 2, 1]]
        x, y = {90: (self.y, x_down), 180: (x_down, y_down), 270: (y_down, self.x)}[rotation]
        return replace(self, x=x, y=y)


def paired_ranks(x: ArrayLike, y: ArrayLike | None = None) -> PseudoObservations:
    sample = samples.paired_sample(x, y)
    u, v = (uniform_ranks(column) for column in sample.values.T)
    notes = sample.notes + samples.level_notes(sample.names, (u, v))
    scatter = _scatter(u, v)
    return _checked(PseudoObservations(_intervals(u, scatter), _intervals(v, scatter), notes=notes))


def lagged_ranks(x: ArrayLike, lag: int = 1) -> PseudoObservations:
    """A series against its later self, ranked once as a whole (Chen and Fan, 2006)."""
    series = samples.oldest_first(x)
    values, lag = samples.as_observations("x", series), _LAGS.check("lag", lag)
    if values.ndim != 1 or values.size < lag + 3:
        raise InputError(
            f"x has shape {values.shape}. At lag {lag}, give a flat list of at least {lag + 3} "
            "values."
        )
    notes = samples.complete_rows(series, "x").notes
    samples.paired_sample(values[:-lag], values[lag:])
    # A gap keeps its place, so that no pair spans more than the lag.
    known = ~np.isnan(values)
    steps, place = np.flatnonzero(known[:-lag] & known[lag:]), np.cumsum(known) - 1
    u, now, later = uniform_ranks(values[known]), place[steps], place[steps + lag]
    ranks = _intervals(u, _scatter(u[now], u[later]))
    return _checked(
        PseudoObservations(ranks.take(now, axis=1), ranks.take(later, axis=1), lag, steps, notes)
    )


def _scatter(u: Array, v: Array) -> float:
    """The standard deviation of one normal score given the other, which a tie is held against."""
    return math.sqrt(max(1 - np.corrcoef(ndtri(u), ndtri(v))[0, 1] ** 2, 1e-6))


def _intervals(u: Array, scatter: float) -> Array:
    n = u.size
    levels, level, counts = np.unique(u, return_inverse=True, return_counts=True)
    if levels.size < n:
        moves = ndtri(np.arange(1, n + 1) / (n + 1)) - np.repeat(ndtri(levels), counts)
        if np.mean(moves**2) * math.sqrt(n) > _HARMLESS_BIAS * scatter**2:
            high = np.cumsum(counts)
            ends = np.array([high - counts, high]) / n
            wide = (counts > 1) & (np.diff(ndtri(ends), axis=0)[0] > _NARROW * scatter)
            return np.vstack([levels, np.where(wide, ends, levels)]).take(level, axis=1)
    return np.array([u, u, u])


def _checked(ranks: PseudoObservations) -> PseudoObservations:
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
