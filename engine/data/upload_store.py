"""The upload store: where files, the tables read from them and long link values are kept."""

import hashlib
import re
import threading
from collections.abc import Mapping
from typing import Protocol

from cachetools import LRUCache

from engine.errors import InputError

HASH = re.compile(r"\b[0-9a-f]{32}\b")
_MEMORY_BYTES = 256 * 2**20


class StoreFull(InputError):
    """The upload store has no room for something new. What it holds is untouched."""


class UploadStore(Protocol):
    """Bytes by key. Any entry may go: its owner deletes it, or its retention time ends."""

    def get(self, key: str) -> bytes | None: ...

    def has(self, *keys: str) -> bool:
        """Whether all are there. Asking counts as a use, as `get` does."""

    def put(self, entries: Mapping[str, bytes]) -> None:
        """Keep all of them, or raise `StoreFull` and keep none."""


class MemoryStore:
    """A program's store: this process's memory, less what has been unused for longest."""

    def __init__(self) -> None:
        self.entries: LRUCache[str, bytes] = LRUCache(_MEMORY_BYTES, getsizeof=len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self.entries.get(key)

    def has(self, *keys: str) -> bool:
        return all(self.get(key) is not None for key in keys)

    def put(self, entries: Mapping[str, bytes]) -> None:
        with self._lock:
            self.entries.update(entries)


_store: UploadStore = MemoryStore()


def use_upload_store(store: UploadStore) -> None:
    """Keep uploads in `store`, which every worker of a server should share."""
    global _store
    _store = store


def upload_store() -> UploadStore:
    return _store


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
