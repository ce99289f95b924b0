"""The numerical core: the law of X + Y from a copula and two score maps.

Methods run with numpy's warnings off, which the callers see to.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.convolution.half_planes import EDGE, Accuracy, Integrator, Lines
from engine.convolution.opposed import Opposed
from engine.convolution.panels import integrate
from engine.convolution.parts import UPPER, integrator_for, parts
from engine.convolution.point_masses import Constant, PointMass, WithPointMass
from engine.copulas.base import Copula
from engine.margins.scores import LAST_SCORE, Affine, Scores
from engine.margins.table import tabulate, typical_error
from engine.numerics.batched_roots import find_roots
from engine.numerics.estimates import Estimate
from engine.numerics.normal import normal_pdf
from engine.numerics.roots import solve_increasing

# Tables stop at this score, a probability of 2e-11, where rounding starts to show.
REACH = 6.6
_DEEPEST = -30.0
# The margins' own tables leave this error in a score.
_TABLE_ERROR = 2e-9


class Quantiles(NamedTuple):
    value: Array
    error: Array
    # The score at which the comonotone sum has the same value.
    s: Array


class Pair:
    """A point mass, where opposed terms cancel, is kept apart from the rest of the law."""

    def __init__(self, copula: Copula, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        self.x, self.y, self.accuracy = x, y, accuracy
        self.point_mass: PointMass | None = None
        self.integrators: list[tuple[float, Integrator]] = []
        if isinstance(x, Constant) and isinstance(y, Constant):
            self.point_mass = PointMass(x.value + y.value, 1.0)
            return
        # With a constant term, every copula gives the same sum.
        is_trivial = isinstance(x, Constant) or isinstance(y, Constant)
        for weight, part in parts(UPPER if is_trivial else copula):
            integrator = integrator_for(part, x, y, accuracy)
            if isinstance(integrator, Opposed) and integrator.constant is not None:
                self.point_mass = PointMass(integrator.constant + 0.0, weight)
            else:
                self.integrators.append((weight, integrator))
        total = sum(weight for weight, _ in self.integrators)
        self.integrators = [(weight / total, integrator) for weight, integrator in self.integrators]

    def comonotone(self, s: Array) -> Array:
        return self.x.at(s) + self.y.at(s)

    def lines_through(self, z: Array) -> Lines:
        s = solve_increasing(self.comonotone, z, _DEEPEST, EDGE)
        return Lines(s, z, np.where(s > 0, -1.0, 1.0))

    def _lines_at(self, s: Array, target: np.ndarray | None = None) -> Lines:
        return Lines(s, self.comonotone(s), np.where(s > 0, -1.0, 1.0), target)

    def _rest_score(self, lines: Lines) -> tuple[Array, Array]:
        """Each line's score under the law without its point mass, and the error of that score."""
        tail, error = np.zeros((2, lines.s.size))
        for weight, integrator in self.integrators:
            probability, doubt = integrator.tail(lines)
            tail, error = tail + weight * probability, error + weight * doubt
        tail = np.minimum(np.maximum(tail, 0), np.minimum(2 * lines.beyond, 1))
        score = np.minimum(np.maximum(lines.side * ndtri(tail), -LAST_SCORE), LAST_SCORE)
        return score, error / (normal_pdf(score) + 1e-300) + _TABLE_ERROR

    def score(self, z: Array) -> Array:
        """The normal score of P(X + Y <= z)."""
        if self.point_mass and not self.integrators:
            return Constant(self.point_mass.value).of(z)
        lines = self.lines_through(np.clip(z, -1e300, 1e300))
        score = self._rest_score(lines)[0]
        score = np.where(
            lines.s >= EDGE, LAST_SCORE, np.where(lines.s <= _DEEPEST, -LAST_SCORE, score)
        )
        return self.point_mass.mixed_score(score, z) if self.point_mass else score

    def quantiles(self, score: Array, near: float | None = None) -> Quantiles:
        """The values at these normal scores, by direct search. `near` is a guess at their `s`."""
        if not self.point_mass:
            return self._rest_quantiles(score, near)
        value, nothing = np.array([self.point_mass.value]), np.zeros(score.size)
        if not self.integrators:
            return Quantiles(value + nothing, nothing, nothing)
        lines = self.lines_through(value)
        rest, on_point = self.point_mass.rest_score(score, self._rest_score(lines)[0][0])
        found = self._rest_quantiles(rest, near)
        at_atom = (value, nothing, lines.s)
        return Quantiles(*(np.where(on_point, a, b) for a, b in zip(at_atom, found, strict=True)))

    def _rest_quantiles(self, score: Array, near: float | None) -> Quantiles:
        if all(type(integrator) is Integrator for _, integrator in self.integrators):
            # Comonotone quantiles add, so there is nothing to search for.
            values = self.comonotone(score + _TABLE_ERROR * np.array([[0], [-1], [1]]))
            return Quantiles(values[0], (values[2] - values[1]) / 2, score)
        # Makarov's bounds on the diagonal bracket the root under any copula.
        side, tail = np.where(score > 0, -1, 1), ndtr(-np.abs(score))
        outer, inner = side * (ndtri(tail / 2) - 1e-3), side * (ndtri((1 + tail) / 2) + 1e-3)
        s, error = find_roots(
            lambda s, target: self._rest_score(self._lines_at(s, target)),
            score,
            outer,
            inner,
            self.accuracy.tolerance,
            near,
        )
        values = self.comonotone(np.stack([s, s - error, s + error]))
        return Quantiles(values[0], (values[2] - values[1]) / 2, s)

    def tail_risk(
        self, p: float, found: Quantiles, lower_index: float
    ) -> tuple[Estimate, Estimate]:
        """The loss at the p-quantile `found`, and the mean loss in the worst share p."""
        (q,), (q_error,), (s,) = found
        at_risk = Estimate(0.0 - float(q), float(q_error))
        if not self.integrators:
            return at_risk, at_risk
        if lower_index <= 1:
            return at_risk, Estimate(math.inf, 0.0)
        area, error = self._area_below(float(s), lower_index)
        if self.point_mass:
            area += self.point_mass.mass * (max(q - self.point_mass.value, 0) - area)
        return at_risk, Estimate(float(area / p - q), error / p + at_risk.error)

    def _area_below(self, end: float, lower_index: float) -> tuple[float, float]:
        """The integral of the distribution function up to the line at `end`."""

        def integrand(_: np.ndarray, nodes: Array) -> Array:
            s = nodes.ravel()
            below = ndtr(self._rest_score(self._lines_at(s))[0])
            return (below * (self.x.slope(s) + self.y.slope(s))).reshape(nodes.shape)

        start, tolerance = np.array([min(-7.0, end - 2)]), 10 * self.accuracy.tolerance
        found = integrate(
            integrand,
            start,
            np.array([end]),
            np.zeros(1, dtype=int),
            1,
            lambda total: tolerance * total + 1e-300,
            self.accuracy.order,
            self.accuracy.panel_budget // 3,
        )
        area, error = float(found.totals[0]), float(found.errors[0])
        if lower_index < math.inf:
            lines = self._lines_at(start)
            distance = self.comonotone(np.zeros(1)) - lines.z
            rest = float((ndtr(self._rest_score(lines)[0]) * distance)[0]) / (lower_index - 1)
            area, error = area + rest, error + 1e-3 * rest
        return area, error

    def table(
        self, support: tuple[float, float], tails: tuple[float, float], start: Array
    ) -> tuple[Scores, float, tuple[Array, Array]]:
        """The whole law from the lines at `start`, its error in scores, and each line's score."""
        if self.point_mass and not self.integrators:
            return Constant(self.point_mass.value), 0.0, (start, start)
        for fixed, other in ((self.x, self.y), (self.y, self.x)):
            if isinstance(fixed, Constant):
                return Affine(other, 1.0, fixed.value), 0.0, (start, start)
        seen: list[Array] = []

        def evaluate(s: Array) -> tuple[Array, Array]:
            lines = self._lines_at(s)
            score, error = self._rest_score(lines)
            error = np.where(np.abs(score) < 4, error * np.exp(-0.25 * score**2), 0)
            seen.append(np.array([s, score, error]))
            return lines.z, score

        first, accuracy = evaluate(start), self.accuracy
        # Where a rough copula leaves most integrals in doubt, more nodes would only trace noise.
        noise = float(np.sort(seen[0][2])[3 * start.size // 4])
        table = tabulate(
            lambda s: first if s is start else evaluate(s),
            start,
            support,
            tails,
            max(accuracy.table_tolerance, noise),
            REACH,
            accuracy.max_nodes,
        )
        s, score, error = np.hstack(seen)
        order = np.argsort(s)
        law = WithPointMass(table, self.point_mass) if self.point_mass else table
        return law, table.error + typical_error(error), (s[order], score[order])
