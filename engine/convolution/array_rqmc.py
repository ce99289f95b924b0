"""A quick picture of `propagate`, from evenly spread points that are sorted again at each step.

Chains that are sorted by state between steps are due to L'Ecuyer, Lécot and Tuffin (2008). A step
costs the same under every copula, since the copula is asked only once.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.level import Sum
from engine.convolution.parts import is_rough
from engine.convolution.point_masses import moved
from engine.convolution.propagation import Level, chain
from engine.copulas.base import Copula
from engine.copulas.mixture import Mixture
from engine.margins.law import Law
from engine.margins.margin import Margin
from engine.margins.scores import LAST_SCORE, Scores
from engine.numerics.estimates import Estimate
from engine.supervision import checkpoint

# About how finely the larger point set resolves a law, in normal scores.
GRAIN = 2e-3
# Fibonacci numbers. The smaller point set only measures the error of the larger.
_POINTS, _DRAFT_POINTS, _LEAST_POINTS = (6765, 1597), (2584, 610), 798
_STRETCH = 12
_GOLDEN = (math.sqrt(5) - 1) / 2
# Points are spread this much wider than the normal law, and weighted back, to reach the tails.
_WIDER = 1.6
_NODES = np.linspace(-5, 5, 201)
_NODE_RANKS = ndtr(_NODES)
_AROUND = np.linspace(-0.6, 0.6, 13)


@cache
def _smoothing() -> Array:
    """A moving parabola, which irons out the ripple that single points leave in a density."""
    return scipy.signal.savgol_filter(np.eye(_NODES.size), 11, 2)


class Polyline(Scores):
    """Values at `_NODES`, joined by straight lines."""

    def __init__(self, values: Array) -> None:
        self.values = values

    def of(self, x: Array) -> Array:
        return np.interp(x, self.values, _NODES, -LAST_SCORE, LAST_SCORE)

    def at(self, score: Array) -> Array:
        return np.interp(score, _NODES, self.values)


class Sketch(NamedTuple):
    """The law after each step, and a rougher law of the last step to measure errors by."""

    laws: list[Scores]
    rougher: Scores
    # A checkerboard's tail rests on a few cells, which both point sets may miss alike.
    caution: float = 1.0

    def quantile(self, score: float) -> Estimate:
        """Of the last step. The two laws may cross at `score`, so their gap is read around it."""
        law, near = self.laws[-1], score + _AROUND
        low, value, high = law.at(np.array([-1, score, 1]))
        gap = self.caution * np.abs(law.at(near) - self.rougher.at(near)).max()
        return Estimate(float(value), float(max(gap, GRAIN * (high - low))))


def sketch(last: Level, draft: bool = False) -> Sketch:
    link, increment = last.link, last.increment
    if Sum(link, increment, increment).is_constant:
        # Points would blur terms that cancel exactly, and the full method has little to do.
        laws = [step.scores for step in chain(link, increment, last.step)]
        return Sketch(laws, laws[-1])
    with np.errstate(all="ignore"):
        sizes = _DRAFT_POINTS if draft else _POINTS
        fine, coarse = (_laws(link, increment, last.step, points) for points in sizes)
    return Sketch(fine, coarse[-1], 3.0 if is_rough(link) else 1.0)


def _laws(link: Copula, increment: Law, steps: int, points: int) -> list[Scores]:
    if isinstance(increment, Margin) and (increment.loc, increment.scale) != (0, 1):
        standard = _laws(link, Margin(increment.name, *increment.shapes), steps, points)
        return [moved(law, increment.scale, n * increment.loc) for n, law in enumerate(standard, 1)]
    laws = [increment.scores()]
    for number in range(math.ceil((steps - 1) / _STRETCH)):
        checkpoint(len(laws) / steps)
        laws += map(Polyline, _stretch(link, increment, points, number)[0])
    return laws[:steps]


@cached
def _stretch(link: Copula, increment: Law, points: int, number: int) -> tuple[Array, Array]:
    """A few steps' quantiles, and each point's level after them, from which the next goes on."""
    (u, v, weights), scores = _point_set(link, points), increment.scores()
    level = _stretch(link, increment, points, number - 1)[1] if number else scores.at(ndtri(u))
    gain, table = scores.at(ndtri(v)), np.empty((_STRETCH, _NODES.size))
    for row in table:
        total = level + gain
        order = total.argsort()
        total, mass = total[order], weights[order]
        ranks = mass.cumsum() - mass / 2
        level, row[:] = np.interp(u, ranks, total), np.interp(_NODE_RANKS, ranks, total)
    return np.maximum.accumulate(table @ _smoothing(), axis=1), level


@cached
def _point_set(link: Copula, points: int) -> Array:
    """Rows u, v and weight, by rising u. Each part of a mixture gets points of its own."""
    link = link.reduced()
    if isinstance(link, Mixture):
        each = max(points // len(link.parts), _LEAST_POINTS)
        joined = np.hstack(
            [_point_set(part, each) * [[1], [1], [w]] for w, part in link.parts if w]
        )
        return joined[:, joined[0].argsort()]
    index = np.arange(points) + 0.5
    given, drawn = _WIDER * ndtri([index / points, index * _GOLDEN % 1])
    weights = np.exp((_WIDER**-2 - 1) * (given**2 + drawn**2) / 2)
    v = np.clip(link.hinv1(ndtr(given), ndtr(drawn)), 1e-15, 1 - 1e-15)
    return np.array([ndtr(given), v, weights / weights.sum()])
