"""From rows of text to a table of floats."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import cast

import numpy as np
import pandas as pd

from engine.data.reading import timeline, transposed
from engine.data.reading.body import Body, gather, trimmed
from engine.data.reading.cells import STORED_NUMBER, Row
from engine.data.reading.date_spellings import names_dates
from engine.data.reading.dates import Dates
from engine.data.reading.layout import Kind, find_layout, kind_of
from engine.data.reading.options import HEAD_ROWS, NoTable, Options, check_shape
from engine.data.reading.report import Report
from engine.data.reading.selection import dated_rows, undated_rows
from engine.data.reading.trading_days import days_or_instants, may_mix_zones, meet_on_trading_days
from engine.data.reading.values import SeriesReader
from engine.errors import InputError


def from_rows(
    rows: Iterator[Row | Body], separator: str, options: Options, report: Report
) -> pd.DataFrame:
    """A text file or a sheet, where the table is still to be found. Its head comes row by row."""
    head = cast(list[Row], list(islice(rows, HEAD_ROWS)))
    if (across := transposed.find_dates_across(head)) is not None:
        if transposed.lists_cases(across, head):
            report.note("The rows are too many to be series, so each date's column is a series.")
            body = gather(chain((row for row in head if row[0] > across.line), rows))
            names = [cell.replace(STORED_NUMBER, "").strip()[:120] for cell in across.cells]
            return from_columns(names, body, options, report, separator)
        with transposed.naming_columns(report):
            names, body = transposed.transpose(across, chain(head, rows), report)
            return from_columns(names, body, options, report, separator)
    layout = find_layout(list(map(trimmed, head)))
    body = gather(chain(head[layout.start :], rows))
    header = {line for line, _ in layout.header}
    titles = [line for line, cells in head[: layout.start] if cells and line not in header]
    report.drop("above the headings", np.array(titles))
    assembly = _Assembly(layout.names, body, separator, options, report)
    return _checked(assembly.frame(layout.date_column), report)


def from_columns(
    names: list[str], body: Body, options: Options, report: Report, separator: str = ""
) -> pd.DataFrame:
    """A table whose names and rows are known, as in Parquet and JSON."""
    if not body.columns:
        raise NoTable("The table in the file has no rows. Export it again.")
    kinds = [list(map(kind_of, column[:HEAD_ROWS].to_pylist())) for column in body.columns]
    dated = (i for i, column in enumerate(kinds) if 3 * column.count(Kind.DATE) >= len(column))
    assembly = _Assembly(names, body, separator, options, report)
    return _checked(assembly.frame(next(dated, None)), report)


def _checked(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    if frame.empty:
        raise NoTable("No column of numbers was found. Put each series in a column of its own.")
    check_shape(*frame.shape)
    report.rows = len(frame)
    return frame


def distinct_names(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        candidate, copy = name, 1
        while candidate in taken:
            copy += 1
            candidate = f"{name} ({copy})"
        taken[candidate] = None
    return list(taken)


class _Assembly:
    def __init__(
        self, names: list[str], body: Body, separator: str, options: Options, report: Report
    ) -> None:
        self.body, self.separator, self.options, self.report = body, separator, options, report
        self.sample = body.first_rows(50)
        self.width = len(body.columns)
        self.names = (names + [""] * self.width)[: self.width]
        self._allow_for_row_labels([name for name in names if name])

    def frame(self, date_column: int | None) -> pd.DataFrame:
        columns = list(range(self.width))
        if date_column is None:
            found = timeline.numbered_dates(self.body, self.names, self.report)
            return self._undated() if found is None else self._dated(found, columns)
        starts = self._date_columns(date_column)
        frames = []
        for date, low, high in zip(starts, [0, *starts[1:]], [*starts[1:], None], strict=True):
            block = columns[low:high]
            found = timeline.written_dates(self.body, date, block, self.options, self.report)
            frames.append(self._dated(found, block))
        if len(frames) == 1:
            return frames[0]
        self.report.note(f"The {len(frames)} tables that stand side by side are joined on date.")
        return join_on_dates(frames)

    def _allow_for_row_labels(self, named: list[str]) -> None:
        """R leaves out the heading of its first column, so every row is one cell wider."""
        wider = all(len(cells) == len(named) + 1 for cells in self.sample if cells)
        if named and wider and self.names[:-1] == named and not names_dates(named[0]):
            labels = [cells[0] for cells in self.sample if cells]
            counts = labels == [str(row + 1) for row in range(len(labels))]
            if counts or kind_of(labels[0]) in (Kind.DATE, Kind.TEXT):
                self.names = ["", *named]

    def _date_columns(self, first: int) -> list[int]:
        """Terminals export each series beside dates of its own, under the same heading."""
        starts = [first]
        for i in range(first + 2, self.width - 1):
            dates = sum(kind_of(cells[i]) is Kind.DATE for cells in self.sample if len(cells) > i)
            alike = self.names[i] == self.names[first] or names_dates(self.names[i])
            alike = alike and (self.names[i].lower()[:4] == self.names[first].lower()[:4])
            if dates and i > starts[-1] + 1 and (alike or not self.names[i]):
                starts.append(i)
        return starts

    def _dated(self, found: timeline.DateColumns, block: list[int]) -> pd.DataFrame:
        columns = [i for i in block if i not in found.columns]
        rows = dated_rows(self.body, found, columns, self.names, self.options, self.report)
        if not rows.any():
            raise NoTable("No row has a date that exists. Write dates as in 2024-03-07.")
        frame, labels = self._numbers(columns, rows, found.columns[0])
        local, east = found.dates
        dates = Dates(local[rows], None if east is None else east[rows])
        frame.index = pd.DatetimeIndex(days_or_instants(dates, self.report), name="Date")
        if self.options.events:
            kinds = {self.names[i]: self.body.cells(i).texts(rows) for i in labels}
            return timeline.as_events(frame, kinds, self.report)
        stacked = not frame.index.is_unique and frame.index.nunique() < 0.7 * len(frame)
        if not frame.empty and (stacked or may_mix_zones(frame)):
            for i in labels:
                wide = timeline.pivot_by_label(frame, self.body.cells(i).texts(rows), stacked)
                daily = None if wide is None else meet_on_trading_days(wide, dates, self.report)
                if wide is not None and (stacked or daily is not None):
                    self.report.note(f"Each entry of {self.names[i]!r} is a series of its own.")
                    return (wide if daily is None else daily).sort_index()
        frame = timeline.one_row_a_date(frame, self.body.lines[rows], self.report)
        daily = meet_on_trading_days(frame, dates, self.report)
        return frame if daily is None else daily

    def _undated(self) -> pd.DataFrame:
        rows = undated_rows(self.body, self.names, self.report)
        frame, labels = self._numbers(list(range(self.width)), rows, None)
        for i in labels:
            self._refuse_unknown_dates(i, rows)
        if frame.shape[1] > 1 and not self.names[0] and any(self.names) and 0 not in labels:
            frame = frame.iloc[:, 1:] if np.all(np.diff(frame.iloc[:, 0]) == 1) else frame
        self.report.note("No dates were found, so the rows keep their order.")
        return frame

    def _refuse_unknown_dates(self, column: int, rows: np.ndarray) -> None:
        """Without its dates, a table that runs from the newest row would be read backward."""
        if self.options.skip_unreadable or not re.match(
            r"date|datum|fecha", self.names[column], re.I
        ):
            return
        row = rows.argmax()
        cell = self.body.cells(column)[row]
        if re.search(r"\d", cell):
            raise InputError(
                f"{cell!r:.50} on line {self.body.lines[row]} is not a known way to write a date. "
                "Write dates as in 2024-03-07, or skip unreadable cells (skip_unreadable=True) to "
                "go without dates.",
                "skip_unreadable",
            )

    def _numbers(
        self, columns: list[int], rows: np.ndarray, date_column: int | None
    ) -> tuple[pd.DataFrame, list[int]]:
        """The numeric columns, and the positions of the others."""
        self._refuse_wide_rows(rows)
        dates = "" if date_column is None else self.body.opening(date_column, 40)
        european_style = self.separator == ";" or bool(re.match(r"\s*\d\d?\.\d\d?\.\d", dates))
        values = SeriesReader(
            self.body, self.names, rows, european_style, self.separator, self.options, self.report
        ).read(columns)
        names = distinct_names(self.names[i] or f"Column {i + 1}" for i in values)
        frame = pd.DataFrame(dict(zip(names, values.values(), strict=True)), range(rows.sum()))
        return frame, [i for i in columns if i not in values]

    def _refuse_wide_rows(self, rows: np.ndarray) -> None:
        """A cell too many most often means that a separator split a number in two."""
        widths, named = self.body.widths, [i for i, name in enumerate(self.names) if name]
        if not named or self.separator not in (",", " "):
            return
        for row in np.flatnonzero(rows & (widths > named[-1] + 1))[:1]:
            if kind_of(self.body.cells(widths[row] - 1)[row]) is Kind.NUMBER:
                raise InputError(
                    f"Line {self.body.lines[row]} has {widths[row]} cells, and the headings name "
                    f"{named[-1] + 1}. Name every column, and put quotes around numbers that "
                    "contain the separator."
                )


def join_on_dates(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Every date of any table, with a series missing on the dates that it lacks."""
    dates = np.unique(np.concatenate([frame.index.to_numpy() for frame in frames]))
    check_shape(dates.size, sum(frame.shape[1] for frame in frames))
    index = pd.DatetimeIndex(dates, name="Date")
    joined = pd.concat([frame.reindex(index) for frame in frames], axis=1)
    return joined.set_axis(distinct_names(joined.columns), axis=1)
