"""Tables whose dates run across the top, with a row for each series."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from engine.data.reading.body import Body
from engine.data.reading.cells import STORED_NUMBER, Row, TextColumn, text_array
from engine.data.reading.date_spellings import names_dates
from engine.data.reading.layout import Kind, kind_of
from engine.data.reading.numeric_dates import dates_from_numbers
from engine.data.reading.options import MAX_COLUMNS, check_shape
from engine.data.reading.report import Report, listed
from engine.errors import InputError
from engine.supervision import checkpoint

_ROWS_SEARCHED = 60
# The World Bank's heading for a year: 2024 [YR2024].
_YEAR_CODE = re.compile(r" \[YR\w+\]$")


class DateRow(NamedTuple):
    line: int
    cells: list[str]
    # The columns from the first date to the last.
    span: slice


def find_dates_across(head: list[Row]) -> DateRow | None:
    """The row of dates, unless dates also run down, as beside a row of futures' expiries."""
    top = [(line, cells) for line, cells in head[:_ROWS_SEARCHED] if any(cells)]
    for place, (line, cells) in enumerate(top):
        cells = [_YEAR_CODE.sub("", cell) for cell in cells]
        kinds = list(map(kind_of, cells))
        written = 2 * kinds.count(Kind.DATE) > max(kinds.count(Kind.NUMBER) * 2, 4)
        dated = [
            i for i, kind in enumerate(kinds) if kind is (Kind.DATE if written else Kind.NUMBER)
        ]
        if len(dated) < 3:
            continue
        span = slice(dated[0], dated[-1] + 1)
        if len(dated) < 0.8 * len(cells[span]):
            continue
        above = (list(map(kind_of, row[span])) for _, row in top[:place])
        has_headings = any(2 * row.count(Kind.TEXT) > len(dated) for row in above)
        if not written and (has_headings or not _count_periods(cells[span], cells[: span.start])):
            return None
        below = [list(map(kind_of, row[: span.start + 50])) for _, row in top[place + 1 :]]
        numeric = [row for row in below if Kind.NUMBER in row[span]]
        dates_down = sum(Kind.DATE in row for row in numeric)
        if numeric and 3 * dates_down < len(numeric) and not _numbered_down(top[place:], span):
            return DateRow(line, cells, span)
        if not written:
            return None
    return None


def _count_periods(cells: list[str], labels: list[str]) -> bool:
    """Whether numbers are years, months or days in order, and not a first row of prices."""
    if not labels:
        return False
    column, report = TextColumn(text_array(cells)), Report()
    try:
        dates = dates_from_numbers(column, "Date", report)
    except InputError:  # months or quarters, which is asked once the table is read
        return True
    # Any five digits could be a spreadsheet's day number, so those need more evidence.
    if re.fullmatch(r"\d{4,5}", cells[0]) and int(cells[0]) > 7000 and len(cells) < 10:
        dates = dates_from_numbers(column, labels[-1], report)
    if dates is None or np.isnat(dates.local).any():
        return False
    if dates.minutes_east is not None and np.any(
        dates.local != dates.local.astype("datetime64[D]")
    ):
        return False  # large numbers count time since 1970 only if they are whole days
    steps = np.diff(dates.local.astype("datetime64[D]")).astype(int)
    if not (np.all(steps > 0) or np.all(steps < 0)):
        return False
    regular = np.median(np.abs(steps)) <= 366 or (np.ptp(steps) <= 2 and len(cells) > 3)
    return bool(regular) and Kind.DATE not in map(kind_of, labels)


def _numbered_down(rows: list[Row], span: slice) -> bool:
    """Whether the first column has dates such as 20240307, which its heading shows them to be."""
    (_, headings), *below = rows
    if span.start == 0 or not names_dates(headings[0]):
        return False
    first_column = TextColumn(text_array([cells[0] for _, cells in below]))
    return dates_from_numbers(first_column, headings[0], Report()) is not None


def lists_cases(dates: DateRow, head: list[Row]) -> bool:
    """Whether the rows are too many to be series, as with a few years of a thousand firms."""
    rows = sum(line > dates.line and any(cells[dates.span]) for line, cells in head)
    return len(dates.cells) <= MAX_COLUMNS <= rows


