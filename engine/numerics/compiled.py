"""Recursions that no linear filter can run, compiled by numba when first called."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(loop: Callable[P, R]) -> Callable[P, R]:
    """`loop` may use only numbers, arrays, `math` and numpy, and may call no function of ours."""

    @wraps(loop)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        return _machine_code(loop)(*args, **kwargs)

    return run


@cache
def _machine_code(loop: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(loop, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        # Neither the package's folder nor the user's cache can be written to.
        return numba.njit(loop, nogil=True, error_model="numpy")
