"""Means over a standard normal variable, on panels that are halved where the integrand is rough."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import ndtr

from engine.arrays import Array
from engine.supervision import checkpoint

# Beyond this score lies a chance of 1e-15.
REACH = 7.9
_ORDER = 13
# A panel's end nodes lie this far inside it, since the integrand may jump at its edge.
_NUDGE = 1e-10
_NARROWEST = 1e-8
_MOST_SPLITS_A_ROW = 500
_VALUES_AT_A_TIME = 2**18

# (row of each node, its score) -> values by (node, component).
Integrand = Callable[[np.ndarray, Array], Array]


class Panels(NamedTuple):
    """Spans of the score for several integrals, numbered by `row`. A flat span needs one node."""

    row: np.ndarray
    low: Array
    high: Array
    flat: np.ndarray

    @classmethod
    def between(cls, edges: Sequence[Array], flat_below: float = -np.inf) -> "Panels":
        """From each row's inner edges. The integrand steps only at edges below `flat_below`."""
        ends = [np.unique(np.clip(np.append(e, [-REACH, REACH]), -REACH, REACH)) for e in edges]
        row = np.repeat(np.arange(len(ends)), [e.size - 1 for e in ends])
        low, high = np.concatenate([e[:-1] for e in ends]), np.concatenate([e[1:] for e in ends])
        return cls(row, low, high, high <= flat_below)

    def at(self, which: np.ndarray | slice) -> "Panels":
        return Panels(*(part[which] for part in self))

    def halves(self) -> "Panels":
        middle = (self.low + self.high) / 2
        low, high = np.stack([self.low, middle], 1), np.stack([middle, self.high], 1)
        return Panels(self.row.repeat(2), low.ravel(), high.ravel(), self.flat.repeat(2))


def normal_mass(low: Array, high: Array) -> Array:
    side = np.where(low > 0, -1.0, 1.0)  # the nearer tail keeps its digits
    return side * (ndtr(side * high) - ndtr(side * low))


def normal_means(
    function: Integrand, panels: Panels, width: int, tolerance: float
) -> tuple[Array, Array]:
    """Means by (row, component), and for each row the largest error of their running sum.

    For a law, that bounds the error in the mean of any monotone payoff in [0, 1]. `width` is the
    count of components. An integrand that is rough everywhere uses up a budget of splits, and its
    error then stays above the tolerance.
    """
    rows = int(panels.row.max()) + 1
    means, errors = np.zeros((rows, width)), np.zeros(rows)
    for part in _chunks(panels.at(panels.flat), width):
        values = function(part.row, (part.low + part.high) / 2)
        _add_by_row(means, part.row, values * normal_mass(part.low, part.high)[:, None])
    pending, splits = [panels.at(~panels.flat)], np.zeros(rows, int)
    while pending:
        for part in _chunks(pending.pop(0), width * _ORDER):
            sums, error = _lobatto(function, part)
            allowed = tolerance / (1 + splits[part.row] / 8)
            split = (error > allowed) & (part.high - part.low > _NARROWEST)
            split &= splits[part.row] < _MOST_SPLITS_A_ROW
            splits += np.bincount(part.row[split], minlength=rows)
            _add_by_row(means, part.row[~split], sums[~split])
            errors += np.bincount(part.row[~split], error[~split], rows)
            if split.any():
                pending.append(part.at(split).halves())
        if len(pending) > 1:
            pending = [Panels(*map(np.concatenate, zip(*pending, strict=True)))]
    return means, errors


def _chunks(panels: Panels, values_each: int) -> list[Panels]:
    size = max(_VALUES_AT_A_TIME // values_each, 1)
    return [panels.at(slice(start, start + size)) for start in range(0, panels.row.size, size)]


def _add_by_row(total: Array, row: np.ndarray, values: Array) -> None:
    checkpoint()
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    if starts.size:
        np.add.at(total, row[starts], np.add.reduceat(values, starts))


def _lobatto(function: Integrand, panels: Panels) -> tuple[Array, Array]:
    """Each panel's integral, and its error from how fast the Legendre coefficients fall."""
    nodes, rule, null_rules = _rule()
    span = panels.high - panels.low
    nudge = np.minimum(_NUDGE, span / 1000)
    z = (panels.low + nudge)[:, None] + (span - 2 * nudge)[:, None] * nodes
    values = function(panels.row.repeat(_ORDER), z.ravel()).reshape(*z.shape, -1)
    mass, density = normal_mass(panels.low, panels.high), np.exp(-z * z / 2)
    density /= (density @ rule)[:, None]
    weights = (density * rule)[:, None, :]
    tests = null_rules * density[:, None, :]
    # Taken about the panel's mean, so that a constant is exact however wide the panel.
    tests -= tests.sum(axis=2, keepdims=True) * weights
    found = np.concatenate([weights, tests], axis=1) @ values
    sizes = np.abs(found[:, 1:].cumsum(axis=2)).max(axis=2).reshape(-1, 3, 2).sum(axis=2) + 1e-300
    fall = np.minimum((sizes[:, 1:] / sizes[:, :-1]).max(axis=1), 1)
    # Coefficients that fall steadily go on falling to degree 23, to which the rule is exact.
    # Those of a kink fall by half or less, and earn no such credit.
    error = sizes[:, 2] * np.minimum(2 * fall, 1) ** 8
    return found[:, 0] * mass[:, None], error * mass


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Lobatto's nodes and weights on [0, 1], and the rules of the six highest coefficients."""
    highest = legendre.Legendre.basis(_ORDER - 1)
    x = np.concatenate([[-1], np.sort(highest.deriv().roots().real), [1]])
    weights = 1 / (_ORDER * (_ORDER - 1) * highest(x) ** 2)
    return (x + 1) / 2, weights, legendre.legvander(x, _ORDER - 1).T[-6:] * weights
