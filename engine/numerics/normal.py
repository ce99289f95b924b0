"""The normal density, and the bivariate normal distribution function."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import owens_t

from engine.arrays import Array
from engine.numerics.elementary import exp, ndtr
from engine.numerics.quadrature import gauss_legendre

# Gauss nodes that reach 1e-15 below each |rho| (Genz, 2004).
_NODES_BELOW = ((0.3, 6), (0.75, 12), (0.925, 20))


def normal_pdf(x: ArrayLike) -> Array:
    return exp(-0.5 * np.square(x)) / np.sqrt(2 * np.pi)


def bivariate_normal_cdf(x: Array, y: Array, rho: float | Array) -> Array:
    """P(X <= x, Y <= y) for standard normals with |rho| < 1, to 1e-15. Arguments broadcast."""
    x, y = np.clip(x, -40, 40), np.clip(y, -40, 40)
    if isinstance(rho, float):
        for limit, count in _NODES_BELOW:
            if abs(rho) < limit:
                return _along_correlation(x, y, rho, count)
    return _by_owens_t(x, y, rho)


def _along_correlation(x: Array, y: Array, rho: float, count: int) -> Array:
    """Plackett's identity: the derivative in rho is the density, so integrate that from 0."""
    nodes, weights = gauss_legendre(count)
    angle = np.arcsin(rho)
    product, half_square = x * y, (x * x + y * y) / 2
    total = np.zeros(np.shape(product))
    for sine, weight in zip(np.sin(angle * nodes), weights, strict=True):
        total += weight * exp((sine * product - half_square) * (1 / (1 - sine * sine)))
    return ndtr(x) * ndtr(y) + total * (angle / (2 * np.pi))


def _by_owens_t(x: Array, y: Array, rho: float | Array) -> Array:
    # Owen's (1956) formula divides by x and y, and is continuous through 0.
    x, y = np.where(x == 0, 1e-150, x), np.where(y == 0, 1e-150, y)
    spread = np.sqrt((1 - rho) * (1 + rho))
    wedges = owens_t(x, (y - rho * x) / (x * spread)) + owens_t(y, (x - rho * y) / (y * spread))
    return np.clip((ndtr(x) + ndtr(y) - ((x < 0) != (y < 0))) / 2 - wedges, 0, 1)
