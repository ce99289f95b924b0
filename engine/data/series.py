"""The returns of a table's series, and the copula of two of them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.empirical import Empirical
from engine.data import tables
from engine.data.prices import Bound, period
from engine.data.remarks import Remark, remarks
from engine.data.returns import Changes, change_words, resolve_changes, shared_returns
from engine.errors import InputError
from engine.parameters import keyword
from engine.recipes import register


def data_returns(
    table: str | pd.DataFrame,
    series: str | Iterable[str] | None = None,
    start: Bound | None = None,
    end: Bound | None = None,
    changes: Changes | Mapping[str, str] = "auto",
) -> pd.DataFrame:
    """The returns of any number of series, on the dates that all of them have.

    Parameters
    ----------
    table : str or DataFrame
        "ecb", an upload's name, or a DataFrame of prices or returns.
    series : list of str
        Column names. Left out, they are all of a DataFrame's.
    start, end : str or int, optional
        Inclusive dates or, in a table without dates, row numbers from 1.
    changes : {"auto", "log", "difference", "none"}
        One for all series, a list with one for each, or a dictionary by name. "auto" tells
        prices, other levels and returns apart by each series' behaviour.

    Returns
    -------
    DataFrame
        `attrs["changes"]` holds each series' choice. `attrs["notes"]` names the codes, bad ticks
        and unshared dates that were left out, and anything that looks wrong.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY", "EUR/CNY"], end="2005-12-31")
    >>> print(*returns.attrs["notes"])  # doctest: +ELLIPSIS
    EUR/CNY starts at 2005-04-01, so ... earlier rows of other series cannot be used.
    """
    if series is None:
        series = table.columns if isinstance(table, pd.DataFrame) else ()
    single = isinstance(series, str) or not isinstance(series, Iterable)
    names = tuple(map(str, [series] if single else series))
    if not names or len(set(names)) < len(names):
        raise InputError(f"Name at least one series, and each once, not {names!r:.80}.", "series")
    if isinstance(changes, Mapping):
        by_name = {str(name): word for name, word in changes.items()}
        for name in by_name.keys() - names:
            raise InputError(f"changes names {name!r:.40}, which is not in series.", "changes")
        changes = [by_name.get(name, "auto") for name in names]
    table = table_name(table)
    returns = shared_returns(table, names, start, end, changes).copy().set_axis(names, axis=1)
    found = period_remarks(table, names, start, end, changes)
    returns.attrs = {
        "notes": [remark.text for remark in found],
        "changes": dict(zip(names, resolve_changes(table, names, changes), strict=True)),
    }
    return returns


def table_name(table: str | pd.DataFrame) -> str:
    return tables.hold(table) if isinstance(table, pd.DataFrame) else table


def period_remarks(
    table: str, names: tuple[str, ...], start: Bound | None, end: Bound | None, changes: Changes
) -> tuple[Remark, ...]:
    """An end at the edge of the shared dates is taken as open, so a late starter is named."""
    ends = zip(period(table, names, start, end), period(table, names), strict=True)
    first, last = (None if asked == edge else asked for asked, edge in ends)
    return remarks(table, names, first, last, change_words(changes, len(names)))


class DataCopula(Copula):
    """The empirical copula of two series' returns, which remembers where they came from."""

    table: str
    x: str
    y: str
    start: Any = keyword()
    end: Any = keyword()
    changes: Changes = keyword(default="auto")

    call = "data_copula"

    def _validate(self) -> None:
        start, end = period(self.table, self.names, self.start, self.end)
        first, second = change_words(self.changes, 2)
        self._set("start", start)
        self._set("end", end)
        self._set("changes", first if first == second else (first, second))
        _empirical(self)

    @property
    def names(self) -> tuple[str, str]:
        return self.x, self.y

    @property
    def dated(self) -> bool:
        """False if `start` and `end` are row numbers."""
        return isinstance(self.start, str)

    @property
    def resolved_changes(self) -> tuple[str, ...]:
        """What each series is used as, with "auto" decided."""
        return resolve_changes(self.table, self.names, self.changes)

    @property
    def remarks(self) -> tuple[Remark, ...]:
        return period_remarks(self.table, self.names, self.start, self.end, self.changes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out of the series, and anything that looks wrong with them."""
        return tuple(remark.text for remark in self.remarks)

    def returns(self) -> pd.DataFrame:
        """The observations, in columns "x" and "y"."""
        returns = shared_returns(self.table, self.names, self.start, self.end, self.changes)
        return returns.set_axis(_PAIR, axis=1)

    def _special_case(self) -> Copula | None:
        return _empirical(self)


def data_behind(copula: Copula) -> DataCopula | None:
    """The series and the period that a copula was taken from, if it remembers any."""
    return copula if isinstance(copula, DataCopula) else None


_PAIR = pd.Index(["x", "y"])


@cached
def _empirical(copula: DataCopula) -> Empirical:
    returns = copula.returns().to_numpy()
    for name, key, column in zip(copula.names, "xy", returns.T, strict=True):
        if np.ptp(column) == 0:
            raise InputError(
                f"{name} is constant in this period, or moves by equal steps, so it has no ranks. "
                "Choose another series or a longer period.",
                key,
            )
    return Empirical(returns)


@register
def data_copula(
    table: str | pd.DataFrame,
    x: str,
    y: str,
    start: Bound | None = None,
    end: Bound | None = None,
    changes: Changes = "auto",
) -> DataCopula:
    """The empirical copula of the returns of columns x and y between two inclusive dates.

    The arguments are those of `data_returns`, and `notes` is what it would say.

    Parameters
    ----------
    table : DataFrame or str
        A table of prices, "ecb", or an upload's name.
    x, y : str
        Two of its columns.
    start, end, changes
        As for `data_returns`, but `changes` is no dictionary.

    Returns
    -------
    Copula
        It also has `notes` and `returns()`.

    Examples
    --------
    >>> c = cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", start="2014-10-01", end="2015-01-14")
    >>> round(c.kendall_tau(), 2)
    0.89
    """
    return DataCopula(table_name(table), x, y, start, end, changes)
