"""Functions of logarithms that neither overflow nor cancel."""

import numpy as np

from engine.arrays import Array
from engine.numerics.elementary import exp, expm1, log, log1p

# Below this, exp(x) is lost beside 1.
_TINY = -37.0


def softplus(x: Array) -> Array:
    """log(1 + e^x)."""
    return np.maximum(x, 0) + log1p(exp(-np.minimum(np.abs(x), 700)))


def log_add(a: Array, b: Array) -> Array:
    """log(e^a + e^b), several times quicker than `np.logaddexp`."""
    return np.maximum(a, b) + log1p(exp(np.fmax(-np.abs(a - b), -700)))


def log_expm1(x: Array) -> Array:
    """log(e^x - 1) for x > 0."""
    return x + log(-expm1(-x))


def log1m_exp(x: Array) -> Array:
    """log(1 - e^x) for x < 0, with all its digits at both ends."""
    return -log1p(1 / expm1(np.minimum(-x, 700)))


def log_softplus(x: Array) -> Array:
    """log(log(1 + e^x))."""
    floor = np.maximum(x, _TINY)
    return log(softplus(floor)) + (x - floor)


def log_expm1_exp(x: Array) -> Array:
    """log(exp(e^x) - 1): the inverse of `log_softplus`."""
    floor = np.maximum(x, _TINY)
    return log_expm1(exp(floor)) + (x - floor)


def cloglog(x: Array) -> Array:
    """log(-log(1 - e^x)) for x < 0."""
    floor = np.maximum(x, _TINY)
    return log(-log1m_exp(floor)) + (x - floor)


def inverse_cloglog(x: Array) -> Array:
    """log(1 - exp(-e^x))."""
    floor = np.maximum(x, _TINY)
    return log1m_exp(-exp(floor)) + (x - floor)
