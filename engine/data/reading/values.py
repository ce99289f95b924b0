"""Which columns hold numbers, and under which decimal mark."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data.reading.body import Body
from engine.data.reading.cells import is_missing
from engine.data.reading.numbers import NumberColumn
from engine.data.reading.options import Options
from engine.data.reading.report import Report, counted, listed
from engine.errors import InputError

# Price histories put such events on rows of their own, in the first column of prices.
_EVENT = re.compile(r"dividend|split", re.I)
_MISSING_CODES = (-99.99, -999, -9999)


@dataclass
class SeriesReader:
    """Reads the chosen `rows` of a body's columns, one column in memory at a time."""

    body: Body
    names: list[str]
    rows: np.ndarray
    # The file is separated by semicolons or has dotted dates, as where commas are decimal marks.
    european_style: bool
    separator: str
    options: Options
    report: Report

    def read(self, columns: list[int]) -> dict[int, Array]:
        """The numeric ones among `columns`."""
        values, marks, undecided, left_out = {}, set(), [], []
        for i in columns:
            column = NumberColumn(self.body.cells(i))
            if not self._is_numeric(column):
                left_out += [repr(self.names[i])] if self.names[i] else []
                continue
            mark = column.evident_mark(self.rows)
            if mark is None and column.ambiguous_cells(self.rows).any():
                undecided.append(i)
                continue
            marks |= {mark} if mark else set()
            values[i] = self._numbers(i, column, mark or ".")
        for i in undecided:
            column = NumberColumn(self.body.cells(i))
            values[i] = self._numbers(i, column, self._settle_mark(i, column, marks))
        if left_out:
            self.report.note(f"Columns without numbers are left out: {listed(left_out)}.")
        return dict(sorted(values.items()))

    def _is_numeric(self, column: NumberColumn) -> bool:
        numbers = np.sum(column.is_number & self.rows)
        odd = self._written(column) & ~column.is_number
        # One word such as "closed" may fill many rows, but a column of labels has many words.
        with_digits = column.cells.where(["9" in shape for shape in column.cells.shapes])
        words = np.unique(column.cells.codes[odd & ~with_digits]).size
        return bool(numbers and numbers >= np.sum(odd & with_digits) + words)

    def _written(self, column: NumberColumn) -> np.ndarray:
        return self.rows & ~column.cells.where([is_missing(s) for s in column.cells.shapes])

    def _settle_mark(self, i: int, column: NumberColumn, marks: set[str]) -> str:
        if self.options.decimal:
            return self.options.decimal
        if len(marks) == 1:
            return next(iter(marks))
        ambiguous = column.ambiguous_cells(self.rows)
        # 1.234 is taken at face value, unless something in the file hints at thousands.
        hinted = self.european_style or (
            self.separator != "," and column.has_whole_numbers(self.rows)
        )
        if not hinted and not any("," in cell for cell in column.cells.texts(ambiguous)):
            return "."
        row = ambiguous.argmax()
        raise InputError(
            f"The numbers do not show whether their mark is a decimal or a thousands separator: "
            f"{self._place(i, column, row)} could be {column.read('.')[row]:g} or "
            f"{column.read(',')[row]:g}. Choose decimal point (decimal='.') or decimal comma "
            "(decimal=',').",
            "decimal",
        )

    def _numbers(self, i: int, column: NumberColumn, mark: str) -> Array:
        values, cells = column.read(mark), column.cells
        odd = self._written(column) & ~np.isfinite(values)
        garbled = odd & cells.where(["9" in s and not _EVENT.search(s) for s in cells.shapes])
        if garbled.any() and not self.options.skip_unreadable:
            raise InputError(
                f"{self._place(i, column, garbled.argmax())} is not a number like the others "
                "there. Correct it, or skip unreadable cells (skip_unreadable=True).",
                "skip_unreadable",
            )
        if odd.any():
            self.report.note(
                f"{counted(odd.sum(), 'unreadable cell')} taken as missing, the first being "
                f"{self._place(i, column, odd.argmax())}."
            )
        for code in (code for code in _MISSING_CODES if np.any(values == code)):
            self.report.note(
                f"{code} is read as a number, and left out of a series that it does not fit."
            )
        if mark == ",":
            self.report.note("Numbers have a decimal comma.")
        if any(re.search(r"\d ?%", shape) for shape in cells.shapes):
            self.report.note("Percentages are divided by 100.")
        return np.where(np.isfinite(values), values, np.nan)[self.rows]

    def _place(self, i: int, column: NumberColumn, row: np.intp) -> str:
        name = repr(self.names[i]) if self.names[i] else i + 1
        return f"{column.cells[row]!r:.50} in column {name} on line {self.body.lines[row]}"
