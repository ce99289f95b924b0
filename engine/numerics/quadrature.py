"""Fixed quadrature rules on the unit interval."""

from functools import lru_cache

import numpy as np
from scipy import special

from engine.arrays import Array


@lru_cache(maxsize=64)
def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(edges: Array, count: int) -> tuple[Array, Array]:
    """`count` Gauss nodes between each two neighbours along the last axis of `edges`."""
    nodes, weights = gauss_legendre(count)
    widths = np.diff(edges)[..., None]
    shape = (*edges.shape[:-1], -1)
    return (edges[..., :-1, None] + widths * nodes).reshape(shape), (widths * weights).reshape(
        shape
    )


@lru_cache(maxsize=64)
def crowded_ends(count: int) -> tuple[Array, Array]:
    """A Gauss rule pulled toward 0 and 1, where a copula's integrands lose their smoothness."""
    x, weights = gauss_legendre(count)
    return x * x * (3 - 2 * x), weights * 6 * x * (1 - x)


@lru_cache(maxsize=1)
def tanh_sinh() -> tuple[Array, Array]:
    """Nodes and weights on (0, 1) that resolve a layer of any thinness at either end."""
    t = np.arange(-100, 101) / 32
    logit = np.pi * np.sinh(t)
    return special.expit(logit), np.pi / 32 * np.cosh(t) * special.expit(logit) * special.expit(
        -logit
    )
