"""Rank-1 lattices: the points k (1, g) / size, modulo 1, for a well-chosen generator g."""

import math

import numpy as np

from engine.arrays import Array
from engine.caching import cached

_CANDIDATES = 24
# How many orders of waves a smooth density spreads a kink's transform over.
_SPREAD = 8


def lattice_points(size: int, normals: Array, rank: int) -> tuple[int, Array]:
    """The `rank`-th best lattice for integrands with kinks across `normals`: g, and its points.

    A lattice errs by the integrand's transform at its dual vectors. A kink's transform lies along
    its normal and falls as the inverse square, so short dual vectors must point elsewhere.
    """
    generators, owners, duals = _candidates(size)
    sideways = normals[:, ::-1] * [1, -1] / np.hypot(*normals.T)[:, None]
    errors = np.exp(-np.square(sideways @ duals / _SPREAD) / 2).sum(0) / np.square(duals).sum(0)
    generator = generators[np.argsort(np.bincount(owners, errors), kind="stable")[rank]]
    return generator, (_kept_points if size <= 2**16 else _points)(size, generator)


def _points(size: int, generator: int) -> Array:
    index = np.arange(size)
    return np.array([index, index * generator % size]) / size


_kept_points = cached(_points)


@cached
def _candidates(size: int) -> tuple[list[int], np.ndarray, np.ndarray]:
    """The most even generators for a power of two, and their short dual vectors with owners."""
    golden = round(size * (3 - math.sqrt(5)) / 2) | 1
    odd = np.arange(golden - 1500, golden + 1500, 2)
    # An even lattice has small quotients in Euclid's algorithm.
    quotients, a, b = [], np.full(odd.size, size), odd
    while b.any():
        quotient, rest = np.divmod(a, np.maximum(b, 1))
        quotients.append(quotient * (b > 0))
        a, b = b, rest
    order = np.lexsort((np.sum(quotients, axis=0), np.max(quotients, axis=0)))
    generators = odd[order[:_CANDIDATES]].tolist()
    reach = 6 * math.isqrt(size)
    second = np.arange(1, reach)
    first = (size // 2 - np.outer(generators, second)) % size - size // 2
    owners, which = np.nonzero(np.abs(first) < reach)
    return generators, owners, np.array([first[owners, which], second[which]])
