"""From a table's series to their returns."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.caching import cached
from engine.data import tables
from engine.data.behaviour import Behaviour, behaviour
from engine.data.prices import Bound, named, period, screened, shared_prices
from engine.errors import InputError
from engine.samples import is_sorted, listed

# How values become observations: one word for all series, or one each.
Changes: TypeAlias = str | Sequence[str]

CHANGES = {"log": "log returns", "difference": "differences", "none": "values as they are"}


def change_words(changes: object, count: int) -> tuple[str, ...]:
    words = (changes,) * count if isinstance(changes, str) else changes
    allowed = ("auto", *CHANGES)
    if (
        not isinstance(words, tuple | list)
        or len(words) != count
        or any(word not in allowed for word in words)
    ):
        raise InputError(
            f"changes = {changes!r:.60} is not allowed: give 'auto', 'log', 'difference' or "
            "'none', or one of them for each series.",
            "changes",
        )
    return tuple(words)


def resolve_changes(table: str, names: Sequence[str], changes: Changes = "auto") -> tuple[str, ...]:
    """What "auto" means for each series. It looks at all dates, so every period agrees."""
    words = change_words(changes, len(names))
    shared_prices(table, names)
    return tuple(
        found.changes if word == "auto" else word
        for word, found in zip(words, behaviours(table, tuple(names)), strict=True)
    )


@cached
def behaviours(table: str, names: tuple[str, ...]) -> tuple[Behaviour, ...]:
    dated, columns = tables.is_dated(table), [s.values.to_numpy() for s in screened(table, names)]
    # Cases sorted by one column make every related column look like a price.
    if not dated and any(map(is_sorted, columns)):
        return (Behaviour("none", False),) * len(names)
    return tuple(behaviour(values, dated) for values in columns)


def shared_returns(
    table: str,
    names: Sequence[str],
    start: Bound | None = None,
    end: Bound | None = None,
    changes: Changes = "auto",
) -> pd.DataFrame:
    """A column for each name, by position, from the prices between two inclusive dates."""
    start, end = period(table, names, start, end)
    return _shared_returns(table, tuple(names), start, end, resolve_changes(table, names, changes))


@cached
def _shared_returns(
    table: str, names: tuple[str, ...], start: Any, end: Any, changes: tuple[str, ...]
) -> pd.DataFrame:
    window = shared_prices(table, names).loc[start:end]
    if len(window) < 3:
        first, last = period(table, names)
        raise InputError(
            f"{named(names)} share {len(window)} prices from {start} to {end}, and at least 3 are "
            f"needed. Choose a period between {first} and {last}, the start before the end."
        )
    columns = [changes_of(window[i].rename(names[i]), how) for i, how in enumerate(changes)]
    first_row = int(set(changes) != {"none"})
    return pd.DataFrame(np.array(columns).T[first_row:], window.index[first_row:])


def changes_of(prices: pd.Series, how: str) -> Array:
    """One value for each price. The first is NaN, unless prices are kept as they are."""
    values = prices.to_numpy()
    if how == "none":
        return values
    if how == "difference":
        # Equal steps must stay tied: 4.12 - 4.11 and 3.12 - 3.11 differ in their last bits.
        digits = 13 - int(np.ceil(np.log10(np.abs(values).max() or 1)))
        return np.diff(values, prepend=np.nan).round(min(digits, 300))
    if values.min() <= 0:
        where = listed(prices.index[[int(values.argmin())]])
        raise InputError(
            f"{prices.name} is {values.min():g} at {where}, so it has no log returns. Use "
            "differences, or a period in which it stays above zero.",
            "changes",
        )
    return np.diff(np.log(values), prepend=np.nan)
