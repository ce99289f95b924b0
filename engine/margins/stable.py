"""The symmetric stable law with characteristic function exp(-|t|^alpha)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit

from engine.arrays import Array
from engine.caching import cached
from engine.numerics.monotone_cubic import MonotoneCubic, node_slopes

MIN_ALPHA = 0.1
# Far enough along the table's straight ends to pass every double.
_FAR = 2000.0


class StableTable:
    """The log odds of |X| <= x against log x: straight at both ends, so the tails are powers."""

    def __init__(self, alpha: float) -> None:
        log_x, odds = _log_odds(alpha)
        slopes = np.concatenate([[1, 1], node_slopes(log_x, odds)[1:-1], [alpha, alpha]])
        log_x = np.concatenate([[log_x[0] - _FAR], log_x, [log_x[-1] + _FAR]])
        odds = np.concatenate([[odds[0] - _FAR], odds, [odds[-1] + alpha * _FAR]])
        self._odds = MonotoneCubic(log_x, odds, slopes)
        self._log_x = MonotoneCubic(odds, log_x, 1 / slopes)

    def sf(self, x: Array) -> Array:
        tail = expit(-self._odds.value(np.log(np.abs(x)))) / 2
        return np.where(x < 0, 1 - tail, np.where(x == np.inf, 0, tail))

    def pdf(self, x: Array) -> Array:
        size = np.maximum(np.abs(x), 1e-200)
        odds = self._odds.value(np.log(size))
        return expit(odds) * expit(-odds) * self._odds.slope(np.log(size)) / (2 * size)

    def isf(self, p: Array) -> Array:
        outside = 2 * np.minimum(p, 1 - p)
        return np.sign(0.5 - p) * np.exp(self._log_x.value(np.log1p(-outside) - np.log(outside)))


@cached
def stable_table(alpha: float) -> StableTable:
    return StableTable(alpha)


def _log_odds(alpha: float) -> tuple[Array, Array]:
    """Gil-Pelaez's integral along a ray in the complex plane, where it does not oscillate.

    In log t the trapezoid rule converges geometrically, and one lattice serves every x.
    """
    angle = math.pi / (4 * max(alpha, 0.5))
    step, stride = 0.02 / max(alpha, 0.5), 7

    def wave(s: Array) -> np.ndarray:
        return 1j * np.exp(np.minimum(s, 50) + 1j * angle)

    def decay(s: Array) -> Array:
        return -np.exp(alpha * (s + 1j * angle))

    def integral(
        fixed: Callable[[Array], Array],
        moving: Callable[[Array], Array],
        span: tuple[float, float],
        count: int,
    ) -> Array:
        """Im of the integral of fixed(s) moving(s - k step) ds, over pi, for k below `count`."""
        s = np.arange(span[0], span[1], stride * step)
        width = (s.size - 1) * stride + 1
        lattice = moving(span[0] + step * np.arange(1 - count, width))
        windows = sliding_window_view(lattice, width)[::-1, ::stride]
        return np.einsum("ij,j->i", windows, fixed(s)).imag * (stride * step / math.pi)

    flat_below = 12 + (math.lgamma(3 / alpha) - math.lgamma(1 / alpha)) / 2
    small, large = int(flat_below / step), int(25 / alpha / step)
    last = math.log(60 + 6 / alpha) / alpha
    centre = integral(lambda s: np.exp(decay(s)), lambda s: np.expm1(wave(s)), (-34, last), small)
    tail = integral(
        lambda s: np.exp(wave(s)), lambda s: -np.expm1(decay(s)), (-34 / alpha, 5), large
    )
    centre = centre[:0:-1]
    odds = np.concatenate([np.log(centre / (0.5 - centre)), np.log((0.5 - tail) / tail)])
    return step * np.arange(1 - small, large, dtype=np.float64), odds
