"""Checkerboards that stand in for copulas too slow to integrate while a picture waits."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.checkerboards import Board, CheckerboardIntegrator
from engine.convolution.half_planes import Accuracy, Integrator, Lines
from engine.copulas.base import Copula
from engine.copulas.checkerboard import Checkerboard, Tabulated
from engine.copulas.mixture import Mixture
from engine.copulas.quadtree import crowded
from engine.copulas.rotation import Turned
from engine.margins.scores import Scores

# Half of 256 cells. They are even in scores through the tail, where a VaR lies.
_LOWER = np.r_[0, ndtr(np.linspace(-5.6, -2.5, 27)), crowded(np.arange(11, 111) / 222)]
_NODES = np.r_[_LOWER, 0.5, 1 - _LOWER[::-1]]
_MOST_JUMPS = 200


class StandIn(Integrator):
    """Its error includes the gaps to checkerboards with a half and a quarter of the nodes."""

    def __init__(self, copula: Copula, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        super().__init__(x, y, accuracy)
        boards = (Board.of(_tabulated(copula, stride)) for stride in (1, 2, 4))
        self.boards = [CheckerboardIntegrator(board, x, y, accuracy) for board in boards]

    def tail(self, lines: Lines) -> tuple[Array, Array]:
        (fine, error), (half, _), (quarter, _) = (board.tail(lines) for board in self.boards)
        return fine, error + 2 * np.abs(fine - half) + np.abs(half - quarter)

    def joint(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        return self.boards[0].joint(lines, line, t)


def outruns_budget(copula: Copula) -> bool:
    """Whether its h-functions jump too often to integrate, or jump and are integrals themselves."""
    found = _all_within(copula)
    jumps = max(max(map(len, c.edges)) if isinstance(c, Checkerboard) else 0 for c in found)
    if any(c._is_integral for c in found):
        return jumps > 0 or copula.singular_share() > 0
    return jumps > _MOST_JUMPS


def _all_within(copula: Copula) -> list[Copula]:
    copula = copula.reduced()
    return [copula, *(c for inner in copula._ingredients() for c in _all_within(inner))]


def with_stand_ins(copula: Copula) -> Copula:
    """With a checkerboard for each part that is built on one, or on an integral."""
    if not any(c._is_integral or isinstance(c, Checkerboard) for c in _all_within(copula)):
        return copula
    match reduced := copula.reduced():
        case Checkerboard():
            return copula
        case Mixture():
            return reduced.replace(copulas=[with_stand_ins(c) for c in reduced.copulas])
        case Turned():
            return reduced.replace(copula=with_stand_ins(reduced.copula))
    return _tabulated(reduced, 1)


@cached
def _tabulated(copula: Copula, stride: int) -> Tabulated:
    table = _tabulated(copula, 1).table if stride > 1 else copula.cdf(_NODES[:, None], _NODES)
    return Tabulated(table[::stride, ::stride], _NODES[::stride], _NODES[::stride])
