"""Standard errors that allow for the margins being estimated by ranks.

Each estimate is, to first order, the mean of one influence a row (Genest, Ghoudi and Rivest,
1995). Its variance is that of the mean, with serial correlation allowed for in a Markov fit.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.linalg import null_space

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.empirical import Empirical
from engine.copulas.family import Family
from engine.fitting.observations import PseudoObservations
from engine.fitting.rotated_family import RotatedFamily
from engine.fitting.ties import TiedConcordance, log_likelihoods, log_mean_density

_STEP = 1e-4
# Along a ridge flatter than this, rounding error would pass for curvature.
_FLAT = 1e-5


def free_parameters(model: RotatedFamily, member: Family) -> list[int]:
    """The positions of the parameters that lie inside their range, not at an end."""
    placed = enumerate(zip(model.point(member), model.bounds, strict=True))
    return [i for i, (z, (low, high)) in placed if low + _STEP < z < high - _STEP]


def standard_errors(
    model: RotatedFamily, member: Family, ranks: PseudoObservations, method: str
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
    model: RotatedFamily, z: Array, steps: Array, ranks: PseudoObservations, method: str
) -> tuple[Array, Array]:
    """The estimating equations' slopes in the parameters, and each row's influence on them."""
    if method == "mle":
        return _likelihood_equations(model, z, steps, ranks)
    tau: Callable[[Copula], float]
    if ranks.tied_share:
        concordance = TiedConcordance(ranks)
        tau, influence = concordance.expected, concordance.influence(model.member(z))[None]
    else:
        tau, influence = Copula.kendall_tau, _tau_influence(ranks)[None]
    slopes = np.array([[tau(model.member(z + h)) - tau(model.member(z - h)) for h in steps]])
    slopes /= 2 * _STEP
    if len(steps) == 1 or not np.isfinite(slopes).all():
        return slopes, influence
    # The likelihood decides only along the directions that leave tau alone.
    along = null_space(slopes).T[: len(steps) - 1]
    curvature, scores = _likelihood_equations(model, z, steps, ranks)
    return np.vstack([slopes, along @ curvature]), np.vstack([influence, along @ scores])


def _likelihood_equations(
    model: RotatedFamily, z: Array, steps: Array, ranks: PseudoObservations
) -> tuple[Array, Array]:
    def mean(at: Array) -> float:
        return float(np.mean(log_likelihoods(model.member(at), ranks)))

    centre = mean(z)
    influence, ahead = np.empty((len(steps), ranks.size)), np.empty(len(steps))
    curvature = np.empty((len(steps), len(steps)))
    for i, step in enumerate(steps):
        influence[i], sides = _score_influence(
            model.member(z + step), model.member(z - step), ranks
        )
        ahead[i] = sides - 2 * centre
        curvature[i, i] = -ahead[i] / _STEP**2
    for i, j in combinations(range(len(steps)), 2):
        both = steps[i] + steps[j]
        diagonal = mean(z + both) + mean(z - both)
        mixed = (diagonal - 2 * centre - ahead[i] - ahead[j]) / (2 * _STEP**2)
        curvature[i, j] = curvature[j, i] = -mixed
    return curvature, influence


def _score_influence(up: Family, down: Family, ranks: PseudoObservations) -> tuple[Array, float]:
    """Each row's influence on the mean score, and the sum of the two mean log-likelihoods.

    A row has its own score, and it moves the rank, or the interval's ends, of each row above it.
    """
    x, y, place = ranks.distinct if ranks.tied_share else (ranks.x, ranks.y, slice(None))

    def both(x: Array, y: Array) -> list[Array]:
        if ranks.tied_share:
            return [log_mean_density(member, x, y)[place] for member in (up, down)]
        return [member.logpdf(x[1], y[1]) for member in (up, down)]

    above, below = both(x, y)
    score = (above - below) / (2 * _STEP)
    influence = score.copy()
    for margin, u in ((x, ranks.u), (y, ranks.v)):
        wide = margin[2] > margin[1]
        # First the points and the upper ends move up, and then the lower ends move down.
        for end, moves in ((2, np.ones_like(wide)), (1, wide)):
            if not moves.any():
                continue
            shift = (1 if end == 2 else -1) * _STEP * margin[end] * (1 - margin[end]) * moves
            moved = margin.copy()
            moved[end] += shift
            moved[1] += shift * ~wide
            change = np.subtract(*(both(moved, y) if margin is x else both(x, moved)))
            slope = (change / (2 * _STEP) - score) / np.where(shift, shift, np.inf)[place]
            influence += _mean_above(u, slope, np.where(wide, end - 1, 0.5)[place])
    return influence, float(np.mean(above + below))


def _mean_above(u: Array, terms: Array, tied: Array) -> Array:
    """For each row, the mean of `terms` with the rows below it as 0, and its ties times `tied`."""
    level = np.unique(u, return_inverse=True)[1]
    from_top = np.cumsum(np.bincount(level, terms)[::-1])[::-1]
    return (from_top - np.bincount(level, terms * (1 - tied)))[level] / u.size


def _tau_influence(ranks: PseudoObservations) -> Array:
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
