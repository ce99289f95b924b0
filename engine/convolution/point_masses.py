"""Score maps for laws with a point mass, which a sum has where its terms cancel."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.margins.scores import LAST_SCORE, Affine, Scores
from engine.numerics.normal import normal_pdf


class PointMass(NamedTuple):
    """A value that has a probability of its own."""

    value: float
    mass: float

    def mixed_score(self, rest: Array, x: Array) -> Array:
        """The score of x under the whole law, from its score under the rest of the law."""
        side = np.where(x < self.value, 1, -1)
        score = side * ndtri((1 - self.mass) * ndtr(side * rest))
        return np.clip(score, -LAST_SCORE, LAST_SCORE)

    def rest_score(self, score: Array, rest_at_point: float) -> tuple[Array, np.ndarray]:
        """The reverse, and whether each score falls on the point mass."""
        lower, upper = (ndtr(side * score) / (1 - self.mass) for side in (1, -1))
        is_below, is_above = lower < ndtr(rest_at_point), upper < ndtr(-rest_at_point)
        rest = np.where(is_below, ndtri(lower), np.where(is_above, -ndtri(upper), 0))
        return rest, ~(is_below | is_above)


class Constant(Scores):
    is_constant = True

    def __init__(self, value: float) -> None:
        self.value = value

    def of(self, x: Array) -> Array:
        return np.where(x >= self.value, LAST_SCORE, -LAST_SCORE)

    def at(self, score: Array) -> Array:
        return np.full(score.shape, self.value)

    def slope(self, score: Array) -> Array:
        return np.zeros(score.shape)

    def density(self, x: Array) -> Array:
        return np.zeros(x.shape)


class WithPointMass(Scores):
    def __init__(self, rest: Scores, point_mass: PointMass) -> None:
        self.rest, self.point_mass = rest, point_mass
        self._rest_at_point = float(rest.of(np.array([point_mass.value]))[0])

    def of(self, x: Array) -> Array:
        return self.point_mass.mixed_score(self.rest.of(x), x)

    def at(self, score: Array) -> Array:
        rest, on_point = self.point_mass.rest_score(score, self._rest_at_point)
        return np.where(on_point, self.point_mass.value, self.rest.at(rest))

    def slope(self, score: Array) -> Array:
        _, on_point = self.point_mass.rest_score(score, self._rest_at_point)
        density = self.density(self.at(score))
        return np.where(on_point | (density == 0), 0, normal_pdf(score) / density)

    def density(self, x: Array) -> Array:
        return (1 - self.point_mass.mass) * self.rest.density(x)


def moved(scores: Scores, factor: float, shift: float) -> Scores:
    """The map of shift + factor * X for a positive factor, with any point mass still in view."""
    if isinstance(scores, Constant):
        return Constant(shift + factor * scores.value)
    if isinstance(scores, WithPointMass):
        point_mass = PointMass(shift + factor * scores.point_mass.value, scores.point_mass.mass)
        return WithPointMass(moved(scores.rest, factor, shift), point_mass)
    return Affine(scores, factor, shift)


def cell_densities(scores: Scores, edges: Array) -> Array:
    """The mean density between neighbouring edges, without any point mass.

    Unlike the density at a point, it is finite at a spike and true to the area beneath it.
    """
    if isinstance(scores, Constant):
        return np.zeros(edges.size - 1)
    if isinstance(scores, WithPointMass):
        return (1 - scores.point_mass.mass) * cell_densities(scores.rest, edges)
    at = scores.of(edges)
    masses = np.where(at[1:] <= 0, np.diff(ndtr(at)), -np.diff(ndtr(-at)))
    return np.maximum(masses, 0) / np.diff(edges)
