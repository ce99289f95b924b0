"""From a caller's lists, arrays and pandas objects to rows of numbers that belong together."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.errors import DataWarning, InputError

# A series whose ranks have a greater lag-one autocorrelation than this moves like a price.
PRICE_LIKE = 0.8
_FEWEST_TO_JUDGE = 15


class Sample(NamedTuple):
    """Complete rows, a column for each variable. `notes` say how they were come by."""

    values: Array
    labels: pd.Index
    names: tuple[str, ...]
    notes: tuple[str, ...]


def paired_sample(x: Any, y: Any = None) -> Sample:
    """Two variables that have a copula, from x and y or from the two columns of x.

    Two Series meet on their labels, unless they have one length and different labels.
    """
    if y is None:
        sample = complete_rows(x, "x")
        if len(sample.names) != 2:
            raise InputError(
                f"Give x and y, or a table of two columns, not one of shape {np.shape(x)}. To "
                "choose two of a DataFrame's columns, write table[['a', 'b']].",
                "x",
            )
    else:
        if isinstance(x, pd.DataFrame | np.ndarray) and x.shape[1:] == (2,):
            raise InputError(
                "x already holds two columns, so leave y out, and give later arguments by name.",
                "y",
            )
        sample = _side_by_side(x, y)
    if len(sample.values) < 2:
        raise InputError(" ".join(["Give at least 2 pairs.", *sample.notes]))
    require_variation(sample)
    return sample


def complete_rows(table: Any, argument: str) -> Sample:
    """The rows of a table, or of a single series, in which no value is missing."""
    if isinstance(table, pd.Series):
        table = table.to_frame(argument if table.name is None else table.name)
    if isinstance(table, pd.DataFrame) and table.shape[1]:
        names = tuple(map(str, table.columns))
        columns = [as_observations(name, table.iloc[:, i]) for i, name in enumerate(names)]
        return _without_gaps(np.array(columns).T, table.index, names)
    values = as_observations(argument, table)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(
            f"{argument} has shape {values.shape}. Give a row for each observation, and a column "
            "for each variable.",
            argument,
        )
    values = values.reshape(len(values), -1)
    names = tuple(f"column {i}" for i in range(values.shape[1]))
    return _without_gaps(values, pd.RangeIndex(len(values)), names)


def as_observations(name: str, values: Any) -> Array:
    """`values` as floats, with NaN for one that is missing or masked."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        if isinstance(values, pd.Series):
            return values.to_numpy(float, na_value=np.nan)
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be real numbers, not {values!r:.60}.", name) from None


def require_variation(sample: Sample) -> None:
    for name, column in zip(sample.names, sample.values.T, strict=True):
        if np.isinf(column).any():
            where = listed(sample.labels[np.isinf(column)])
            raise InputError(f"{name} holds an infinite value, at {where}. Drop that row.", name)
        if column.min() == column.max():
            raise InputError(
                f"{name} is constant at {column[0]:g}, so it has no ranks. Choose a series that "
                "varies.",
                name,
            )


def oldest_first(data: Any) -> Any:
    """Dated rows in the order of time, and anything else as it is."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return data
    dated = data.index.inferred_type in ("datetime64", "datetime", "date", "period")
    return data.sort_index(kind="stable") if dated else data


def persistence(ranks: np.ndarray) -> float:
    """Lag-one autocorrelation, by von Neumann's ratio: near 1 for prices, and 0 for returns."""
    spread = np.var(ranks, ddof=1) if ranks.size > 1 else 0
    return float(1 - np.mean(np.diff(ranks) ** 2.0) / (2 * spread)) if spread else 1.0


def level_notes(names: Sequence[str], ranks: Sequence[np.ndarray]) -> tuple[str, ...]:
    """A note if some of the series look like prices. Sorted rows say nothing of that."""
    levels = [n for n, r in zip(names, ranks, strict=True) if persistence(r) > PRICE_LIKE]
    if not levels or ranks[0].size < _FEWEST_TO_JUDGE or any(map(is_sorted, ranks)):
        return ()
    who = " and ".join(levels) if len(levels) < 3 else listed(pd.Index(levels))
    return (
        f"{who} move{'s' * (len(levels) == 1)} like price levels, each value near "
        "the one before. Levels that trend together look dependent even when they are not, and "
        "standard errors are far too small. Use returns, as from data_returns or pct_change().",
    )


