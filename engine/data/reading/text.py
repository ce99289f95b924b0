"""From the bytes of a text file to its rows: encoding, line ends and separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice

from charset_normalizer import from_bytes

from engine.data.reading.body import Body
from engine.data.reading.cells import STORED_NUMBER, Row
from engine.data.reading.fast_csv import has_plain_quotes, parse_block
from engine.data.reading.layout import Kind, kind_of
from engine.data.reading.options import HEAD_ROWS, MAX_COLUMNS, NoTable, check_shape
from engine.data.reading.report import Report
from engine.errors import InputError

SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp932", "gb18030", "cp949", "big5", "cp1251", "cp1250", "cp1253", "mac_roman"]
# Other code pages, read as Western, give runs of accents or symbols that no heading has.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[\ufffdƒ†‡ˆ‹˜›‚¤¦¨¬¯¸]")
_BLOCK = 2**20


def decode(data: bytes, encoding: str | None, report: Report) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    sample = data[:4096]
    if not marked and 4 * sample.count(0) > len(sample):
        marked = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        text = _decode_legacy(data, marked or encoding or _guess_code_page(data), report)
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4096].rstrip("\x00"))) > 3:
        raise InputError("The file is not text, a workbook or Parquet. Save it as CSV or xlsx.")
    if re.match(r"\s*(<[!?]|<html|<table|%PDF)", text[:4096], re.I):
        raise InputError(
            "The file is a web page, XML or PDF, not a table. Download it as CSV or xlsx."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return (
        text.replace(STORED_NUMBER, "").replace("\ufeff", "").replace("\x00", "").rstrip("\n\x1a")
    )


def _decode_legacy(data: bytes, encoding: str, report: Report) -> str:
    try:
        text = data.decode(encoding, "replace")
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"encoding = {encoding!r:.40} is not known. Try 'cp1252' or 'cp932'.", "encoding"
        ) from None
    report.note(f"The text is not UTF-8 and is read as {encoding}; check the column names.")
    return text


def _guess_code_page(data: bytes) -> str:
    telling = b"\n".join(line for line in data[:65_536].splitlines() if not line.isascii())
    if not _NOT_WESTERN.search(telling.decode("cp1252", "replace")):
        return "cp1252"
    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def split_rows(text: str, report: Report) -> tuple[Iterator[Row | Body], str]:
    """The rows, and the separator between their cells."""
    if not text or text.isspace():
        raise NoTable("The file is empty. Download or export it again.")
    check_shape(text.count("\n") - HEAD_ROWS, 1)
    declared = re.match(r'"?sep=(.)"?\n', text, re.I)
    if declared and declared[1] in SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _detect_separator(text)
    report.note(f"Cells are separated by {SEPARATORS[separator]}.")
    return _rows(text, separator), separator


def _blocks(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """Runs of whole lines and where they start, so that a large text is never copied whole."""
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        end = len(text) if end < 0 else end
        if end - start > 2 * _BLOCK:
            raise InputError(
                f"A line is over a million characters long, and the limit is {MAX_COLUMNS} "
                "columns. Put each date on a line of its own."
            )
        yield start, text[start:end]
        start = end + 1


def _lines(text: str, start: int = 0) -> Iterator[str]:
    for _, block in _blocks(text, start):
        yield from block.split("\n")


def _rows(text: str, separator: str) -> Iterator[Row | Body]:
    """The head row by row. Below it, each regular block of lines goes to the fast parser."""
    lines, line, start = _lines(text), 1, 0

    def counted_lines() -> Iterator[str]:
        nonlocal line, start
        for content in lines:
            line, start = line + 1, start + len(content) + 1
            yield content

    yield from islice(_parse(counted_lines(), separator, 1), HEAD_ROWS)
    for position, block in _blocks(text, start):
        if not has_plain_quotes(block, separator):
            # A quoted cell may run on into the next block.
            yield from _parse(_lines(text, position), separator, line)
            return
        count = block.count("\n") + 1
        body = parse_block(block, separator, range(line, line + count))
        yield from [body] if body else _parse(iter(block.split("\n")), separator, line)
        line += count


def _parse(lines: Iterator[str], separator: str, first_line: int) -> Iterator[Row]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    line, swallowed_row = first_line, re.compile(rf"\n\d[^\n]*[{separator}] ?[-\d]")
    try:
        for cells in reader:
            following = first_line + reader.line_num
            if following > line + 1 and any(map(swallowed_row.search, cells)):
                raise _open_quote(line)
            yield line, cells
            line = following
    except csv.Error:
        raise _open_quote(line) from None


def _open_quote(line: int) -> InputError:
    return InputError(
        f"Line {line} opens a quotation mark that does not close, or has a very long cell. "
        "Correct that line."
    )


def _detect_separator(text: str) -> str:
    """The separator that turns most of the text into dates and numbers."""
    lines = [line[:2000] for line in islice(_lines(text), HEAD_ROWS)]
    lines = lines[:60] + lines[60::20]
    present = [mark for mark in SEPARATORS if mark in "\t;" or any(mark in line for line in lines)]
    scores = {separator: _separator_score(lines, separator) for separator in present}
    # Spaces find numbers inside any text, so they yield to a separator that gives a table.
    if any(fits and mark != " " and mark in lines[-1] for mark, (_, fits) in scores.items()):
        scores.pop(" ", None)
    return max(scores, key=scores.__getitem__)


def _separator_score(lines: list[str], separator: str) -> tuple[int, bool]:
    """The digits understood and, to break a tie, whether the headings are as wide as the data."""
    understood, widths, heading_fits = 0, [0], None
    for line in filter(str.strip, lines):
        line = line.strip() if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        values = [cell for cell in cells if kind_of(cell) in (Kind.DATE, Kind.NUMBER)]
        understood += sum(map(str.isdigit, "".join(values)))
        if values and heading_fits is None:
            heading_fits = len(cells) == widths[-1]
        widths.append(len(cells))
    return understood, bool(heading_fits)
