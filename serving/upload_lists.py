"""Who holds which upload, and the only two ways that one goes: deletion and retention.

There are no accounts. An owner is a browser, and its list holds what it has itself sent. Equal
files are stored once, and stay while any list holds them.
"""

import hashlib
import json
import logging
import math
import os
import threading
import time
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from engine.data.tables import part_key
from engine.data.uploads import Record
from serving import settings
from serving.migration import INHERITED
from serving.store import locked, shared_store
from serving.uploads import SharedUploads, entries, last_use, note_use, subject

log = logging.getLogger(__name__)

_LIST, _RECORD = "list:", "upload:"

# By hash: the `name` that its owner gave it, its `size` and the time it was `added`.
Listing = dict[str, dict[str, Any]]


def add(owner: str, names: Mapping[str, str], new: Mapping[str, bytes]) -> None:
    """Store the entries, and list the files or tables in `names`. Raises `StoreFull`."""
    with locked("uploads"):
        listing = _read(_LIST + owner)
        for digest, name in names.items():
            size = sum(len(value) for key, value in new.items() if subject(key) == digest)
            listing[digest] = {"name": name[:120], "size": size, "added": time.time()}
        SharedUploads().put({**new, _LIST + owner: json.dumps(listing).encode()})


def tie(table: str, files: Iterable[str]) -> dict[str, bytes]:
    """The entry that makes a table go when one of these files does."""
    record = json.dumps({"table": table, "files": sorted(files)}).encode()
    return {_RECORD + hashlib.sha256(record).hexdigest(): record}


def listed(owner: str) -> list[dict[str, Any]]:
    """The owner's uploads, newest first. On a single user's server, that is all of them."""
    store, listing = entries(), {}
    if settings.single_user():
        keys = store.keys()
        listing = {subject(k): _inherited(subject(k)) for k in keys if k.startswith(INHERITED)}
        for other in _all(_LIST, keys).values():
            listing |= other
    listing |= _read(_LIST + owner)
    rows = [
        row | {"hash": digest, "table": not store.has(digest), "used": last_use(digest)}
        for digest, row in listing.items()
        if store.has(digest) or store.has(part_key(digest, "header"))
    ]
    return sorted(rows, key=lambda row: -row["added"])


def delete(owner: str, digest: str) -> None:
    """Take an upload off the owner's list, and out of the store if nobody else holds it."""
    store, everyone = entries(), settings.single_user()
    with locked("uploads"):
        keys = store.keys()
        lists = _all(_LIST, keys)
        mine = [key for key in lists if digest in lists[key] and (everyone or key == _LIST + owner)]
        for key in mine:
            del lists[key][digest]
            _write(key, lists[key])
        if everyone and store.has(INHERITED + digest):
            store.delete(INHERITED + digest)
        elif not mine:
            return
        held = {digest for listing in lists.values() for digest in listing}
        held |= {subject(key) for key in keys if key.startswith(INHERITED) and store.has(key)}
        if digest in held:
            return
        records = _all(_RECORD, keys)
        ended = {key for key, record in records.items() if digest in record.get("files", ())}
        for key in records.keys() - ended:
            if "files" in records[key]:
                held |= _tables(records[key])
        gone = {digest}.union(*(_tables(records[key]) for key in ended)) - held
        ended |= {key for key, record in records.items() if record.get("table") in gone}
        _remove(gone | set(map(subject, ended)), keys)


def remove_unused() -> None:
    """Remove all that has been unused for the retention time."""
    shared_store().remove_expired()
    if math.isinf(settings.retention_seconds()):
        return
    with locked("uploads"):
        now, keys = time.time(), entries().keys()
        used = {digest: last_use(digest) for digest in set(map(subject, keys)) - {""}}
        note_use([digest for digest, moment in used.items() if moment is None], at_once=True)
        oldest = now - settings.retention_seconds()
        fresh = {digest for digest, moment in used.items() if (moment or now) > oldest}
        # Other pages use a table without its files, which must stay as long as it does.
        for key, record in _all(_RECORD, keys).items():
            if _tables(record) & fresh:
                fresh |= {subject(key), *record.get("files", ())}
        _remove(used.keys() - fresh, keys)
        for key, listing in _all(_LIST, keys).items():
            if listing.keys() - fresh:
                _write(key, {digest: row for digest, row in listing.items() if digest in fresh})


def keep_tidy() -> None:
    """Enforce the retention time from now on, whether or not requests come."""
    _start_tidying(os.getpid())


@cache
def _start_tidying(process: int) -> None:
    def tidy() -> None:
        while True:
            try:
                remove_unused()
            except Exception:
                log.exception("Unused uploads could not be removed")
            time.sleep(min(3600, settings.retention_seconds() / 10))

    threading.Thread(target=tidy, daemon=True).start()


def table_name(header: bytes) -> str:
    return f"Table of {', '.join(json.loads(header)['names'])}"[:120]


def _inherited(digest: str) -> dict[str, Any]:
    header = entries().get(part_key(digest, "header"))
    name = table_name(header) if header else f"Earlier upload {digest[:6]}"
    return {"name": name, "size": None, "added": 0}


def _tables(record: Record) -> set[str]:
    return {record["table"], *record.get("former", ())} if "table" in record else set()


def _read(key: str) -> dict[str, Any]:
    return json.loads(entries().get(key) or "{}")


def _all(prefix: str, keys: list[str]) -> dict[str, dict[str, Any]]:
    return {key: _read(key) for key in keys if key.startswith(prefix)}


def _write(key: str, listing: Listing) -> None:
    if listing:
        entries().set(key, json.dumps(listing).encode())
    else:
        entries().delete(key)


def _remove(subjects: set[str], keys: list[str]) -> None:
    for key in keys:
        if subject(key) in subjects:
            entries().delete(key)
