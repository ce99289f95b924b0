"""The table that a page works on: the ECB's, or one read from the user's files."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from components.state import FixableError, State
from engine import InputError, Interrupted
from engine.data import (
    DATE_ORDERS,
    DECIMALS,
    Options,
    Origin,
    Report,
    column_names,
    is_available,
    is_dated,
    read_upload,
)

ECB_PAIR = ("USD/JPY", "EUR/JPY")
# Link values of the decimal mark.
MARKS = {"point": ".", "comma": ","}

_PRICE_NAMES = (r"adj", r"clos|last|price|schluss|kurs|dernier|終値|收盘")
_OTHER_FIELDS = r"\b(open|high|low|vol|volume|change|dividends?|splits?)\b"


@dataclass(frozen=True)
class Source:
    """Without `names`, the table is not to be had, and `table` is what the link called it."""

    table: str
    names: tuple[str, ...] = ()
    pair: tuple[str, str] = ("", "")
    reports: list[Report] = field(default_factory=list)
    problem: InputError | None = None
    # The link was written for another table, so its series and period do not apply.
    replaced: bool = False
    files_edited: bool = False
    # How many of the names each file gave.
    widths: list[int] = field(default_factory=list)

    @property
    def dated(self) -> bool:
        return not self.names or is_dated(self.table)

    def for_link(self, linked: str) -> "Source":
        """This source, in a link that names the table `linked`."""
        if not self.names:
            return replace(self, table=linked)
        return replace(self, replaced=linked != self.table and not self._is_reread(linked))

    def _is_reread(self, linked: str) -> bool:
        """A later release may read a link's files a little differently, and must keep its scene."""
        return (
            bool(self.reports)
            and not self.files_edited
            and is_available(linked)
            and column_names(linked) == self.names
        )


def reading_options(state: State) -> Options:
    return Options(
        None if state.date_order == "auto" else state.date_order,
        MARKS.get(state.decimal),
        None if state.encoding == "auto" else state.encoding,
        state.sheet or None,
        state.skip_unreadable,
        state.get("events", False),
    )


def find_source(state: State, table: str) -> Source:
    """The user's files if there are any, and else `table`."""
    try:
        reports: list[Report] = []
        widths: list[int] = []
        if state.files:
            options = reading_options(state)
            table, reports, widths = read_upload(state.files, options)
            state.origins[table] = Origin(tuple(file.name for file in state.files), options)
        names = column_names(table)
    except InputError as error:
        return Source(table, problem=error)
    except Interrupted:
        # A large file is left to the job that draws the view.
        return Source(table)
    pair = ECB_PAIR if table == "ecb" else _likely_pair(names, widths)
    return Source(
        table, names, pair, reports, widths=widths, files_edited=state.get("files_edited", False)
    )


def _likely_pair(names: tuple[str, ...], widths: list[int]) -> tuple[str, str]:
    """The closing prices of the first two files, or the two best columns of one."""
    if len(widths) > 1:
        first, second = names[: widths[0]], names[widths[0] : widths[0] + widths[1]]
        return min(first, key=_price_rank), min(second, key=_price_rank)
    best = sorted(names, key=_price_rank)
    return best[0], best[min(1, len(best) - 1)]


def likely_prices(source: Source) -> tuple[str, ...]:
    """The closing prices, or else every column that is no open, high, volume or the like."""
    if len(source.widths) > 1:
        ends = np.cumsum(source.widths).tolist()
        files = [
            source.names[end - width : end] for end, width in zip(ends, source.widths, strict=True)
        ]
    else:
        files = [source.names]
    return tuple(name for names in files for name in _prices_of(names))


def _prices_of(names: tuple[str, ...]) -> list[str]:
    # Only beside a quote's other fields do words such as "close" single a column out.
    if not any(map(is_other_field, names)):
        return list(names)
    best = min(map(_price_rank, names))
    return [name for name in names if _price_rank(name) == best]


def _price_rank(name: str) -> int:
    ranks = (rank for rank, words in enumerate(_PRICE_NAMES) if re.search(words, name, re.I))
    return next(ranks, 3 if is_other_field(name) else 2)


def is_other_field(name: str) -> bool:
    """Whether a column is a quote's open, high, volume or the like."""
    return re.search(_OTHER_FIELDS, name, re.I) is not None


def require_source(state: State) -> Source:
    source: Source = state.table
    if source.problem is not None:
        raise _with_fixes(source.problem)
    if not source.names:
        raise Interrupted("The files are still to be read.")
    return source


def _with_fixes(problem: InputError) -> InputError:
    """The reader's advice names Python arguments. Here, buttons stand in for them."""
    message, argument = str(problem), problem.argument
    orders = [order for order in DATE_ORDERS if f"(date_order={order!r})" in message]
    fixes = {
        "date_order": {DATE_ORDERS[o].capitalize(): {"date_order": o} for o in orders},
        "decimal": {DECIMALS[m].capitalize(): {"decimal": key} for key, m in MARKS.items()},
        "skip_unreadable": {"Skip unreadable cells": {"skip_unreadable": "1"}},
        "sheet": {"Find the sheet": {"sheet": ""}},
    }.get(argument or "", {})
    plain = re.sub(r" \((date_order|decimal|skip_unreadable)=[^)]*\)", "", message)
    return FixableError(plain, "files", fixes)
