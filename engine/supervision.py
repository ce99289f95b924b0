"""Checkpoints: how long work reports progress, and where it can be stopped.

Without a supervisor, as in a user's own program, a checkpoint does nothing.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from engine.errors import Interrupted

Supervisor = Callable[[float | None], None]

_supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)


def checkpoint(done: float | None = None) -> None:
    """Call this in every loop that can run long; `done` is the share finished, if known."""
    supervisor = _supervisor.get()
    if supervisor is not None:
        supervisor(done)


def is_supervised() -> bool:
    return _supervisor.get() is not None


@contextmanager
def supervised(supervisor: Supervisor) -> Iterator[None]:
    """Hand each checkpoint in the block to `supervisor`, which may raise `Interrupted`."""
    token = _supervisor.set(supervisor)
    try:
        yield
    finally:
        _supervisor.reset(token)


def stage(index: int, count: int) -> AbstractContextManager[None]:
    """Run the block as part `index` of `count`, so that its progress fills just that part."""
    outer = _supervisor.get()

    def rescale(done: float | None) -> None:
        if outer is not None:
            outer(None if done is None else (index + done) / count)

    rescale(0.0)
    return supervised(rescale)


def time_limit(
    seconds: float, pause: Callable[[], None] = lambda: None
) -> AbstractContextManager[None]:
    """Interrupt after `seconds` of this thread's work, or four times that on a busy machine."""
    work_deadline, began = time.thread_time() + seconds, time.monotonic()

    def check_clocks(_: float | None) -> None:
        pause()
        # The thread's own clock is slow to read, and never runs ahead of the wall's.
        waited = time.monotonic() - began
        if waited > seconds and (time.thread_time() > work_deadline or waited > 4 * seconds):
            raise Interrupted(f"The work took more than {seconds:g} seconds.")

    return supervised(check_clocks)
