"""Where a table starts among titles and metadata, and what its columns are called."""

import re
from collections import Counter
from enum import IntEnum, auto
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from engine.data.reading.cells import (
    STORED_NUMBER,
    Row,
    TextColumn,
    is_missing,
    shape_of,
    text_array,
)
from engine.data.reading.date_spellings import match_date, names_dates
from engine.data.reading.numbers import CURRENCY, number_format
from engine.data.reading.numeric_dates import dates_from_numbers
from engine.data.reading.options import NoTable
from engine.data.reading.report import Report
from engine.errors import InputError

_UNIT = re.compile(rf"[\[(].*[\])]|(in )?({CURRENCY}|%|percent|bps?|points|index|units?)|", re.I)
_LONGEST_NAME = 120


class Kind(IntEnum):
    EMPTY = auto()
    MISSING = auto()
    DATE = auto()
    NUMBER = auto()
    TEXT = auto()


class Layout(NamedTuple):
    """`start` counts rows of the head. A column without a heading has the name ""."""

    start: int
    names: list[str]
    header: list[Row]
    date_column: int | None


def kind_of(cell: str) -> Kind:
    return _kind_of_shape(shape_of(cell[:80]))


def _kinds_in_row(cells: list[str]) -> list[Kind]:
    """`kind_of` each cell, with one pass over the whole row, since it may have hundreds."""
    shapes = shape_of("\0".join([cell[:80] for cell in cells])).split("\0")
    if len(shapes) != len(cells):
        return list(map(kind_of, cells))
    return list(map(_kind_of_shape, map(str.strip, shapes)))


@lru_cache(4096)
def _kind_of_shape(shape: str) -> Kind:
    if not shape:
        return Kind.EMPTY
    if number_format(shape):
        return Kind.NUMBER
    if match_date(shape):
        return Kind.DATE
    if is_missing(shape) or re.fullmatch(r"[-+]?(inf(inity)?|∞)", shape, re.I):
        return Kind.MISSING
    return Kind.TEXT


def find_layout(head: list[Row]) -> Layout:
    width = max((len(cells) for _, cells in head), default=0)
    head = [(line, cells + [""] * (width - len(cells))) for line, cells in head]
    kinds = [_kinds_in_row(cells) for _, cells in head]
    numeric_rows = [row for row in kinds if Kind.NUMBER in row]
    if not numeric_rows:
        raise NoTable(
            "No rows of numbers were found. The file needs a row of column names and, below it, "
            "a row of prices for each date."
        )
    tallies = [Counter(column) for column in zip(*numeric_rows, strict=True)]
    date_column = next(
        (i for i, tally in enumerate(tallies) if 3 * tally[Kind.DATE] >= len(numeric_rows)), None
    )
    numeric = [
        i
        for i, tally in enumerate(tallies)
        if i != date_column and tally[Kind.NUMBER] >= max(tally[Kind.TEXT], 1)
    ]
    start = _first_data_row(kinds, numeric, date_column)
    while date_column is None and start > 1 and _is_flawed_data(head[start - 1][1], numeric):
        start -= 1
    label_column = date_column
    first = _first_labelled_row(head, kinds, start) if date_column is None else None
    if first is not None and (first > start or numeric == [0, 1]):
        start, label_column, numeric = first, 0, [i for i in numeric if i > 0]
    used = [i for i in range(width) if any(row[i] is not Kind.EMPTY for row in kinds[start:])]
    header = _header_block(head[:start], [i for i in numeric if i in used], used, label_column)
    return Layout(start, _names(header, used, label_column, width), header, date_column)


def _first_data_row(kinds: list[list[Kind]], numeric: list[int], date_column: int | None) -> int:
    def is_heading(row: list[Kind]) -> bool:
        dated = date_column is not None and row[date_column] is Kind.DATE
        return not dated and 2 * sum(row[i] is Kind.TEXT for i in numeric) > len(numeric)

    def is_data(row: list[Kind]) -> bool:
        if date_column is not None:
            return row[date_column] is Kind.DATE
        return Kind.NUMBER in row and all(row[i] is not Kind.TEXT for i in numeric)

    def filled(row: list[Kind]) -> int:
        return len(row) - row.count(Kind.EMPTY)

    data = [i for i, row in enumerate(kinds) if is_data(row)]
    if not data:
        raise NoTable("No column holds only numbers. Put each series in a column of its own.")
    # "Rows, 250" above the headings looks like data, but is narrower than they are.
    for heading in (i for i, row in enumerate(kinds) if i > data[0] and is_heading(row)):
        before, after = [i for i in data if i < heading], [i for i in data if i > heading]
        narrower = all(filled(kinds[i]) < filled(kinds[heading]) for i in before)
        if narrower and len(before) < min(len(after), 20):
            return after[0]
        break
    return data[0]


