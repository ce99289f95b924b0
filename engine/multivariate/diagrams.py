"""A model's structure as a tree to draw."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from engine.arrays import Array


class Link(NamedTuple):
    """A line between two nodes. `part` is its copula's place in the model's `parts()`."""

    start: int
    end: int
    part: int
    label: str


class Diagram(NamedTuple):
    title: str
    nodes: list[str]
    links: list[Link]

    def positions(self) -> Array:
        """A point for each node: rings around the tree's centre, a wedge for each branch."""
        size = len(self.nodes)
        ends = np.array([link[:2] for link in self.links]).T
        graph = coo_array((np.ones(len(self.links)), tuple(ends)), shape=(size, size))
        steps = shortest_path(graph.tocsr(), directed=False, unweighted=True)
        centre = int(steps.max(axis=1).argmin())
        depth = steps[centre]
        leaves = np.bincount(ends.ravel(), minlength=size) == 1
        # A node's branch is all that the centre reaches through it.
        widths = (np.equal(depth[:, None] + steps, depth) & leaves).sum(axis=1)
        start = np.zeros(size)
        for node in np.argsort(depth, kind="stable"):
            children = np.flatnonzero((steps[node] == 1) & (depth > depth[node]))
            start[children] = start[node] + np.cumsum(widths[children]) - widths[children]
        angle = 2 * np.pi * (start + widths / 2 - 0.5) / max(widths[depth == 1].sum(), 1)
        return (depth / depth.max())[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
