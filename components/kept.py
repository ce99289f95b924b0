"""Slow results that a job makes and a slider then needs. The two run in different processes."""

import io
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from engine.data.upload_store import StoreFull, content_hash, upload_store
from engine.errors import InputError, Interrupted
from engine.supervision import time_limit

R = TypeVar("R")

# Raise it when a change of method should end what servers have kept.
_VERSION = 1
# A little more than a frame may take, so that controls never lack what its figures show.
_PATIENCE = 1.3


def kept(
    identity: tuple[object, ...],
    seconds: float,
    compute: Callable[[], dict[str, Any]],
    table: str = "",
) -> dict[str, Any]:
    """Arrays by name. They go to the upload store if they took more than `seconds` to make.

    They are deleted together with the upload `table` that they came from.
    """
    key = f"kept:{table}:{content_hash(repr((_VERSION, identity)).encode())}"
    if (content := upload_store().get(key)) is not None:
        return dict(np.load(io.BytesIO(content), allow_pickle=False))
    began = time.thread_time()
    arrays: dict[str, Any] = {name: np.asarray(value) for name, value in compute().items()}
    if time.thread_time() - began > seconds:
        np.savez(file := io.BytesIO(), **arrays)
        with suppress(StoreFull):
            upload_store().put({key: file.getvalue()})
    return arrays


def if_quick(compute: Callable[[], R]) -> R | None:
    """For widgets that follow a result. If it needs a job, they come with the job's reply."""
    with suppress(Interrupted, InputError), time_limit(_PATIENCE):
        return compute()
    return None
