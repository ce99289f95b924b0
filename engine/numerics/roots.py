"""Many monotone equations solved at once, with slopes or without. For one, use scipy's brentq."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.supervision import checkpoint

_MAX_ITERATIONS = 200


def solve_increasing(
    function: Callable[..., Array],
    target: Array,
    low: ArrayLike,
    high: ArrayLike,
    args: tuple[Array, ...] = (),
    tolerance: float = 1e-13,
) -> Array:
    """For each element, the x in [low, high] where `function(x, *args)` crosses `target`.

    Arrays are one-dimensional. The function may jump or be flat; where it never crosses, the
    answer is the nearer end. This is Chandrupatla's (1997) mix of bisection and interpolation.
    scipy has it too, but with several times the overhead, which a moving slider cannot afford.
    """
    a, b = (np.array(np.broadcast_to(end, target.shape), dtype=float) for end in (low, high))
    fa, fb = function(a, *args) - target, function(b, *args) - target
    roots = np.where(fa >= 0, a, b)
    todo = np.flatnonzero((fa < 0) & (fb >= 0))
    a, b, fa, fb = a[todo], b[todo], fa[todo], fb[todo]
    share = np.full(todo.size, 0.5)
    for _ in range(_MAX_ITERATIONS):
        if not todo.size:
            break
        checkpoint()
        x = a + share * (b - a)
        fx = function(x, *(arg[todo] for arg in args)) - target[todo]
        same_side = (fx < 0) == (fa < 0)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = x, fx
        roots[todo] = np.where(fa >= 0, a, b)
        with np.errstate(all="ignore"):
            margin = (tolerance + 4e-16 * np.abs(a)) / np.abs(b - a)
            share = np.clip(_next_share(a, b, c, fa, fb, fc), margin, 1 - margin)
        going = (margin < 0.5) & (fa != 0)
        if not going.all():
            todo, a, b, fa, fb, share = (item[going] for item in (todo, a, b, fa, fb, share))
    return roots


def _next_share(a: Array, b: Array, c: Array, fa: Array, fb: Array, fc: Array) -> Array:
    """How far from a toward b to look: inverse quadratic interpolation where that is safe."""
    position, height = (a - b) / (c - b), (fa - fb) / (fc - fb)
    safe = (height**2 < position) & ((1 - height) ** 2 < 1 - position)
    quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
        fc - fb
    )
    return np.where(safe, quadratic, 0.5)


def newton(
    function: Callable[..., tuple[Array, Array]],
    low: Array,
    high: Array,
    *args: np.ndarray,
    start: Array | None = None,
    tolerance: float = 1e-8,
) -> Array:
    """The roots of increasing functions, by Newton's method kept inside [low, high].

    `function(x, *args)` gives the value and the slope. The search begins at `start`, or else at
    `high`, from where the steps fall straight to the root of a convex function. Convergence is
    quadratic, so a step below `tolerance` is the last that matters.
    """
    x = high if start is None else np.fmin(np.fmax(start, low), high)
    roots, todo, last = x.copy(), np.arange(x.size), np.full(x.size, np.inf)
    for count in range(_MAX_ITERATIONS):
        checkpoint()
        value, slope = function(x, *args)
        size, slope = np.abs(value), np.fmax(slope, 1e-300)
        going = ~(size <= tolerance * np.minimum(slope, 1) + 1e-15 * (1 + np.abs(x) * slope))
        below = value < 0
        if below.any():
            low, high = np.where(below, x, low), np.where(below, high, x)
        else:
            high = x
        step = x - value / slope
        x = np.fmin(np.fmax(step, low), high)
        # Bisection takes over from a step that leaves the bracket or has stopped gaining.
        strayed = going & ((x != step) | (size > 0.7 * last) if count > 3 else x != step)
        last = size
        if strayed.any():
            x = np.where(strayed, (low + high) / 2, x)
            going &= high - low > 4e-16 * np.abs(x)
        if np.count_nonzero(going) <= todo.size // 2:
            roots[todo] = x
            keep = np.flatnonzero(going)
            if not keep.size:
                return roots
            todo, x, low, high, last = todo[keep], x[keep], low[keep], high[keep], last[keep]
            args = tuple(arg[keep] for arg in args)
    roots[todo] = x
    return roots
