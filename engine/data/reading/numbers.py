"""Numbers as they are written: with grouping marks, currencies, percent signs and suffixes."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from engine.arrays import Array
from engine.data.reading.cells import STORED_NUMBER, TextColumn

CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿₫₿¢￥]|USD|EUR|GBP|GBp|JPY|CHF|CNY|RMB|AUD|CAD|NZD|HKD|SGD|SEK|NOK"
    r"|DKK|PLN|CZK|HUF|ZAR|INR|BRL|MXN|KRW|RUB|TRY|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|円|元)"
)
_NUMBER = re.compile(
    rf"(?P<before>'?[-+( ]*(?:{CURRENCY})?[-+( ]*)"
    r"(?P<digits>[.,]?9(?:[9.,' ]*9)?[.,]?)(?P<exponent>[eE][-+]?9{1,3})?"
    rf" ?(?P<scale>%|‰|[kKMBT]|bn|bps?|Mio\.?|Mrd\.?)?(?P<after> ?(?:{CURRENCY})? ?[-)]?)"
)
_POWERS = {"%": -2, "‰": -3, "bp": -4, "bps": -4, "k": 3, "K": 3, "M": 6, "Mio": 6}
_POWERS |= {"B": 9, "bn": 9, "Mrd": 9, "T": 12}
# Groups of three, or of two before the last three as in India.
_SPELLINGS = {
    mark: re.compile(
        rf"(?:9*|9{{1,3}}(?:[{other}' ]999)+|99?(?:{other}99)+{other}999)(?:[{mark}]9*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
# No group of thousands starts with a zero, so 0,125 shows the decimal mark.
_AFTER_ZERO = {mark: re.compile(rf"(?<![\d.,' ])0[{mark}]\d") for mark in ".,"}


class NumberFormat(NamedTuple):
    """How to read the cells of one shape. `marks` are the decimal marks that they allow."""

    digits: slice
    exponent: slice | None
    power: int
    negative: bool
    marks: str
    fractional: bool
    stored: bool = False


def number_format(shape: str) -> NumberFormat | None:
    if shape.startswith(STORED_NUMBER):
        return NumberFormat(slice(1, None), None, 0, False, ".,", False, stored=True)
    match = _NUMBER.fullmatch(shape) if len(shape) < 60 else None
    if match is None:
        return None
    digits, signs = match["digits"], match["before"] + match["after"]
    marks = "".join(mark for mark, form in _SPELLINGS.items() if form.fullmatch(digits))
    if not marks or signs.count("(") != signs.count(")") or signs.count("-") > 1:
        return None
    return NumberFormat(
        slice(*match.span("digits")),
        slice(match.start("exponent") + 1, match.end("exponent")) if match["exponent"] else None,
        _POWERS.get((match["scale"] or "").rstrip("."), 0),
        "-" in signs or "(" in signs,
        marks,
        "." in digits or "," in digits,
    )


class NumberColumn:
    def __init__(self, cells: TextColumn) -> None:
        self.cells = cells
        self.formats = [number_format(shape) for shape in cells.shapes]
        self.is_number = cells.where([form is not None for form in self.formats])

    def evident_mark(self, rows: np.ndarray) -> str | None:
        """The decimal mark that most of the telling cells among `rows` have."""
        votes = {mark: int(np.sum(self._only(mark) & rows)) for mark in ".,"}
        if any(votes.values()):
            return max(votes, key=lambda mark: votes[mark])
        if self.ambiguous_cells(rows).any():
            written = "\n".join(self.cells.texts(self.ambiguous_cells(rows)))
            return next((m for m, after in _AFTER_ZERO.items() if after.search(written)), None)
        return None

    def ambiguous_cells(self, rows: np.ndarray) -> np.ndarray:
        """Cells such as 1,234, which either decimal mark can read."""
        ambiguous = [
            bool(form and form.fractional and len(form.marks) == 2) for form in self.formats
        ]
        return self.cells.where(ambiguous) & rows

    def has_whole_numbers(self, rows: np.ndarray) -> bool:
        whole = [bool(form and not form.fractional) for form in self.formats]
        return bool(np.any(self.cells.where(whole) & rows))

    def read(self, mark: str) -> Array:
        """NaN where a cell is no number under this decimal mark."""
        values = np.full(len(self.cells), np.nan)
        readable = [form is not None and mark in form.marks for form in self.formats]
        for code, rows, characters in self.cells.groups(readable):
            form = self.formats[code]
            assert form is not None
            values[rows] = _read_group(characters, form, mark)
        return values

    def _only(self, mark: str) -> np.ndarray:
        return self.cells.where([bool(form and form.marks == mark) for form in self.formats])


def _read_group(characters: np.ndarray, form: NumberFormat, mark: str) -> Array:
    """The numbers in cells of one shape, given as a matrix of their characters."""
    digits = characters[:, form.digits]
    if not form.stored:
        first = digits[0].tobytes().decode()
        if not re.fullmatch(r"\d*\.?\d*" if mark == "." else r"\d*", first):
            digits = digits[:, [character.isdigit() or character == mark for character in first]]
            digits[digits == ord(",")] = ord(".")
    # Scaling in the text rounds once, so 0.12% is the same float as 0.0012.
    if form.exponent or form.power:
        powers = np.full(len(digits), form.power)
        if form.exponent:
            powers += _floats(characters[:, form.exponent]).astype(int)
        distinct, which = np.unique(powers, return_inverse=True)
        endings = np.array([list(b"e%+05d" % power) for power in distinct], np.uint8)
        digits = np.hstack([digits, endings[which]])
    values = _floats(digits)
    return 0.0 - values if form.negative else values


def _floats(characters: np.ndarray) -> Array:
    """Each row as a number, rounded correctly, as `float` would."""
    count, length = characters.shape
    starts = pa.py_buffer(np.arange(count + 1, dtype=np.int32) * np.int32(length))
    texts = pa.StringArray.from_buffers(count, starts, pa.py_buffer(characters.tobytes()))
    return texts.cast(pa.float64()).to_numpy()
