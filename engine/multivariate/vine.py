"""Regular vines: a copula for each edge of a sequence of trees (Bedford and Cooke, 2002)."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import ndtr
from scipy.stats import rankdata

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Comonotone, Copula, Independence
from engine.copulas.checkerboard import Tabulated
from engine.errors import InputError
from engine.multivariate import vine_json
from engine.multivariate.base import CopulaN, Order
from engine.multivariate.diagrams import Branch, Diagram
from engine.multivariate.pairs import shifted, transposed
from engine.multivariate.vine_structure import (
    Conditional,
    Edge,
    chains,
    checked_edges,
    drawing_order,
)
from engine.numerics.kendall import kendall_table
from engine.numerics.sobol import normal_points
from engine.parameters import Domain
from engine.recipes import register
from engine.supervision import checkpoint

# Conditional values stay this far from 0 and 1.
MARGIN = 1e-12
_TAU_DRAWS, _CDF_DRAWS, _PAIR_DRAWS, _PAIR_CELLS = 2**13, 2**17, 2**17, 64

Values = dict[Conditional, Array]


@register
class Vine(CopulaN):
    """A regular vine. Trees that are left out, from the last one down, are independence.

    Parameters
    ----------
    edges : list of (i, j, given, copula)
        The copula's first argument is F(i | given), and its second F(j | given).

    Examples
    --------
    >>> vine = cs.Vine([(0, 1, (), cs.Clayton(2)), (1, 2, (), cs.Gumbel(2)),
    ...                 (0, 2, (1,), cs.Frank(1))])
    >>> round(vine.logpdf([0.2, 0.3, 0.4]), 4)
    0.9661
    """

    edges: Any  # kept as a tuple of `Edge`

    title = "Vine"
    exact_cdf = False

    def _validate(self) -> None:
        self._set("edges", checked_edges(self.edges))

    @classmethod
    def c_vine(cls, trees: Sequence[Sequence[Copula]], order: Sequence[int] | None = None) -> Self:
        """Stars: `trees[t][k]` links order[t] to order[t + 1 + k], given order[:t]."""
        return cls._laid_out(trees, order, lambda o, t, k: (o[t], o[t + 1 + k], o[:t]))

    @classmethod
    def d_vine(cls, trees: Sequence[Sequence[Copula]], order: Sequence[int] | None = None) -> Self:
        """Paths: `trees[t][k]` links order[k] to order[k + t + 1], given those between."""
        return cls._laid_out(
            trees, order, lambda o, t, k: (o[k], o[k + t + 1], o[k + 1 : k + t + 1])
        )

    @classmethod
    def _laid_out(cls, trees: Any, order: Any, place: Callable[..., tuple[Any, ...]]) -> Self:
        try:
            sizes = [len(tree) for tree in trees]
            order = list(range(sizes[0] + 1) if order is None else order)
        except (TypeError, IndexError):
            sizes = []
        if not sizes or sizes != [len(order) - 1 - t for t in range(len(sizes))]:
            raise InputError(
                "Give a list of copulas for each tree: one fewer than there are variables in the "
                "first, and one fewer again in each after, as in [[c01, c12], [c02]].",
                "trees",
            )
        return cls(
            [(*place(order, t, k), c) for t, tree in enumerate(trees) for k, c in enumerate(tree)]
        )

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Read what vinecopulib's `to_json` wrote. Its variable 1 is variable 0 here."""
        return cls(vine_json.read(text))

    def to_json(self) -> str:
        """Text for vinecopulib's `from_json`, if it has the family of every edge."""
        return vine_json.write(self._chains(self.order()))

    @cached_property
    def dim(self) -> int:
        return 1 + sum(not edge.given for edge in self.edges)

    @property
    def trees(self) -> int:
        """How many trees it has: dim - 1, unless it is truncated."""
        return len(self.edges[-1].given) + 1

    def truncated(self, trees: int) -> Self:
        """Its first trees alone."""
        kept = Domain.of("[1, inf)", whole=True).check("trees", trees)
        return self.replace(edges=[edge for edge in self.edges if len(edge.given) < kept])

    def order(self, first: int | None = None) -> Order:
        return _order(self, None if first is None else self._variable("first", first))

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        """Exact for an edge of the first tree. Any other pair is a table from simulation."""
        i, j = self._two_variables(i, j)
        for edge in self.edges[: self.dim - 1]:
            if {edge.i, edge.j} == {i, j}:
                return edge.copula if edge.i == i else transposed(edge.copula)
        return Comonotone() if i == j else VinePair(self, i, j)

    def kendall_matrix(self) -> Array:
        """Exact for the first tree's edges, and within about 0.01 for other pairs."""
        return _kendall_matrix(self).copy()

    def tau_shifted(self, change: float) -> CopulaN:
        """This vine with the tau of each edge of its first tree moved by `change`."""
        return self.with_parts([shifted(e.copula, 0 if e.given else change) for e in self.edges])

    def parts(self) -> tuple[Copula, ...]:
        return tuple(edge.copula for edge in self.edges)

    def with_parts(self, parts: Sequence[Copula]) -> CopulaN:
        return self.replace(edges=[(*e[:3], c) for e, c in zip(self.edges, parts, strict=True)])

    def pair_of(self, part: int) -> tuple[int, int]:
        return self.edges[part][:2]

    def diagrams(self, names: Sequence[str]) -> list[Diagram]:
        found, nodes = [], {frozenset([k]): name for k, name in enumerate(names)}
        for level in range(self.trees):
            place, links, above = {node: at for at, node in enumerate(nodes)}, [], {}
            for part, edge in enumerate(self.edges):
                if len(edge.given) == level:
                    start, end = (place[given | {k}] for k, given in edge.inputs)
                    links.append(Branch(start, end, part, edge.label(names)))
                    above[frozenset((edge.i, edge.j, *edge.given))] = edge.label(names).split(
                        " | "
                    )[0]
            found.append(Diagram(f"Tree {level + 1}", list(nodes.values()), links))
            nodes = above
        return found

    @property
    def _chunk(self) -> int:
        return min(8192, max(2**22 // len(self.edges), 256))

    @cached_property
    def _needed(self) -> frozenset[Conditional]:
        return frozenset(conditional for edge in self.edges for conditional in edge.inputs)

    def _chains(self, order: Order) -> dict[int, list[Edge]]:
        found = chains(self.edges, order)
        if found is None:
            raise InputError(
                f"This vine has no closed form in the order {list(order)}: each variable must come "
                f"after all that its edges are conditioned on. One that suits is "
                f"{list(self.order(order[0]))}.",
                "order",
            )
        return found

    def _cdf(self, u: Array) -> Array:
        draws = _draws(self, _CDF_DRAWS)
        return np.array([np.all(draws <= point[:, None], axis=0).mean() for point in u.T])

    def _logpdf(self, u: Array) -> Array:
        values, total = _margins(u), np.zeros(u.shape[1])
        for edge in self.edges:
            total += edge.copula.logpdf(*(values[key] for key in edge.inputs))
            pass_up(edge, values, self._needed)
        return total

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        last = {
            variable: chain[-1].outputs[chain[-1].j == variable]
            for variable, chain in self._chains(order).items()
            if chain
        }
        values, wanted = _margins(u), self._needed | set(last.values())
        for edge in self.edges:
            pass_up(edge, values, wanted)
        return np.array([values[last[k]] if k in last else u[k] for k in range(self.dim)])

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        values: Values = {}
        u = np.empty_like(w)
        for variable, chain in self._chains(order).items():
            x = w[variable]
            for edge in reversed(chain):
                second = edge.j == variable
                values[edge.outputs[second]], other = x, values[edge.inputs[not second]]
                if not isinstance(edge.copula, Independence):
                    x = edge.copula.hinv1(other, x) if second else edge.copula.hinv2(x, other)
                    x = np.clip(x, MARGIN, 1 - MARGIN)
            u[variable] = values[variable, frozenset()] = x
            for edge in chain:
                pass_up(edge, values, self._needed)
        return u


def pass_up(edge: Edge, values: Values, wanted: frozenset[Conditional] | None = None) -> None:
    """Add the edge's two h-functions to `values`, or those of them that are `wanted`."""
    c, pair = edge.copula, [values[key] for key in edge.inputs]
    for key, own, hfunc in zip(edge.outputs, pair, (c.hfunc2, c.hfunc1), strict=True):
        if key not in values and (wanted is None or key in wanted):
            free = isinstance(c, Independence)
            values[key] = own if free else np.clip(hfunc(*pair), MARGIN, 1 - MARGIN)


def _margins(u: Array) -> Values:
    return {(k, frozenset()): column for k, column in enumerate(u)}


@cached
def _order(vine: Vine, first: int | None) -> Order:
    return drawing_order(vine.edges, vine.dim, first)


@cached
def _draws(vine: Vine, count: int) -> np.ndarray:
    """Sobol draws by (variable, point)."""
    return ndtr(vine.scores(normal_points(vine.dim, count, 0))).astype(np.float32)


@cached
def _kendall_matrix(vine: Vine) -> Array:
    table = kendall_table(_draws(vine, _TAU_DRAWS).T)
    for i, j, _, copula in vine.edges[: vine.dim - 1]:
        checkpoint()
        table[i, j] = table[j, i] = copula.kendall_tau()
    return table


@register
class VinePair(Copula):
    """Two variables of a vine that no edge of its first tree joins, as a checkerboard.

    `vine.pair(i, j)` makes it.

    Parameters
    ----------
    vine : Vine
    i, j : int

    Examples
    --------
    >>> links = [(0, 1, (), cs.Clayton(2)), (1, 2, (), cs.Gumbel(2))]
    >>> round(cs.VinePair(cs.Vine(links), 0, 2).kendall_tau(), 1)
    0.3
    """

    vine: Vine
    i: int
    j: int

    def _validate(self) -> None:
        if not isinstance(self.vine, Vine):
            raise InputError(f"vine must be a Vine, not {self.vine!r:.60}.", "vine")
        self._set("i", self.vine._variable("i", self.i))
        self._set("j", self.vine._variable("j", self.j))

    def _special_case(self) -> Copula:
        return _checkerboard(self)


@cached
def _checkerboard(pair: VinePair) -> Copula:
    # Cells crowd toward the corners, and their edges fall between ranks, so margins stay uniform.
    x = np.linspace(0, 1, _PAIR_CELLS + 1)
    edges = np.round(x * x * (3 - 2 * x) * _PAIR_DRAWS)
    u, v = rankdata(_draws(pair.vine, _PAIR_DRAWS)[[pair.i, pair.j]], "ordinal", axis=1) - 0.5
    counts = np.histogram2d(u, v, [edges, edges])[0]
    table = np.pad(counts.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    return Tabulated(table / _PAIR_DRAWS, edges / _PAIR_DRAWS, edges / _PAIR_DRAWS)
