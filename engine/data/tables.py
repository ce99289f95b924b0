"""Named tables of prices: 'ecb', or an upload under its content hash.

An upload is stored as a JSON header and one entry a column, so a request loads only the two
columns that it needs.
"""

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd

from engine.caching import cached
from engine.data import ecb
from engine.data.upload_store import HASH, upload_store
from engine.errors import InputError

_STAMPS = "datetime64[us]"


class HeldTable(str):
    """A table's hash that also holds the table, so that a program's own data never expires."""

    entries: dict[str, bytes]


def store(frame: pd.DataFrame, source: str | None = None) -> str:
    """Put a table in the upload store and give its hash. `source` is the code that read it."""
    return str.__str__(hold(frame, source))


def hold(frame: pd.DataFrame, source: str | None = None) -> HeldTable:
    table = _encode(_tidy(frame))
    entries = {part_key(table, name): part for name, part in table.entries.items()}
    # Version 0.1 put a file's name in the header. It stays until someone brings another name.
    if source and is_available(plain := str.__str__(table)) and former_source(plain) == source:
        del entries[part_key(table, "header")]
    upload_store().put(entries)
    return table


def part_key(table: str, name: str) -> str:
    return f"table:{table}:{name}"


def parts(table: str) -> dict[str, bytes]:
    """A stored table's entries by name, with no word of who uploaded it."""
    header = _header(table)
    plain = json.dumps({"names": header["names"], "dated": header["dated"]}).encode()
    return {"header": plain} | {name: _entry(table, name) for name in _part_names(header)}


def from_parts(entries: dict[str, bytes]) -> HeldTable:
    """The inverse of `parts`, checked and hashed anew. Nothing is stored."""
    header = json.loads(entries["header"])
    columns = {n: np.frombuffer(entries[str(i)], "<f8") for i, n in enumerate(header["names"])}
    dates = np.frombuffer(entries["dates"], "<i8").astype(_STAMPS) if header["dated"] else None
    return _encode(_tidy(pd.DataFrame(columns, dates)))


def is_available(table: str) -> bool:
    """Whether every column is there. Redis can be set to evict any one of them."""
    if table == "ecb" or isinstance(table, HeldTable):
        return True
    try:
        names = _part_names(_header(table))
    except InputError:
        return False
    return upload_store().has(*(part_key(table, name) for name in names))


def require(table: str) -> None:
    """Raise unless the table exists now, whatever a cache remembers of it."""
    if not isinstance(table, str) or table != "ecb":
        _header(table)


def is_dated(table: str) -> bool:
    return table == "ecb" or _header(table)["dated"]


def column_names(table: str) -> tuple[str, ...]:
    return ecb.pairs() if table == "ecb" else tuple(_header(table)["names"])


def column(table: str, name: str) -> pd.Series:
    """One series, by date or, in a table without dates, by row number from 1."""
    if table == "ecb":
        return ecb.rate(name)
    names = column_names(table)
    if name not in names:
        listed = ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else "")
        raise InputError(f"The table has no column {name!r:.60}. Choose from {listed}.")
    return _uploaded_column(table, names.index(name)).rename(name)


def former_source(table: str) -> str | None:
    """The code that reads a table which version 0.1 stored, for the links of that version."""
    return _header(table).get("source")


def _encode(frame: pd.DataFrame) -> HeldTable:
    dated = isinstance(frame.index, pd.DatetimeIndex)
    entries = {"header": json.dumps({"names": list(frame.columns), "dated": dated}).encode()}
    entries |= {str(i): frame.iloc[:, i].to_numpy("<f8").tobytes() for i in range(frame.shape[1])}
    if dated:
        entries["dates"] = frame.index.to_numpy(_STAMPS).astype("<i8").tobytes()
    digest = hashlib.sha256()
    for part in entries.values():
        digest.update(part)
    table = HeldTable(digest.hexdigest()[:32])
    table.entries = entries
    return table


def _part_names(header: dict[str, Any]) -> list[str]:
    return [*map(str, range(len(header["names"]))), *["dates"] * header["dated"]]


@cached
def _uploaded_column(table: str, position: int) -> pd.Series:
    values = np.frombuffer(_entry(table, str(position)), "<f8")
    if not is_dated(table):
        return pd.Series(values, pd.RangeIndex(1, values.size + 1, name="Row"))
    dates = np.frombuffer(_entry(table, "dates"), "<i8").astype(_STAMPS)
    return pd.Series(values, pd.DatetimeIndex(dates, name="Date"))


def _header(table: str) -> dict[str, Any]:
    if not isinstance(table, str) or not HASH.fullmatch(table):
        raise InputError(
            f"There is no table {table!r:.80}. Use 'ecb', or upload a file on the Data page.",
            "table",
        )
    return json.loads(_entry(table, "header"))


def _entry(table: str, name: str) -> bytes:
    if isinstance(table, HeldTable):
        return table.entries[name]
    entry = upload_store().get(part_key(table, name))
    if entry is None:
        raise InputError(
            "The uploaded table has expired or was deleted. Upload the same file again on the Data "
            "page, and this link will work with all its settings.",
            "table",
        )
    return entry


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """Numeric columns under text names, in order of date if the index holds dates."""
    frame = frame.select_dtypes("number").rename(columns=str)
    if frame.empty or not frame.columns.is_unique:
        raise InputError("The table needs rows, and numeric columns with distinct names.", "table")
    if frame.index.inferred_type in ("date", "datetime"):
        frame = frame.set_axis(pd.DatetimeIndex(frame.index))
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.tz_localize(None).sort_index()
        if frame.index.hasnans or not frame.index.is_unique:
            raise InputError("The table has a missing or repeated date. Drop that row.", "table")
    frame = frame.astype(float)
    return frame.where(np.isfinite(frame))
