"""Finding the member of a family that suits the ranks. These see the data unturned."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar

from engine.arrays import Array
from engine.copulas.family import Family
from engine.errors import InputError
from engine.fitting.observations import PseudoObservations
from engine.fitting.rotated_family import RotatedFamily
from engine.fitting.scoring import Peak, climb
from engine.fitting.ties import TiedConcordance, log_likelihoods

Loss = Callable[[Array], float]

# Enough points to tell a good start from a bad one.
_SCOUTING_SIZE = 600
# From here on a likelihood is near enough to a parabola to be climbed by its scores.
_LARGE_SAMPLE = 1000
# Dependence this strong shows in the scouts' points, so their peak lies near the whole sample's.
_PLAIN_TAU = 0.15
# The loss where some point has no density. Optimisers cope with it better than with infinity.
_IMPOSSIBLE = 1e6


def _loss(model: RotatedFamily, ranks: PseudoObservations) -> Loss:
    def mean_surprise(z: Array) -> float:
        mean = -float(np.mean(log_likelihoods(model.member(z), ranks)))
        return mean if abs(mean) < _IMPOSSIBLE else _IMPOSSIBLE

    return mean_surprise


def maximum_likelihood(
    model: RotatedFamily, ranks: PseudoObservations, start: Family | None = None
) -> Family:
    if not model.axes:
        return model.family()
    loss = _loss(model, ranks)
    if len(model.axes) == 1:
        return model.member(_search_line(model, ranks))
    peaks: list[Peak] = []
    ends = []
    for z in [model.point(start)] if start else _starts(model, ranks):
        if peak := _climb(model, ranks, z, peaks):
            peaks.append(peak)
        ends.append(peak.point if peak else _descend(model, loss, z, ranks.size))
    best = ends[0] if ends[0] is ends[-1] else min(ends, key=loss)
    return model.member(_snapped(model, loss, best))


def _climb(
    model: RotatedFamily, ranks: PseudoObservations, start: Array, known: Sequence[Peak] = ()
) -> Peak | None:
    """None where the slower, surer searches must serve."""
    if ranks.size < _LARGE_SAMPLE:
        return None
    peak = climb(_rows(model, ranks), start, np.array(model.bounds), known)
    if peak is None:
        return None
    # Around independence some families are so flat that a climb stalls, and Tawn has many peaks.
    stalled = peak.height < 0.01 and np.linalg.eigvalsh(peak.curvature)[0] < 1
    return None if stalled or (start.size > 2 and peak.height < 10) else peak


def _rows(model: RotatedFamily, ranks: PseudoObservations) -> Callable[[Array], Array]:
    return lambda z: log_likelihoods(model.member(z), ranks)


def _search_line(model: RotatedFamily, ranks: PseudoObservations) -> Array:
    """Scan the range and climb. Failing that, walk to a bracket and close in by Brent's method."""
    loss, scout = _loss(model, ranks), _loss(model, ranks.thinned(_SCOUTING_SIZE))
    (axis,), ((low, high),) = model.axes.values(), model.bounds
    nodes = np.unique(np.concatenate([[low, high], axis.spread(np.linspace(0, 1, 12))]).round(14))
    at = int(np.argmin([scout(nodes[i : i + 1]) for i in range(nodes.size)]))
    if peak := _climb(model, ranks, nodes[at : at + 1]):
        return peak.point
    losses: dict[int, float] = {}
    while True:
        around = [i for i in (at, at - 1, at + 1) if 0 <= i < nodes.size]
        losses |= {i: loss(nodes[i : i + 1]) for i in around if i not in losses}
        best = min(around, key=losses.__getitem__)
        if losses[best] == _IMPOSSIBLE and at + 1 < nodes.size:
            best = at + 1
        if best == at:
            break
        at = best
    left, right = nodes[min(around)], nodes[max(around)]

    def along(z: float) -> float:
        value = loss(np.array([z]))
        # Slope the impossible stretch toward the node that is known to be possible.
        return value + abs(z - nodes[at]) if value == _IMPOSSIBLE else value

    found = minimize_scalar(along, bounds=(left, right), method="bounded", options={"xatol": 1e-7})
    return np.array([found.x if found.fun < losses[at] else nodes[at]])


