"""A model's structure as a tree to draw."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from engine.arrays import Array


class Branch(NamedTuple):
    """A line between two nodes. `part` is its copula's place in the model's `parts()`."""

    start: int
    end: int
    part: int
    label: str


class Diagram(NamedTuple):
    title: str
    nodes: list[str]
    links: list[Branch]

    def positions(self) -> Array:
        """A point in the unit square for each node. The longer of depth and breadth runs down."""
        size = len(self.nodes)
        ends = np.array([link[:2] for link in self.links]).T
        graph = coo_array((np.ones(len(self.links)), tuple(ends)), shape=(size, size))
        steps = shortest_path(graph.tocsr(), directed=False, unweighted=True)
        leaves, reach = np.bincount(ends.ravel(), minlength=size) == 1, steps.max(axis=1)
        # A nested tree's first unnamed node is its root.
        broad = "" in self.nodes or leaves.sum() > reach.max()
        root = (
            self.nodes.index("")
            if "" in self.nodes
            else (reach.argmin() if broad else reach.argmax())
        )
        depth = steps[root]
        # A node's branch is all that the root reaches through it.
        widths = (np.equal(depth[:, None] + steps, depth) & leaves & (depth > 0)).sum(axis=1)
        start = np.zeros(size)
        for node in np.argsort(depth, kind="stable"):
            children = np.flatnonzero((steps[node] == 1) & (depth > depth[node]))
            start[children] = start[node] + np.cumsum(widths[children]) - widths[children]
        across, down = (start + widths / 2) / widths.max(), depth / depth.max()
        return np.column_stack([down, 1 - across] if broad else [across, 1 - down])
