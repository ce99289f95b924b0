"""Fitting the copula that links a process's level to its next increment."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from engine import samples
from engine.arrays import Array
from engine.convolution import chain
from engine.copulas import Copula
from engine.errors import InputError
from engine.fitting.rotated_family import require_fittable
from engine.margins import Law, Margin
from engine.margins.margin import as_law
from engine.timeseries import likelihood
from engine.timeseries.garch_fits import Estimates
from engine.timeseries.rows import one_series

_FEWEST, _MOST_STEPS, _EDGE = 10, 2000, 1e-10


@dataclass(frozen=True, eq=False)
class ConvolutionFit(Estimates):
    """`loglik` is the gain over independent increments. `ranks` pairs each level and increment."""

    copula: Copula
    increment: Law
    ranks: Array


def fit_convolution(
    family: Any, levels: Any, increment: Any = None, *, rotation: int = 0
) -> ConvolutionFit:
    """Fit the process of `propagate` by likelihood. Each trial computes the law of every level.

    Parameters
    ----------
    family : class or str
    levels : Series or array
        One path or, as from `simulate_paths`, an array of (paths, steps). The process starts from
        0, so the first value is the first increment: `returns.cumsum()` will do.
    increment : Law or scipy distribution, optional
        By default a normal law about 0, with the increments' root mean square.
    rotation : {0, 90, 180, 270}

    Returns
    -------
    ConvolutionFit
        With `copula`, `increment`, `loglik`, `aic`, `standard_errors` and `notes`. The errors take
        the increments' law as known.

    Examples
    --------
    >>> paths = cs.simulate_paths(cs.Gaussian(-0.4), cs.Margin("norm", 0, 1), 5, 1000, rng=1)
    >>> round(cs.fit_convolution("Gaussian", paths).copula.rho, 1)
    -0.4
    """
    kind, (paths, notes) = require_fittable(family, rotation), _checked_paths(levels)
    if not kind.axes:
        raise InputError(f"{kind.title} has no parameter to fit. Choose another.", "family")
    moves = np.diff(paths, prepend=0)
    if np.ptp(moves) == 0:
        raise InputError("The increments are constant, so they have no ranks.", "levels")
    size = math.sqrt(np.mean(moves**2))
    law = Margin("norm", 0, size) if increment is None else as_law("increment", increment)
    v = np.clip(law.cdf(moves[:, 1:]), _EDGE, 1 - _EDGE).T.ravel()
    tried: dict[bytes, Array] = {}

    def level_ranks(point: Array) -> Array:
        if point.tobytes() not in tried:
            laws = chain(kind.copula(kind.member(point)), law, paths.shape[1] - 1)
            scores = [step.scores.of(level) for step, level in zip(laws, paths.T, strict=False)]
            tried[point.tobytes()] = ndtr(np.concatenate(scores)).clip(_EDGE, 1 - _EDGE)
        return tried[point.tobytes()]

    def loss(point: Array) -> float:
        copula = kind.copula(kind.member(point))
        return -likelihood.total(lambda z: np.asarray(copula.logpdf(level_ranks(z), v)), point)

    member = kind.family.example()
    low, high = member.tau_range()
    taus = np.unique(np.clip([-0.3, -0.1, -0.02, 0.05, 0.3], low + 0.01, high - 0.01))
    start = min((kind.point(member.with_tau(float(tau))) for tau in taus), key=loss)
    options = {"initial_tr_radius": 0.1, "final_tr_radius": 1e-3, "maxfev": 40 * start.size}
    found = minimize(loss, start, method="COBYQA", bounds=kind.bounds, options=options)
    best = kind.member(found.x)
    parameters = {name: float(getattr(best, name)) for name in kind.axes}
    errors = dict(zip(kind.axes, _standard_errors(loss, found.x, kind), strict=True))
    if not found.success:
        notes += ("The fit did not converge. This is the best model found.",)
    if None in errors.values():
        notes += ("The fit is at the end of its range or has no clear peak: it has no errors.",)
    if len(paths) == 1 and found.fun > -4:
        notes += ("One random walk often gains this much by chance, by seeming to revert.",)
    ranks = np.column_stack([level_ranks(found.x), v])
    shared = -float(found.fun), parameters, errors, v.size, bool(found.success), notes
    return ConvolutionFit(*shared, kind.copula(best), law, ranks)


def _checked_paths(levels: Any) -> tuple[Array, tuple[str, ...]]:
    if np.ndim(levels) == 2 and np.shape(levels)[1] > 1:
        if hasattr(levels, "columns"):
            raise InputError("Give one series, or an array with a row for each path.", "levels")
        paths, notes = samples.as_observations("levels", levels), tuple[str, ...]()
    else:
        sample = one_series(levels, "levels", _FEWEST)
        paths, notes = sample.values.T, sample.notes
    if paths.size < _FEWEST or paths.shape[1] > _MOST_STEPS or not np.isfinite(paths).all():
        raise InputError(
            f"Give at least {_FEWEST} finite levels, on paths of at most {_MOST_STEPS:,} steps. "
            "Of a longer path, take every few values.",
            "levels",
        )
    moves = np.abs(np.diff(paths))
    if np.median(np.abs(paths[:, 0])) > 10 * moves.mean() > 0:
        raise InputError(
            "The path starts far from 0. Subtract its first value, and leave that out.", "levels"
        )
    return paths, notes


def _standard_errors(loss: Any, point: Array, kind: Any) -> list[float | None]:
    """From the curvature, by steps wide enough to ignore the tables' own error."""
    step, (low, high) = 0.01, np.array(kind.bounds).T
    if np.minimum(point - low, high - point).min() < step:
        return [None] * point.size
    shifts, top = np.eye(point.size) * step, loss(point)
    up, down = (np.array([loss(point + sign * s) for s in shifts]) - top for sign in (1, -1))
    curvature = np.diag(up + down)
    for i, j in zip(*np.triu_indices(point.size, 1), strict=True):
        both = loss(point + shifts[i] + shifts[j]) - top
        curvature[i, j] = curvature[j, i] = both - up[i] - up[j]
    if np.linalg.eigvalsh(curvature)[0] <= 0:
        return [None] * point.size
    spreads = np.sqrt(np.diag(np.linalg.inv(curvature)))
    return [
        float(spread * (axis.value(z + step) - axis.value(z - step)) / 2)
        for spread, axis, z in zip(spreads, kind.axes.values(), point, strict=True)
    ]
