"""Exchangeable and nested Archimedean copulas."""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.copulas import Clayton, Comonotone, Copula, Frank, Gumbel, Independence, numeric
from engine.copulas.archimedean import Archimedean
from engine.errors import InputError
from engine.multivariate import nested_draws
from engine.multivariate.base import CopulaN, Order
from engine.multivariate.correlation import MAX_DIM
from engine.multivariate.diagrams import Branch, Diagram
from engine.multivariate.nesting import KERNELS, Node, log_derivative
from engine.numerics.score_tables import normal_scores
from engine.parameters import Domain, parameter
from engine.recipes import register

_VARIABLES = Domain(0, MAX_DIM - 1, True, True, True)


class _Tree(CopulaN):
    """Every method that follows from a tree of generators."""

    c: Copula

    @property
    def _root(self) -> Node:
        raise NotImplementedError

    @property
    def streams_given(self) -> int:
        return nested_draws.stream_count(self._root)

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        return self._drawn(normals, variable, level)

    def _drawn(self, normals: Array, first: int, level: float | None) -> Array:
        shape = (self.dim, *normals.shape[1:])
        with np.errstate(all="ignore"):
            u = nested_draws.draw(self._root, normals.reshape(len(normals), -1), first, level)
        return normal_scores(u).reshape(shape)

    def _cdf(self, u: Array) -> Array:
        return np.exp(log_derivative(self._root, {}, dict(enumerate(u))))

    def _logpdf(self, u: Array) -> Array:
        return log_derivative(self._root, dict(enumerate(u)), {})

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        w = u.copy()
        for count, variable in enumerate(order[1:], 1):
            before = {k: u[k] for k in order[:count]}
            joint = log_derivative(self._root, before, {variable: u[variable]})
            w[variable] = np.exp(joint - log_derivative(self._root, before, {}))
        return w

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        u = w.copy()
        for count, variable in enumerate(order[1:], 1):
            u[variable] = self._quantile({k: u[k] for k in order[:count]}, variable, w[variable])
        return u

    def _quantile(self, before: dict[int, Array], variable: int, p: Array) -> Array:
        density = log_derivative(self._root, before, {})

        def law(rows: Any, x: Array) -> Array:
            known = {k: column[rows] for k, column in before.items()}
            return np.exp(log_derivative(self._root, known, {variable: x}) - density[rows])

        points: Any = np.arange(p.size)
        return numeric.invert_hfunc(law, points, p)


