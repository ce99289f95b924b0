"""The edges of a regular vine: checking them, and the orders that it can be drawn in."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from engine.copulas import Copula
from engine.errors import InputError
from engine.multivariate.correlation import MAX_DIM
from engine.parameters import Domain

# The conditional law of a variable given a set of others.
Conditional = tuple[int, frozenset[int]]

_VARIABLES = Domain(0, MAX_DIM - 1, True, True, True)


class Edge(NamedTuple):
    """`copula` has F(i | given) as its first argument, and F(j | given) as its second."""

    i: int
    j: int
    given: tuple[int, ...]
    copula: Copula

    @property
    def inputs(self) -> tuple[Conditional, Conditional]:
        given = frozenset(self.given)
        return (self.i, given), (self.j, given)

    @property
    def outputs(self) -> tuple[Conditional, Conditional]:
        """What hfunc2 and hfunc1 give."""
        return (self.i, frozenset((*self.given, self.j))), (
            self.j,
            frozenset((*self.given, self.i)),
        )

    def label(self, names: Sequence[str] | None = None) -> str:
        i, j, *given = (names[k] if names else str(k) for k in (self.i, self.j, *self.given))
        return f"{i}, {j}" + (f" | {', '.join(given)}" if given else "")


class Forest:
    """Which nodes are connected so far."""

    def __init__(self) -> None:
        self._parent: dict[Any, Any] = {}

    def root(self, node: Any) -> Any:
        while node in self._parent:
            node = self._parent[node]
        return node

    def join(self, a: Any, b: Any) -> bool:
        """False if the two were connected already."""
        a, b = self.root(a), self.root(b)
        if a != b:
            self._parent[a] = b
        return a != b


def checked_edges(edges: Any) -> tuple[Edge, ...]:
    """The edges, tree by tree. Trees may stop early, but each must be whole."""
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InputError(
            f"edges must be a list of (i, j, given, copula), not {edges!r:.60}.", "edges"
        )
    listed = sorted(map(_edge, edges), key=lambda edge: len(edge.given))
    if not listed:
        raise InputError("A vine needs at least one edge, such as (0, 1, (), Clayton(2)).", "edges")
    dim = 1 + max(max(edge.i, edge.j, *edge.given) for edge in listed)
    known: set[Conditional] = {(k, frozenset()) for k in range(dim)}
    for level in range(len(listed[-1].given) + 1):
        tree, forest = [edge for edge in listed if len(edge.given) == level], Forest()
        for edge in tree:
            for variable, given in edge.inputs:
                if (variable, given) not in known:
                    raise InputError(
                        f"Edge ({edge.label()}) breaks the vine: it needs the law of {variable} "
                        f"given {sorted(given)}, which no edge of tree {level} provides. An edge "
                        "must join two edges of the tree before that share a node.",
                        "edges",
                    )
            if not forest.join(*(given | {variable} for variable, given in edge.inputs)):
                raise InputError(
                    f"Edge ({edge.label()}) breaks the vine: it repeats an edge or closes a loop "
                    f"in tree {level + 1}. Remove it, or another edge of the loop.",
                    "edges",
                )
        if len(tree) < dim - 1 - level:
            raise _gap(level, dim, len(tree), known, forest)
        known = {conditional for edge in tree for conditional in edge.outputs}
    return tuple(listed)


def _edge(given: Any) -> Edge:
    try:
        i, j, others, copula = given
        edge = Edge(
            _VARIABLES.check("i", i),
            _VARIABLES.check("j", j),
            tuple(sorted(_VARIABLES.check("given", k) for k in others)),
            copula,
        )
    except (TypeError, ValueError):
        raise InputError(
            f"The edge {given!r:.80} must be (i, j, given, copula) with variables numbered from "
            "0, such as (0, 2, (1,), Clayton(2)).",
            "edges",
        ) from None
    if len({edge.i, edge.j, *edge.given}) < len(edge.given) + 2:
        raise InputError(f"Edge ({edge.label()}) names a variable twice. Name each once.", "edges")
    if not isinstance(copula, Copula):
        raise InputError(
            f"Edge ({edge.label()}) needs a copula, such as Clayton(2), not {copula!r:.60}.",
            "edges",
        )
    return edge


def _gap(level: int, dim: int, count: int, known: set[Conditional], forest: Forest) -> InputError:
    i, j, given = min(
        (i, j, sorted(given))
        for i, given in known
        for j in range(i + 1, dim)
        if (j, given) in known and forest.root(given | {i}) != forest.root(given | {j})
    )
    return InputError(
        f"Tree {level + 1} of a vine on {dim} variables needs {dim - 1 - level} edges, and has "
        f"{count}. Add one such as ({i}, {j}, {tuple(given)}, Independence()).",
        "edges",
    )


def drawing_order(edges: Sequence[Edge], dim: int, first: int | None = None) -> tuple[int, ...]:
    """An order in which each variable's law given those before it is a chain of h-functions.

    It is found backward, and is 0, 1, 2, ... where the vine allows that.
    """
    left, order, depth = set(range(dim)), [], len(edges[-1].given) + 1
    while len(left) > 1:
        counts = Counter(k for edge in edges for k in (edge.i, edge.j))
        inner = {k for edge in edges for k in edge.given}
        chain = min(depth, len(left) - 1)
        last = max(k for k in left - inner if counts[k] == chain and k != first)
        edges = [edge for edge in edges if last not in (edge.i, edge.j)]
        left.remove(last)
        order.append(last)
    return (*left, *reversed(order))


def chains(edges: Sequence[Edge], order: Sequence[int]) -> dict[int, list[Edge]] | None:
    """Each variable's edges to those before it, tree by tree; None if the order does not suit."""
    place = {variable: position for position, variable in enumerate(order)}
    found: dict[int, list[Edge]] = {variable: [] for variable in order}
    for edge in edges:
        last = max(edge.i, edge.j, *edge.given, key=place.__getitem__)
        if last in edge.given or len(found[last]) != len(edge.given):
            return None
        found[last].append(edge)
    return found
