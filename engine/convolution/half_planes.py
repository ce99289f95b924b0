"""What every method to the probability below the line x + y = z has in common."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.margins.scores import Scores

# The last normal score whose probability differs from 1 in double precision.
EDGE = 8.2


class Accuracy(NamedTuple):
    """Tolerances are in normal scores. A budget stops the work on a very rough integrand."""

    tolerance: float
    table_tolerance: float
    order: int
    panel_budget: int
    max_nodes: int
    # How far an integral runs into a tail, in scores.
    depth: float = EDGE
    # Whether a copula built on a checkerboard may be tabulated, and the gap added to the error.
    stand_ins: bool = False

    def allowed(self, tail: Array) -> Array:
        """The error allowed in a tail's probability: nearly relative, down to rounding."""
        return self.tolerance * np.abs(np.minimum(tail, 1 - tail)) ** 0.75 + 1e-15


EXACT = Accuracy(1e-7, 2e-7, order=41, panel_budget=160, max_nodes=2500)
CLOSE = Accuracy(3e-5, 2e-5, order=33, panel_budget=40, max_nodes=400)
# For what follows a slider: a few sums to four digits, or many for a chart.
DISPLAY = Accuracy(2e-4, 2e-4, order=33, panel_budget=24, max_nodes=240, stand_ins=True)
SKETCH = Accuracy(5e-3, 2e-3, order=29, panel_budget=12, max_nodes=160, depth=5.5, stand_ins=True)


class Lines(NamedTuple):
    """Lines x + y = z, each named by the score s at which it meets the diagonal u = v.

    So z is the comonotone sum at s, and whatever the copula, the probability of the tail beyond
    the line is at most twice that of the score. `side` is 1 for a lower tail and -1 for an upper.
    In a search, `target` says which of the quantiles sought each line is tried for.
    """

    s: Array
    z: Array
    side: Array
    target: np.ndarray | None = None

    @property
    def beyond(self) -> Array:
        """The tail's probability under the comonotone copula."""
        return ndtr(self.side * self.s)


class Integrator:
    """One part of a copula, with the margins x and y. This class serves the comonotone part."""

    def __init__(self, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        self.x, self.y, self.accuracy = x, y, accuracy

    def tail(self, lines: Lines) -> tuple[Array, Array]:
        """The probability of each line's tail, and its estimated error."""
        return lines.beyond, np.zeros(lines.s.size)

    def joint(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        """P(X + Y <= z and X's score <= t), for each t and the line that `line` points to."""
        return ndtr(np.minimum(t, lines.s[line]))
