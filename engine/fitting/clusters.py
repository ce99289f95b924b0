"""Grouping series by their dependence (Cherubini and others, 2012, section 6.7)."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist, squareform

from engine.arrays import Array
from engine.supervision import checkpoint

GROUPINGS = {"k-means": "k-means", "som": "Self-organising map", "tree": "Cutting the tree"}
_RESTARTS, _EPOCHS = 12, 40


class Grouping(NamedTuple):
    """`places` and `centres` are in the two leading principal coordinates."""

    groups: np.ndarray
    places: Array
    centres: Array
    # The pairs of centres that are neighbours on a self-organising map.
    lattice: list[tuple[int, int]]


def tau_linkage(taus: Array) -> Any:
    """scipy's average linkage on 1 - tau, so a node's height is 1 less its pairs' mean tau."""
    distances = squareform(np.maximum(1 - taus, 0), checks=False)
    return hierarchy.linkage(distances, "average", optimal_ordering=len(taus) <= 200)


def dendrogram(taus: Array) -> tuple[list[int], Array, Array]:
    """The series in cluster order, and each bracket's four places and four heights."""
    merges = tau_linkage(taus)
    order = hierarchy.leaves_list(merges).tolist()
    places, heights = np.argsort(order).tolist(), [0.0] * len(order)
    xs, ys = [], []
    for left, right, height, _ in merges:
        a, b = int(left), int(right)
        xs.append([places[a], places[a], places[b], places[b]])
        ys.append([heights[a], height, height, heights[b]])
        places.append((places[a] + places[b]) / 2)
        heights.append(height)
    return order, np.array(xs), np.array(ys)


def grouping(taus: Array, count: int, method: str) -> Grouping:
    """Each series is a point, at a squared distance of 2 - 2 sin(πτ/2) from each other."""
    corr = np.sin(np.pi / 2 * taus)
    values, vectors = np.linalg.eigh(corr - corr.mean(0) - corr.mean(1)[:, None] + corr.mean())
    points = (vectors * np.sign(vectors[0] + 1e-12) * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    lattice: list[tuple[int, int]] = []
    if method == "som":
        centres, lattice = _kohonen(points, count)
        groups = cdist(points, centres).argmin(axis=1)
    else:
        if method == "tree":
            groups = hierarchy.cut_tree(tau_linkage(taus), count).ravel()
        else:
            rng = np.random.default_rng(0)
            groups = min(
                (_lloyd(points, count, rng) for _ in range(_RESTARTS)), key=lambda r: r[0]
            )[1]
        # Numbered by first member, so that colours rest as the count changes.
        groups = np.unique(np.argmax(groups[:, None] == groups, axis=1), return_inverse=True)[1]
        centres = np.array([points[groups == g].mean(axis=0) for g in range(groups.max() + 1)])
    return Grouping(groups, points[:, :2], centres[:, :2], lattice)


def _lloyd(points: Array, count: int, rng: np.random.Generator) -> tuple[float, np.ndarray]:
    """One run of k-means from a k-means++ start: its sum of squares, and the groups."""
    checkpoint()
    centres = points[[rng.integers(len(points))]]
    while len(centres) < count:
        gaps = cdist(points, centres, "sqeuclidean").min(axis=1) + 1e-12
        centres = np.vstack(
            [centres, points[gaps.cumsum().searchsorted(rng.random() * gaps.sum())]]
        )
    groups = np.full(len(points), -1)
    for _ in range(100):
        squares = cdist(points, centres, "sqeuclidean")
        if np.array_equal(groups, groups := squares.argmin(axis=1)):
            break
        members = groups == np.arange(count)[:, None]
        sizes = members.sum(axis=1, keepdims=True)
        centres = np.where(sizes, members @ points / np.maximum(sizes, 1), centres)
    return float(squares.min(axis=1).sum()), groups


def _kohonen(points: Array, count: int) -> tuple[Array, list[tuple[int, int]]]:
    """The batch map (Kohonen, 1982), with a Gaussian neighbourhood that narrows to one unit."""
    columns = math.ceil(count / math.isqrt(count))
    units = np.column_stack(np.divmod(np.arange(count), columns))[:, ::-1].astype(float)
    apart, centres = cdist(units, units), np.zeros((count, points.shape[1]))
    centres[:, :2] = (units - units.mean(axis=0)) * points[:, :2].std(axis=0) * 2 / columns
    for width in np.geomspace(columns / 4, 0.15, _EPOCHS):
        checkpoint()
        gaps = cdist(points, centres)
        winners, idle = gaps.argmin(axis=1), np.setdiff1d(np.arange(count), gaps.argmin(axis=1))
        if idle.size and width < 0.5:
            # A unit that wins nothing takes the series that is served worst.
            winners[gaps.min(axis=1).argmax()] = idle[0]
        near = apart[:, winners] ** 2
        pull = np.exp((near.min(axis=1, keepdims=True) - near) / (2 * width**2))
        centres = pull @ points / pull.sum(axis=1, keepdims=True)
    return centres, [(int(a), int(b)) for a, b in np.argwhere(np.triu(apart == 1))]
