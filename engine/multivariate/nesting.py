"""Mixed derivatives of trees of Clayton, Gumbel or Frank copulas, of any order, in logarithms.

A node has t, the sum of its generator over its children, and a base w(t). In all three families a
child's base enters its parent as w^α, where α is the ratio of their thetas. So the m-th derivative
in w is a sum over the parent's k-th derivatives, with generalised Stirling numbers as weights
(Hofert and Pham, 2013). Every term is positive, and nothing cancels.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Clayton, Frank, Gumbel, logs
from engine.copulas.archimedean import Archimedean
from engine.supervision import checkpoint


class Kernel:
    """A family at one theta. `s` is log t."""

    family: type[Archimedean]
    # The theta that stands in for independence.
    weakest: float
    # Whether its frailty counts, so that derivatives multiply as falling factorials.
    counts = False

    def __init__(self, theta: float) -> None:
        self.theta = max(theta, self.weakest)
        self.copula = self.family.example(theta=self.theta)

    def log_base(self, s: Array) -> Array:
        raise NotImplementedError

    def from_log_base(self, log_base: Array) -> Array:
        raise NotImplementedError

    def log_scale(self, log_base: Array) -> Array:
        """What each order of derivative is measured against."""
        return log_base

    def log_root(self, log_base: Array, terms: Array) -> Array:
        """log of the sum over m of exp(terms[m]) w^m |d^m ψ / dw^m|."""
        raise NotImplementedError


class ClaytonKernel(Kernel):
    """w = 1 + t."""

    family, weakest = Clayton, 1e-12

    def log_base(self, s: Array) -> Array:
        return logs.softplus(s)

    def from_log_base(self, log_base: Array) -> Array:
        return logs.log_expm1(log_base)

    def log_root(self, log_base: Array, terms: Array) -> Array:
        rising = np.r_[0, np.log(1 / self.theta + np.arange(len(terms) - 1)).cumsum()]
        return logsumexp(terms + rising[:, None], axis=0) - log_base / self.theta


class GumbelKernel(Kernel):
    """w = t."""

    family, weakest = Gumbel, 1.0

    def log_base(self, s: Array) -> Array:
        return s

    def from_log_base(self, log_base: Array) -> Array:
        return log_base

    def log_root(self, log_base: Array, terms: Array) -> Array:
        power = log_base / self.theta
        orders = np.arange(len(terms))[:, None]
        return logsumexp(_lifted(terms, 1 / self.theta) + orders * power, axis=0) - np.exp(power)


class FrankKernel(Kernel):
    """w = 1 - (1 - e^-θ) e^-t, which is exp(-θ C)."""

    family, weakest, counts = Frank, 1e-12, True

    def log_base(self, s: Array) -> Array:
        return -np.maximum(self.theta * self.copula._inverse(s), 1e-300)

    def from_log_base(self, log_base: Array) -> Array:
        return self.copula._generator(np.clip(-log_base / self.theta, 0, 1))[0]

    def log_scale(self, log_base: Array) -> Array:
        return -logs.log_expm1(-log_base)

    def log_root(self, log_base: Array, terms: Array) -> Array:
        outer = np.vstack(
            [np.log(-log_base), gammaln(np.arange(1, len(terms)))[:, None] + 0 * log_base]
        )
        return logsumexp(terms + outer, axis=0) - math.log(self.theta)


KERNELS: dict[type, type[Kernel]] = {
    k.family: k for k in (ClaytonKernel, GumbelKernel, FrankKernel)
}


class Node(NamedTuple):
    kernel: Kernel
    leaves: tuple[int, ...]
    branches: tuple["Node", ...]

    def paths(self) -> Iterator[tuple[int, tuple["Node", ...]]]:
        """Each variable, with the nodes from this one down to its own."""
        yield from ((leaf, (self,)) for leaf in self.leaves)
        for branch in self.branches:
            yield from ((leaf, (self, *path)) for leaf, path in branch.paths())


def log_derivative(root: Node, differentiated: dict[int, Array], held: dict[int, Array]) -> Array:
    """log of C, differentiated once in some variables. Those in neither dictionary are at 1."""
    found = _expansion(root, differentiated, held)
    assert found is not None
    return root.kernel.log_root(*found)


def _expansion(
    node: Node, differentiated: dict[int, Array], held: dict[int, Array]
) -> tuple[Array, Array] | None:
    """log w, and by (m, point) the log weight of w^m times the m-th derivative in w."""
    checkpoint()
    kernel, factors = node.kernel, []
    generator = kernel.copula._generator
    sizes = [generator(held[leaf])[0] for leaf in node.leaves if leaf in held]
    if own := [differentiated[leaf] for leaf in node.leaves if leaf in differentiated]:
        size, slope = generator(np.array(own))
        sizes.extend(size)
        factors.append(_power(len(own), kernel.counts)[:, None] + slope.sum(axis=0))
    for branch in node.branches:
        if found := _expansion(branch, differentiated, held):
            alpha = kernel.theta / branch.kernel.theta
            log_base, terms = alpha * found[0], _lifted(found[1], alpha)
            sizes.append(kernel.from_log_base(log_base))
            factors.append(terms + np.arange(len(terms))[:, None] * kernel.log_scale(log_base))
    if not sizes:
        return None
    log_base = kernel.log_base(logsumexp(sizes, axis=0))
    terms = factors.pop() if factors else np.zeros((1, log_base.size))
    for factor in factors:
        terms = _product(terms, factor, kernel.counts)
    return log_base, terms - np.arange(len(terms))[:, None] * kernel.log_scale(log_base)


def _power(count: int, falling: bool) -> Array:
    """x^count in powers of x, or in its falling factorials."""
    terms = np.r_[0, np.full(count, -np.inf)]
    for _ in range(count if falling else 0):
        terms = np.logaddexp(terms + np.log(np.arange(count + 1)), np.r_[-np.inf, terms[:-1]])
    return terms if falling else terms[::-1]


def _product(a: Array, b: Array, falling: bool) -> Array:
    a, b = (a, b) if len(a) >= len(b) else (b, a)
    total = np.full((len(a) + len(b) - 1, a.shape[1]), -np.inf)
    for order in np.flatnonzero(b.max(axis=1) > -np.inf):
        for shared in range(order + 1 if falling else 1):
            m = np.arange(shared, len(a))
            ways = gammaln(m + 1) - gammaln(m - shared + 1) + math.log(math.comb(order, shared))
            place = slice(order, order + m.size)
            total[place] = logs.log_add(total[place], a[shared:] + b[order] + ways[:, None])
    return total


def _lifted(terms: Array, alpha: float) -> Array:
    """From weights of derivatives in w to weights of derivatives in w^α."""
    stirling, total = _log_stirling(len(terms), alpha), np.full_like(terms, -np.inf)
    for m in np.flatnonzero(terms.max(axis=1) > -np.inf):
        total[: m + 1] = logs.log_add(total[: m + 1], terms[m] + stirling[m, : m + 1, None])
    return total


@cached
def _log_stirling(size: int, alpha: float) -> Array:
    table = np.full((size, size), -np.inf)
    table[0, 0] = 0
    for m in range(size - 1):
        stay = table[m, : m + 1] + np.log(np.maximum(m - alpha * np.arange(m + 1), 0))
        rise = table[m, : m + 1] + math.log(alpha)
        table[m + 1, : m + 2] = np.logaddexp(np.r_[stay, -np.inf], np.r_[-np.inf, rise])
    return table
