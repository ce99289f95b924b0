"""The variables whose Laplace transforms are Archimedean generators, as quantile functions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import AMH, Clayton, Copula, Frank, Gumbel, Joe
from engine.numerics.adaptive import REACH
from engine.numerics.quadrature import tanh_sinh
from engine.numerics.roots import solve_increasing
from engine.numerics.score_tables import log_gamma_exactly

FAMILIES = (Clayton, Gumbel, Frank, Joe, AMH)
# A whole-numbered frailty is taken value by value this far, and as continuous beyond.
_POINT_MASSES = 512


class FrailtyLaw(NamedTuple):
    """The log of the frailty at a normal score, which is constant up to each of `steps`."""

    log_quantile: Callable[[Array], Array]
    steps: Array = np.empty(0)


@cached
def frailty_law(copula: Copula) -> FrailtyLaw:
    theta, k = copula.theta, np.arange(1, _POINT_MASSES + 1)  # type: ignore[attr-defined]
    if isinstance(copula, Clayton):
        return FrailtyLaw(lambda z: log_gamma_exactly(1 / theta, z))
    if isinstance(copula, Gumbel):
        return FrailtyLaw(_log_stable(theta))
    if isinstance(copula, AMH):  # geometric
        return _whole(theta**k, lambda tail: np.log(np.log(tail) / math.log(theta) + 0.5))
    if isinstance(copula, Joe):  # Sibuya's law, whose tail is nearly a power
        tails, shift = np.cumprod(1 - 1 / (theta * k)), (1 - 1 / theta) / 2

        def beyond(tail: Array) -> Array:
            size = math.log(_POINT_MASSES + shift) + theta * np.log(tails[-1] / tail)
            return size + np.log1p((0.5 - shift) * np.exp(-size))

        return _whole(tails, beyond)
    return _logarithmic_series(theta, k)


def _log_stable(theta: float) -> Callable[[Array], Array]:
    """log V = (θ - 1)(B(w) - log E), for a uniform w and an exponential E (Kanter, 1975)."""
    alpha, rest = 1 / theta, (theta - 1) / theta

    def level(w: Array) -> Array:
        angle = np.pi * np.clip(1 - w, 1e-9, 1)
        sine = np.sin(np.minimum(angle, np.pi * w))
        inner = np.sin(np.minimum(alpha * angle, np.pi * (rest + alpha * w)))
        return np.log(np.sin(rest * angle) / sine) + np.log(inner / sine) / (theta - 1)

    least = float(level(np.array(1.0)))
    x = np.linspace(np.arcsinh(-3.7), np.arcsinh(36 / rest), 400)
    y = least + np.sinh(x)
    # The integrand over w steps where B crosses y, so the rule is cut there and crowds toward it.
    cut = solve_increasing(lambda s: -level(np.exp(s)), -y, -120, 0, tolerance=1e-9)
    cut, (nodes, weights) = np.maximum(cut, -120)[:, None], tanh_sinh()
    upper = np.exp(cut * nodes)
    w = np.hstack([np.exp(cut) * nodes, upper])
    weights = np.hstack([np.exp(cut) * weights, -cut * weights * upper])
    rate = np.exp(np.minimum(level(w) - y[:, None], 700))
    below, above = ((weights * part).sum(axis=1) for part in (np.exp(-rate), -np.expm1(-rate)))
    z = np.where(below < 0.5, 1, -1) * special.ndtri(np.minimum(below, above))
    keep = np.abs(z) < REACH + 1
    spline, ends = CubicSpline(z[keep], x[keep]), z[keep][[0, -1]]
    return lambda score: (theta - 1) * (least + np.sinh(spline(np.clip(score, *ends))))


def _logarithmic_series(theta: float, k: np.ndarray) -> FrailtyLaw:
    """P(V = k) = exp(-λ k) / (k θ), whose tail is nearly an exponential integral."""
    log_rate = -theta if theta > 30 else math.log(-math.log1p(-math.exp(-theta)))

    def tail_at(log_size: Array) -> Array:
        x = log_size + log_rate
        return np.where(x < -40, -x - np.euler_gamma, special.exp1(np.exp(x))) / theta

    first = math.log(_POINT_MASSES + 0.5)
    masses = np.exp(-math.exp(log_rate) * k) / (k * theta)
    tails = np.append(np.cumsum(masses[:0:-1])[::-1], 0) + tail_at(np.array(first))
    tails = np.maximum(1 - np.cumsum(masses), 0) if tails[-1] > 1e-6 else tails
    last = max(4 - log_rate, first)
    return _whole(tails, lambda tail: solve_increasing(lambda s: -tail_at(s), -tail, first, last))


def _whole(tails: Array, beyond: Callable[[Array], Array]) -> FrailtyLaw:
    """From P(V > k) for the first values, and the log quantile for smaller tails than theirs."""
    steps = -special.ndtri(tails)

    def log_quantile(z: Array) -> Array:
        count = np.searchsorted(steps, z)
        found, far = np.log(count + 1.0), count == _POINT_MASSES
        if far.any():
            found[far] = beyond(special.ndtr(-z[far]))
        return found

    return FrailtyLaw(log_quantile, steps)
