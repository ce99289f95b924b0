"""The checkerboard copula of two samples' ranks."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Quantity
from engine.copulas.checkerboard import Checkerboard, locate
from engine.numerics.dominance import DominanceCounter
from engine.samples import level_notes, paired_sample

# Up to this many nodes, a full table of counts is quicker than a counter.
_MAX_TABLE = 600_000


class Empirical(Checkerboard):
    """Each observation fills its rank cell, and ties share their block, so margins are uniform.

    x and y are paired as `fit` pairs them, and `notes` says what was dropped or looks wrong.

    Parameters
    ----------
    x, y : array_like
        Two series, or in `x` alone a table of two columns.

    Examples
    --------
    >>> round(cs.Empirical(cs.Clayton(2).sample(1000, rng=0)).kendall_tau(), 1)
    0.5
    """

    # Which distinct value each observation has, counted from the smallest.
    x_rank: np.ndarray
    y_rank: np.ndarray

    def __init__(self, x: ArrayLike, y: ArrayLike | None = None) -> None:
        sample = paired_sample(x, y)
        x_rank, y_rank = (np.unique(s, return_inverse=True)[1] for s in sample.values.T)
        self._notes: tuple[str, ...]
        self._set("_notes", sample.notes + level_notes(sample.names, (x_rank, y_rank)))
        order = np.lexsort((y_rank, x_rank))
        for name, ranks in (("x_rank", x_rank[order]), ("y_rank", y_rank[order])):
            ranks.flags.writeable = False
            self._set(name, ranks)

    def _arguments(self) -> list[str]:
        return [f"<{self.size} pairs>"]

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    @property
    def size(self) -> int:
        return self.x_rank.size

    @cached_property
    def _counts_below(self) -> tuple[np.ndarray, ...]:
        ranks = (self.x_rank, self.y_rank)
        return tuple(np.concatenate([[0], np.cumsum(np.bincount(rank))]) for rank in ranks)

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        return self._counts_below[0] / self.size, self._counts_below[1] / self.size

    @cached_property
    def masses(self) -> sparse.csr_array:
        return sparse.csr_array((np.full(self.size, 1 / self.size), (self.x_rank, self.y_rank)))

    def _at_nodes(self, i: np.ndarray, j: np.ndarray) -> Array:
        if self.edges[0].size * self.edges[1].size <= _MAX_TABLE:
            return _count_table(self)[i, j] / self.size
        return _counter(self).count(self._counts_below[0][i], j) / self.size

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity != "cdf":
            return super()._on_grid(quantity, u, v)
        # Only the cell edges next to a grid line matter, so count the points between those.
        (i, across), (j, up) = locate(self.edges[0], u), locate(self.edges[1], v)
        rows, columns = np.union1d(i, i + 1), np.union1d(j, j + 1)
        counts = _cumulative_counts(
            np.searchsorted(rows, self.x_rank, side="right"),
            np.searchsorted(columns, self.y_rank, side="right"),
            (rows.size + 1, columns.size + 1),
        )
        i, j, across = np.searchsorted(rows, i), np.searchsorted(columns, j), across[:, None]
        along = (1 - across) * counts[i] + across * counts[i + 1]
        return ((1 - up) * along[:, j] + up * along[:, j + 1]) / self.size


def _cumulative_counts(i: np.ndarray, j: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    counts = np.bincount(i * shape[1] + j, minlength=shape[0] * shape[1]).reshape(shape)
    return counts.cumsum(axis=0).cumsum(axis=1)


@cached
def _count_table(copula: Empirical) -> np.ndarray:
    shape = (copula.edges[0].size, copula.edges[1].size)
    return _cumulative_counts(copula.x_rank + 1, copula.y_rank + 1, shape).astype(np.int32)


@cached
def _counter(copula: Empirical) -> DominanceCounter:
    return DominanceCounter(copula.y_rank)