@register
class ArchimedeanN(_Tree):
    """Clayton, Gumbel or Frank, with every pair of `dim` variables linked by `c`.

    Draws share one frailty V: U_i = psi(E_i / V) for exponential E_i (Marshall and Olkin, 1988).

    Parameters
    ----------
    c : Copula
        A Clayton, Gumbel or Frank copula whose dependence is not negative.
    dim : int
        The number of variables.

    Examples
    --------
    >>> cs.ArchimedeanN(cs.Clayton(2), 5).pair(0, 3)
    Clayton(theta=2.0)
    """

    dim: int = parameter("d", "variables", f"[2, {MAX_DIM}]", typical=(3, 10), start=3, whole=True)

    title = "Archimedean"

    def _validate(self) -> None:
        if not isinstance(self.c, Clayton | Gumbel | Frank | Independence | Comonotone):
            raise InputError(
                f"c must be a Clayton, Gumbel or Frank copula, not {self.c!r:.60}.", "c"
            )
        if self.dim > 2 and self.kendall_tau() < 0:
            raise InputError(
                f"{self.c!r} is negative dependence, which is not offered for {self.dim} variables "
                "at once. Use theta from 0 up, or a correlation matrix.",
                "c",
            )

    @property
    def streams(self) -> int:
        return self.dim + 2

    @property
    def streams_given(self) -> int:
        return self.dim if self._by_pairs else super().streams_given

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        i, j = self._two_variables(i, j)
        return Comonotone() if i == j else self.c

    def kendall_tau(self) -> float:
        return self.c.kendall_tau()

    def kendall_matrix(self) -> Array:
        return np.where(np.eye(self.dim, dtype=bool), 1.0, self.kendall_tau())

    def tau_shifted(self, change: float) -> CopulaN:
        family = type(self.c) if isinstance(self.c, Clayton | Gumbel | Frank) else Frank
        return self.replace(c=family.from_tau(self.kendall_tau() + change))

    def parts(self) -> tuple[Copula, ...]:
        return (self.c,)

    def with_parts(self, parts: Sequence[Copula]) -> CopulaN:
        return self.replace(c=parts[0])

    def diagrams(self, names: Sequence[str]) -> list[Diagram]:
        links = [Branch(self.dim, k, 0, "Every pair") for k in range(self.dim)]
        return [Diagram("One copula for every pair", [*names, ""], links)]

    def scores(self, normals: Array) -> Array:
        c, common, own, second = self.c, normals[0], normals[1:-1], normals[-1]
        if self.dim == 2:
            return np.stack([common, normal_scores(c.hinv1(*ndtr(normals[:2])))])
        if not isinstance(c, Archimedean) or c.kendall_tau() == 1:
            return np.broadcast_to(common, own.shape)
        if c.kendall_tau() < 1e-8:
            return own
        with np.errstate(divide="ignore", over="ignore"):
            log_ratio = np.log(-np.log(ndtr(own))) - c._log_frailty(common, second)
            return normal_scores(c._inverse(log_ratio))

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        draw = CopulaN.scores_given if self._by_pairs else _Tree.scores_given
        return draw(self, normals, variable, level)

    @property
    def _by_pairs(self) -> bool:
        """Whether the first variable says all that there is to know about each other one."""
        return self.dim == 2 or isinstance(self.c.reduced(), Independence | Comonotone)

    @cached_property
    def _root(self) -> Node:
        c: Any = self.c
        return Node(KERNELS[type(c)](c.theta), tuple(range(self.dim)), ())

    def _cdf(self, u: Array) -> Array:
        if self._by_pairs:
            return u.min(axis=0) if self.kendall_tau() > 0.5 else u.prod(axis=0)
        return super()._cdf(u)

    def _logpdf(self, u: Array) -> Array:
        return self.c.logpdf(u[0], u[1:]).sum(axis=0) if self._by_pairs else super()._logpdf(u)

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        if not self._by_pairs:
            return super()._rosenblatt(u, order)
        return np.where(np.c_[: self.dim] == order[0], u, self.c.hfunc1(u[order[0]], u))

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        if not self._by_pairs:
            return super()._inverse_rosenblatt(w, order)
        return np.where(np.c_[: self.dim] == order[0], w, self.c.hinv1(w[order[0]], w))


