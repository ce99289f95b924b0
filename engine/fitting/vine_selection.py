"""A vine's structure and pairs, chosen tree by tree (Dissmann and others, 2013)."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from engine.arrays import Array
from engine.copulas import Family
from engine.fitting.pair_selection import select_pair
from engine.multivariate.vine import Values, Vine, pass_up
from engine.multivariate.vine_structure import Edge, Forest
from engine.numerics.kendall import sample_kendall
from engine.supervision import checkpoint, stage

Link = tuple[int, int, frozenset[int]]


def select_vine(
    u: Array, taus: Array, families: Sequence[type[Family]], penalty: float, trees: int
) -> tuple[Vine, float]:
    """The vine and its log-likelihood, from uniforms by (variable, row) and their table of taus."""
    dim, edges, loglik = len(u), list[Edge](), 0.0
    trees = min(trees, dim - 1)
    total = sum(dim - 1 - level for level in range(trees))
    values: Values = {(k, frozenset()): column for k, column in enumerate(u)}
    for level in range(trees):
        strengths = {
            (i, j, given): sample_kendall(values[i, given], values[j, given])
            if level
            else taus[i, j]
            for i, j, given in _allowed(values)
        }
        for i, j, given in _spanning_tree(strengths):
            with stage(len(edges), total):
                tau = float(strengths[i, j, given])
                found = select_pair(values[i, given], values[j, given], tau, families, penalty)
            edges.append(Edge(i, j, tuple(sorted(given)), found.copula))
            loglik += found.loglik
            pass_up(edges[-1], values)
        values = {key: column for key, column in values.items() if len(key[1]) > level}
    return Vine(edges), loglik


def _allowed(values: Values) -> list[Link]:
    """Two conditional laws can be joined if they are given the same variables."""
    checkpoint()
    sharing = defaultdict(list)
    for variable, given in values:
        sharing[given].append(variable)
    return [
        (i, j, given) for given, own in sharing.items() for i, j in combinations(sorted(own), 2)
    ]


def _spanning_tree(strengths: dict[Link, float]) -> list[Link]:
    """Kruskal's algorithm on |tau|."""
    forest, strongest = Forest(), sorted(strengths, key=lambda link: -abs(strengths[link]))
    return [(i, j, given) for i, j, given in strongest if forest.join(given | {i}, given | {j})]
