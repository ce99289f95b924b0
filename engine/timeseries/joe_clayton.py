"""The symmetrised Joe-Clayton copula with other tail coefficients on every row."""

import math

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.special import expit, ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import SJC

_LOG_2 = math.log(2)
_TAU_NODES = 11


def log_densities(u: Array, v: Array, lower: Array, upper: Array) -> Array:
    plain = _log_density(np.log1p(-u), np.log1p(-v), *_powers(lower, upper))
    turned = _log_density(np.log(u), np.log(v), *_powers(upper, lower))
    return np.maximum(plain, turned) + np.log1p(np.exp(-np.abs(plain - turned))) - _LOG_2


def draw(lower: Array, upper: Array, rng: np.random.Generator) -> Array:
    """One point for each pair of tails. Joe-Clayton's frailty is gamma, with a Sibuya shape."""
    size = len(lower)
    turned = rng.random(size) < 0.5
    kappa, gamma = _powers(np.where(turned, upper, lower), np.where(turned, lower, upper))
    chance = np.clip(rng.beta(1 / kappa, 1 - 1 / kappa), 1e-290, 1 - 1e-16)
    shape = (1 + np.floor(rng.exponential(size=size) / -np.log1p(-chance))) / gamma
    log_frailty = np.log(rng.gamma(shape + 1)) - rng.exponential(size=size) / shape
    log_s = np.log(rng.exponential(size=(2, size))) - log_frailty
    above = (-np.expm1(-np.logaddexp(0, log_s) / gamma)) ** (1 / kappa)
    return np.where(turned, above, 1 - above).T


def kendall_taus(lower: Array, upper: Array) -> Array:
    """Interpolated, to 0.002."""
    return _tau_table().ev(_clayton_tau(lower), _clayton_tau(upper))


def _powers(lower: Array, upper: Array) -> tuple[Array, Array]:
    return _LOG_2 / np.log(2 - upper), -_LOG_2 / np.log(lower)


def _log_density(log_u: Array, log_v: Array, kappa: Array, gamma: Array) -> Array:
    """Joe-Clayton's, from log(1 - u) and log(1 - v)."""
    log_a, log_b = (_log1m_exp(np.maximum(kappa * side, -600)) for side in (log_u, log_v))
    high, low = -gamma * np.minimum(log_a, log_b), -gamma * np.maximum(log_a, log_b)
    log_sum = high + np.log1p(-np.exp(low - high) * np.expm1(-low))
    log_w = -log_sum / gamma
    rest = -np.expm1(log_w)
    return (
        (kappa - 1) * (np.maximum(log_u, -600 / kappa) + np.maximum(log_v, -600 / kappa))
        - (gamma + 1) * (log_a + log_b)
        + (1 / kappa - 2) * np.log(rest)
        + log_w
        - 2 * log_sum
        + np.log(kappa * (1 + gamma) * rest + (kappa - 1) * (1 - rest))
    )


def _log1m_exp(x: Array) -> Array:
    small = np.exp(x)
    return np.where(small < 1e-5, -small * (1 + small / 2), np.log(-np.expm1(x)))


def _clayton_tau(tail: Array) -> Array:
    """A scale for a tail coefficient along which tau is smooth."""
    return 1 / (1 - 2 * np.log2(tail))


@cached
def _tau_table() -> RectBivariateSpline:
    ends = _clayton_tau(expit(np.array([-12.0, 6.0])))
    nodes = ends[0] + (ends[1] - ends[0]) * np.linspace(0, 1, _TAU_NODES) ** 1.5
    tails, table = 2 ** ((1 - 1 / nodes) / 2), np.zeros((_TAU_NODES, _TAU_NODES))
    for i, j in zip(*np.triu_indices(_TAU_NODES), strict=True):
        table[i, j] = table[j, i] = _tau(SJC(tails[i], tails[j]))
    return RectBivariateSpline(nodes, nodes, table)


def _tau(copula: SJC) -> float:
    """1 - 4 ∬ ∂₁C ∂₂C over normal scores, with nodes that crowd toward the diagonal."""
    middle, along = np.linspace(-4, 4, 21)[:, None], (np.arange(24) + 0.5) * 0.35
    gap, gap_weight = 0.001 * np.sinh(along), 0.001 * np.cosh(along) * 0.35
    x, y = middle - gap, middle + gap
    u, v = ndtr(x), ndtr(y)
    weight = np.exp(-(x * x + y * y) / 2) / (2 * math.pi) * 0.4 * 2 * gap_weight
    return float(1 - 8 * np.sum(weight * copula.hfunc1(u, v) * copula.hfunc1(v, u)))
