"""Root finding for functions that cost the same for ten points as for one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.numerics.interpolation import neville
from engine.supervision import checkpoint

_FIRST = np.array([0, 0.04, 0.11, 0.22, 0.37, 0.55, 0.77, 1])
_AROUND = np.array([-0.012, -0.006, -0.002, 0.002, 0.006, 0.012])
_NEAR = np.array([-1, -0.25, 0.25, 1])
_EVEN = np.arange(1, 8) / 8
_MAX_ROUNDS = 16


class Roots(NamedTuple):
    value: Array
    error: Array


def find_roots(
    function: Callable[[Array, np.ndarray], tuple[Array, Array]],
    target: Array,
    start: Array,
    stop: Array,
    tolerance: float,
    guess: float | None = None,
) -> Roots:
    """Where a rising `function`, which gives values and their errors, reaches each target.

    The function is also told which target each point is for. The root lies between `start` and
    `stop`, and more likely near `start`. Each round evaluates several points around an inverse
    cubic estimate, so a smooth function takes two rounds, or one from a good `guess`.
    """
    roots, errors, todo = np.empty(target.size), np.empty(target.size), np.arange(target.size)
    points = start[:, None] + (stop - start)[:, None] * _FIRST
    # A guess is used only if all the points around it fall inside the bracket.
    if guess is not None and (np.abs(2 * guess - start - stop) < np.abs(stop - start) - 0.03).all():
        points[:, 1:-1] = guess + _AROUND
    known = np.empty((3, target.size, 0))
    # A bracket this narrow in both coordinates leaves no room for a surprise.
    narrow = max(0.01, 150 * tolerance)
    for number in range(_MAX_ROUNDS):
        checkpoint()
        found = function(points.ravel(), np.repeat(todo, points.shape[1]))
        fresh = np.stack([points.ravel(), *found]).reshape(3, todo.size, -1)
        known, rows = np.concatenate([known, fresh], axis=2), np.arange(todo.size)[:, None]
        known = known[:, rows, known[0].argsort(axis=1)]
        count, wanted = known.shape[2], target[todo]
        above = np.clip((known[1] < wanted[:, None]).sum(axis=1), 1, count - 1)[:, None]
        (a, b), (at_a, at_b), noise = known[:, rows, above + np.array([-1, 0])].transpose(0, 2, 1)
        known = known[:, rows, np.clip(above - 2, 0, count - 4) + np.arange(4)]
        width, rise = b - a, np.maximum(at_b - at_a, 1e-300)
        linear = a + width * np.clip((wanted - at_a) / rise, 0, 1)
        cubic = neville(known[1] - wanted[:, None], known[0])
        is_sane = (cubic >= a) & (cubic <= b)
        estimate, doubt = np.where(is_sane, cubic, linear), np.abs(cubic - linear)
        doubt = np.where(is_sane, doubt, width)
        roots[todo], errors[todo] = estimate, doubt + np.fmin(noise.max(axis=0) * width / rise, 0.1)
        settled = (np.maximum(width, rise) < narrow) & (
            doubt * np.maximum(rise / width, 1) < tolerance
        )
        going = ~(settled | (width < tolerance / 100))
        if not going.any():
            break
        spread = np.maximum(0.4 * doubt, np.minimum(width / 20, 1e-4 * np.minimum(width / rise, 1)))
        points = estimate[:, None] + spread[:, None] * _NEAR
        points = np.clip(
            points,
            (a + width / 64)[:, None] + np.outer(width, _NEAR) / 128,
            (b - width / 64)[:, None] + np.outer(width, _NEAR) / 128,
        )
        if number:
            points = np.hstack([points, a[:, None] + width[:, None] * _EVEN])
        todo, points, known = todo[going], points[going], known[:, going]
    return Roots(roots, errors)
