"""Exact draws from a tree of Archimedean copulas, one variable after another.

The frailties of nested Clayton and Frank copulas can only be drawn by rejection, which would make
figures jitter. So they are integrated out. Each draw follows one term of the expansion in
`nesting`: an order m of derivative at each node, and the order k that it passes to its parent.
Given those, the next variable's survival function is a product of powers, one or two for each node
above it. Each power is inverted in closed form, the least value wins, and it raises the orders
from its node down.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from engine.arrays import Array
from engine.copulas import logs
from engine.multivariate.nesting import ClaytonKernel, GumbelKernel, Node


@dataclass
class _State:
    s: Array
    m: Array
    k: Array


def stream_count(root: Node) -> int:
    """Enough for any variable to come first."""
    per_node, above = 1 + root.kernel.counts, isinstance(root.kernel, GumbelKernel)
    return sum(per_node * len(path) + above for _, path in root.paths())


def draw(root: Node, normals: Array, first: int, level: float | None = None) -> Array:
    """Uniforms by (variable, point). Variable `first` is held at `level`, if that is given."""
    paths, size = dict(root.paths()), normals.shape[1]
    states = {
        id(node): _State(np.full(size, -np.inf), np.zeros(size), np.zeros(size))
        for path in paths.values()
        for node in path
    }
    u, waits = np.empty((len(paths), size)), (-log_ndtr(row) for row in normals[1:])
    for variable in (first, *(other for other in paths if other != first)):
        path = paths[variable]
        chain = [states[id(node)] for node in path]
        if variable == first:
            u[variable] = np.minimum(ndtr(normals[0]), 1 - 1e-16) if level is None else level
            step, winner = path[-1].kernel.copula._generator(u[variable])[0], np.full(size, -1)
        else:
            step, winner = _next(path, chain, waits)
            u[variable] = path[-1].kernel.copula._inverse(step)
        _record(path, chain, step, winner)
    return u


def _next(
    path: tuple[Node, ...], chain: list[_State], waits: Iterator[Array]
) -> tuple[Array, Array]:
    """log of the generator at the new variable, and which risk set it.

    Risk 2d raises m at depth d. Risk 2d + 1 leaves that m alone, and -1 lies above the root.
    """
    step, winner = np.full(chain[0].s.size, np.inf), np.full(chain[0].s.size, -1)
    for depth, (node, state) in enumerate(zip(path, chain, strict=True)):
        kernel, risks = node.kernel, {}
        log_base = kernel.log_base(state.s)
        if depth:
            parent = path[depth - 1].kernel
            alpha = parent.theta / kernel.theta
            share = np.where(state.m > 0, parent.from_log_base(alpha * log_base), -np.inf)
            raised = parent.log_base(logs.log_add(share, step)) / alpha
            step, power = _gain(kernel.from_log_base(raised), state.s), state.m - alpha * state.k
        elif isinstance(kernel, GumbelKernel):
            raised = kernel.theta * np.log(np.exp(log_base / kernel.theta) + next(waits))
            step, power = _gain(raised, state.s), state.m - state.k / kernel.theta
        else:
            power = state.m + isinstance(kernel, ClaytonKernel) / kernel.theta
        raised = log_base + next(waits) / np.maximum(power, 0)
        risks[2 * depth] = _gain(kernel.from_log_base(raised), state.s)
        if kernel.counts:
            seen = chain[depth + 1].k if depth + 1 < len(chain) else 0
            risks[2 * depth + 1] = np.log(next(waits) / (state.m - seen))
        for risk, candidate in risks.items():
            winner, step = np.where(candidate < step, risk, winner), np.fmin(candidate, step)
    return step, winner


def _gain(new: Array, old: Array) -> Array:
    """log(e^new - e^old)."""
    return new + np.log(-np.expm1(np.fmin(old - new, -1e-16)))


def _record(path: tuple[Node, ...], chain: list[_State], step: Array, winner: Array) -> None:
    for depth in reversed(range(len(path))):
        state, kernel = chain[depth], path[depth].kernel
        old, unseen, state.s = state.s, state.m == 0, logs.log_add(state.s, step)
        state.m += winner <= 2 * depth
        state.k += winner < 2 * depth
        if depth:
            parent = path[depth - 1].kernel
            alpha = parent.theta / kernel.theta
            before, after = (
                parent.from_log_base(alpha * kernel.log_base(s)) for s in (old, state.s)
            )
            step = np.where(unseen, after, _gain(after, before))