@register
class NestedArchimedean(_Tree):
    """A tree of Clayton, Gumbel or Frank copulas. A pair has the copula of the node where it meets.

    Parameters
    ----------
    c : Copula
        This node's copula. All nodes are of one family, and none is weaker than its parent.
    children : list
        Variables by number, and further `NestedArchimedean` nodes.

    Examples
    --------
    >>> inner = cs.NestedArchimedean(cs.Clayton(2), [1, 2])
    >>> cs.NestedArchimedean(cs.Clayton(0.5), [0, inner]).kendall_matrix()[1].tolist()
    [0.2, 1.0, 0.5]
    """

    children: Any  # kept as a tuple

    title = "Nested Archimedean"

    def _validate(self) -> None:
        if type(self.c) not in (*KERNELS, Independence) or not 0 <= self.c.kendall_tau() < 1:
            raise InputError(
                "c must be a Clayton, Gumbel or Frank copula with tau from 0 to below 1, not "
                f"{self.c!r:.60}.",
                "c",
            )
        children = tuple(self.children) if isinstance(self.children, Iterable) else ()
        if len(children) < 2 or not all(
            isinstance(child, NestedArchimedean | numbers.Real) for child in children
        ):
            raise InputError(
                "children must list two or more variables by number, or NestedArchimedean nodes, "
                f"not {self.children!r:.60}.",
                "children",
            )
        self._set(
            "children",
            tuple(c if isinstance(c, _Tree) else _VARIABLES.check("children", c) for c in children),
        )
        for variable in np.flatnonzero(np.bincount(self.variables) > 1):
            raise InputError(f"Variable {variable} is in the tree twice. Give it once.", "children")
        if len(kinds := {type(c).__name__ for c in self.parts()} - {"Independence"}) > 1:
            mixed = " and ".join(sorted(kinds))
            raise InputError(f"The tree mixes {mixed}. Use one family, or a vine.", "children")
        for branch in self._branches:
            if branch.c.kendall_tau() < self.c.kendall_tau() - 1e-12:
                raise InputError(
                    f"{branch.c!r} on variables {sorted(branch.variables)} is weaker than "
                    f"{self.c!r} above it. A child's theta must be at least its parent's.",
                    "children",
                )

    @cached_property
    def variables(self) -> tuple[int, ...]:
        """The variables under this node, in the order written."""
        return tuple(
            k for c in self.children for k in ((c,) if isinstance(c, int) else c.variables)
        )

    @property
    def dim(self) -> int:
        count = len(self.variables)
        if missing := sorted(set(range(count)) - set(self.variables)):
            raise InputError(
                f"The tree has {count} variables, so they must be numbered 0 to {count - 1}, but "
                f"{missing[0]} is missing.",
                "children",
            )
        return count

    @property
    def streams(self) -> int:
        return self.streams_given

    def scores(self, normals: Array) -> Array:
        return self._drawn(normals, self.variables[0], None)

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        i, j = self._two_variables(i, j)
        meeting = [node.c for node in self._nodes() if {i, j} <= set(node.variables)]
        return Comonotone() if i == j else meeting[-1]

    def kendall_matrix(self) -> Array:
        table = np.empty((self.dim, self.dim))
        for node in self._nodes():
            table[np.ix_(node.variables, node.variables)] = node.c.kendall_tau()
        np.fill_diagonal(table, 1)
        return table

    def tau_shifted(self, change: float) -> CopulaN:
        """Each node's tau moves by `change`, but stops at independence."""
        taus = np.clip([c.kendall_tau() + change for c in self.parts()], 0, 0.999)
        return self.with_parts([self._family.from_tau(tau) for tau in taus])

    def parts(self) -> tuple[Copula, ...]:
        return tuple(node.c for node in self._nodes())

    def with_parts(self, parts: Sequence[Copula]) -> CopulaN:
        def rebuilt(node: Any) -> Any:
            if isinstance(node, int):
                return node
            return NestedArchimedean(next(left), [rebuilt(child) for child in node.children])

        left = iter(parts)
        return rebuilt(self)

    def pair_of(self, part: int) -> tuple[int, int]:
        variables = list(self._nodes())[part].variables
        return variables[0], variables[-1]

    def diagrams(self, names: Sequence[str]) -> list[Diagram]:
        nodes, links = list(self._nodes()), []
        for part, node in enumerate(nodes):
            label = "All" if part == 0 else ", ".join(names[k] for k in node.variables)
            for child in node.children:
                end = child if isinstance(child, int) else self.dim + nodes.index(child)
                links.append(Branch(self.dim + part, end, part, label))
        return [Diagram("The nested tree", [*names, *[""] * len(nodes)], links)]

    @property
    def _branches(self) -> list["NestedArchimedean"]:
        return [child for child in self.children if not isinstance(child, int)]

    def _nodes(self) -> Iterator["NestedArchimedean"]:
        yield self
        for branch in self._branches:
            yield from branch._nodes()

    @property
    def _family(self) -> Any:
        return next((type(c) for c in self.parts() if type(c) in KERNELS), Gumbel)

    @cached_property
    def _root(self) -> Node:
        def node(tree: NestedArchimedean, least: float) -> Node:
            kernel = KERNELS[self._family](max(getattr(tree.c, "theta", 0), least))
            leaves = tuple(child for child in tree.children if isinstance(child, int))
            return Node(kernel, leaves, tuple(node(b, kernel.theta) for b in tree._branches))

        return node(self, 0)
