"""One cache for the whole process, bounded in bytes.

Keep large tables here rather than on the objects that use them: the bound then covers them, and
an equal object parsed from the next request finds them again.
"""

import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

MAX_BYTES = 128 * 2**20
_ENTRY_OVERHEAD = 2048
_SCALARS = frozenset({type(None), bool, float, int, str, bytes})

P = ParamSpec("P")
R = TypeVar("R")

_entries: LRUCache[Any, tuple[Any, int]] = LRUCache(MAX_BYTES, getsizeof=lambda entry: entry[1])
_lock = threading.Lock()


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Remember results by their (hashable) arguments. Callers must not change a result."""

    @wraps(function)
    def lookup(*args: P.args, **kwargs: P.kwargs) -> R:
        key = (function, args, tuple(kwargs.items()))
        with _lock:
            entry = _entries.get(key)
        if entry is not None:
            return entry[0]
        result = function(*args, **kwargs)
        size = _ENTRY_OVERHEAD + _size((args, kwargs, result), set())
        if size <= MAX_BYTES // 2:
            with _lock:
                _entries[key] = (result, size)
        return result

    return lookup


def cache_bytes() -> int:
    return int(_entries.currsize)


def clear_cache() -> None:
    with _lock:
        _entries.clear()


def _size(value: object, seen: set[int]) -> int:
    if type(value) in _SCALARS:
        return sys.getsizeof(value)
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        # A view keeps its whole base alive.
        return 128 + max(value.nbytes, getattr(value.base, "nbytes", 0))
    if not isinstance(value, (tuple, list)):
        if isinstance(value, (pd.DataFrame, pd.Series)):
            return int(np.sum(value.memory_usage()))
        # An object that states its size is not walked.
        if hasattr(value, "nbytes"):
            return value.nbytes
        value = list(
            (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
        )
    total = 64
    for item in value:
        total += 24 if type(item) is float else _size(item, seen)
    return total
