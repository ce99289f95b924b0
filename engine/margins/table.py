"""Laws kept as a monotone table of values against normal scores, with tails that carry on."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr

from engine.arrays import Array
from engine.errors import InputError
from engine.margins.scores import LAST_SCORE, Scores
from engine.numerics.monotone_cubic import MonotoneCubic, interval_errors, node_slopes
from engine.numerics.normal import normal_pdf
from engine.supervision import checkpoint

_TAIL_STEPS = np.array([0.01, 0.025, 0.05, 0.09, 0.15, 0.25, 0.4, 0.65, 1])
_MAX_EXPONENT = 650.0
_MAX_ROUNDS, _MAX_PIECES = 14, 8


class Axis(NamedTuple):
    """A coordinate for values, against which normal scores are nearly straight.

    It is a logarithm toward a bound or along a heavy tail, and linear if `scale` is infinite.
    """

    low: float
    high: float
    centre: float = 0.0
    scale: float = math.inf

    @classmethod
    def fitted(cls, x: Array, scores: Array, support: tuple[float, float]) -> "Axis":
        far_low, low, centre, high, far_high = np.interp([-5, -1, 0, 1, 5], scores, x)
        heavy = far_high - far_low > 10 * (high - low) > 0
        return cls(*support, centre, (high - low) / 2 if heavy else math.inf)

    def forward(self, x: Array) -> Array:
        if self.low > -math.inf:
            above = np.log(np.maximum(x - self.low, 0))
            return above - np.log(np.maximum(self.high - x, 0)) if self.high < math.inf else above
        if self.high < math.inf:
            return -np.log(np.maximum(self.high - x, 0))
        return np.arcsinh((x - self.centre) / self.scale) if self.scale < math.inf else x

    def back(self, y: Array) -> Array:
        if self.low > -math.inf and self.high < math.inf:
            return self.low + (self.high - self.low) * expit(y)
        if self.low > -math.inf:
            return self.low + np.exp(np.minimum(y, _MAX_EXPONENT))
        if self.high < math.inf:
            return self.high - np.exp(np.minimum(-y, _MAX_EXPONENT))
        if self.scale == math.inf:
            return y
        return self.centre + self.scale * np.sinh(np.clip(y, -_MAX_EXPONENT, _MAX_EXPONENT))

    def stretch(self, x: Array) -> Array:
        """The derivative of `back`, at the value x."""
        if self.low > -math.inf or self.high < math.inf:
            return 1 / (1 / np.abs(x - self.low) + 1 / np.abs(self.high - x))
        return np.hypot(x - self.centre, self.scale) if self.scale < math.inf else np.ones_like(x)


class ScoreTable(Scores):
    """Cubic between nodes. Past them, a power law where the tail is heavy or bounded."""

    def __init__(
        self, axis: Axis, y: Array, scores: Array, tails: tuple[float, float], error: float = 0.0
    ) -> None:
        self.axis, self.error, self.nodes = axis, error, scores
        slopes = node_slopes(y, scores)
        is_linear = axis.scale == math.inf and axis.low == -math.inf and axis.high == math.inf
        powers = [
            bounded or (index < math.inf and not is_linear)
            for bounded, index in zip(
                (axis.low > -math.inf, axis.high < math.inf), tails, strict=True
            )
        ]
        below, above = (
            _lower_tail(y, scores, powers[0]),
            _lower_tail(-y[::-1], -scores[::-1], powers[1]),
        )
        y = np.concatenate([below[0][::-1], y, -above[0]])
        scores = np.concatenate([below[1][::-1], scores, -above[1]])
        slopes = np.concatenate([below[2][::-1], slopes, above[2]])
        self._to_score = MonotoneCubic(y, scores, slopes)
        self._to_value = MonotoneCubic(scores, y, 1 / np.maximum(slopes, 1e-300))
        # For the cache: two cubics of seven arrays each, and the objects around them.
        self.nbytes = 14 * y.nbytes + 3000

    def of(self, x: Array) -> Array:
        return self._to_score.value(self.axis.forward(x))

    def at(self, score: Array) -> Array:
        return self.axis.back(self._to_value.value(score))

    def slope(self, score: Array) -> Array:
        return self._to_value.slope(score) * self.axis.stretch(self.at(score))

    def density(self, x: Array) -> Array:
        y = self.axis.forward(x)
        along_axis = normal_pdf(self._to_score.value(y)) * self._to_score.slope(y)
        return np.where(along_axis > 0, along_axis / self.axis.stretch(x), 0)


def _lower_tail(y: Array, scores: Array, is_power: bool) -> tuple[Array, Array, Array]:
    """Coordinates, scores and slopes of nodes that lead outward from the table's first."""
    inner = min(int(scores.searchsorted(scores[0] + 0.3)), scores.size - 1)
    outward = scores[0] - (LAST_SCORE + scores[0]) * _TAIL_STEPS
    every = np.concatenate([[scores[inner], scores[0]], outward])
    measure = log_ndtr(every) if is_power else every
    rate = max(y[inner] - y[0], 1e-13 * abs(y[0])) / (measure[0] - measure[1])
    pace = np.exp(-0.5 * outward**2 - measure[2:]) / math.sqrt(2 * math.pi) if is_power else 1.0
    return y[0] + rate * (measure[2:] - measure[1]), outward, np.ones(outward.size) / (rate * pace)


