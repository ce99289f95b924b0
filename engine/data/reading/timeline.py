"""Finding a table's dates, and leaving one row for each."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from engine.arrays import Array
from engine.data.reading.body import Body
from engine.data.reading.cells import TextColumn
from engine.data.reading.date_spellings import TIME_OF_DAY, names_dates
from engine.data.reading.dates import Dates, calendar_days, read_dates
from engine.data.reading.numbers import NumberColumn
from engine.data.reading.numeric_dates import dates_from_numbers
from engine.data.reading.options import Options, check_shape
from engine.data.reading.report import Report
from engine.errors import InputError

_CALENDAR = ("year|yr|jahr|année", "month|mo|monat|mois", "day|tag|jour")


class DateColumns(NamedTuple):
    dates: Dates
    # The columns that the dates were read from.
    columns: list[int]


def written_dates(
    body: Body, column: int, others: list[int], options: Options, report: Report
) -> DateColumns:
    """The dates in `column`, with the times of day from the next column if it holds them."""
    cells, columns = body.columns[column], [column]
    if column + 1 in others and ":" not in body.opening(column, 200):
        clock = body.cells(column + 1)
        is_time = clock.where([bool(TIME_OF_DAY.fullmatch(shape)) for shape in clock.shapes])
        if is_time.mean() > 0.5:
            cells = pc.binary_join_element_wise(cells, pc.if_else(is_time, clock.cells, ""), " ")
            columns.append(column + 1)
    return DateColumns(read_dates(TextColumn(cells), body.lines, options, report), columns)


def numbered_dates(body: Body, names: list[str], report: Report) -> DateColumns | None:
    """Dates written as plain numbers, in one column or as year, month and day."""

    def numbers(column: int) -> Array:
        return NumberColumn(body.cells(column)).read(".")

    parts = [
        next((i for i, name in enumerate(names) if re.fullmatch(words, name, re.I)), None)
        for words in _CALENDAR
    ]
    if parts[0] is not None and parts[1] is not None:
        year, month = numbers(parts[0]), numbers(parts[1])
        days = calendar_days(
            year, month, np.ones_like(year) if parts[2] is None else numbers(parts[2])
        )
        if np.mean(~np.isnat(days)) > 0.5:
            return DateColumns(Dates(days), [part for part in parts if part is not None])
    for column, name in enumerate(names):
        if names_dates(name) or column == 0:
            dates = dates_from_numbers(body.cells(column), name, report)
            if dates is not None:
                return DateColumns(dates, [column])
    return None


def pivot_by_label(frame: pd.DataFrame, labels: np.ndarray, certain: bool) -> pd.DataFrame | None:
    """A column for each label, if the table lists several series below one another."""
    keys = pd.MultiIndex.from_arrays([frame.index, labels])
    kinds = sorted(set(labels))
    if not keys.is_unique or "" in kinds or (not certain and len(kinds) > min(20, len(frame) / 3)):
        return None
    check_shape(frame.index.nunique(), len(kinds) * frame.shape[1])
    series = {
        label if frame.shape[1] == 1 else f"{label} {name}": frame.loc[labels == label, name]
        for label in kinds
        for name in frame.columns
    }
    return pd.DataFrame(series)


def as_events(frame: pd.DataFrame, labels: dict[str, np.ndarray], report: Report) -> pd.DataFrame:
    """Every row, a microsecond after the last of its date. One column is split by its labels."""

    def apart(*keys: np.ndarray) -> pd.DataFrame:
        places = frame.groupby([frame.index, *keys]).cumcount().to_numpy()
        return frame.set_axis((frame.index + pd.to_timedelta(places, "us")).rename("Date"))

    for name, kinds in labels.items() if frame.shape[1] == 1 else ():
        if len(set(kinds)) > 1 and (wide := pivot_by_label(apart(kinds), kinds, False)) is not None:
            report.note(
                f"Each entry of {name!r} is a series of its own. Where several have rows on one "
                "date, their first rows are taken as one event, and so on."
            )
            return wide.sort_index()
    return apart().sort_index()


def one_row_a_date(frame: pd.DataFrame, lines: np.ndarray, report: Report) -> pd.DataFrame:
    if not frame.index.is_unique:
        by_date = frame.groupby(level=0)
        conflicts = (by_date.max() > by_date.min()).any(axis=1)
        if conflicts.any():
            date = conflicts.idxmax()
            where = lines[frame.index == date]
            times = "twice" if where.size == 2 else f"{where.size} times"
            raise InputError(
                f"{str(date).removesuffix(' 00:00:00')} appears {times} with different values, "
                f"first on lines {where[0]} and {where[1]}. Keep one row for each date."
            )
        report.drop("a repeat of another row", lines[frame.index.duplicated()])
        return by_date.first()
    if len(frame) > 1 and frame.index.is_monotonic_decreasing:
        report.note("The newest row came first; rows now run from the oldest.")
    return frame.sort_index()