def _starts(model: RotatedFamily, ranks: PseudoObservations) -> list[Array]:
    """The best points of a coarse grid: one, or more where several peaks are likely."""
    few, pair = ranks.thinned(_SCOUTING_SIZE), len(model.axes) == 2

    def best_of(*shares: float) -> list[Array]:
        grid = product(*(axis.spread(np.array(shares)) for axis in model.axes.values()))
        return sorted(map(np.array, grid), key=_loss(model, few))

    if pair and ranks.size >= 4 * few.size and abs(ranks.tau) > _PLAIN_TAU:
        start, bounds = best_of(0.05, 0.5)[0], np.array(model.bounds)
        if peak := climb(_rows(model, few), start, bounds, settled=0.05):
            return [peak.point]
    grid = best_of(0.04, 0.2, 0.5, 0.75, 0.95) if pair else best_of(0.1, 0.5, 0.9)
    return grid[: 1 if pair and ranks.size >= _SCOUTING_SIZE else 2]


def _descend(model: RotatedFamily, loss: Loss, start: Array, size: int) -> Array:
    # The first step of L-BFGS-B can have length 1, so shrink the units to keep it nearby.
    unit = 0.25
    found = minimize(
        lambda scaled: loss(scaled * unit),
        start / unit,
        method="L-BFGS-B",
        bounds=np.array(model.bounds) / unit,
        options={"ftol": min(1e-10, 1e-7 / size), "gtol": 1e-7, "maxiter": 200},
    )
    return found.x * unit


def _snapped(model: RotatedFamily, loss: Loss, z: Array) -> Array:
    """Move a coordinate that stopped just short of its bound on to it, if that costs nothing."""
    for i, ends in enumerate(model.bounds):
        for end in (end for end in ends if 0 < abs(z[i] - end) < 1e-4):
            moved = np.where(np.arange(z.size) == i, end, z)
            z = moved if loss(moved) <= loss(z) + 1e-12 else z
    return z


def tau_inversion(
    model: RotatedFamily, ranks: PseudoObservations, start: Family | None = None
) -> Family:
    """The member with the sample's tau. Where many have it, the likeliest of them."""
    if not model.axes:
        return model.family()
    if ranks.tied_share:
        return _tied_tau_inversion(model, ranks, start)
    member = model.family.from_tau(ranks.tau)
    if len(model.axes) == 1:
        return member
    loss = _loss(model, ranks)
    best = model.member(_likeliest(model, ranks, start, lambda c: c.kendall_tau() - ranks.tau))
    if abs(best.kendall_tau() - ranks.tau) > 1e-8:
        try:
            best = best.with_tau(ranks.tau)
        except InputError:
            return member
    return min(best, member, key=lambda candidate: loss(model.point(candidate)))


def _likeliest(
    model: RotatedFamily,
    ranks: PseudoObservations,
    start: Family | None,
    gap: Callable[[Family], float],
) -> Array:
    """The likeliest point among those whose `gap` is 0."""
    loss = _loss(model, ranks)
    found = minimize(
        loss,
        model.point(start or maximum_likelihood(model, ranks)),
        method="SLSQP",
        bounds=model.bounds,
        constraints={"type": "eq", "fun": lambda z: gap(model.member(z))},
        options={"ftol": 1e-10, "maxiter": 60},
    )
    return _snapped(model, loss, found.x)


def _tied_tau_inversion(
    model: RotatedFamily, ranks: PseudoObservations, start: Family | None
) -> Family:
    """The member whose samples, once tied like the data, are as concordant as the data."""
    concordance = TiedConcordance(ranks)

    def gap(member: Family) -> float:
        return concordance.expected(member) - concordance.observed

    def along(z: float) -> float:
        return gap(model.member(np.array([z])))

    if len(model.axes) > 1:
        member = model.member(_likeliest(model, ranks, start, gap))
        if abs(gap(member)) < 1e-6:
            return member
    elif np.prod([along(end) for end in model.bounds[0]]) <= 0:
        return model.member(np.array([brentq(along, *model.bounds[0], xtol=1e-12)]))
    raise InputError(
        f"{model.title} cannot have tau = {model.sign * ranks.tau:.3f} under the data's ties. Fit "
        "by likelihood instead, or choose another family."
    )
