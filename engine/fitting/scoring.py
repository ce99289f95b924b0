"""A quick climb to the peak of a large sample's likelihood.

The rows' scores give most of the curvature for nothing (Berndt, Hall, Hall and Hausman, 1974).
The rest, which is there when the family is wrong, is learnt from the steps as in BFGS.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Array

_NUDGE = 1e-7
_MOST_TRIES = 40
# A climb that aims within this much log-likelihood of a known peak is on the same hill.
_SAME_HILL = 0.5


class Peak(NamedTuple):
    point: Array
    height: float
    curvature: Array


@np.errstate(all="ignore")
def climb(
    rows: Callable[[Array], Array],
    z: Array,
    bounds: Array,
    known: Sequence[Peak] = (),
    settled: float = 1e-6,
) -> Peak | None:
    """The peak of the sum of `rows` near z, or None where the climb is not smooth.

    A step that promises less than `settled` is the last.
    """
    (low, high), radius, heights = bounds.T, 0.5, rows(z)
    slope, outer = _scores(rows, z, heights, high)
    curvature = outer
    for _ in range(_MOST_TRIES):
        if not np.isfinite(curvature).all() or radius < 1e-4:
            break
        try:
            step = _step(slope, curvature, *np.clip(bounds.T - z, -radius, radius))
        except np.linalg.LinAlgError:
            break
        promise, length = step @ (slope - curvature @ step / 2), np.abs(step).max()
        target = np.clip(z + step, low, high)
        if promise < settled:
            return Peak(target, heights.sum(), curvature) if length < radius else None
        for peak in known:
            gap = target - peak.point
            if np.abs(gap).max() < 0.1 and gap @ peak.curvature @ gap < 2 * _SAME_HILL:
                return peak
        reached = rows(target)
        gain = np.sum(reached - heights)
        if not 0 < gain < np.inf:
            radius = length / 3
            continue
        if gain > promise / 2:
            radius = min(max(radius, 2 * length), 2)
        new_slope, new_outer = _scores(rows, target, reached, high)
        curvature = _learnt(new_outer, curvature - outer, step, slope - new_slope)
        z, heights, slope, outer = target, reached, new_slope, new_outer
    return None


def _scores(
    rows: Callable[[Array], Array], z: Array, heights: Array, high: Array
) -> tuple[Array, Array]:
    """The slope of the sum, and the sum of the rows' slopes' outer products."""
    nudges = np.where(z + _NUDGE > high, -_NUDGE, _NUDGE)
    scores = np.array([rows(z + nudge) - heights for nudge in np.diag(nudges)]) / nudges[:, None]
    slope = scores.sum(axis=1)
    outer = scores @ scores.T - np.outer(slope, slope) / heights.size + 1e-9 * np.eye(z.size)
    # A one-sided difference is the slope half a nudge away.
    return slope + nudges / 2 * np.diag(outer), outer


def _learnt(outer: Array, rest: Array, step: Array, fall: Array) -> Array:
    """A curvature by which the slope falls by `fall` over `step`, if a positive one does."""
    guess = outer + rest
    if not np.isfinite(guess).all() or np.linalg.eigvalsh(guess)[0] <= 0:
        guess = outer
    expected = guess @ step
    if fall @ step <= 0:
        return guess
    return (
        guess
        + np.outer(fall, fall) / (fall @ step)
        - np.outer(expected, expected) / (expected @ step)
    )


def _step(slope: Array, curvature: Array, low: Array, high: Array) -> Array:
    """The top of a quadratic within a box around 0, by an active set."""
    step, held = np.zeros(slope.size), np.zeros(slope.size, dtype=bool)
    for _ in range(4 * slope.size):
        move, pull = np.zeros(slope.size), slope - curvature @ step
        move[~held] = np.linalg.solve(curvature[~held][:, ~held], pull[~held])
        wall = np.where(move > 0, high, low)
        room = np.where(move == 0, np.inf, (wall - step) / move)
        first = room.argmin()
        step += min(room[first], 1) * move
        if room[first] < 1:
            step[first], held[first] = wall[first], True
            continue
        inward = held * (slope - curvature @ step) * np.where(step == high, -1, 1)
        if inward.max() <= 0:
            break
        held[inward.argmax()] = False
    return step
