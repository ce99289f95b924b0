"""Bytes that all workers share: on disk, or in Redis for several machines.

Jobs and uploads each have a store of their own, so that neither crowds out the other.
"""

import os
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import diskcache

from serving import settings

_JOB_BYTES = 2**30
# Uploads leave this share of Redis's memory, and this much of a disk, to jobs.
_SPARE_SHARE, _SPARE_BYTES = 0.2, 64 * 2**20
_LOCK_SECONDS = 60


class Store(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def has(self, *keys: str) -> bool: ...

    def set(self, key: str, value: bytes, seconds: float | None = None) -> None:
        """Raises `OSError` if there is no room."""

    def add(self, key: str, value: bytes, seconds: float) -> bool:
        """Set the key only if it is absent, and say whether it was."""

    def delete(self, key: str) -> None: ...

    def keys(self) -> list[str]: ...

    def room(self, limit: float) -> float:
        """How many more bytes fit, if the store may hold `limit` in all."""

    def remove_expired(self) -> None: ...


class DiskStore:
    def __init__(self, name: str, **options: Any) -> None:
        self._folder = private_folder(private_folder(settings.store_folder()) / name)
        self._cache = diskcache.Cache(str(self._folder), timeout=5, **options)

    def get(self, key: str) -> bytes | None:
        return self._cache.get(key, retry=True)

    def has(self, *keys: str) -> bool:
        return all(key in self._cache for key in keys)

    def set(self, key: str, value: bytes, seconds: float | None = None) -> None:
        self._cache.set(key, value, expire=seconds, retry=True)

    def add(self, key: str, value: bytes, seconds: float) -> bool:
        return self._cache.add(key, value, expire=seconds, retry=True)

    def delete(self, key: str) -> None:
        self._cache.delete(key, retry=True)

    def keys(self) -> list[str]:
        return list(self._cache)

    def room(self, limit: float) -> float:
        free = shutil.disk_usage(self._folder).free - _SPARE_BYTES
        return min(limit - self._cache.volume(), free)

    def remove_expired(self) -> None:
        self._cache.expire(retry=True)


class RedisStore:
    def __init__(self, prefix: str) -> None:
        import redis  # only the `redis` extra installs it

        self.prefix, self._out_of_memory = prefix, redis.exceptions.OutOfMemoryError
        self.redis: Any = redis.Redis.from_url(settings.redis_url(), socket_timeout=5)

    def get(self, key: str) -> bytes | None:
        return self.redis.get(self.prefix + key)

    def has(self, *keys: str) -> bool:
        return self.redis.exists(*(self.prefix + key for key in keys)) == len(keys)

    def set(self, key: str, value: bytes, seconds: float | None = None) -> None:
        try:
            self.redis.set(self.prefix + key, value, px=seconds and int(seconds * 1000))
        except self._out_of_memory as error:
            raise OSError(str(error)) from error

    def add(self, key: str, value: bytes, seconds: float) -> bool:
        return bool(self.redis.set(self.prefix + key, value, px=int(seconds * 1000), nx=True))

    def delete(self, key: str) -> None:
        self.redis.delete(self.prefix + key)

    def keys(self) -> list[str]:
        found = set(self.redis.scan_iter(f"{self.prefix}*", count=1000))
        return [key.decode().removeprefix(self.prefix) for key in found]

    def room(self, limit: float) -> float:
        memory = self.redis.info("memory")
        allowed = (1 - _SPARE_SHARE) * memory.get("maxmemory", 0) or limit
        return min(limit, allowed) - memory["used_memory"]

    def remove_expired(self) -> None:
        """Redis does that itself."""


def private_folder(folder: Path) -> Path:
    """Make the folder, or close an existing one to other accounts.

    A folder that is another account's, or is meant for all as /tmp is, stays as it is. The
    stores inside it are private all the same.
    """
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if (mode := folder.stat().st_mode) & 0o077 and not mode & stat.S_ISVTX:
        with suppress(PermissionError):
            folder.chmod(0o700)
    return folder


def shared_store() -> Store:
    """The store for jobs, whose entries all have a lifetime."""
    return _job_store(os.getpid())


@cache
def _job_store(process: int) -> Store:
    """One for each process, as a connection must not cross a fork."""
    if settings.redis_url():
        return RedisStore("copulascope:")
    return DiskStore("jobs", size_limit=_JOB_BYTES)


def lasting_store() -> Store:
    """A new connection to the store for uploads, which drops nothing of its own accord."""
    if settings.redis_url():
        return RedisStore("copulascope:uploads:")
    # With each value in a file of its own, deleting it leaves no copy in the database's log.
    return DiskStore("uploads", eviction_policy="none", disk_min_file_size=0)


@contextmanager
def locked(name: str) -> Iterator[None]:
    """One holder at a time among all workers. A holder that dies loses it after a minute."""
    while not shared_store().add(f"lock:{name}", b"", _LOCK_SECONDS):
        time.sleep(0.01)
    try:
        yield
    finally:
        shared_store().delete(f"lock:{name}")
