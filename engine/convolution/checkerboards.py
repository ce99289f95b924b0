"""The method for checkerboards, whose conditional laws are too rough to integrate as a whole."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.convolution.half_planes import EDGE, Accuracy, Integrator, Lines
from engine.convolution.panels import integrate, ranges
from engine.copulas.checkerboard import Checkerboard
from engine.copulas.rotation import Symmetry
from engine.margins.scores import Scores
from engine.numerics.normal import normal_pdf
from engine.supervision import checkpoint

_ORDER = 9
# Lines times cells that are handled at a time.
_BATCH = 2_000_000


class Board(NamedTuple):
    """The cells that hold probability. Edges are normal scores."""

    x_edges: Array
    y_edges: Array
    row: np.ndarray
    column: np.ndarray
    mass: Array

    @classmethod
    def of(cls, copula: Checkerboard) -> "Board":
        cells = sparse.coo_array(copula.masses)
        x_edges, y_edges = (np.clip(ndtri(edges), -EDGE, EDGE) for edges in copula.edges)
        row, column = cells.row.astype(np.intp), cells.col.astype(np.intp)
        return cls(x_edges, y_edges, row, column, cells.data / cells.data.sum())

    def turned(self, symmetry: Symmetry) -> "Board":
        x_edges, y_edges, row, column, mass = self
        if symmetry.swap:
            x_edges, y_edges, row, column = y_edges, x_edges, column, row
        if symmetry.flip_u:
            x_edges, row = -x_edges[::-1], x_edges.size - 2 - row
        if symmetry.flip_v:
            y_edges, column = -y_edges[::-1], y_edges.size - 2 - column
        return Board(x_edges, y_edges, row, column, mass)


class CheckerboardIntegrator(Integrator):
    """Cells on one side of a line count whole, and the few that it crosses are integrated."""

    def __init__(self, board: Board, x: Scores, y: Scores, accuracy: Accuracy) -> None:
        super().__init__(x, y, accuracy)
        self.board, self.y_values = board, y.at(board.y_edges)
        x_values = x.at(board.x_edges)
        self.least = x_values[board.row] + self.y_values[board.column]
        self.most = x_values[board.row + 1] + self.y_values[board.column + 1]

    def tail(self, lines: Lines) -> tuple[Array, Array]:
        order, count, mass = np.argsort(lines.z), lines.z.size, self.board.mass
        z, side = lines.z[order], lines.side[order]
        enters, leaves = z.searchsorted(self.least, "right"), z.searchsorted(self.most)
        below = np.cumsum(np.bincount(leaves, mass, count + 1))[:-1]
        above = np.cumsum(np.bincount(enters, mass, count + 1)[::-1])[-2::-1]
        cell, line = ranges(enters, leaves)
        whole = np.where(side > 0, below, above)
        tail, error = np.empty((2, count))
        tail[order], error[order] = self._crossed(cell, line, z[line], side[line], whole)
        return tail, error

    def _crossed(
        self,
        cell: np.ndarray,
        group: np.ndarray,
        z: Array,
        side: Array,
        whole: Array,
        cap: Array | float = EDGE,
    ) -> tuple[Array, Array]:
        """`whole` plus what each group's cells hold in the tail of z, up to X's score `cap`."""
        board, is_upper = self.board, side < 0
        row, column = board.row[cell], board.column[cell]
        left, right = board.x_edges[row], board.x_edges[row + 1]
        bottom, top = board.y_edges[column], board.y_edges[column + 1]
        height = np.abs(ndtr(side * top) - ndtr(side * bottom))
        weight = board.mass[cell] / (np.abs(ndtr(side * right) - ndtr(side * left)) * height)
        right = np.minimum(right, cap)
        low, high = (np.clip(self.x.of(z - self.y_values[column + k]), left, right) for k in (1, 0))
        # On one side of where the line runs through the cell, its full height is in the tail.
        full = np.where(is_upper, ndtr(-high) - ndtr(-right), ndtr(low) - ndtr(left))
        whole = whole + np.bincount(group, weight * height * full, whole.size)
        if not cell.size:
            return whole, np.zeros(whole.size)
        floor = ndtr(side * np.where(is_upper, top, bottom))

        def integrand(k: np.ndarray, t: Array) -> Array:
            reached = ndtr(side[k, None] * self.y.of(z[k, None] - self.x.at(t))) - floor[k, None]
            return np.clip(reached, 0, height[k, None]) * weight[k, None] * normal_pdf(t)

        found = integrate(
            integrand,
            low,
            high,
            group,
            whole.size,
            lambda totals: self.accuracy.allowed(whole + totals),
            _ORDER,
            4 * self.accuracy.panel_budget,
        )
        return whole + found.totals, found.errors

    def joint(self, lines: Lines, line: np.ndarray, t: Array) -> Array:
        result, step = np.empty(t.size), max(_BATCH // self.board.mass.size, 1)
        order = np.argsort(line, kind="stable")
        bounds = line[order].searchsorted(np.arange(0, lines.z.size + step, step))
        for batch, start in enumerate(range(0, lines.z.size, step)):
            checkpoint(start / lines.z.size)
            points = order[bounds[batch] : bounds[batch + 1]]
            result[points] = self._joint(
                lines.z[start : start + step], line[points] - start, t[points]
            )
        return result

    def _joint(self, z: Array, line: np.ndarray, t: Array) -> Array:
        """Whole strips of cells left of each point, and then a part of the point's own strip."""
        board, strips = self.board, self.board.x_edges.size - 1
        is_below = self.most <= z[:, None]
        slots = np.arange(z.size)[:, None] * strips + board.row
        whole = np.bincount(slots.ravel(), (is_below * board.mass).ravel(), z.size * strips)
        crossing, cell = np.nonzero(~is_below & (self.least < z[:, None]))
        slot, lower = slots[crossing, cell], np.ones(cell.size)
        cut = self._crossed(cell, np.arange(cell.size), z[crossing], lower, 0 * lower)[0]
        in_strip = (whole + np.bincount(slot, cut, whole.size)).reshape(z.size, strips)
        before = (np.cumsum(in_strip, axis=1) - in_strip).ravel()

        strip = np.clip(board.x_edges.searchsorted(t) - 1, 0, strips - 1)
        edges, own, order = ndtr(board.x_edges), line * strips + strip, np.argsort(slot)
        share = np.clip((ndtr(t) - edges[strip]) / (edges[strip + 1] - edges[strip]), 0, 1)
        point, rank = ranges(*(slot[order].searchsorted(own + k) for k in (0, 1)))
        known, cap = before[own] + share * whole[own], np.maximum(t[point], -EDGE)
        return self._crossed(
            cell[order[rank]], point, z[line[point]], np.ones(point.size), known, cap
        )[0]
