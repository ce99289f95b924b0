"""Maximum likelihood in a box, and its standard errors, from each row's log-likelihood."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from engine.arrays import Array
from engine.supervision import checkpoint

RowLikelihoods = Callable[[Array], Array]

_ROUNDS = 4
_IMPOSSIBLE = 1e12
# The most, in the coordinates' own units, that counts as one standard error.
_WIDEST = 1.0


class Peak(NamedTuple):
    point: Array
    loglik: float
    converged: bool


def total(logliks: RowLikelihoods, point: Array) -> float:
    checkpoint()
    value = float(np.sum(logliks(point)))
    return value if np.isfinite(value) else -_IMPOSSIBLE


def climb(logliks: RowLikelihoods, start: Array, low: Array, high: Array, rival: float) -> Peak:
    """Each round searches in units of standard errors, in which the peak is about round.

    It gives up after a round that neither settles nor passes the log-likelihood `rival`.
    """
    peak = Peak(start, total(logliks, start), False)
    for _ in range(_ROUNDS):
        found = _round(logliks, peak, low, high)
        gain = found.loglik - peak.loglik
        peak = found if gain >= 0 else peak
        if gain < 1e-3:
            return peak._replace(converged=peak.converged or found.converged)
        if gain < 0.5 if found.converged else found.loglik < rival:
            break
    return peak


def _round(logliks: RowLikelihoods, start: Peak, low: Array, high: Array) -> Peak:
    origin, best = start.point, start
    axes = _round_axes(_row_scores(logliks, origin, high))

    def loss(y: Array) -> float:
        nonlocal best
        point = np.clip(origin + axes @ y, low, high)
        value = total(logliks, point)
        best = Peak(point, value, False) if value > best.loglik else best
        # A cliff is flattened, so that the line search steps back from it by a sensible share.
        fall = start.loglik - value
        return fall if fall < 100 else 100 * (1 + np.log(fall / 100))

    def slope(y: Array) -> Array:
        point = np.clip(origin + axes @ y, low, high)
        steps = 1e-6 * np.sqrt(np.sum(axes**2, axis=1))
        return -_row_scores(logliks, point, high, steps).sum(axis=0) @ axes

    walls, room = np.vstack([axes, -axes]), np.concatenate([origin - low, high - origin])
    box = {"type": "ineq", "fun": lambda y: room + walls @ y, "jac": lambda y: walls}
    options = {"ftol": 1e-5, "maxiter": 40}
    found = minimize(loss, 0 * origin, jac=slope, method="SLSQP", constraints=box, options=options)
    return best._replace(converged=bool(found.success))


def _row_scores(
    logliks: RowLikelihoods, point: Array, high: Array, steps: Array | float = 1e-7
) -> Array:
    steps = np.maximum(steps, 1e-9) * np.where(point + 2e-6 > high, -1, 1)
    here = logliks(point)
    moved = [(logliks(point + shift) - here) / shift.sum() for shift in np.diag(steps)]
    return np.nan_to_num(np.array(moved).T, posinf=0, neginf=0).clip(-1e12, 1e12)


def _round_axes(scores: Array) -> Array:
    """Columns along which the outer product of the scores is about the identity."""
    information = scores.T @ scores + np.eye(scores.shape[1]) / _WIDEST**2
    scale = np.sqrt(np.diag(information))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    return vectors / np.sqrt(np.maximum(values, 1e-10)) / scale[:, None]


def at_an_end(point: Array, low: Array, high: Array) -> np.ndarray:
    return np.minimum(point - low, high - point) < 1e-7


def covariance(logliks: RowLikelihoods, point: Array, low: Array, high: Array) -> Array | None:
    """White's (1982) sandwich, with coordinates at an end held there. None if the top is flat."""
    free = ~at_an_end(point, low, high)
    result = np.zeros((point.size, point.size))
    if not free.any():
        return result
    scores = _row_scores(logliks, point, high)[:, free]
    axes = np.zeros((point.size, free.sum()))
    axes[free] = _round_axes(scores)
    room = np.minimum(point - low, high - point)[free, None]
    step = min(0.02, float(np.min(room / (2 * np.abs(axes[free]) + 1e-300))))
    top = total(logliks, point)
    up, down = (
        np.array([total(logliks, point + sign * step * axis) for axis in axes.T])
        for sign in (1, -1)
    )
    curvature = np.diag(2 * top - up - down)
    for i, j in zip(*np.triu_indices(len(up), 1), strict=True):
        both = total(logliks, point + step * (axes[:, i] + axes[:, j]))
        curvature[i, j] = curvature[j, i] = up[i] + up[j] - top - both
    curvature /= step**2
    if np.linalg.eigvalsh(curvature)[0] < 1e-6:
        return None
    spread = scores @ axes[free] @ np.linalg.inv(curvature) @ axes.T
    return spread.T @ spread
