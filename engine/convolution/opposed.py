"""The countermonotone method: the sum is a function of one normal score."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.convolution.half_planes import EDGE, Accuracy, Integrator, Lines
from engine.convolution.panels import ranges
from engine.margins.scores import Scores

_SCORES = np.linspace(-EDGE, EDGE, 1641)
_TRUSTED = np.abs(_SCORES) < 5


class Opposed(Integrator):
    """The score's range is cut into pieces on which the sum is monotone."""

    def __init__(self, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        super().__init__(x, y, accuracy)
        first, second = x.at(_SCORES), y.at(-_SCORES)
        total, middle = first + second, _SCORES.size // 2
        # The margins' own tables are good to about 1e-9 of their size.
        size = np.abs(first - first[middle]) + first[middle + 100] - first[middle - 100]
        noise = 1e-7 * size + 1e-15 * np.abs(first)
        is_constant = (np.abs(total - total[middle]) <= noise)[_TRUSTED].all()
        self.constant = round(float(total[middle]), _digits(size[middle])) if is_constant else None

        rise, self.t = np.diff(total), _SCORES.copy()
        turn = np.flatnonzero(rise[:-1] * rise[1:] < 0)
        # Move the node nearest to each turning point onto it.
        offset = (rise[turn] + rise[turn + 1]) / (2 * (rise[turn] - rise[turn + 1]))
        self.t[turn + 1] += 0.999 * offset * (_SCORES[1] - _SCORES[0])
        total[turn + 1] = self._sum(self.t[turn + 1])
        self.total = total

    def _sum(self, t: Array) -> Array:
        return self.x.at(t) + self.y.at(-t)

    def _crossings(self, z: Array) -> tuple[np.ndarray, Array, Array]:
        """Each crossing of a level: which level, at what score, and 1 if upward or else -1."""
        order = np.argsort(z)
        passed = z[order].searchsorted(self.total)
        piece, rank = ranges(
            np.minimum(passed[:-1], passed[1:]), np.maximum(passed[:-1], passed[1:])
        )
        line = order[rank]
        a, b = self.t[piece], self.t[piece + 1]
        at_a, at_b = self.total[piece] - z[line], self.total[piece + 1] - z[line]
        direction = np.sign(at_b - at_a)
        # The Illinois rule: false position, with the stale end's value halved.
        for _ in range(6):
            t = np.where(at_b != at_a, b - at_b * (b - a) / (at_b - at_a), b)
            at_t = self._sum(t) - z[line]
            crossed = at_t * at_b < 0
            a, at_a = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2)
            b, at_b = t, at_t
        return line, b, direction

    def tail(self, lines: Lines) -> tuple[Array, Array]:
        line, t, direction = self._crossings(lines.z)
        # Each crossing counts from the nearer end, so that a small tail is a sum of small terms.
        signed = lines.side[line] * direction * np.where(t < 0, ndtr(t), -ndtr(-t))
        at_zero = (self.total[0] <= lines.z) - np.bincount(line, direction * (t < 0), lines.z.size)
        tail = np.where(lines.side > 0, at_zero, 1 - at_zero)
        return tail + np.bincount(line, signed, lines.z.size), np.zeros(lines.z.size)

    def joint(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        crossed, where, direction = self._crossings(lines.z)
        order = np.argsort(crossed)
        point, rank = ranges(*(crossed[order].searchsorted(line + k) for k in (0, 1)))
        u, crossing = ndtr(t), order[rank]
        since = direction[crossing] * np.maximum(u[point] - ndtr(where)[crossing], 0)
        return u * (self.total[0] <= lines.z)[line] - np.bincount(point, since, t.size)


def _digits(size: float) -> int:
    """Decimal places that keep twelve digits of a margin's spread."""
    return 12 - int(np.ceil(np.log10(max(size, 1e-280))))
