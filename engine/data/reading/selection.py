"""Which rows of a body are data, and why the others are not."""

import re

import numpy as np

from engine.data.reading.body import Body
from engine.data.reading.cells import is_missing
from engine.data.reading.numbers import number_format
from engine.data.reading.options import Options
from engine.data.reading.report import Report
from engine.data.reading.timeline import DateColumns
from engine.errors import InputError

_SUMMARY = re.compile(
    r"(grand |sub)?totals?\b.*|(sum|summe|gesamt|average|avg|mean|median|min|max|count)[:.]?", re.I
)


class _RowCounts:
    """For each row: how many cells are numbers, words where numbers belong, or own headings."""

    def __init__(self, body: Body, columns: list[int], names: list[str], rows: np.ndarray) -> None:
        self.numbers, self.words, self.headings, self.filled = np.zeros((4, rows.size), int)
        self.summary = np.zeros(rows.size, bool)
        self.numeric_columns = 0
        for i in columns:
            cells = body.cells(i)
            is_number = cells.where([number_format(shape) is not None for shape in cells.shapes])
            is_word = ~is_number & ~cells.where([is_missing(shape) for shape in cells.shapes])
            self.filled += cells.where([bool(shape) for shape in cells.shapes])
            self.summary |= cells.where([bool(_SUMMARY.fullmatch(s)) for s in cells.shapes])
            if np.sum(is_number & rows) >= max(np.sum(is_word & rows), 1):
                self.numeric_columns += 1
                self.numbers += is_number
                self.words += is_word
                self.headings += cells.equals(names[i]) & bool(names[i])

    def heading_rows(self) -> np.ndarray:
        return (2 * self.words > self.numeric_columns) & (self.numbers == 0)

    def repeated_headings(self) -> np.ndarray:
        return (self.headings == self.numeric_columns) & (self.headings > 0)


def dated_rows(
    body: Body,
    found: DateColumns,
    columns: list[int],
    names: list[str],
    options: Options,
    report: Report,
) -> np.ndarray:
    stamps = found.dates.local
    dated, empty = ~np.isnat(stamps), body.widths == 0
    if np.all(dated | empty):
        report.drop("empty", body.lines[empty])
        return dated
    counts, labels = _RowCounts(body, columns, names, dated), body.cells(found.columns[0])
    empty = (counts.filled == 0) & labels.equals("")
    repeats = counts.repeated_headings() & ~dated
    inside = np.arange(dated.size) < _end_of_dated(counts, stamps, empty)
    has_digits = labels.where(["9" in shape for shape in labels.shapes])
    garbled = inside & ~dated & has_digits & (counts.numbers > 0) & (counts.words == 0)
    garbled &= ~labels.where([bool(_SUMMARY.fullmatch(shape)) for shape in labels.shapes])
    # Below the last date, only a row that follows at once can be a mistyped one.
    garbled[np.flatnonzero(dated).max(initial=-1) + 2 :] = False
    if garbled.any() and not options.skip_unreadable:
        row = garbled.argmax()
        raise InputError(
            f"{labels[row]!r:.50} on line {body.lines[row]} is not a date like the others. "
            "Correct it, or skip unreadable cells (skip_unreadable=True).",
            "skip_unreadable",
        )
    report.drop("empty", body.lines[empty])
    report.drop("the headings again", body.lines[inside & repeats])
    report.drop("no date", body.lines[inside & ~dated & ~empty & ~repeats])
    report.drop("a second table or a footer", body.lines[~inside & ~empty])
    return dated & inside


def _end_of_dated(counts: _RowCounts, stamps: np.ndarray, empty: np.ndarray) -> int:
    """Where another table begins. The same headings over later dates only turn a page."""
    dated, repeats = ~np.isnat(stamps), counts.repeated_headings()
    data = np.flatnonzero(dated)
    distinct, first_rows = np.unique(stamps.view(np.int64), return_index=True)
    for row in np.flatnonzero(counts.heading_rows() & ~dated):
        place = int(np.searchsorted(data, row))
        if place == 0:
            continue
        previous = data[place - 1]
        if place == data.size:
            return int(row if empty[previous + 1 : row].any() or repeats[row] else stamps.size)
        seen = first_rows[np.searchsorted(distinct, stamps[data[place]].astype(np.int64))] < row
        titled = not empty[previous + 1 : row].all()
        set_apart = row > previous + 1 or counts.words[row] > 1
        if (titled and seen) if repeats[row] else (seen or (set_apart and data[place] == row + 1)):
            return int(previous + 1)
    return stamps.size


def undated_rows(body: Body, names: list[str], report: Report) -> np.ndarray:
    empty = body.widths == 0
    counts = _RowCounts(body, list(range(len(body.columns))), names, ~empty)
    repeats, has_numbers = counts.repeated_headings(), counts.numbers > 0
    position = np.arange(empty.size)
    after_gap = np.concatenate([[False], empty[:-1]])
    others = counts.heading_rows() & ~repeats & after_gap
    inside = position < (others.argmax() if others.any() else empty.size)
    below = position > np.flatnonzero(has_numbers & inside & (counts.words == 0)).max(initial=-1)
    last_few = position >= np.flatnonzero(has_numbers & inside).max(initial=0) - 5
    summary = counts.summary & (last_few | (counts.words > 0))
    wordy = ~has_numbers & (counts.words > 0)
    dropped = {
        "empty": empty,
        "a second table or a footer": ~inside | (below & (wordy | after_gap)),
        "the headings again": repeats,
        "a total or other summary": summary,
    }
    keep = np.ones(empty.size, bool)
    for reason, rows in dropped.items():
        report.drop(reason, body.lines[rows & keep])
        keep &= ~rows
    return keep
