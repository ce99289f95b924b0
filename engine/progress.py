"""Progress of long calls, for a program or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from engine.errors import InputError
from engine.supervision import supervised

_WIDTH, _PAUSE = 30, 0.2


@contextmanager
def progress(report: Callable[[float], object] | None = None) -> Iterator[None]:
    """Show how far the calls in a `with` block have come.

    Each call runs from 0 to 1 in turn. Of one that cannot know its length, the bar shows only the
    time taken. Ctrl+C, or an exception from `report`, stops the work.

    Parameters
    ----------
    report : callable, optional
        It is given the share that is done whenever that changes, and 1 at the end. By default a
        bar is drawn on standard error.

    Examples
    --------
    >>> fitted, shares = cs.fit("frank", cs.Frank(4).sample(100, rng=0)), []
    >>> with cs.progress(shares.append):
    ...     test = cs.goodness_of_fit(fitted, replicates=19)
    >>> len(shares) > 10, shares[-1]
    (True, 1.0)
    """
    if report is not None and not callable(report):
        raise InputError(f"report must be a function of one number, not {report!r:.60}.", "report")
    started = drawn = time.monotonic()
    share = 0.0

    def draw() -> None:
        bar = "#" * round(_WIDTH * share)
        elapsed = time.monotonic() - started
        print(f"\r[{bar:{_WIDTH}}] {share:4.0%} {elapsed:.0f} s", end="", file=sys.stderr)
        sys.stderr.flush()

    def supervisor(done: float | None) -> None:
        nonlocal share, drawn
        if done is not None and done != share:
            share = float(done)
            if report is not None:
                report(share)
        if report is None and time.monotonic() - drawn > _PAUSE:
            drawn = time.monotonic()
            draw()

    try:
        with supervised(supervisor):
            yield
        supervisor(1.0)
    finally:
        if report is None:
            draw()
            print(file=sys.stderr)
