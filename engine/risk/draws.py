"""Sobol draws of a portfolio, most of them steered toward its losses.

Three points in four are shifted by the mean of the normals behind the tail, as a pilot run finds
it. The rest are left alone, which bounds every point's weight. The shift lies along the first
Sobol coordinate, which is the most even.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.margins import Law
from engine.multivariate import Joint
from engine.numerics.interpolation import linear
from engine.numerics.score_tables import MAX_SCORE, log_gamma_quantile, student_scores
from engine.numerics.sobol import SCRAMBLES, blocks
from engine.supervision import stage

# A variable, and the probability at which it is held.
Given = tuple[int, float] | None
Weights = tuple[float, ...]

# Equal shares of the points are moved by these rows: a multiple of the pilot's shift, shifts of
# the two spare normals, and a widening, which finds losses that come by several routes.
_MIXTURE = np.array(2 * [[0, 0, 0, 0]] + 4 * [[1, 0, 0, 0]] + 2 * [[0.7, 0, 0, 1.5]])
# This one serves every stress, from none to the strongest.
_STRESS_MIXTURE = np.array(
    [
        *([0, 0, 0, 0], [1, 0, 0, 0], [0.9, 0, 0, 0.8], [0.8, -1.3, 0, 0]),
        *([0.5, -2, 0, 0], [0, -2.4, 0, 0], [0.7, 0, -1.5, 0], [0.5, -1.3, -1.3, 0]),
    ]
)
_ELITE = 0.05
_TABLE = np.linspace(-MAX_SCORE, MAX_SCORE, 4097)


class Draws(NamedTuple):
    """Arrays that end in (scramble, point)."""

    # By variable: normal scores, then two spare normals for a stress.
    scores: np.ndarray
    likelihoods: np.ndarray


class Stress(NamedTuple):
    """Changes to any copula that leave its margins exactly as they are."""

    dependence: float = 0.0
    tail_weight: float = 0.0

    def applied(self, scores: np.ndarray, exposures: Array, start: int = 0) -> np.ndarray:
        """`scores` ends in the two spare normals. `start` tells blocks of points apart.

        The first spare moves the shock along the portfolio's `exposures`, so that a shift of it
        leads to losses under either sign of the stress.
        """
        z, spare, mixing = scores[:-2], scores[-2], scores[-1]
        if share := abs(self.dependence):
            shock = spare if exposures.sum() >= 0 else -spare
            if self.dependence < 0:
                own = np.random.default_rng(start).standard_normal(z.shape, np.float32)
                shock = own + exposures[:, None, None] * (spare - np.tensordot(exposures, own, 1))
            z = math.sqrt(1 - share) * z + math.sqrt(share) * shock
        if self.tail_weight > 1e-6:
            df = 1 / self.tail_weight
            log_variance = log_gamma_quantile(df / 2, mixing) - math.log(df / 2)
            z = student_scores(df, z * np.exp(-log_variance / 2))
        return z


def stressed_positions(
    joint: Joint, weights: Weights, scores: np.ndarray, stress: Stress, start: int = 0
) -> Array:
    return positions_at(joint, weights, stress.applied(scores, _exposures(joint, weights), start))


@cached
def _exposures(joint: Joint, weights: Weights) -> Array:
    """How much each position moves with its score, as a unit vector."""
    low, high = positions_at(joint, weights, np.tile([-2.5, 2.5], (joint.dim, 1))).T
    size = np.linalg.norm(high - low)
    return (high - low) / size if size else np.eye(joint.dim)[0]


def values_at(margin: Any, scores: np.ndarray) -> Array:
    if not isinstance(margin, Law):
        return margin.ppf(ndtr(scores))
    return linear(_value_table(margin), (scores + MAX_SCORE) * ((_TABLE.size - 1) / 2 / MAX_SCORE))


@cached
def _value_table(margin: Law) -> Array:
    with np.errstate(all="ignore"):
        return np.clip(margin.scores().at(_TABLE), -1e150, 1e150)


def positions_at(joint: Joint, weights: Weights, scores: np.ndarray) -> Array:
    """Each position's profit."""
    profits = np.empty(scores.shape)
    for k, (margin, weight) in enumerate(zip(joint.margins, weights, strict=True)):
        profits[k] = weight * values_at(margin, scores[k])
    return profits