def tabulate(
    evaluate: Callable[[Array], tuple[Array, Array]],
    start: Array,
    support: tuple[float, float],
    tails: tuple[float, float],
    tolerance: float,
    reach: float = 9.0,
    max_nodes: int = 4000,
) -> ScoreTable:
    """Refine the parameters `start` until the (values, scores) that `evaluate` gives interpolate.

    `tolerance` bounds the error of a score near the median, and loosens toward the tails.
    Scores beyond `reach` are not trusted.
    """
    with np.errstate(all="ignore"):
        parameters, (x, scores) = start, evaluate(start)
        for remaining in reversed(range(_MAX_ROUNDS)):
            checkpoint()
            axis, kept, y, level = _usable(x, scores, support, reach)
            errors = _weighted_errors(y, level, reach)
            if not remaining or errors.max() <= tolerance or x.size >= max_nodes:
                break
            extra = _finer(parameters[kept], errors / tolerance, max_nodes - x.size)
            if not extra.size:
                break
            parameters = np.concatenate([parameters, extra])
            order = np.argsort(parameters)
            more_x, more_scores = evaluate(extra)
            x, scores = np.concatenate([x, more_x]), np.concatenate([scores, more_scores])
            parameters, x, scores = parameters[order], x[order], scores[order]
        # A node beyond reach only bounds the score, which is worth keeping at a sharp edge alone.
        trusted = np.abs(level) < reach
        trusted[[0, -1]] |= np.abs(level[[1, -2]]) < reach - 2
        if np.count_nonzero(trusted) >= 5:
            y, level = y[trusted], level[trusted]
        # A gap in the support leaves scores level, and the inverse needs them to rise.
        level = level + 1e-14 * (np.arange(level.size) - level.size / 2)
        return ScoreTable(axis, y, level, tails, typical_error(errors))


def typical_error(errors: Array) -> float:
    """Between the mean and the worst: one bad node moves a quantile, but by less than its error."""
    return math.sqrt(errors.mean() * errors.max())


def _usable(
    x: Array, scores: Array, support: tuple[float, float], reach: float
) -> tuple[Axis, np.ndarray, Array, Array]:
    """The nodes that rise, up to the first beyond reach on each side, with their coordinates."""
    kept = np.flatnonzero(np.isfinite(x) & (x > support[0]) & (x < support[1]) & ~np.isnan(scores))
    if kept.size >= 2:
        middle = int(np.abs(scores[kept]).argmin())
        level = np.clip(_rising(scores[kept], middle), -reach, reach)
        values = _rising(x[kept], middle)
        axis = Axis.fitted(values, level, support)
        y = axis.forward(values)
        wanted = np.concatenate([[True], y[1:] > y[:-1]])
        wanted[:-1] &= level[1:] > -reach
        wanted[1:] &= level[:-1] < reach
        if np.count_nonzero(wanted) >= 2:
            return axis, kept[wanted], y[wanted], level[wanted]
    raise InputError(
        "The law is too narrow or too wide to hold in floating point. Choose milder parameters."
    )


def _rising(values: Array, middle: int) -> Array:
    """Made monotone from the middle outward, so that noise in a far tail stays there."""
    below = np.minimum.accumulate(values[middle::-1])
    return np.concatenate([below[:0:-1], np.maximum.accumulate(values[middle:])])


def _weighted_errors(y: Array, scores: Array, reach: float) -> Array:
    rise = scores[1:] - scores[:-1]
    # Where a score was cut off at the reach, the interval is known only as a whole.
    first, last = int(scores[0] <= -reach), y.size - int(scores[-1] >= reach)
    errors = rise.copy()
    if last - first >= 2:
        errors[first : last - 1] = interval_errors(y[first:last], scores[first:last])
    low, high = np.interp([-1, 1], scores, y)
    # A jump is resolved once it is pinned down along the axis.
    errors = np.minimum(errors, (y[1:] - y[:-1]) * (2 / max(high - low, 1e-3 * (y[-1] - y[0]))))
    nearest = np.maximum(np.maximum(scores[:-1], -scores[1:]), 0)
    return errors * np.exp(-0.25 * nearest**2)


def _finer(parameters: Array, excess: Array, room: int) -> Array:
    """New parameters within the intervals whose error is `excess` times what is allowed."""
    width = np.diff(parameters)
    added = np.minimum(np.ceil(1.25 * excess**0.25), _MAX_PIECES).astype(int) - 1
    added[(excess <= 0.7) | (width < 1e-11)] = 0
    worst_first = np.argsort(-excess)
    added[worst_first[np.cumsum(added[worst_first]) > room]] = 0
    interval = np.repeat(np.arange(added.size), added)
    place = np.arange(interval.size) - (np.cumsum(added) - added)[interval] + 1
    return parameters[interval] + width[interval] * place / (added[interval] + 1)
