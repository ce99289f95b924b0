"""Cells of text, grouped by shape.

A cell's shape is its text with every digit turned to 9. A million prices have a handful of
shapes, so each pattern is matched once a shape rather than once a cell.
"""

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.supervision import checkpoint

# A line number, and the cells on it.
Row: TypeAlias = tuple[int, list[str]]

# Marks a fraction that a workbook stored as a number, whose point is no matter of spelling.
STORED_NUMBER = "\ue000"
LONGEST_CELL = 200

_PLAIN = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | {zero + digit: ord("0") + digit for zero in (0x660, 0x6F0) for digit in range(10)}
    | dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" "))
    | dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), ord("-"))
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"), ord(" "))
    | {ord("\u2019"): ord("'")}
)
_NINES = str.maketrans("012345678", "9" * 9)
_NINES_IN_BYTES = bytes.maketrans(b"012345678", b"9" * 9)
# What `str.strip` removes.
WHITESPACE = "".join(filter(str.isspace, map(chr, range(0x3001))))
_MISSING = re.compile(
    r"[-.?:*_/ ]*|#.*|n[./ ]?[adcv]\.?|[-+]?nan|<na>|nat|null|none|nil|missing|k\.? ?a\.?|x|…", re.I
)


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def shape_of(cell: str) -> str:
    return plain(cell).strip().translate(_NINES)


def is_missing(shape: str) -> bool:
    return _MISSING.fullmatch(shape) is not None


def as_text(value: object) -> str:
    """A cell that a file stores as a number, a date or text."""
    if isinstance(value, float):
        return (
            f"{value:.0f}"
            if value.is_integer() and abs(value) < 1e16
            else f"{STORED_NUMBER}{value!r}"
        )
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)[:LONGEST_CELL].replace(STORED_NUMBER, "")


def text_array(cells: Sequence[str]) -> pa.Array:
    """Cells packed as Arrow packs them, which takes little more room than their characters."""
    try:
        return pa.array(cells, pa.string())
    except UnicodeEncodeError:  # half of a surrogate pair
        return pa.array([cell.encode(errors="replace") for cell in cells], pa.string())


def _bytes_of(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each cell starts, and the bytes of all."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts, np.frombuffer(data or b"", np.uint8)


def _shapes(cells: pa.Array) -> tuple[np.ndarray, list[str]]:
    starts, data = _bytes_of(cells)
    nines = pa.py_buffer(data.tobytes().translate(_NINES_IN_BYTES))
    shapes = pa.StringArray.from_buffers(len(cells), pa.py_buffer(starts), nines)
    encoded = shapes.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


class TextColumn:
    """One column. `codes` gives, for each cell, the position of its shape in `shapes`."""

    def __init__(self, cells: pa.Array) -> None:
        self.codes, self.shapes = _shapes(cells)
        if any(shape != shape_of(shape) or "\n" in shape for shape in self.shapes):
            for character in {*"".join(self.shapes)}:
                if (usual := plain(character).replace("\n", " ")) != character:
                    checkpoint()
                    cells = pc.replace_substring(cells, character, usual)
            cells = pc.utf8_trim(cells, WHITESPACE)
            self.codes, self.shapes = _shapes(cells)
        self.cells = cells

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, row: int | np.integer) -> str:
        return self.cells[int(row)].as_py()

    def texts(self, rows: np.ndarray) -> np.ndarray:
        """The cells where the mask `rows` is true."""
        return self.cells.filter(rows).to_numpy(zero_copy_only=False)

    def equals(self, text: str) -> np.ndarray:
        return pc.equal(self.cells, text_array([text])[0]).to_numpy(zero_copy_only=False)

    def where(self, chosen: list[bool]) -> np.ndarray:
        """For each cell, the entry of `chosen` that belongs to its shape."""
        if all(chosen) or not any(chosen):
            return np.full(len(self), all(chosen))
        return np.array(chosen, dtype=bool)[self.codes]

    def groups(self, chosen: list[bool]) -> Iterator[tuple[int, np.ndarray | slice, np.ndarray]]:
        """For each chosen shape: its position, its rows, and their characters as a matrix.

        A character outside ASCII, which is never a digit, is given by its first byte.
        """
        counts = np.bincount(self.codes)
        narrow = self.codes.astype(np.min_scalar_type(counts.size))  # sorts in one pass
        order, ends = np.argsort(narrow, kind="stable"), np.cumsum(counts)
        for code in np.flatnonzero(chosen):
            checkpoint()
            rows, alone = order[ends[code] - counts[code] : ends[code]], counts.size == 1
            starts, data = _bytes_of(self.cells if alone else self.cells.take(rows))
            characters = data[starts[0] : starts[-1]].reshape(rows.size, -1)
            if not self.shapes[code].isascii():
                characters = characters[:, characters[0] & 0xC0 != 0x80]
            yield int(code), slice(None) if alone else rows, characters
