"""The dependence in a table of many series, before any model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine import samples
from engine.arrays import Array
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting.clusters import GROUPINGS, grouping
from engine.fitting.observations import uniform_ranks
from engine.multivariate.correlation import MAX_DIM
from engine.numerics.kendall import kendall_table
from engine.parameters import Domain

_TAILS = Domain.of("(0, 0.5]")
_FEWEST_ROWS = 5
_MANY_TIES = 0.1


class Spearman(NamedTuple):
    """Schmid and Schmidt's (2007) three versions. Each is 0 for independence and at most 1."""

    lower: float
    upper: float
    pairwise: float


@tabulated()
@dataclass(frozen=True, eq=False)
class Dependence:
    """`u` holds the ranks over n + 1, by (series, row)."""

    u: Array
    names: tuple[str, ...]
    notes: tuple[str, ...]

    @cached_property
    def taus(self) -> Array:
        return kendall_table(self.u.T)

    def kendall_matrix(self) -> pd.DataFrame:
        """Kendall's tau-b of every pair."""
        return self._labelled(self.taus.copy())

    def tail_matrix(self, q: float = 0.05, upper: bool = False) -> pd.DataFrame:
        """The share of one series' lowest (or highest) q of rows that are the other's too."""
        q = _TAILS.check("q", q)
        inside = (self.u >= 1 - q if upper else self.u <= q).astype(np.float32)
        both = (inside @ inside.T).astype(float)
        counts = np.diag(both)
        if not counts.all():
            raise InputError(
                f"{self.names[int(counts.argmin())]} has no rank in a tail of {q:g}, for ties or "
                "too few rows. Widen the tail.",
                "q",
            )
        return self._labelled(both / np.sqrt(np.outer(counts, counts)))

    @cached_property
    def spearman_rho(self) -> Spearman:
        """Multivariate Spearman's rho from the lower orthant, the upper one, and all pairs."""
        dim, even = len(self.u), np.arange(1, self.u.shape[1] + 1) / (self.u.shape[1] + 1)
        # Against the same mean for equal ranks, which is the most that so many rows can give.
        most = np.mean(even**dim) - 0.5**dim
        lower, upper = (
            float((x.prod(axis=0).mean() - 0.5**dim) / most) for x in (1 - self.u, self.u)
        )
        return Spearman(
            lower, upper, float(np.atleast_2d(np.corrcoef(self.u))[np.triu_indices(dim, 1)].mean())
        )

    def groups(self, count: int, method: str = "k-means") -> pd.Series:
        """Each series' group, by "k-means", a self-organising map ("som") or the "tree"."""
        count = Domain(1, len(self.u), True, True, True).check("count", count)
        if method not in list(GROUPINGS):
            raise InputError(
                f"method = {method!r:.40} is not 'k-means', 'som' or 'tree'.", "method"
            )
        return pd.Series(grouping(self.taus, count, method).groups, list(self.names), name="group")

    def twins(self) -> list[tuple[str, str]]:
        """The first few pairs of series that rank their rows alike, or in reverse."""
        pairs = np.argwhere(np.triu(np.abs(self.taus) > 1 - 1e-12, 1))[:5]
        return [(self.names[i], self.names[j]) for i, j in pairs]

    def twin_message(self) -> str:
        return (
            f"{', and '.join(map(' and '.join, self.twins()))} rank their rows in the same or in "
            "opposite order. Perfect dependence has no density to fit, so keep one of each such "
            "pair, and give it both positions."
        )

    def with_taus(self, taus: Array) -> "Dependence":
        """This, with a table of taus that was worked out before."""
        vars(self)["taus"] = taus
        return self

    def _labelled(self, table: Array) -> pd.DataFrame:
        return pd.DataFrame(table, list(self.names), list(self.names))

    def summary(self) -> pd.DataFrame:
        """Kendall's tau of every pair."""
        return self.kendall_matrix()


def dependence(returns: Any) -> Dependence:
    """Rank measures of a table of many series.

    Parameters
    ----------
    returns : DataFrame or array
        A column for each series. Rows with a missing value are dropped, with a note.

    Returns
    -------
    Dependence
        With `kendall_matrix()`, `tail_matrix(q)`, `spearman_rho`, `groups(count)` and `notes`.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/NOK", "EUR/SEK"], end="2011-12-31")
    >>> cs.dependence(returns).groups(2).tolist()
    [0, 1, 1]
    """
    if isinstance(returns, Dependence):
        return returns
    sample = samples.complete_rows(returns, "returns")
    (rows, dim), notes = sample.values.shape, list(sample.notes)
    if not 2 <= dim <= MAX_DIM:
        raise InputError(f"Give 2 to {MAX_DIM} columns, not {dim}.", "returns")
    known = pd.DataFrame(returns).count().to_numpy() if notes else None
    if known is not None:
        notes.append(f"{sample.names[known.argmin()]} has the fewest values, {known.min():,}.")
    if rows < _FEWEST_ROWS:
        message = f"{rows} rows are complete, and at least {_FEWEST_ROWS} are needed."
        raise InputError(" ".join([message, *notes]), "returns")
    samples.require_variation(sample)
    u = np.ascontiguousarray(uniform_ranks(sample.values).T)
    tied = pd.Index(sample.names)[[np.unique(x).size < (1 - _MANY_TIES) * rows for x in u]]
    if len(tied):
        notes.append(
            f"Over {_MANY_TIES:.0%} of the values of {samples.listed(tied)} repeat another. Ties "
            "share their average rank, which weakens a fitted dependence."
        )
    return Dependence(u, sample.names, (*notes, *samples.level_notes(sample.names, list(u))))
