"""Any number of a table's series, screened and kept on the dates that they share."""

import datetime
from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd

from engine.caching import cached
from engine.data import tables
from engine.data.screening import Screened, screen
from engine.errors import InputError
from engine.parameters import Domain

# One end of a period: a date or, in a table without dates, a row number from 1.
Bound: TypeAlias = str | int

_ROWS = Domain.of("[1, 1e9]", whole=True)


@cached
def screened(table: str, names: tuple[str, ...]) -> list[Screened]:
    # One entry for all the series, as each entry is charged for a table that its key holds.
    return [screen(tables.column(table, name)) for name in names]


def shared_prices(table: str, names: Sequence[str]) -> pd.DataFrame:
    """A column for each name, by position, on the dates where all have a value."""
    tables.require(table)
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"A series is given by its column's name, not {name!r:.40}.")
    return _shared_prices(table, tuple(names))


@cached
def _shared_prices(table: str, names: tuple[str, ...]) -> pd.DataFrame:
    columns = [found.values for found in screened(table, names)]
    prices = pd.concat(columns, axis=1, join="inner", ignore_index=True)
    if len(prices) < 3:
        shortest = min(columns, key=len)
        raise InputError(
            f"{named(names)} have values together on {len(prices)} rows, and at least 3 are "
            f"needed. Choose series that cover the same dates: {shortest.name} has the fewest "
            f"values, {len(shortest):,}."
        )
    return prices


def named(names: Sequence[str]) -> str:
    return " and ".join(names) if len(names) <= 2 else f"The {len(names)} series"


def period(
    table: str, names: Sequence[str], start: Bound | None = None, end: Bound | None = None
) -> tuple[Any, Any]:
    """Both ends as a recipe writes them. An end left out is the first or last shared date."""
    index = shared_prices(table, names).index
    first, last = index[0] if start is None else start, index[-1] if end is None else end
    if not isinstance(index, pd.DatetimeIndex):
        return _row_number("start", first), _row_number("end", last)
    if index.is_normalized:
        return iso_date("start", first), iso_date("end", last)
    return _moment("start", first), _moment("end", last)


def _row_number(name: str, value: object) -> int:
    value = int(value) if isinstance(value, str) and value.isdecimal() else value
    return _ROWS.check(name, value, "This table has no dates, so give a row number.")


def _moment(name: str, value: object) -> str:
    """In intraday data, an end may carry a time of day."""
    day = iso_date(name, value)
    if len(str(value)) <= len(day):
        return day
    try:
        return f"{datetime.datetime.fromisoformat(str(value)):%Y-%m-%d %H:%M:%S}"
    except ValueError:
        raise InputError(
            f"{name} = {value!r:.40} is not a time. Write it as in 2015-01-15 09:30:00.", name
        ) from None


def iso_date(name: str, value: object) -> str:
    try:
        return datetime.date.fromisoformat(str(value)[:10]).isoformat()
    except ValueError:
        raise InputError(
            f"{name} = {value!r:.40} is not a date. Write it as in 2015-01-14.", name
        ) from None
