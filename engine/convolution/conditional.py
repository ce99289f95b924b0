"""The general method: integrate the copula's conditional laws along the line x + y = z."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.convolution.half_planes import EDGE, Accuracy, Integrator, Lines
from engine.convolution.panels import integrate, running_integral
from engine.copulas.base import Copula, Quantity
from engine.margins.scores import Scores
from engine.numerics.normal import normal_pdf

# How far along a ray, in scores, the two margins' paces are compared.
_LOOK_AHEAD = np.array([-4.0, 0.0, 4.0])
# A copula may hold mass on the diagonal, so a ray's first node is read just beside it.
_OFF_DIAGONAL = 1e-7
_JOINT_ORDER = 17


class Conditional(Integrator):
    """The diagonal cuts each line into two rays, and each ray is integrated in normal scores.

    A ray runs over whichever variable's score moves faster along it. The integrand then stays
    smooth under heavy tails and unlike scales, and strong dependence steps at the ray's start,
    where the nodes crowd.
    """

    def __init__(self, copula: Copula, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        super().__init__(x, y, accuracy)
        self.copula = copula

    def _evaluate(
        self, method: Quantity, lines: Lines, line: np.ndarray, u: Array, v: Array
    ) -> Array:
        """One of the copula's methods, where `line` points to the line of each row."""
        return getattr(self.copula, method)(u, v)

    def _given_x(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        """P(X + Y <= z) given that X has the score t."""
        v = ndtr(self.y.of(lines.z[line, None] - self.x.at(t)))
        return self._evaluate("hfunc1", lines, line, ndtr(t), v)

    def _given_y(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        u = ndtr(self.x.of(lines.z[line, None] - self.y.at(t)))
        return self._evaluate("hfunc2", lines, line, u, ndtr(t))

    def tail(self, lines: Lines) -> tuple[Array, Array]:
        count, depth = lines.s.size, self.accuracy.depth
        ahead = lines.s + _LOOK_AHEAD[:, None]
        x, y = self.x.at(ahead), self.y.at(ahead)
        # On the first ray x rises and y falls. On the second, the reverse.
        over_y = ((y[1:] - y[:-1]) < 1.2 * (x[1:] - x[:-1])[::-1]).ravel()
        upward = over_y == (np.arange(2 * count) >= count)
        line = np.arange(2 * count) % count
        s, side = lines.s[line], lines.side[line]
        end = np.maximum(np.hypot(np.maximum(np.where(upward, s, -s), 0), 0.7 * depth), depth)
        low, high = np.where(upward, s, -end), np.where(upward, np.minimum(end, EDGE), s)
        is_upper, nudge = side < 0, np.where(upward, _OFF_DIAGONAL, -_OFF_DIAGONAL)

        def integrand(ray: np.ndarray, t: Array) -> Array:
            t = t + nudge[ray, None] * (np.abs(t - s[ray, None]) < 1e-12)
            chosen, own = over_y[ray], line[ray]
            if chosen.all():
                below = self._given_y(lines, own, t)
            elif not chosen.any():
                below = self._given_x(lines, own, t)
            else:
                below = np.empty(t.shape)
                below[chosen] = self._given_y(lines, own[chosen], t[chosen])
                below[~chosen] = self._given_x(lines, own[~chosen], t[~chosen])
            return np.abs(is_upper[ray, None] - below) * normal_pdf(t)

        # A ray that runs into the tail takes the corner square with it, which must count once.
        corner = 1.0 - np.bincount(line, upward == is_upper)
        if corner.any():
            p = ndtr(lines.s)
            square = self._evaluate("cdf", lines, line[:count], p, p)
            corner *= square - np.where(lines.side < 0, p - lines.beyond, 0)
        accuracy = self.accuracy
        found = integrate(
            integrand,
            low,
            high,
            line,
            count,
            lambda totals: accuracy.allowed(totals + corner),
            accuracy.order,
            accuracy.panel_budget,
        )
        return found.totals + corner, found.errors

    def joint(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        count = lines.s.size
        cuts = np.sort(np.column_stack([np.tile([-EDGE, -2.5, 2.5, EDGE], (count, 1)), lines.s]))
        cuts, owner = np.clip(cuts, -EDGE, EDGE), np.repeat(np.arange(count), 4)
        found = integrate(
            lambda piece, t: self._given_x(lines, owner[piece], t) * normal_pdf(t),
            cuts[:, :-1].ravel(),
            cuts[:, 1:].ravel(),
            owner,
            count,
            lambda totals: self.accuracy.allowed(totals) / 4,
            _JOINT_ORDER,
            self.accuracy.panel_budget,
        )
        return running_integral(found, owner, line, t)
