"""Loops that numpy cannot run, or runs slowly, compiled by numba when first called."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from engine.supervision import is_supervised

P = ParamSpec("P")
R = TypeVar("R")

# Loading numba takes most of a second, which no smaller job could win back.
BULK_POINTS = 100_000

_bulk = ContextVar("bulk", default=False)


def compiled(loop: Callable[P, R], *liberties: str) -> Callable[P, R]:
    """`loop` may use only numbers, arrays, `math` and numpy, and may call no function of ours."""

    @wraps(loop)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        return _machine_code(loop, liberties)(*args, **kwargs)

    return run


def vectorised(loop: Callable[P, R]) -> Callable[P, R]:
    """As `compiled`, but a product and a sum may share one rounding."""
    return compiled(loop, "contract")


@contextmanager
def job_of(points: int) -> Iterator[None]:
    """Lets a large job use compiled twins of numpy code, unless a page is waiting for it.

    The choice never depends on what ran before, so the same call gives the same digits.
    """
    token = _bulk.set(_bulk.get() or (points >= BULK_POINTS and not is_supervised()))
    try:
        yield
    finally:
        _bulk.reset(token)


def in_bulk(x: object) -> bool:
    """Whether `x` should go to a compiled twin."""
    return _bulk.get() and isinstance(x, np.ndarray) and x.ndim > 0 and x.dtype == np.float64


@cache
def _machine_code(loop: Callable[..., Any], liberties: tuple[str, ...]) -> Callable[..., Any]:
    import numba

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": set(liberties)}
    try:
        return numba.njit(loop, cache=True, **options)
    except RuntimeError:
        # Neither the package's folder nor the user's cache can be written to.
        return numba.njit(loop, **options)
