"""A process whose next increment depends on its level, through one copula at every step."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array, Seed, as_generator
from engine.caching import cached
from engine.convolution.half_planes import CLOSE
from engine.convolution.level import LevelCopula
from engine.convolution.martingale import centred_increment, martingale_copula
from engine.convolution.pair import REACH, Estimate, Pair
from engine.convolution.parts import is_rough
from engine.convolution.point_masses import moved
from engine.convolution.sums import ComputedLaw, sum_tails
from engine.copulas.base import Copula, require_copula
from engine.copulas.mixture import Mixture
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.margin import Margin, as_law
from engine.margins.scores import Scores
from engine.parameters import Domain
from engine.recipes import register
from engine.supervision import checkpoint

_STEPS = Domain.of("[1, 10000]", whole=True)
_OUTERMOST = REACH + 0.3
_LINES = 60
_PATHS = Domain.of("[1, 1e7]", whole=True)


class TabulatedLevel(NamedTuple):
    scores: Scores
    tails: tuple[float, float]
    # The estimated errors of the steps so far, added up, in normal scores.
    error: float
    # The lines at which to start the next step's table, as bytes so that a step can be a key.
    lines: bytes = b""

    def quantile(self, score: float) -> Estimate:
        low, below, value, above, high = self.scores.at(
            np.array([-1, score - self.error, score, score + self.error, 1])
        )
        # At a sharp edge quantiles barely move with the score, yet the edge itself is in doubt.
        return Estimate(float(value), float(max(above - below, self.error * (high - low))) / 2)


class Level(ComputedLaw):
    """The law of the process after `step` increments."""

    link: Copula
    increment: Law
    step: int

    call = "level_law"

    def _validate(self) -> None:
        require_copula("c", self.link)
        self._set("increment", as_law("increment", self.increment))
        self._set("step", _STEPS.check("steps", self.step))

    @cached_property
    def _known(self) -> TabulatedLevel:
        return chain(self.link, self.increment, self.step)[-1]

    @property
    def copula(self) -> LevelCopula:
        """The copula of the level one step earlier and this one."""
        if self.step == 1:
            raise InputError("The first level has no earlier one. Take the copula of a later step.")
        return LevelCopula(self.link, self.replace(step=self.step - 1), self.increment)

    def scores(self) -> Scores:
        return self._known.scores

    def support(self) -> tuple[float, float]:
        low, high = self.increment.support()
        return self.step * low, self.step * high

    def tail_indices(self) -> tuple[float, float]:
        return self._known.tails

    def _mean(self) -> float:
        total = self.step * self.increment.mean()
        return total if math.isfinite(total) else self._table_mean()


@register
def level_law(c: Copula, increment: Any, step: int) -> Level:
    """The last law that `propagate(c, increment, step)` returns.

    Parameters
    ----------
    c : Copula
        Of each level and the next increment.
    increment : Law or scipy distribution
    step : int

    Examples
    --------
    >>> round(cs.level_law(cs.Independence(), cs.Margin("norm"), 4).std(), 3)
    2.0
    """
    return Level(c, increment, step)


def propagate(c: Copula, increment: Any, steps: int, martingale: bool = False) -> list[Level]:
    """The laws of X_1 ... X_steps. X_1 is one increment, and `c` links each level to the next one.

    With `martingale`, the increment is centred and `c` is mixed evenly with its reflection.

    Parameters
    ----------
    c : Copula
    increment : Law or scipy distribution
    steps : int
        Up to 10,000.
    martingale : bool
        It needs a symmetric increment that has a mean.

    Returns
    -------
    list of Law
        From the second on, each has a `copula` that links it to the level before.

    Examples
    --------
    >>> levels = cs.propagate(cs.Clayton.from_tau(0.4), cs.Margin("norm", 2, 1), 3)
    >>> [round(level.std(), 2) for level in levels]
    [1.0, 1.78, 2.5]
    """
    last = last_level(c, increment, steps, martingale)
    levels = []
    for number, known in enumerate(chain(last.link, last.increment, last.step), 1):
        levels.append(Level(last.link, last.increment, number))
        # Each level keeps its own small table: a cache miss would cost all the steps before it.
        levels[-1]._set("_known", known)
    return levels


def simulate_paths(
    c: Copula, increment: Any, steps: int, paths: int, rng: Seed = None, martingale: bool = False
) -> Array:
    """Paths of the process that `propagate` describes: an array of (paths, steps).

    Parameters
    ----------
    c, increment, steps, martingale
        As for `propagate`.
    paths : int
    rng : int or Generator, optional

    Examples
    --------
    >>> cs.simulate_paths(cs.Clayton(1), cs.Margin("norm"), steps=3, paths=100, rng=0).shape
    (100, 3)
    """
    last = last_level(c, increment, steps, martingale)
    count, generator = _PATHS.check("paths", paths), as_generator(rng)
    laws = [step.scores for step in chain(last.link, last.increment, last.step)]
    return walk(last, laws, CLOSE.table_tolerance, count, generator)


def last_level(c: Copula, increment: Any, steps: int, martingale: bool) -> Level:
    if martingale:
        return Level(martingale_copula(c), centred_increment(increment), steps)
    return Level(c, increment, steps)


def chain(link: Copula, increment: Law, steps: int) -> list[TabulatedLevel]:
    """The law after each step. Steps are cached one by one, so a longer chain extends a shorter."""
    if isinstance(increment, Margin) and (increment.loc, increment.scale) != (0, 1):
        # The copula sees only ranks, so one chain serves every location and scale.
        standard = chain(link, Margin(increment.name, *increment.shapes), steps)
        return [
            step._replace(scores=moved(step.scores, increment.scale, number * increment.loc))
            for number, step in enumerate(standard, 1)
        ]
    found = [_first_step(increment)]
    with np.errstate(all="ignore"):
        for number in range(2, steps + 1):
            checkpoint(number / steps)
            found.append(_next_step(link, increment, number, found[-1]))
    return found


@cached
def _first_step(increment: Law) -> TabulatedLevel:
    return TabulatedLevel(increment.scores(), increment.tail_indices(), 0.0)


@cached
def _next_step(link: Copula, increment: Law, number: int, last: TabulatedLevel) -> TabulatedLevel:
    """Each step costs the same, since each law is tabulated afresh at about the same scores."""
    first, wanted = _first_step(increment), _wanted_scores(link)
    pair, (low, high) = Pair(link, last.scores, first.scores, CLOSE), increment.support()
    tails = sum_tails(link, last.tails, first.tails, pair)
    start = np.frombuffer(last.lines) if last.lines else wanted
    scores, error, seen = pair.table((number * low, number * high), tails, start)
    # Where this step needed more nodes, the next one starts with them, unless they pile up.
    nodes = np.unique(seen[1][np.abs(seen[1]) < wanted[-1] - 0.1])
    if number > 2 and wanted.size <= nodes.size + 2 <= 2.5 * wanted.size:
        wanted = np.concatenate([wanted[:1], nodes, wanted[-1:]])
    return TabulatedLevel(scores, tails, last.error + error, _lines_for(wanted, *seen).tobytes())


@cached
def _wanted_scores(link: Copula) -> Array:
    even = np.linspace(0.2 - REACH, REACH - 0.2, _LINES)
    if not is_rough(link):
        return even
    # A checkerboard's sum is rough everywhere, and its lines cost little, so take many at once.
    many = 1.5 * ndtri(np.linspace(0.005, 0.995, 4 * CLOSE.max_nodes))
    return np.concatenate([even[even < many[0] - 0.05], many, even[even > many[-1] + 0.05]])


def _lines_for(wanted: Array, s: Array, score: Array) -> Array:
    """The lines that had the wanted scores in the step before."""
    usable = np.abs(score) < REACH
    if np.count_nonzero(usable) < 5:
        return wanted
    s, score = s[usable], np.maximum.accumulate(score[usable])
    beyond = wanted - np.clip(wanted, score[0], score[-1])
    pace = (s[-1] - s[0]) / max(score[-1] - score[0], 1.0)
    lines = np.interp(wanted, score, s) + pace * beyond
    # The guess may fall short, and the outermost lines always enclose the law.
    return np.concatenate([[-_OUTERMOST], lines[np.abs(lines) < _OUTERMOST - 0.1], [_OUTERMOST]])


def walk(
    last: Level, laws: Sequence[Scores], grain: float, paths: int, rng: np.random.Generator
) -> Array:
    """Paths up to `last`. Each step reads its rank from `laws`, which resolve `grain` in scores."""
    increment, levels = laws[0], np.empty((paths, last.step))
    with np.errstate(all="ignore"):
        spread, ends = np.ptp(increment.at(np.array([-1.0, 1.0]))), last.increment.support()
        levels[:, 0] = increment.at(rng.standard_normal(paths))
        for index, law in enumerate(laws[:-1]):
            checkpoint(index / last.step)
            level, (tie, choice, p) = levels[:, index], rng.random((3, paths))
            # Mass packed tighter than a table resolves is a tie, and ties draw their ranks evenly.
            room = np.abs(level - (index + 1) * np.array(ends)[:, None]).min(axis=0)
            near = 3 * grain * np.minimum(room, spread)
            within = np.clip(level, *law.at(np.array([-REACH, REACH])))
            below, above = ndtr(law.of(np.stack([within - near, within + near])))
            rank = _draw(last.link, np.clip(below + tie * (above - below), 0, 1), choice, p)
            levels[:, index + 1] = level + increment.at(ndtri(np.clip(rank, 1e-16, 1 - 1e-16)))
    return levels


def _draw(link: Copula, u: Array, choice: Array, p: Array) -> Array:
    """V given U = u. A mixture picks a part first, which spares inverting its h-function."""
    link = link.reduced()
    if not isinstance(link, Mixture):
        return link.hinv1(u, p)
    v, reached = np.empty(u.size), 0.0
    for weight, part in link.parts:
        chosen = choice >= reached
        v[chosen] = _draw(part, u[chosen], (choice[chosen] - reached) / weight, p[chosen])
        reached += weight
    return v