def drawn_blocks(
    joint: Joint, shift: Array, given: Given, stressed: bool, depth: int, seed: int = 0
) -> Iterator[tuple[slice, Array, Draws]]:
    """2**depth points of each scramble, in pieces: their places, their normals and their draws."""
    model, size = joint.model, float(np.linalg.norm(shift))
    mixture = _STRESS_MIXTURE if stressed else _MIXTURE
    means, widths = mixture[:, :3] * [size, 1, 1], 1 + mixture[:, 3] / math.sqrt(shift.size + 2)
    # Householder's mirror takes the first axis to the shift's direction.
    mirror = np.eye(1, shift.size)[0] - shift / max(size, 1e-300)
    mirror *= math.sqrt(2) / max(float(np.linalg.norm(mirror)), 1e-9)
    spares = [1, 2] if stressed else [shift.size, shift.size + 1]
    for block in blocks(shift.size + 2, 1, depth, seed):
        place, moved = slice(block.start, block.start + block.size), [0, *spares]
        normals = block.normals().reshape(-1, SCRAMBLES, block.size)
        rows = np.arange(place.start, place.stop) * len(means) >> depth
        normals *= widths[rows]
        normals[moved] += means[rows].T[:, None]
        squares, m, s = np.einsum("ijk,ijk->jk", normals, normals), means, widths[:, None, None]
        apart = (
            squares - 2 * np.tensordot(m, normals[moved], 1) + (m * m).sum(axis=1)[:, None, None]
        )
        logs = np.minimum((squares - apart / s**2) / 2 - len(normals) * np.log(s), 600)
        own = np.delete(normals, spares, axis=0)
        own -= mirror[:, None, None] * np.tensordot(mirror, own, 1)
        with stage(block.start // block.size, 2**depth // block.size):
            scores = model.scores_given(own, *given) if given else model.scores(own)
        yield (
            place,
            own,
            Draws(np.concatenate([scores, normals[spares]]), 1 / np.exp(logs).mean(axis=0)),
        )


@cached
def loss_shift(joint: Joint, weights: Weights, tail: float, given: Given) -> Array:
    """The mean of the normals behind the worst `tail` of outcomes, by cross-entropy steps."""
    shift = np.zeros(joint.model.streams_given if given else joint.model.streams)
    depth = 8 if shift.size <= 64 else 10
    for step in range(6):
        pieces = [
            (
                own.astype(np.float32),
                positions_at(joint, weights, d.scores[:-2]).sum(0),
                d.likelihoods,
            )
            for _, own, d in drawn_blocks(joint, shift, given, False, depth, 1 + step)
        ]
        normals, profits, chances = (np.concatenate(part, -1) for part in zip(*pieces, strict=True))
        order, chances = np.argsort(profits, axis=None), chances.ravel() / chances.size
        count = int(np.searchsorted(np.cumsum(chances[order]), tail))
        worst = order[: max(count, int(_ELITE * order.size))]
        shift = normals.reshape(shift.size, -1)[:, worst] @ chances[worst] / chances[worst].sum()
        if count >= worst.size:
            break
    return shift


def portfolio_draws(
    joint: Joint, weights: Weights, count: int, given: Given, stressed: bool
) -> Draws:
    """Draws that serve every level, and that move smoothly with the quantile `given`."""
    pieces = drawn_blocks(
        joint, steady_shift(joint, weights, given), given, stressed, depth_for(count)
    )
    parts = zip(*(draws for *_, draws in pieces), strict=True)
    return Draws(*(np.concatenate(part, -1, dtype=np.float32) for part in parts))


def steady_shift(joint: Joint, weights: Weights, given: Given) -> Array:
    anchor = given and (given[0], 0.02 if given[1] < 0.5 else 0.98)
    return loss_shift(joint, weights, 0.015, anchor)


def depth_for(count: int) -> int:
    return max(math.ceil(math.log2(count / SCRAMBLES)), 4)
