"""Slow results that a job makes and a slider then needs. The two run in different processes."""

import io
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol, TypeVar

import numpy as np

from engine.data.upload_store import content_hash
from engine.errors import InputError, Interrupted
from engine.supervision import time_limit

R = TypeVar("R")

_SECONDS = 3600
# A little more than a frame may take, so that controls never lack what its figures show.
_PATIENCE = 1.3


class Scratch(Protocol):
    """Bytes by key, shared by a server's processes. Any entry may go at any time."""

    def get(self, key: str) -> bytes | None: ...
    def set(self, key: str, value: bytes, seconds: float | None = None) -> None: ...


# Without a server there is one process, and its own cache is enough.
_scratch: Callable[[], Scratch] | None = None


def keep_in(scratch: Callable[[], Scratch]) -> None:
    global _scratch
    _scratch = scratch


def kept(
    identity: tuple[object, ...], seconds: float, compute: Callable[[], dict[str, Any]]
) -> dict[str, Any]:
    """Arrays by name. Those that took more than `seconds` to make are shared for an hour."""
    key = f"kept:{content_hash(repr(identity).encode())}"
    if _scratch and (content := _scratch().get(key)) is not None:
        return dict(np.load(io.BytesIO(content), allow_pickle=False))
    began = time.thread_time()
    arrays: dict[str, Any] = {name: np.asarray(value) for name, value in compute().items()}
    if _scratch and time.thread_time() - began > seconds:
        np.savez(file := io.BytesIO(), **arrays)
        with suppress(OSError):
            _scratch().set(key, file.getvalue(), _SECONDS)
    return arrays


def if_quick(compute: Callable[[], R]) -> R | None:
    """For widgets that follow a result. If it needs a job, they come with the job's reply."""
    with suppress(Interrupted, InputError), time_limit(_PATIENCE):
        return compute()
    return None
