"""A joint density as a double Fourier series, from the moment generating function alone.

This is the trapezoidal rule on the inverse Fourier integral. Chernoff's bound, at the best real
argument in the function's domain, gives a window that holds nearly all of each margin; the
window sets the step, and the decay of the function sets the cut-off.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.errors import InputError
from engine.fourier.mixed_margin import blocks
from engine.fourier.model import TransformModel
from engine.margins.scores import Scores
from engine.numerics.monotone_cubic import MonotoneCubic
from engine.numerics.normal import normal_pdf

MAX_FREQUENCY = 1024
_LEAST_OUTSIDE, _MOST_OUTSIDE = 1e-13, 1e-6
# Frequencies are kept until the characteristic function is below this.
_SMALL = 1e-10
_REAL_ARGUMENTS = 2.0 ** np.arange(-30, 40, 1 / 12)
_CUT_OFFS = np.unique(np.geomspace(8, MAX_FREQUENCY, 44).round().astype(int))
_DIRECTIONS = np.tan(np.linspace(-1.55, 1.55, 95))


class Plan(NamedTuple):
    """For each variable: where its window starts, how wide it is, and the highest frequency."""

    starts: tuple[float, float]
    widths: tuple[float, float]
    frequencies: tuple[int, int]
    # At most this much probability lies beyond each end of a window.
    outside: float
    # The size of the characteristic function at the highest frequency allowed.
    dropped: float

    @property
    def converged(self) -> bool:
        return self.dropped <= _SMALL


def _characteristic(
    model: TransformModel, t: float, w1: Array, w2: Array, shift: Array | float
) -> Array:
    with np.errstate(all="ignore"):
        values = np.exp(model.log_mgf(1j * w1, 1j * w2, t) - 1j * shift)
    if not np.abs(values).max() <= 1 + 1e-6:
        raise InputError(
            "The moment generating function is NaN or larger than 1 at an imaginary argument, "
            "which no law's is. Check its signs, and that it takes complex numbers.",
            "model",
        )
    return values


def _window_end(model: TransformModel, t: float, axis: int, side: int, outside: float) -> float:
    """The nearest x with P(side X > side x) <= M(r) exp(-r x) <= outside for some r."""
    r = np.zeros((2, _REAL_ARGUMENTS.size))
    r[axis] = side * _REAL_ARGUMENTS
    with np.errstate(all="ignore"):
        # A domain is convex, whatever a formula gives past its edge.
        r = r[:, np.logical_and.accumulate(model.in_domain(r[0], r[1], t))]
        logs = model.log_mgf(r[0] + 0j, r[1] + 0j, t) if r.size else r[0]
        sound = np.logical_and.accumulate(np.isfinite(logs) & (np.abs(logs.imag) < 1e-6))
    if not sound.any():
        raise InputError(
            "The moment generating function must be finite on both sides of 0, but it is not for "
            f"any {'negative' if side < 0 else 'positive'} z{axis + 1}. Check the domain; a tail "
            "that is heavier than exponential cannot be used.",
            "model",
        )
    with np.errstate(over="ignore"):
        bounds = (logs.real[sound] - math.log(outside)) / np.abs(r[axis, sound])
    return side * float(bounds.min())


@cached
def plan(model: TransformModel, t: float) -> Plan:
    with np.errstate(all="ignore"):
        at_zero = np.exp(model.log_mgf(np.zeros(1, complex), np.zeros(1, complex), t))[0]
    if not abs(at_zero - 1) < 1e-9:
        raise InputError(
            f"A moment generating function is 1 at (0, 0), but this one is {at_zero.real:.6g}. "
            "Check its constant factor.",
            "model",
        )
    wide = _plan_within(model, t, _LEAST_OUTSIDE)
    if wide.converged:
        return wide
    # The same number of frequencies reaches higher on a narrower window.
    return _plan_within(model, t, min(max(1e-4 * wide.dropped, _LEAST_OUTSIDE), _MOST_OUTSIDE))


def _plan_within(model: TransformModel, t: float, outside: float) -> Plan:
    (x0, x1), (y0, y1) = (
        [_window_end(model, t, axis, side, outside) for side in (-1, 1)] for axis in (0, 1)
    )
    if not (0 < x1 - x0 < math.inf and 0 < y1 - y0 < math.inf):
        raise InputError(
            "The moment generating function is not that of a continuous pair. Check its signs, "
            "and that its domain stops short of any pole.",
            "model",
        )
    steps = 2 * np.pi / np.array([x1 - x0, y1 - y0])
    along, across = _CUT_OFFS[:, None], _CUT_OFFS[:, None] * _DIRECTIONS
    needed, dropped = [], 0.0
    for first, second in ((along, across), (across, along)):
        values = _characteristic(model, t, first * steps[0], second * steps[1], 0.0)
        sizes = np.abs(values).max(axis=1)
        needed.append(int(np.flatnonzero(sizes > _SMALL).max(initial=-1)) + 1)
        dropped = max(dropped, float(sizes[-1]))
    m, n = _CUT_OFFS.take(needed, mode="clip").tolist()
    return Plan((x0, y0), (x1 - x0, y1 - y0), (m, n), outside, dropped)


@cached
def coefficients(model: TransformModel, t: float) -> Array:
    """Of the density on the unit window, in the `waves` of each variable."""
    starts, widths, (m, n), *_ = plan(model, t)
    w1: Array = 2 * np.pi / widths[0] * np.arange(m + 1, dtype=float)[:, None]
    w2: Array = 2 * np.pi / widths[1] * np.arange(-n, n + 1, dtype=float)
    table = np.empty((m + 1, 2, n + 1, 2))
    for rows in blocks(m + 1, w2.size):
        values = _characteristic(model, t, w1[rows], w2, w1[rows] * starts[0] + w2 * starts[1])
        plus, minus = values[:, n:], values[:, n::-1]
        total, difference = 2 * (plus + minus), 2 * (plus - minus)
        table[rows, 0, :, 0], table[rows, 0, :, 1] = total.real, difference.imag
        table[rows, 1, :, 0], table[rows, 1, :, 1] = total.imag, -difference.real
    table[0] /= 2
    table[:, :, 0] /= 2
    return table.reshape(2 * m + 2, 2 * n + 2)


def taper(frequency: int, share: float, converged: bool) -> Array:
    """Weights that keep `share` of the waves. A series cut short is faded out, or it would ring."""
    position: Array = np.repeat(np.arange(frequency + 1, dtype=float), 2) / (share * frequency)
    return np.where(position <= 1, 1.0 if converged else np.exp(-30 * position**12), 0.0)


def waves(position: Array, frequency: int) -> Array:
    """cos and sin of 2 pi j position, side by side for j = 0 ... frequency."""
    powers = np.empty((position.size, frequency + 1), complex)
    powers[:, 0], powers[:, 1:] = 1, np.exp(2j * np.pi * position)[:, None]
    return np.cumprod(powers, axis=1, out=powers).view(float)


def integrals(position: Array, values: Array) -> Array:
    """The integrals from 0 of the waves whose `values` at `position` are given."""
    powers = values.view(complex)
    areas = (powers - 1) * (-0.5j / np.pi / np.maximum(np.arange(powers.shape[1]), 1))
    areas[:, 0] = position
    return areas.view(float)


class SeriesMargin(Scores):
    """One margin on the unit window, tabulated finely by a fast Fourier transform."""

    def __init__(self, terms: Array) -> None:
        spectrum = np.conj(np.ascontiguousarray(terms).view(complex))
        size = fft.next_fast_len(max(32 * spectrum.size, 2048), real=True)
        spectrum[0] = 0
        ripple = fft.irfft(spectrum / np.maximum(np.arange(spectrum.size), 1) / (2j * np.pi), size)
        position = np.linspace(0, 1, size + 1)
        cdf = position + size / 2 * (np.append(ripple, ripple[0]) - ripple[0])
        pdf = 1 + size / 2 * fft.irfft(spectrum, size)
        self.peak, self._cell = float(cdf[pdf.argmax()]), 1 / size
        mean = position[:-1] @ pdf / size
        self._moments = mean, math.sqrt(max((position[:-1] - mean) ** 2 @ pdf / size, 0))
        # Made to rise from the median outward, so that noise in a far tail stays there.
        middle = int(np.argmax(cdf >= 0.5))
        cdf[middle::-1] = np.minimum.accumulate(cdf[middle::-1])
        cdf[middle:] = np.maximum.accumulate(cdf[middle:])
        cdf, pdf = np.clip(cdf, 0, 1), np.maximum(np.append(pdf, pdf[0]), 1e-300)
        kept = (np.diff(cdf, prepend=-1) > 0) & (cdf > 0)
        self._cdf = MonotoneCubic(position, cdf, pdf)
        self._quantile = MonotoneCubic(cdf[kept], position[kept], 1 / pdf[kept])

    def moments(self) -> tuple[float, float]:
        return self._moments

    def cdf(self, x: Array) -> Array:
        return self._cdf.value(x)

    def quantile(self, p: Array) -> Array:
        # The inverse bends sharply between two modes, where one step of Newton's mends it.
        x = self._quantile.value(p)
        step = (p - self.cdf(x)) / np.maximum(self.density(x), 1e-300)
        return x + np.where(np.abs(step) < self._cell / 8, step, 0)

    def of(self, x: Array) -> Array:
        return ndtri(np.clip(self.cdf(x), 1e-300, 1 - 1e-16))

    def at(self, score: Array) -> Array:
        return self.quantile(ndtr(score))

    def slope(self, score: Array) -> Array:
        return normal_pdf(score) * self._quantile.slope(ndtr(score))

    def density(self, x: Array) -> Array:
        return self._cdf.slope(x)
