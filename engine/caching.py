"""One cache for the whole process, bounded in bytes.

Keep large tables here rather than on the objects that use them: the bound then covers them, and
an equal object parsed from the next request finds them again. Results that are small and quick to
make have a share of their own, so that a drag, which makes thousands, never pushes out a fit.
"""

import sys
import threading
import time
from collections.abc import Callable
from functools import wraps
from operator import itemgetter
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

MAX_BYTES = 88 * 2**20
_CHEAP_BYTES = 16 * 2**20
_COSTLY_SECONDS, _LARGE_BYTES, _LARGEST_BYTES = 0.02, 4 * 2**20, 64 * 2**20
_ENTRY_OVERHEAD = 2048
_SCALARS = frozenset({type(None), bool, float, int, str, bytes})

P = ParamSpec("P")
R = TypeVar("R")

_cheap: LRUCache[Any, tuple[Any, int]] = LRUCache(_CHEAP_BYTES, itemgetter(1))
_costly: LRUCache[Any, tuple[Any, int]] = LRUCache(MAX_BYTES - _CHEAP_BYTES, itemgetter(1))
_lock = threading.Lock()


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Remember results by their (hashable) arguments. Callers must not change a result."""

    @wraps(function)
    def lookup(*args: P.args, **kwargs: P.kwargs) -> R:
        key = (function, args, tuple(kwargs.items()))
        with _lock:
            entry = _cheap.get(key) or _costly.get(key)
        if entry is not None:
            return entry[0]
        began = time.thread_time()
        result = function(*args, **kwargs)
        slow = time.thread_time() - began > _COSTLY_SECONDS
        size = _ENTRY_OVERHEAD + _size((args, kwargs, result), set())
        if size <= _LARGEST_BYTES:
            with _lock:
                (_costly if slow or size > _LARGE_BYTES else _cheap)[key] = (result, size)
        return result

    return lookup


def cache_bytes() -> int:
    return int(_cheap.currsize + _costly.currsize)


def shrink_cache(most_bytes: int) -> None:
    """Drop cheap results and then costly ones, the longest unused first."""
    with _lock:
        while cache_bytes() > most_bytes:
            (_cheap or _costly).popitem()


def clear_cache() -> None:
    with _lock:
        _cheap.clear()
        _costly.clear()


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
            return 8 * (value.size + len(value))  # `memory_usage` takes a millisecond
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
