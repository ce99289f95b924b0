"""The rows below the headings, gathered column by column."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.data.reading.cells import WHITESPACE, Row, TextColumn, text_array
from engine.data.reading.options import HEAD_ROWS, MAX_COLUMNS, check_shape
from engine.supervision import checkpoint

# Few enough rows at a time that their cells are freed before the garbage collector visits them.
_BATCH = 500


@dataclass
class Body:
    """All the rows of a table, or a run of them."""

    lines: np.ndarray
    # How many cells each row has, up to its last that is not empty.
    widths: np.ndarray
    columns: list[pa.Array]

    @classmethod
    def of_columns(cls, lines: np.ndarray, columns: list[pa.Array]) -> "Body":
        """Without the empty columns at the end."""
        widths = np.zeros(lines.size, int)
        for width in range(len(columns), 0, -1):
            lengths = pc.binary_length(pc.utf8_trim(columns[width - 1], WHITESPACE)).to_numpy()
            widths[(widths == 0) & (lengths > 0)] = width
            if widths.all():
                break
        return cls(lines, widths, columns[: widths.max(initial=0)])

    def cells(self, column: int) -> TextColumn:
        checkpoint()
        return TextColumn(self.columns[column])

    def opening(self, column: int, length: int) -> str:
        """The first characters of a column, with a line for each cell."""
        return "\n".join(self.columns[column][: length + 1].to_pylist())[:length]

    def first_rows(self, count: int) -> list[list[str]]:
        columns = (column[:count].to_pylist() for column in self.columns)
        rows = zip(zip(*columns, strict=True), self.widths, strict=False)
        return [list(cells[:width]) for cells, width in rows]


def trimmed(row: Row) -> Row:
    cells = row[1]
    if len(cells) > MAX_COLUMNS and not any(cells[MAX_COLUMNS + 1 :]):
        del cells[MAX_COLUMNS + 1 :]
    while cells and not cells[-1].strip():
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        check_shape(1, len(cells))
    return row


def gather(rows: Iterable[Row | Body]) -> Body:
    """One body, from single rows and from runs of rows that are already in columns."""
    runs, count, width = [], 0, 0
    for run in _runs(rows):
        checkpoint()
        count, width = count + run.lines.size, max(width, len(run.columns))
        check_shape(count - HEAD_ROWS, width)
        runs.append(run)
    columns = []
    for _ in range(width):
        pieces = [r.columns.pop(0) if r.columns else pa.repeat("", r.lines.size) for r in runs]
        columns.append(pa.concat_arrays(pieces))
    lines, widths = [run.lines for run in runs], [run.widths for run in runs]
    return Body(np.concatenate(lines), np.concatenate(widths), columns)


def _runs(rows: Iterable[Any]) -> Iterator[Body]:
    for kind, items in groupby(rows, type):
        if kind is Body:
            yield from items
        while batch := list(map(trimmed, islice(items, _BATCH))):
            lines, cells = zip(*batch, strict=True)
            columns = [text_array(column) for column in zip_longest(*cells, fillvalue="")]
            yield Body(np.array(lines), np.fromiter(map(len, cells), int), columns)
