"""Copulas made of rectangles, each with its mass spread evenly."""

from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Array
from engine.copulas import measures
from engine.copulas.base import Copula, Quantity


def locate(edges: Array, x: Array) -> tuple[np.ndarray, Array]:
    """The cell that holds each x, and how far through that cell it lies."""
    cell = edges[1:-1].searchsorted(x, side="right")
    start = edges[cell]
    return cell, (x - start) / (edges[1:][cell] - start)


class Checkerboard(Copula):
    """The copula that is bilinear between nodes. A subclass gives the cells and the node values."""

    @property
    def edges(self) -> tuple[Array, Array]:
        """The cell edges along u and along v, each from 0 to 1."""
        raise NotImplementedError

    @property
    def masses(self) -> Array | sparse.csr_array:
        """The probability of each cell."""
        raise NotImplementedError

    def _at_nodes(self, i: np.ndarray, j: np.ndarray) -> Array:
        """The cdf at edge i along u and edge j along v."""
        raise NotImplementedError

    def _corners(self, u: Array, v: Array) -> tuple[Array, ...]:
        (i, across), (j, up) = locate(self.edges[0], u), locate(self.edges[1], v)
        base, right = self._at_nodes(i, j), self._at_nodes(i + 1, j)
        above, far = self._at_nodes(i, j + 1), self._at_nodes(i + 1, j + 1)
        width, height = self._sizes[0][i], self._sizes[1][j]
        return (
            base,
            right - base,
            above - base,
            far - right - above + base,
            across,
            up,
            width,
            height,
        )

    @cached_property
    def _sizes(self) -> tuple[Array, Array]:
        return np.diff(self.edges[0]), np.diff(self.edges[1])

    def _cdf(self, u: Array, v: Array) -> Array:
        base, column, row, mass, across, up, _, _ = self._corners(u, v)
        return base + across * column + up * (row + across * mass)

    def _pdf(self, u: Array, v: Array) -> Array:
        _, _, _, mass, _, _, width, height = self._corners(u, v)
        # An empty cell must give 0, not the rounding error of its four corners.
        return np.where(mass > 1e-15, mass, 0) / (width * height)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        _, column, _, mass, _, up, width, _ = self._corners(u, v)
        return (column + up * mass) / width

    def _hfunc2(self, u: Array, v: Array) -> Array:
        _, _, row, mass, across, _, _, height = self._corners(u, v)
        return (row + across * mass) / height

    @cached_property
    def _cells(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        cells = sparse.csr_array(self.masses)
        return cells, sparse.csr_array(cells.T)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return _conditional_quantile(self._cells[0], *self.edges, u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        return _conditional_quantile(self._cells[1], *self.edges[::-1], v, p)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity not in ("cdf", "pdf", "hfunc1", "hfunc2"):
            return None
        return getattr(self, f"_{quantity}")(u[:, None], v[None, :])

    def _kendall_tau(self) -> float:
        cells = self._cells[0].tocoo()
        corners = sum(self._at_nodes(cells.row + a, cells.col + b) for a in (0, 1) for b in (0, 1))
        return float(cells.data @ corners - 1)

    def _spearman_rho(self) -> float:
        x, y = ((edges[1:] + edges[:-1] - 1) / 2 for edges in self.edges)
        return float(12 * x @ (self.masses @ y))

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0


class Tabulated(Checkerboard):
    """The checkerboard through a table of the cdf at the nodes u x v, which run from 0 to 1."""

    table: Array
    u: Array
    v: Array

    @property
    def edges(self) -> tuple[Array, Array]:
        return self.u, self.v

    @property
    def masses(self) -> Array:
        return np.maximum(measures.cell_masses(self.table), 0)

    def _at_nodes(self, i: np.ndarray, j: np.ndarray) -> Array:
        return self.table[i, j]

    def _kendall_tau(self) -> float:
        return measures.table_kendall_tau(self.table)


def _conditional_quantile(
    cells: sparse.csr_array, given_edges: Array, edges: Array, given: Array, p: Array
) -> Array:
    """Walk along the row of cells that `given` falls in, until a share p of its mass is passed."""
    running = np.concatenate([[0], np.cumsum(cells.data)])
    row, _ = locate(given_edges, given)
    first, last = cells.indptr[row], cells.indptr[row + 1]
    wanted = running[first] + p * (running[last] - running[first])
    entry = np.clip(np.searchsorted(running, wanted) - 1, first, last - 1)
    share = np.clip((wanted - running[entry]) / cells.data[entry], 0, 1)
    column = cells.indices[entry]
    return edges[column] + share * (edges[column + 1] - edges[column])
