"""`read_table`: one file or several, from paths or bytes."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import IO, Any, NamedTuple, TypeAlias

import pandas as pd

from engine.data.reading import archives, frames, json_tables, text, workbooks
from engine.data.reading.assemble import from_rows, join_on_dates
from engine.data.reading.cells import Row
from engine.data.reading.options import MAX_BYTES, NoTable, Options, check_bytes
from engine.data.reading.report import Report, listed
from engine.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[Any]


class Reading(NamedTuple):
    name: str
    table: pd.DataFrame
    report: Report


def read_table(
    source: Source | Sequence[Source],
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_unreadable: bool = False,
    events: bool = False,
) -> pd.DataFrame:
    """A table of floats from a file, with its dates ascending in the index if it has any.

    Parameters
    ----------
    source : path, bytes, open file, or a list of them
        CSV or other text, a workbook (xlsx, xlsb, xls, ods), Parquet or JSON. Several files are
        joined on their dates.
    date_order : {"dmy", "mdy", "ymd"}, optional
    decimal : {".", ","}, optional
    encoding : str, optional
        These three settle only what a file leaves open.
    sheet : str, optional
        By default, the first visible sheet with a dated table.
    skip_unreadable : bool
        Take a cell that cannot be read as missing, instead of refusing the file.
    events : bool
        The rows are events, such as losses, and a date may have several. They are kept, a
        microsecond apart.

    Returns
    -------
    pandas.DataFrame
        Its ``attrs["notes"]`` says what was understood, and which rows were dropped.

    Examples
    --------
    >>> cs.read_table(b"Datum;Gold\\n14.03.2024;1.985,20\\n13.03.2024;1.979,05")["Gold"].tolist()
    [1979.05, 1985.2]
    """
    options = Options(date_order, decimal, encoding, sheet, skip_unreadable, events)
    sources: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    readings = read_files([_load(item, place) for place, item in enumerate(sources, 1)], options)
    table = join(readings)
    table.attrs["notes"] = [
        f"{reading.name}: {sentence}" if len(readings) > 1 else sentence
        for reading in readings
        for sentence in reading.report.sentences()
    ]
    return table


def _load(source: Source, place: int) -> tuple[str, bytes]:
    if isinstance(source, bytes | bytearray | memoryview):
        return f"File {place}", bytes(source)
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
        return f"File {place}", data.encode() if isinstance(data, str) else data
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a path or the bytes of a file, not {source!r:.60}.", "source")
    try:
        with open(source, "rb") as file:
            return PurePath(source).name, file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"The file {str(source)!r:.200} cannot be opened: {getattr(error, 'strerror', error)}. "
            "Give its path, or its contents as bytes.",
            "source",
        ) from None


def read_files(files: Sequence[tuple[str, bytes]], options: Options) -> list[Reading]:
    """Each (name, contents). Among several files, an error names the one at fault."""
    if not files:
        raise InputError("Give at least one file.", "source")
    readings = []
    for name, data in files:
        try:
            readings.append(Reading(name, *_read(data, options)))
        except InputError as error:
            raise InputError(f"{name}: " * (len(files) > 1) + str(error), error.argument) from None
    return readings


def _read(data: bytes, options: Options) -> tuple[pd.DataFrame, Report]:
    check_bytes(len(data))
    data, kind = archives.unpack(data)
    if kind is archives.Format.WORKBOOK:
        with workbooks.open_sheets(data) as sheets:
            return _read_workbook(sheets, options)
    report = Report()
    if kind is archives.Format.PARQUET:
        return frames.from_frame(frames.read_parquet(data), options, report), report
    decoded = text.decode(data, options.encoding, report)
    if json_tables.is_json(decoded):
        return frames.from_frame(json_tables.read_json(decoded, report), options, report), report
    rows, separator = text.split_rows(decoded, report)
    return from_rows(rows, separator, options, report), report


def _read_workbook(
    sheets: dict[str, Iterator[Row]], options: Options
) -> tuple[pd.DataFrame, Report]:
    """The chosen sheet, or else the first with a dated table, or else the largest."""
    names = [options.sheet] if options.sheet and len(sheets) > 1 else list(sheets)
    if any(name not in list(sheets) for name in names):
        raise InputError(
            f"The workbook has no sheet {options.sheet!r:.60}. Choose from "
            f"{listed(list(map(repr, sheets)), 20)}.",
            "sheet",
        )
    found = []
    for name in names:
        report = Report(sheets=tuple(sheets))
        if len(sheets) > 1:
            report.note(f"Sheet {name!r} is read, of {listed(list(map(repr, sheets)), 8)}.")
        try:
            table = from_rows(sheets[name], "", options, report)
        except NoTable:
            continue
        if isinstance(table.index, pd.DatetimeIndex) and len(table) > 2:
            return table, report
        found.append((table, report))
    if not found:
        raise NoTable(
            "No rows of numbers were found in the workbook. If its cells are formulas, open it "
            "in a spreadsheet and save it again, so that it holds their values."
        )
    return max(found, key=lambda candidate: candidate[0].size)


def join(readings: Sequence[Reading]) -> pd.DataFrame:
    """The tables side by side. A name that several files use is prefixed with the file's."""
    if len(readings) == 1:
        return readings[0].table
    for reading in readings:
        if not isinstance(reading.table.index, pd.DatetimeIndex):
            raise InputError(
                f"{reading.name} has no dates, so it cannot be joined to the other files. Add a "
                "date column, or put both series in one file."
            )
    uses = Counter(name for reading in readings for name in reading.table.columns)
    frames = []
    for file, table, _ in readings:
        stem = PurePath(file).stem
        names = [f"{stem} {name}" if uses[name] > 1 else name for name in table.columns]
        frames.append(table.set_axis(names, axis=1))
    return join_on_dates(frames)
