"""The general methods between a copula's cdf, h-functions, their inverses and its density."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.numerics.quadrature import crowded_ends
from engine.numerics.roots import solve_increasing

# Limits on an edge of the square are read this far inside it.
NEAR_ZERO = 1e-100
NEAR_ONE = 1 - 2.0**-53

Conditional = Callable[[Array, Array], Array]


def inside(p: Array) -> Array:
    """`p` with 0 and 1 moved just inside the open interval."""
    if p.size and (p.min() == 0 or p.max() == 1):
        return np.where(p == 0, NEAR_ZERO, np.minimum(p, NEAR_ONE))
    return p


def differentiate(function: Callable[[Array], Array], x: Array) -> Array:
    """A fourth-order central difference whose step shrinks toward 0 and 1."""
    # Doubles are too coarse just below 1 to hold a stencil, so it stops short of there.
    x = np.clip(x, NEAR_ZERO, 1 - 1e-7)
    step = np.maximum(2e-4 * np.minimum(x, 1 - x), 1e-8 * x)
    near = function(x + step) - function(x - step)
    far = function(x + 2 * step) - function(x - 2 * step)
    return (8 * near - far) / (12 * step)


def integrate_hfunc(hfunc1: Conditional, u: Array, v: Array) -> Array:
    """C(u, v) as the integral of dC/du, cut at the diagonals, where strong dependence steps."""
    nodes, weights = crowded_ends(48)
    near = np.minimum(v, 1 - v)
    cuts = [np.zeros_like(u), np.minimum(near, u), np.minimum(1 - near, u), u]
    total = np.zeros_like(u)
    for low, high in pairwise(cuts):
        width = high - low
        total += width * (hfunc1(low[:, None] + width[:, None] * nodes, v[:, None]) @ weights)
    return total


def invert_hfunc(hfunc: Conditional, given: Array, p: Array) -> Array:
    """The x with hfunc(given, x) = p. In normal scores most such laws are nearly straight."""

    def score(z: Array, given: Array) -> Array:
        return ndtri(np.clip(hfunc(given, np.minimum(ndtr(z), NEAR_ONE)), 1e-300, NEAR_ONE))

    return ndtr(solve_increasing(score, ndtri(p), ndtri(NEAR_ZERO), ndtri(NEAR_ONE), (given,)))
