"""The wedges of which the bivariate t distribution function is made."""

import math
from functools import cache, reduce

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from engine.arrays import Array
from engine.numerics.compiled import in_bulk, vectorised
from engine.numerics.elementary import exp
from engine.numerics.quadrature import gauss_legendre
from engine.numerics.student import angle_normaliser, angle_tail, log1p_for


def owens_t(size_y: Array, tanh_y: Array, slope: Array, tail: Array, df: float) -> Array:
    """P(X > |x|, 0 < Y < slope X) for an uncorrelated t pair: Owen's (1956) T for the t law.

    `size_y` and `tanh_y` are the log cosh and the tanh of x's angle, and `tail` is P(X > |x|).
    Arguments broadcast.
    """
    parts = np.broadcast_arrays(exp(-df * size_y), np.abs(tanh_y), tail, np.abs(slope))
    height, k, tail, size = (part.ravel() for part in parts)
    is_steep, wedge = size > 1, np.empty(size.size)
    flat, steep = np.flatnonzero(~is_steep), np.flatnonzero(is_steep)
    wedge[flat] = _flat_wedge(k.take(flat), size.take(flat), df)
    wedge[steep] = -_steep_wedge(k.take(steep), 1 / size.take(steep), df)
    wedge *= height
    wedge += np.pi * tail * is_steep
    return np.copysign(wedge.reshape(parts[0].shape) * (0.5 / np.pi), slope)


def whole_wedge(size_y: Array, tanh_y: Array, slope: Array, df: int) -> Array:
    """2π `owens_t` in closed form (Dunnett and Sobel, 1954), less arctan(slope) if df is even.

    Its error is that of numbers near 1, however small the wedge.
    """
    k, sech = np.abs(tanh_y), exp(-size_y)
    z = np.clip(k * slope, -1e150, 1e150)
    base = 1 / (1 + z * z)
    # `moment` is the integral of (1 + t²)^(-order/2) from 0 to z.
    if df % 2:
        root = np.sqrt(base)
        total, moment, weight = np.arctan(z / k * sech * root), z * root, k * sech
        boundary = moment * base
    else:
        total, moment, weight, boundary = np.zeros_like(z), np.arctan(z), k, z * base
    for order in range(2 + df % 2, df + 1, 2):
        total -= weight * moment
        if order < df:
            moment = (boundary + (order - 1) * moment) * (1 / order)
            boundary, weight = boundary * base, weight * (sech * sech)
    return total


def _decay(x: Array, df: float) -> Array:
    """(1 + x)^(-df/2). For the usual df, small and whole, products take a fraction of the time."""
    if df > 16 or df % 1:
        return exp(-df / 2 * log1p_for(x, df))
    base = 1 / (1 + x)
    return reduce(np.multiply, [base] * int(df // 2) + ([np.sqrt(base)] if df % 2 else []))


def _flat_wedge(k: Array, a: Array, df: float) -> Array:
    """The integral of (1 + k² s²)^(-df/2) / (1 + s²) from 0 to a <= 1."""
    # The integrand is even, so half of a rule on [-a, a] does the work of the whole.
    nodes, weights = (part[10:] for part in gauss_legendre(20))
    nodes, weights = (2 * nodes - 1) ** 2, 2 * weights
    square, scaled, total = a * a, (k * a) ** 2, np.zeros_like(a)
    for node, weight in zip(nodes, weights, strict=True):
        total += _decay(node * scaled, df) / (1 / weight + node / weight * square)
    return a * total


def _steep_wedge(k: Array, b: Array, df: float) -> Array:
    """The integral of (1 + k² / s²)^(-df/2) / (1 + s²) from 0 to b <= 1.

    The first factor may turn sharply near 0, which defeats quadrature. But its even moments obey
    a recurrence, and the second factor is a polynomial in s² to rounding.
    """
    ratio = np.minimum(k / np.maximum(b, 1e-300), 1e150)
    square = ratio * ratio
    boundary = b * _decay(square, df)
    angle = log1p_for(ratio + square / (1 + np.sqrt(1 + square)), df)  # asinh(ratio)
    moment = boundary - k * (df * angle_normaliser(df + 1)) * angle_tail(angle, df + 1)
    k2, b2, total = k * k, b * b, np.zeros_like(b)
    boundary *= b2 + k2
    if in_bulk(b):
        return _fused_moments(moment, boundary, k2, b2, float(df), _reciprocal_polynomial())
    for order, coefficient in enumerate(_reciprocal_polynomial()):
        total += coefficient * moment
        moment *= k2
        moment *= -(2 * order + 1 + df)
        moment += boundary
        moment *= 1 / (2 * order + 3)
        boundary *= b2
    return total


@vectorised
def _fused_moments(
    moment: Array, boundary: Array, k2: Array, b2: Array, df: float, coefficients: Array
) -> Array:
    total = np.zeros(moment.size)
    for order in range(coefficients.size):
        coefficient, fall, share = coefficients[order], 2 * order + 1 + df, 1 / (2 * order + 3)
        for i in range(moment.size):
            total[i] += coefficient * moment[i]
            moment[i] = (boundary[i] - fall * k2[i] * moment[i]) * share
            boundary[i] *= b2[i]
    return total


@cache
def _reciprocal_polynomial() -> Array:
    """The coefficients of a polynomial within 1e-15 of 1 / (1 + x) on [0, 1]."""
    terms = math.sqrt(2) * (math.sqrt(8) - 3) ** np.arange(20)
    terms[0] /= 2
    return np.asarray(Chebyshev(terms, domain=[0, 1]).convert(kind=Polynomial).coef, dtype=float)
