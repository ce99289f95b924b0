"""A law as a rising map between values and normal scores, which keeps both tails precise."""

import numpy as np

from engine.arrays import Array
from engine.numerics.normal import normal_pdf

# Beyond this score, a tail's probability is 0 in double precision.
LAST_SCORE = 40.0


class Scores:
    """The standard normal law's map, which is the identity. Subclasses map other laws."""

    is_constant = False

    def of(self, x: Array) -> Array:
        """The normal score of each value."""
        return x

    def at(self, score: Array) -> Array:
        """The value at each normal score."""
        return score

    def slope(self, score: Array) -> Array:
        """The derivative of `at`."""
        return np.ones_like(score)

    def density(self, x: Array) -> Array:
        return normal_pdf(x)


class Affine(Scores):
    """The map of shift + factor * X. A negative factor mirrors the law."""

    inner: Scores
    factor: float
    shift: float

    def __init__(self, inner: Scores, factor: float, shift: float = 0.0) -> None:
        if isinstance(inner, Affine):
            factor, shift = factor * inner.factor, shift + factor * inner.shift
            inner = inner.inner
        self.inner, self.factor, self.shift = inner, factor, shift

    def _turned(self, score: Array) -> Array:
        return score if self.factor > 0 else -score

    def of(self, x: Array) -> Array:
        return self._turned(self.inner.of((x - self.shift) / self.factor))

    def at(self, score: Array) -> Array:
        return self.shift + self.factor * self.inner.at(self._turned(score))

    def slope(self, score: Array) -> Array:
        return abs(self.factor) * self.inner.slope(self._turned(score))

    def density(self, x: Array) -> Array:
        return self.inner.density((x - self.shift) / self.factor) / abs(self.factor)
