"""Long work, in a job or in a request, pauses while a slider's frame is computed.

A low priority is not enough: threads share one interpreter, and virtual cores a physical one.
"""

import mmap
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Nothing waits longer for one frame, and each works a little between waits, so none starves.
_LONGEST_WAIT, _LEAST_WORK, _NAP = 0.04, 0.005, 0.002
_FEW_CORES = (os.cpu_count() or 1) <= 4

# When the latest frame's claim lapses. Forked processes share it; any other never waits.
_until = memoryview(mmap.mmap(-1, 8)).cast("d")
_resumed = 0.0


@contextmanager
def claimed() -> Iterator[Callable[[], None]]:
    """Gives the frame's own `give_way`, which acts once it has become long work itself."""
    _until[0] = own = time.monotonic() + _LONGEST_WAIT
    try:
        yield lambda: give_way() if time.monotonic() > own else None
    finally:
        if _until[0] == own:
            _until[0] = 0.0


def give_way() -> None:
    """For checkpoints."""
    global _resumed
    now = time.monotonic()
    if _FEW_CORES and _resumed + _LEAST_WORK < now < _until[0]:
        while time.monotonic() < min(_until[0], now + _LONGEST_WAIT):
            time.sleep(_NAP)
        _resumed = time.monotonic()
