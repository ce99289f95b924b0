"""Files that hold a data frame, with its names and types: Parquet, and JSON once it is parsed."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.data.reading.archives import check_unpacked, damaged
from engine.data.reading.assemble import from_columns, from_rows
from engine.data.reading.body import Body
from engine.data.reading.cells import STORED_NUMBER, as_text, text_array
from engine.data.reading.layout import Kind, kind_of
from engine.data.reading.options import (
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    NoTable,
    Options,
    check_shape,
)
from engine.data.reading.report import Report
from engine.data.reading.transposed import find_dates_across
from engine.errors import InputError
from engine.supervision import checkpoint


def read_parquet(data: bytes) -> pd.DataFrame:
    import pyarrow.parquet  # slow to import, and most programs never need it

    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        _check_either_way(about.num_rows, about.num_columns)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        check_unpacked(len(data), size, MAX_UNPACKED_BYTES)
        # Lists are left out, and texts stay coded, since either may be huge when spelled out.
        flat = [f.name for f in about.schema.to_arrow_schema() if not pa.types.is_nested(f.type)]
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        return file.read(flat, use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception as error:  # damaged metadata fails in any way
        raise damaged() from error


def _check_either_way(rows: int, columns: int) -> None:
    """The limits on a table whose dates may run across."""
    check_shape(*((columns, rows) if rows < MAX_COLUMNS < columns else (rows, columns)))


def from_frame(frame: pd.DataFrame, options: Options, report: Report) -> pd.DataFrame:
    """Cells pass through the same rules as those of a CSV file, since a column may hold text."""
    if frame.empty:
        raise NoTable("The table in the file has no rows. Export it again.")
    _check_either_way(*frame.shape)
    names, columns = [], []
    for level in range(frame.index.nlevels):
        labels = frame.index.get_level_values(level)
        if labels.name is not None or labels.dtype.kind not in "iu" or _are_periods(labels):
            columns.append(_texts(pd.Series(labels)))
            kind = kind_of(columns[-1][0].as_py())
            dated = _are_periods(labels) if labels.dtype.kind in "iuf" else kind is not Kind.TEXT
            names.append("Date" if labels.name is None and dated else _name(labels.name))
    names += map(_name, frame.columns)
    columns += [_texts(values) for _, values in frame.items()]
    body = Body.of_columns(np.arange(len(frame)) + 1, columns)
    if len(frame) < MAX_COLUMNS:
        head = [(1, names), *enumerate(body.first_rows(len(frame)), 2)]
        if (across := find_dates_across(head)) and across.line == 1:
            return from_rows(iter(head), "", options, report)
    check_shape(*frame.shape)
    return from_columns(names, body, options, report)


def _are_periods(labels: pd.Index) -> bool:
    """Whether the numbers in an index are years, 202401 or 20240131, and not row numbers."""
    low, high = labels.min(), labels.max()
    return any(1600 * scale <= low and high < 2200 * scale for scale in (1, 100, 10_000))


def _name(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return " ".join(as_text(label).replace(STORED_NUMBER, "").split())[:120]


def _texts(values: pd.Series) -> pa.Array:
    checkpoint()
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes = values.cat.codes.to_numpy()
        texts = _texts(pd.Series(values.cat.categories)).take(pa.array(codes, mask=codes < 0))
    elif isinstance(values.dtype, pd.PeriodDtype):
        texts = _stamps(values.dt.start_time)
    elif values.dtype.kind == "M":
        texts = _stamps(values)
    elif values.dtype.kind in "iu":
        texts = pa.array(values).cast(pa.string())
    elif values.dtype.kind == "f":
        numbers = pa.array(values.to_numpy(float, na_value=np.nan), from_pandas=True)
        texts = pc.binary_join_element_wise(STORED_NUMBER, numbers.cast(pa.string()), "")
    else:
        cells = values.astype(object).where(values.notna(), None)
        texts = text_array([_cell(value) for value in cells])
    return texts.fill_null("")


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return as_text(float(value))
    return "?" if isinstance(value, list | dict | bytes) else as_text(value)


def _stamps(values: pd.Series) -> pa.Array:
    """The local time, and its offset if the column has a zone."""
    local = values.dt.tz_localize(None)
    texts = pa.array(local.to_numpy("datetime64[us]"), from_pandas=True).cast(pa.string())
    if values.dt.tz is None:
        return texts
    east = (local - values.dt.tz_convert(None)).dt.total_seconds().fillna(0) // 60
    minutes, which = np.unique(east.to_numpy(int), return_inverse=True)
    offsets = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes]
    return pc.binary_join_element_wise(texts, text_array(offsets).take(which), "")
