"""Moving the uploads of version 0.1, which expired, into the store that keeps them.

Each entry is copied before it is removed, so the move may be cut short or run twice at once.
"""

import sqlite3
from contextlib import closing, suppress

import diskcache

from engine.data.upload_store import HASH
from serving import settings
from serving.store import RedisStore, Store, private_folder

_OLD_PREFIX = "shelf:"
# Marks what nobody's list holds, since version 0.1 did not record who uploaded a file.
INHERITED = "inherited:"


def adopt_old_uploads(store: Store) -> None:
    if isinstance(store, RedisStore):
        _from_redis(store)
    else:
        _from_disk(store)


def _from_disk(store: Store) -> None:
    database = settings.former_store_folder() / diskcache.core.DBNAME
    if not database.exists():
        return
    # diskcache hides an entry that is past its date, though it is still on the disk.
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        revive = "UPDATE Cache SET expire_time = NULL WHERE key GLOB ?"
        if not connection.execute(revive, [f"{_OLD_PREFIX}*"]).rowcount:
            return
    with diskcache.Cache(str(private_folder(database.parent))) as old:
        for old_key in [key for key in old if str(key).startswith(_OLD_PREFIX)]:
            key = old_key.removeprefix(_OLD_PREFIX)
            if (value := old.get(old_key, retry=True)) is not None and not store.has(key):
                _mark(store, key)
                store.set(key, value)
            old.delete(old_key, retry=True)
        old.expire(retry=True)


def _from_redis(store: RedisStore) -> None:
    from redis import ResponseError

    old_prefix = f"copulascope:{_OLD_PREFIX}"
    old_keys = [key.decode() for key in store.redis.scan_iter(f"{old_prefix}*", count=1000)]
    # First of all, as a Redis that is full would evict them to make room for the marks.
    for old_key in old_keys:
        store.redis.persist(old_key)
    for old_key in old_keys:
        key = old_key.removeprefix(old_prefix)
        with suppress(OSError):
            _mark(store, key)
        with suppress(ResponseError):  # another process has just moved it
            store.redis.rename(old_key, store.prefix + key)


def _mark(store: Store, key: str) -> None:
    if (found := HASH.search(key)) and (key == found[0] or key.endswith(":header")):
        store.set(INHERITED + found[0], b"")