def _first_labelled_row(head: list[Row], kinds: list[list[Kind]], start: int) -> int | None:
    """Where the first column starts to count rows or to give dates such as 202403, if it does.

    The rows above are headings, even if they hold numbers such as maturities.
    """
    rows = [i for i in range(start, len(head)) if kinds[i][0] is Kind.NUMBER]
    if len(rows) < 3 or rows[0] > start + 10 or rows[0] == 0:
        return None
    # A mistyped date, or a fraction beside a missing one, belongs to a row of data.
    for _, cells in head[start : rows[0]]:
        if re.search(r"\d{3}", cells[0]) or any(re.search(r"\d[.,]\d", c) for c in cells[1:]):
            return None
    labels = [head[i][1][0] for i in rows]
    heading = next(filter(names_dates, (cells[0] for _, cells in head[: rows[0]])), "")
    unnamed = not head[rows[0] - 1][1][0].strip()
    if unnamed and labels == list(map(str, range(len(rows)))):
        return rows[0]
    try:
        dates = dates_from_numbers(TextColumn(text_array(labels)), heading, Report())
    except InputError:
        return rows[0]
    return None if dates is None else rows[0]


def _is_flawed_data(cells: list[str], numeric: list[int]) -> bool:
    """A row of missing marks, or of numbers with one mistyped, is not a row of headings."""
    kinds = [kind_of(cells[i]) for i in numeric]
    has_digits = all(re.search(r"\d", cells[i]) for i in numeric)
    return set(kinds) == {Kind.MISSING} or (
        has_digits and 2 * kinds.count(Kind.NUMBER) >= len(kinds)
    )


def _header_block(
    above: list[Row], numeric: list[int], used: list[int], date_column: int | None
) -> list[Row]:
    """The unbroken run of rows above the data that holds the headings."""

    def most_filled(block: list[Row], columns: list[int]) -> int:
        return max((sum(bool(cells[i]) for i in columns) for _, cells in block), default=0)

    blocks: list[list[Row]] = [[]]
    for line, cells in above:
        cells = [" ".join(cell.replace(STORED_NUMBER, "").split()) for cell in cells]
        if not any(cells):
            blocks.append([])
        elif not all(re.fullmatch(r"[-=:+ ]*|```\w*", cell) for cell in cells):
            blocks[-1].append((line, cells))
    wide = [block for block in blocks if 2 * most_filled(block, numeric) > len(numeric)]
    if wide:
        series = [i for i in used if i != date_column]
        labelled = any(names_dates(cells[date_column or 0]) for _, cells in wide[-1])
        return wide[-1] if labelled else max(wide[::-1], key=lambda b: most_filled(b, series))
    last = next((block for block in reversed(blocks) if block), [])
    return last if any(sum(map(bool, cells)) > 1 for _, cells in last) else []


def _names(header: list[Row], used: list[int], date_column: int | None, width: int) -> list[str]:
    rows = [cells for _, cells in header]
    if not rows:
        return [""] * width
    series = [i for i in used if i != date_column]
    chosen = _naming_rows(rows, series, date_column)
    # Repeated names are told apart by the rows around them, such as a ticker over its fields.
    for other in sorted(range(len(rows)), key=lambda r: abs(r - chosen[0]))[:12]:
        wider = sorted({*chosen, other})
        if _repeats(rows, wider, series) < _repeats(rows, chosen, series):
            chosen = wider
    names = _stacked(rows, chosen, series)
    if date_column is not None:
        labels = [row[date_column] for row in rows]
        names[date_column] = next(filter(names_dates, labels), rows[chosen[-1]][date_column])
    return [name[:_LONGEST_NAME] for name in names]


def _naming_rows(rows: list[list[str]], series: list[int], date_column: int | None) -> list[int]:
    filled = [sum(bool(row[i]) for i in series) for row in rows]
    full = [r for r, count in enumerate(filled) if count == max(filled)]
    labels = [row[date_column or 0] for row in rows]
    labelled = [r for r in full if names_dates(labels[r])]
    worded = [r for r in labelled if any(kind_of(rows[r][i]) is not Kind.DATE for i in series)]
    if worded:
        units = all(_UNIT.fullmatch(rows[worded[-1]][i]) for i in series)
        return [worded[0] if units else worded[-1]]
    full = full[:1] + [r for r in full[1:] if not all(_UNIT.fullmatch(rows[r][i]) for i in series)]
    # pandas writes the levels of its columns, and then a row with the index's name alone.
    if date_column is not None and len(full) <= 3 and (filled[-1] == 0 or not any(labels)):
        return full
    return [full[0] if date_column is not None and len(full) > 2 else full[-1]]


def _stacked(rows: list[list[str]], chosen: list[int], series: list[int]) -> list[str]:
    levels = [list(rows[r]) for r in chosen]
    for level in levels[:-1]:
        # A merged cell is saved in the first of its columns.
        for left, right in pairwise(series):
            level[right] = level[right] or level[left]
    return [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)]


def _repeats(rows: list[list[str]], chosen: list[int], series: list[int]) -> int:
    names = _stacked(rows, chosen, series)
    return len(series) - len({names[i] for i in series})
