"""The server's upload store: its size limit, and when each thing in it was last used."""

import os
import re
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache

from cachetools import LRUCache

from engine.data.upload_store import StoreFull
from serving import migration, settings
from serving.store import Store, lasting_store

USED = "used:"
# A file, a table with all its columns, a long value or the record of a reading.
_SUBJECT = re.compile(r"\b[0-9a-f]{32,}\b")

_stamped: LRUCache[str, float] = LRUCache(10_000)
_lock = threading.Lock()


class SharedUploads:
    """The engine's `UploadStore` for all workers. Only a hash finds an entry."""

    def get(self, key: str) -> bytes | None:
        value = entries().get(key)
        if value is not None:
            note_use([key])
        return value

    def has(self, *keys: str) -> bool:
        found = entries().has(*keys)
        if found:
            note_use(keys)
        return found

    def put(self, new: Mapping[str, bytes]) -> None:
        store = entries()
        absent = [key for key in new if not store.has(key)]
        try:
            if absent and sum(len(new[k]) for k in absent) > store.room(settings.store_bytes()):
                raise OSError("over the limit")
            for key, value in new.items():
                if key in absent or store.get(key) != value:
                    store.set(key, value)
        except OSError as error:
            for key in absent:
                store.delete(key)
            raise StoreFull(
                "The upload store is full, so this was not kept. Nothing older was removed. Delete "
                "files under Your uploads on the Data page, or give the server more room "
                "(COPULASCOPE_STORE_GB)."
            ) from error
        note_use(new, at_once=bool(absent))


def entries() -> Store:
    """The store itself. Reading it directly does not count as a use."""
    return _connect(os.getpid())


@cache
def _connect(process: int) -> Store:
    store = lasting_store()
    migration.adopt_old_uploads(store)
    return store


def subject(key: str) -> str:
    """The hash of what an entry is part of. All entries with one subject stay or go together."""
    found = _SUBJECT.search(key)
    return found[0] if found else ""


def note_use(keys: Iterable[str], at_once: bool = False) -> None:
    """A drag uses a table many times a second, so a process writes at most once a minute."""
    now, pause = time.time(), min(60, settings.retention_seconds() / 100)
    for used in {subject(key) for key in keys} - {""}:
        with _lock:
            if not at_once and 0 <= now - _stamped.get(used, 0) < pause:
                continue
            _stamped[used] = now
        with suppress(OSError):  # a full disk must not keep anyone from reading
            entries().set(USED + used, str(now).encode())


def last_use(digest: str) -> float | None:
    stamp = entries().get(USED + digest)
    return float(stamp) if stamp else None
