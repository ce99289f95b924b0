"""Standard errors that allow for the margins being estimated by ranks.

Each estimate is, to first order, the mean of one influence a row (Genest, Ghoudi and Rivest,
1995). Its variance is that of the mean, with serial correlation allowed for in a Markov fit.
"""

from itertools import combinations

import numpy as np
from scipy.linalg import null_space

from engine.arrays import Array
from engine.copulas.empirical import Empirical
from engine.copulas.family import Family
from engine.fitting.model import Model
from engine.fitting.ranks import Ranks

_STEP = 1e-4
# Along a ridge flatter than this, rounding error would pass for curvature.
_FLAT = 1e-5


def free_parameters(model: Model, member: Family) -> list[int]:
    """The positions of the parameters that lie inside their range, not at an end."""
    placed = enumerate(zip(model.point(member), model.bounds, strict=True))
    return [i for i, (z, (low, high)) in placed if low + _STEP < z < high - _STEP]


def standard_errors(
    model: Model, member: Family, ranks: Ranks, method: str
) -> dict[str, float | None]:
    """None for a parameter at an end of its range, or one that the data do not pin down."""
    errors: dict[str, float | None] = dict.fromkeys(model.axes)
    z, free = model.point(member), free_parameters(model, member)
    if not free:
        return errors
    steps = _STEP * np.eye(z.size)[free]
    with np.errstate(all="ignore"):
        slopes, influence = _equations(model, z, steps, ranks, method)
        if not (np.isfinite(slopes).all() and np.isfinite(influence).all()):
            return errors
    left, sizes, right = np.linalg.svd(slopes)
    firm = sizes > _FLAT
    inverse = (right[firm].T / sizes[firm]) @ left[:, firm].T
    variances = _variance_of_mean(inverse @ influence, ranks.lag)
    variances[np.any(np.abs(right[~firm]) > 0.1, axis=0)] = 0
    for i, variance in zip(free, variances, strict=True):
        name, axis = list(model.axes.items())[i]
        scale = (axis.unstretch(z[i] + _STEP) - axis.unstretch(z[i] - _STEP)) / (2 * _STEP)
        errors[name] = float(scale * np.sqrt(variance)) if variance > 1e-20 else None
    return errors


def _equations(
    model: Model, z: Array, steps: Array, ranks: Ranks, method: str
) -> tuple[Array, Array]:
    """The estimating equations' slopes in the parameters, and each row's influence on them."""
    if method == "mle":
        return _likelihood_equations(model, z, steps, ranks)
    rises = [model.member(z + h).kendall_tau() - model.member(z - h).kendall_tau() for h in steps]
    slopes, influence = np.array([rises]) / (2 * _STEP), _tau_influence(ranks)[None]
    if len(steps) == 1 or not np.isfinite(slopes).all():
        return slopes, influence
    # The likelihood decides only along the directions that leave tau alone.
    along = null_space(slopes).T[: len(steps) - 1]
    curvature, scores = _likelihood_equations(model, z, steps, ranks)
    return np.vstack([slopes, along @ curvature]), np.vstack([influence, along @ scores])


def _likelihood_equations(
    model: Model, z: Array, steps: Array, ranks: Ranks
) -> tuple[Array, Array]:
    u, v = ranks.u, ranks.v
    du, dv = _STEP * u * (1 - u), _STEP * v * (1 - v)
    centre = np.mean(model.member(z).logpdf(u, v))
    influence, ahead = np.empty((len(steps), u.size)), np.empty(len(steps))
    curvature = np.empty((len(steps), len(steps)))
    for i, step in enumerate(steps):
        up, down = (
            np.array([member.logpdf(a, b) for a, b in ((u, v), (u + du, v), (u, v + dv))])
            for member in (model.member(z + step), model.member(z - step))
        )
        score, moved_u, moved_v = (up - down) / (2 * _STEP)
        influence[i] = score + _mean_above(u, (moved_u - score) / du)
        influence[i] += _mean_above(v, (moved_v - score) / dv)
        ahead[i] = np.mean(up[0] + down[0]) - 2 * centre
        curvature[i, i] = -ahead[i] / _STEP**2
    for i, j in combinations(range(len(steps)), 2):
        both = steps[i] + steps[j]
        diagonal = sum(np.mean(model.member(z + s).logpdf(u, v)) for s in (both, -both))
        mixed = (diagonal - 2 * centre - ahead[i] - ahead[j]) / (2 * _STEP**2)
        curvature[i, j] = curvature[j, i] = -mixed
    return curvature, influence


def _mean_above(u: Array, terms: Array) -> Array:
    """For each row, the mean of `terms` with the rows below it as 0 and those tied as half."""
    level = np.unique(u, return_inverse=True)[1]
    totals = np.bincount(level, terms)
    return (np.cumsum(totals[::-1])[::-1] - totals / 2)[level] / u.size


def _tau_influence(ranks: Ranks) -> Array:
    n, middles, untied = ranks.size, [], []
    for series in (ranks.u, ranks.v):
        _, level, counts = np.unique(series, return_inverse=True, return_counts=True)
        middles.append((np.cumsum(counts) - counts / 2)[level] / n)
        untied.append(1 - counts[level] / n)
    u, v = middles
    concordance = 4 * Empirical(u, v).cdf(u, v) - 2 * u - 2 * v + 1
    # Tau-b divides by the share of untied pairs, which varies from sample to sample too.
    a, b = (share.mean() for share in untied)
    return 2 * concordance / np.sqrt(a * b) - ranks.tau * (untied[0] / a + untied[1] / b)


def _variance_of_mean(terms: Array, lag: int) -> Array:
    n, terms = terms.shape[1], terms - terms.mean(axis=1, keepdims=True)
    variance = np.sum(terms * terms, axis=1)
    # Newey and West's (1987) weights keep the sum positive.
    reach = min(n // 3, lag * round(np.sqrt(n)), 2000)
    for gap in range(1, reach + 1):
        variance += 2 * (1 - gap / (reach + 1)) * np.sum(terms[:, gap:] * terms[:, :-gap], axis=1)
    return variance / (n * (n - 1))