def notes_on_returns(sample: Sample) -> tuple[str, ...]:
    """The sample's own notes, and one if prices were given for returns."""
    moving = np.flatnonzero(np.ptp(sample.values, axis=0))
    ranks = [np.searchsorted(np.sort(x), x) for x in sample.values.T[moving]]
    return (*sample.notes, *level_notes([sample.names[k] for k in moving], ranks))


def is_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def listed(labels: pd.Index, most: int = 3) -> str:
    """The first few dates or other labels, for a sentence."""
    text = ", ".join(str(label).removesuffix(" 00:00:00")[:40] for label in labels[:most])
    return text + (f" and {len(labels) - most:,} more" if len(labels) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def warn(message: str) -> str:
    """Issue a `DataWarning` at the caller's own line, and give the message back as a note."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("engine."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, level)
    return message


def _side_by_side(x: Any, y: Any) -> Sample:
    notes: list[str] = []
    if isinstance(x, pd.Series) and isinstance(y, pd.Series) and x.index is not y.index:
        x, y, notes = _aligned(x, y)
    first, second = as_observations("x", x), as_observations("y", y)
    if first.ndim != 1 or first.shape != second.shape:
        raise InputError(
            f"x has shape {first.shape} and y has shape {second.shape}. Give two flat lists of one "
            "length, with at least 2 pairs."
        )
    index = x.index if isinstance(x, pd.Series) else pd.RangeIndex(first.size)
    return _without_gaps(np.array([first, second]).T, index, ("x", "y"), notes)


def _aligned(x: pd.Series, y: pd.Series) -> tuple[pd.Series, pd.Series, list[str]]:
    x, y = (s.set_axis(pd.DatetimeIndex(s.index)) if _has_days(s) else s for s in (x, y))
    # Daily rows meet on their local day, and others on the instant.
    if all(isinstance(s.index, pd.DatetimeIndex) and s.index.is_normalized for s in (x, y)):
        x, y = x.tz_localize(None), y.tz_localize(None)
    if x.index.equals(y.index):
        return x, y, []
    unique = x.index.is_unique and y.index.is_unique
    comparable = unique and x.index.nlevels == y.index.nlevels
    places = y.index.get_indexer(x.index) if comparable else np.full(len(x), -1)
    shared = places >= 0
    if len(x) == len(y) and not shared.all():
        message = (
            "x and y have one length but different labels, so they were paired by position. To "
            "pair them by label, give pd.concat([x, y], axis=1). To keep this pairing without "
            "the warning, give x.to_numpy() and y.to_numpy()."
        )
        return x, y, [warn(message)]
    if not shared.any():
        cause = "they share no label" if unique else "a label is repeated"
        raise InputError(
            f"x has {len(x):,} rows and y has {len(y):,}, and they cannot be aligned, as {cause}. "
            f"x starts at {listed(x.index[:1])} and y at {listed(y.index[:1])}. Give them distinct "
            "labels of one kind, or two flat lists of one length."
        )
    notes = [f"x and y were aligned on their labels: {counted(int(shared.sum()), 'pair')}."]
    if all(series.index.equals(pd.RangeIndex(len(series))) for series in (x, y)):
        notes[0] = warn(f"{notes[0]} Those are only row numbers, so check that the rows match.")
    for name, other, alone in (
        ("x", "y", x.index[~shared]),
        ("y", "x", y.index.delete(places[shared])),
    ):
        if len(alone):
            rows = counted(len(alone), "row")
            notes.append(f"Dropped {rows} of {name} that {other} lacks: {listed(alone)}.")
    return x[shared], y.iloc[places[shared]], notes


def _has_days(series: pd.Series) -> bool:
    return series.index.inferred_type == "date"


def _without_gaps(
    values: Array, index: pd.Index, names: tuple[str, ...], notes: Sequence[str] = ()
) -> Sample:
    gaps = np.asarray(np.isnan(values).any(axis=1))
    if not gaps.any():
        return Sample(values, index, names, tuple(notes))
    rows = counted(int(gaps.sum()), "row")
    note = f"Dropped {rows} with a missing value (NaN), at {listed(index[gaps])}."
    return Sample(values[~gaps], index[~gaps], names, (*notes, note))


def in_order(name: str, values: Any, index: pd.Index | None, of: str) -> Any:
    """A Series in the order of `index`, the labels of the argument `of`."""
    if index is None or not isinstance(values, pd.Series) or values.index.equals(index):
        return values
    if not values.index.is_unique or set(values.index) != set(index):
        raise InputError(f"{name} is not labelled with the same names as {of}.", name)
    return values.loc[index]
