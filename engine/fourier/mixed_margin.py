"""One margin of a mixture of normal pairs."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.fourier.clocks import NormalMixture
from engine.fourier.model import ClockModel
from engine.margins.scores import Scores
from engine.numerics.interpolation import hermite
from engine.numerics.monotone_cubic import MonotoneCubic
from engine.numerics.normal import normal_pdf
from engine.numerics.roots import newton
from engine.supervision import checkpoint

# A probability of 1e-100, where the edges of the unit square are read, has the score -21.3.
LAST_SCORE = 21.5
_BLOCK = 32_768
_GUIDE_NODES = 128
# From this many points on, quantiles are read from a table of them at even scores.
_MANY, _TABLE_REACH, _TABLE_CELLS = 3000, 6.0, 1024


@cached
def mixture_of(model: ClockModel, t: float, offset: float) -> NormalMixture:
    return model.mixture(t, offset)


def blocks(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` rows, each small enough that rows x width stays in the CPU's cache."""
    size = max(_BLOCK // width, 16)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, start + size)


def bell(z: Array) -> Array:
    """exp(-z²/2), kept clear of the subnormal numbers, on which arithmetic crawls."""
    exponent = z * z
    exponent *= -0.5
    return np.exp(np.maximum(exponent, -500, out=exponent), out=exponent)


def score_and_slope(tail: Array, heights: Array, side: Array) -> tuple[Array, Array]:
    """From the probability beyond x (below it where `side` is 1) and sqrt(2 pi) x the density."""
    score = side * ndtri(np.clip(tail, 1e-200, 1 - 1e-16))
    return score, heights / bell(score)


class MixedMargin(Scores):
    """The law of one variable, less the mixture's origin."""

    def __init__(self, model: ClockModel, t: float, offset: float, axis: int) -> None:
        mixture = mixture_of(model, t, offset)
        self._key = (model, t, offset, axis)
        self.weights = mixture.weights
        self.means, self.deviations = mixture.means[axis], mixture.deviations[axis]
        # Roots are sought along asinh((x - centre) / scale), which opens up a sharp peak.
        narrowest = self.deviations.argmin()
        self._centre, self._scale = self.means[narrowest], self.deviations[narrowest]
        self._middle = self.means[np.searchsorted(np.cumsum(self.weights), 0.5)]
        self._guide_y, self._guide_scores, slopes = self._guide()
        self._guess = _inverse(self._guide_y, self._guide_scores, slopes)

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        mean = self.weights @ self.means
        return mean, math.sqrt(self.weights @ ((self.means - mean) ** 2 + self.deviations**2))

    def standardised(self, x: Array) -> Array:
        """A row for each x and a column for each normal part."""
        z = x[:, None] - self.means
        z /= self.deviations
        return z

    def cdf(self, x: Array) -> Array:
        return ndtr(self.of(x))

    def of(self, x: Array) -> Array:
        return self._scores(x.ravel())[0].reshape(x.shape)

    def density(self, x: Array) -> Array:
        flat, heights = x.ravel(), np.empty(x.size)
        for rows in blocks(x.size, self.weights.size):
            heights[rows] = bell(self.standardised(flat[rows])) @ (self.weights / self.deviations)
        return heights.reshape(x.shape) / math.sqrt(2 * math.pi)

    def slope(self, score: Array) -> Array:
        score = np.clip(score, -LAST_SCORE, LAST_SCORE)
        return normal_pdf(score) / self.density(self.at(score))

    def quantile(self, p: Array) -> Array:
        return self.at(ndtri(p))

    def at(self, score: Array) -> Array:
        flat = np.clip(score.ravel(), -LAST_SCORE, LAST_SCORE)
        with np.errstate(all="ignore"):
            y = self._solve(flat) if flat.size < _MANY else self._look_up(flat)
        return (self._centre + self._scale * np.sinh(y)).reshape(score.shape)

    def _scores(self, x: Array) -> tuple[Array, Array]:
        side, (tail, heights) = np.where(x > self._middle, -1.0, 1.0), np.empty((2, x.size))
        for rows in blocks(x.size, self.weights.size):
            z = self.standardised(x[rows])
            heights[rows] = bell(z) @ (self.weights / self.deviations)
            z *= side[rows, None]
            tail[rows] = ndtr(z, out=z) @ self.weights
        return score_and_slope(tail, heights, side)

    def _along(self, y: Array) -> tuple[Array, Array]:
        score, slope = self._scores(self._centre + self._scale * np.sinh(y))
        return score, slope * self._scale * np.cosh(y)

    def _guide(self) -> tuple[Array, Array, Array]:
        """Scores and slopes at a few points, which give each root a bracket and a first guess."""
        reach = (LAST_SCORE + 1) * self.deviations
        ends = np.array([(self.means - reach).min(), (self.means + reach).max()])
        low, high = np.arcsinh((ends - self._centre) / self._scale)
        y = np.linspace(low, high, _GUIDE_NODES)
        scores, slopes = self._along(y)
        return y, np.maximum.accumulate(scores), slopes

    def _solve(self, score: Array) -> Array:
        def gap(y: Array, wanted: Array) -> tuple[Array, Array]:
            reached, slope = self._along(y)
            return reached - wanted, slope

        above = np.clip(self._guide_scores.searchsorted(score), 1, _GUIDE_NODES - 1)
        low, high = self._guide_y[above - 1], self._guide_y[above]
        return newton(gap, low, high, score, start=self._guess.value(score), tolerance=2e-6)

    def _look_up(self, score: Array) -> Array:
        values, slopes, trusted = _quantile_table(*self._key)
        position = (score + _TABLE_REACH) * (_TABLE_CELLS / 2 / _TABLE_REACH)
        position = np.clip(position, 0, _TABLE_CELLS)
        y, cell = hermite(values, slopes, position), position.astype(np.intp)
        doubtful = np.flatnonzero(~trusted[cell] | (np.abs(score) > _TABLE_REACH))
        if doubtful.size:
            distinct, back = np.unique(score[doubtful], return_inverse=True)
            y[doubtful] = self._solve(distinct)[back]
        return y


def _inverse(y: Array, scores: Array, slopes: Array) -> MonotoneCubic:
    rising = np.diff(scores, prepend=-np.inf) > 0
    return MonotoneCubic(scores[rising], y[rising], 1 / np.maximum(slopes[rising], 1e-100))


@cached
def mixed_margin(model: ClockModel, t: float, offset: float, axis: int) -> MixedMargin:
    return MixedMargin(model, t, offset, axis)


@cached
def _quantile_table(
    model: ClockModel, t: float, offset: float, axis: int
) -> tuple[Array, Array, np.ndarray]:
    """Values and slopes at even scores, and whether each cell proved right in its middle."""
    margin = mixed_margin(model, t, offset, axis)
    scores, step = np.linspace(-_TABLE_REACH, _TABLE_REACH, _TABLE_CELLS + 1, retstep=True)
    y = margin._solve(scores)
    slopes, middles = step / margin._along(y)[1], scores[:-1] + step / 2
    missed = np.abs(
        margin._along(hermite(y, slopes, np.arange(0.5, _TABLE_CELLS, dtype=np.float64)))[0]
        - middles
    )
    trusted = (missed < 1e-7) & (missed * normal_pdf(middles) < 1e-10)
    return y, slopes, np.append(trusted, True)