def transpose(dates: DateRow, rows: Iterable[Row | Body], report: Report) -> tuple[list[str], Body]:
    """The names and the columns, dates first. In the body, a line is a column of the file."""
    span, count = dates.span, len(dates.cells[dates.span])
    columns, labels = [text_array(dates.cells[span])], []
    above, wordy = [], []
    later: list[int] = []
    for line, cells in _single_rows(rows):
        checkpoint()
        values = (cells[span] + [""] * count)[:count]
        if line == dates.line or not any(cells):
            continue
        if line < dates.line:
            above.append(line)
        elif later or values == dates.cells[span] or kind_of(values[0]) is Kind.DATE:
            later.append(line)
        elif Kind.NUMBER not in map(kind_of, values):
            wordy.append(line)
        elif len(columns) == MAX_COLUMNS:
            raise InputError(
                f"The dates run across, and there are {MAX_COLUMNS} series or more below them, "
                "which is over the limit. Keep only the rows that you need."
            )
        else:
            _refuse_extra_cells(line, cells, dates)
            check_shape(count, len(columns))
            columns.append(text_array(values))
            labels.append(
                [" ".join(c.replace(STORED_NUMBER, "").split()) for c in cells[: span.start]]
            )
    report.note("The dates run across the top, so each row of the file is a series.")
    for reason, lines in (
        ("above the dates", above),
        ("without numbers", wordy),
        ("of a second table", later),
    ):
        if lines:
            report.note(f"Rows {reason} are left out: {listed(lines)}.")
    if beyond := [repr(cell) for cell in dates.cells[span.stop :] if cell.strip()]:
        report.note(f"Columns after the last date are left out: {listed(beyond)}.")
    places = np.arange(span.start, span.stop) + 1
    return ["Date", *_series_names(labels)], Body.of_columns(places, columns)


def _refuse_extra_cells(line: int, cells: list[str], dates: DateRow) -> None:
    """A cell too many most often means that a separator split a number or a name in two."""
    if Kind.NUMBER in map(kind_of, cells[len(dates.cells) :]):
        raise InputError(
            f"Row {line} has {len(cells)} cells, and the row of dates has {len(dates.cells)}. "
            "Give every column a date, and put quotes around cells that contain the separator."
        )


def _single_rows(rows: Iterable[Row | Body]) -> Iterator[Row]:
    for row in rows:
        if isinstance(row, Body):
            yield from zip(row.lines.tolist(), row.first_rows(row.lines.size), strict=False)
        else:
            yield row


def _series_names(labels: list[list[str]]) -> list[str]:
    """From the fewest columns of labels, counted from the left, that tell the rows apart."""
    names = [""] * len(labels)
    columns = list(zip(*labels, strict=True))
    worded = [column for column in columns if Kind.TEXT in map(kind_of, column)] or columns
    for column in worded:
        filled = [label for label in column if label]
        # A merged cell is saved in the first of its rows.
        counts = np.cumsum([bool(label) for label in column])
        parts = [filled[count - 1] if count else "" for count in counts]
        longer = [f"{name} {part}".strip() for name, part in zip(names, parts, strict=True)]
        if len(set(longer)) > len(set(names)) or (len(labels) == 1 and not names[0]):
            names = longer
    return [name[:120] or f"Series {place}" for place, name in enumerate(names, 1)]


@contextmanager
def naming_columns(report: Report) -> Iterator[None]:
    """Make the messages about a transposed table point to places in the file as it is."""

    def turned(message: str) -> str:
        message = re.sub(r"\bin column (?=['\"])", "in row ", message)
        message = re.sub(r"\bon line(s? \d)", r"in column\1", message)
        return re.sub(r"\bline(s? \d)", r"column\1", message)

    try:
        yield
    except InputError as error:
        raise type(error)(turned(str(error)), error.argument) from None
    report.notes = list(map(turned, report.notes))
    report.dropped = {turned(reason): count for reason, count in report.dropped.items()}
