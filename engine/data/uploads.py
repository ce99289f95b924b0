"""From files in the upload store to a stored table, read once for all workers."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from typing import Any, NamedTuple

from engine.data import tables
from engine.data.reading.files import join, read_files
from engine.data.reading.options import Options
from engine.data.reading.report import Report
from engine.data.upload_store import StoreFull, upload_store
from engine.errors import InputError

# Raise this when the reader's results change, and stored files are read again as they are used.
READER_VERSION = 2
# A record's key always spells these out, so that it stays the key which version 0.1 wrote.
_FIRST_OPTIONS = ("date_order", "decimal", "encoding", "sheet", "skip_unreadable")

Record = dict[str, Any]


class Upload(NamedTuple):
    """`reports` and `widths` (counts of columns, in the table's order) have one entry a file."""

    table: str
    reports: list[Report]
    widths: list[int]


class Origin(NamedTuple):
    """How one person came by a table. Names are private, so links hold this and tables do not."""

    names: tuple[str, ...]
    options: Options

    def code(self) -> str:
        files = list(self.names) if len(self.names) > 1 else self.names[0]
        return f"cs.read_table({', '.join([repr(files), *self.options.as_arguments()])})"


def read_upload(files: Sequence[tuple[str, str]], options: Options) -> Upload:
    """Each file is (its hash, its name). A refusal is remembered as a table is."""
    given = {k: v for k, v in asdict(options).items() if v or k in _FIRST_OPTIONS}
    key = f"upload:{hashlib.sha256(json.dumps([files, given]).encode()).hexdigest()}"
    store = upload_store()
    record = json.loads(store.get(key) or "{}")
    whole = tables.is_available(record.get("table", ""))
    stale = record.get("reader") != READER_VERSION or not (whole or "refusal" in record)
    missing = [name for file, name in files if not store.has(file)]
    if missing and not whole:
        raise InputError(
            f"The upload of {missing[0]} has expired or was deleted. Add the same file again, and "
            "this link will work with all its settings.",
            "files",
        )
    if stale and not missing:
        record = _read_again(files, options, record, whole)
        with suppress(StoreFull):  # the files are then read anew each time
            store.put({key: json.dumps(record).encode()})
    if "refusal" in record:
        raise InputError(*record["refusal"])
    known = {field.name for field in fields(Report)}
    reports = [Report(**{k: v for k, v in r.items() if k in known}) for r in record["reports"]]
    return Upload(record["table"], reports, record["widths"])


def _read_again(
    files: Sequence[tuple[str, str]], options: Options, before: Record, whole: bool
) -> Record:
    """A table that is still `whole` stays in use if its files can no longer be read."""
    stamp = {"reader": READER_VERSION, "files": [file for file, _ in files]}
    contents = [(name, upload_store().get(file) or b"") for file, name in files]
    try:
        readings = read_files(contents, options)
        origin = Origin(tuple(name for _, name in files), options)
        table = tables.store(join(readings), origin.code())
    except InputError as error:
        if whole:
            return before | stamp
        if isinstance(error, StoreFull):
            raise
        return stamp | {"refusal": [str(error), error.argument]}
    return stamp | {
        "table": table,
        "reports": [asdict(reading.report) for reading in readings],
        "widths": [reading.table.shape[1] for reading in readings],
        # What earlier readers made of the files: links name these, so they go with the files.
        "former": sorted({*before.get("former", []), before.get("table", table)} - {table}),
    }
