"""Arrow's CSV parser, for the blocks of lines that it splits exactly as the `csv` module does.

It only splits. What the cells mean is decided afterwards, in the same way for both parsers.
"""

import csv

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.data.reading.body import Body
from engine.data.reading.cells import text_array
from engine.data.reading.options import MAX_COLUMNS


def has_plain_quotes(block: str, separator: str) -> bool:
    """Whether quotation marks stand only around whole cells, with no line break inside."""
    if '"' not in block:
        return True
    cell = rf'(?:"[^"\n]*"|[^"\n{separator}]*)'
    pattern = rf"\A{cell}(?:[\n{separator}]{cell})*\z"
    return pc.match_substring_regex(text_array([block]), pattern)[0].as_py()


def parse_block(block: str, separator: str, lines: range) -> Body | None:
    """None unless every line has the same number of cells, within the limits."""
    if separator == " ":
        return None
    data = block.encode(errors="replace") + b"\n"
    first = data[: data.index(b"\n")].split(b'"')[::2]
    width = sum(unquoted.count(separator.encode()) for unquoted in first) + 1
    if width > MAX_COLUMNS:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(data) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    longest = max(pc.binary_length(column).to_numpy().max() for column in columns)
    if table.num_rows != len(lines) or longest >= csv.field_size_limit():
        return None
    return Body.of_columns(np.arange(lines.start, lines.stop), columns)
