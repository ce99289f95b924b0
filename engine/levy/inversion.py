"""The law of summed jumps, from their characteristic function.

The inversion (Gil-Pelaez, 1951) runs over frequencies spaced evenly in their logarithm, and each
point x uses them up to a fixed multiple of 1 / x. So one grid serves a rare jump of any size, a
tail with no mean and the near-normal sum of millions. The mass at 0 is taken out first.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from engine.arrays import Array
from engine.caching import cached
from engine.levy.copulas import IndependentLevy, LevyCopula
from engine.levy.margins import Cells, JumpProcess


class Grain(NamedTuple):
    """The resolution of an inversion."""

    cells: int  # bands of size
    step: float  # in the logarithm of the frequency
    widest: float = 14  # the range of values covered, as a logarithm
    lowest: float = -3.3  # where the grid starts; far tails need the lowest frequencies


@dataclass(frozen=True)
class Bands:
    """A process's jumps in bands. Within one, the density is linear and has the right mean."""

    sides: list[Cells]

    @cached_property
    def rates(self) -> Array:
        return np.concatenate([np.diff(side.levels) for side in self.sides])

    @cached_property
    def means(self) -> Array:
        return np.concatenate([side.sign * side.means for side in self.sides])

    def transform(self, frequencies: Array, rough: bool = False) -> np.ndarray:
        """E exp(iωx) - 1 by (frequency, band), with all its digits where it is small."""
        middles = np.concatenate([s.sign * (s.sizes[:-1] + s.sizes[1:]) / 2 for s in self.sides])
        halves = np.concatenate([-np.diff(side.sizes) / 2 for side in self.sides])
        angle = np.outer(frequencies, halves)
        far, square = angle > (0.2 if rough else 0.03), angle * angle
        flat, slope = square * (square / 120 - 1 / 6), 1 - square / 10
        wide = angle[far]
        cosine, sine = cosine_and_sine(wide, rough)
        flat[far], slope[far] = sine / wide - 1, 3 * (sine / wide - cosine) / wide**2
        tilt = slope * np.outer(frequencies, self.means - middles)
        cosine, sine = cosine_and_sine(np.outer(frequencies, middles / 2), rough)
        real, imaginary = -2 * sine * sine, 2 * sine * cosine
        result = np.empty(angle.shape, complex)
        result.real = real * (1 + flat) + flat - imaginary * tilt
        result.imag = imaginary * (1 + flat) + (1 + real) * tilt
        return result


def cosine_and_sine(angle: Array, rough: bool) -> tuple[Array, Array]:
    """`rough` gives seven digits, which numpy computes several times as fast."""
    if not rough:
        return np.cos(angle), np.sin(angle)
    short = (angle - 2 * np.pi * np.rint(angle / (2 * np.pi))).astype(np.float32)
    return np.cos(short).astype(float), np.sin(short).astype(float)


def polar(length: Array, angle: Array, rough: bool) -> np.ndarray:
    result, (cosine, sine) = np.empty(angle.shape, complex), cosine_and_sine(angle, rough)
    result.real, result.imag = length * cosine, length * sine
    return result


@cached
def bands(process: JumpProcess, t: float, count: int) -> Bands:
    with np.errstate(all="ignore"):
        return Bands(process._cells(t, count))


def joint_rates(copula: LevyCopula, first: Bands, second: Bands) -> Array:
    """The yearly rate of common jumps in each pair of bands."""

    if isinstance(copula, IndependentLevy):
        return np.zeros((first.rates.size, second.rates.size))

    def block(a: Cells, b: Cells) -> Array:
        table = np.asarray(copula.rate(a.sign * a.levels[:, None], b.sign * b.levels))
        return np.diff(np.diff(table, axis=0), axis=1)

    return np.block([[block(a, b) for b in second.sides] for a in first.sides])


class Inversion:
    """Frequencies that suit a sum of jumps, given the mean `counts` of jumps of each size.

    `rarest` is the least chance to be resolved at either end, given that there is a jump.
    """

    def __init__(self, sizes: Array, counts: Array, grain: Grain, rarest: float) -> None:
        step, depth = grain.step, math.exp(-grain.widest)
        order = np.argsort(-np.abs(sizes))
        sizes, counts = sizes[order], counts[order]
        beyond = np.cumsum(counts)

        def size_at(count: float) -> float:
            return abs(sizes[min(int(np.searchsorted(beyond, count)), sizes.size - 1)])

        def moments(largest: float) -> tuple[float, float]:
            kept = np.clip(sizes / largest, -1, 1)
            return largest * float(counts @ kept), largest * math.sqrt(counts @ kept**2)

        moving = -math.expm1(-beyond[-1])
        largest = max(size_at(rarest * moving), np.abs(sizes[sizes != 0]).min())
        mean, spread = moments(max(size_at(moving / 2), largest * depth))
        # Many jumps of one sign carry the law away from 0, and then sizes count from its middle.
        self.centre = mean if abs(mean) > 3.2 * spread else 0.0
        self.spread = spread
        far_mean, far_spread = moments(largest)
        self.top = largest + abs(far_mean - self.centre) + 5 * far_spread
        least = size_at(-math.log(math.exp(-beyond[-1]) + 2e-3 * moving))
        self.bottom = 2 * spread if self.centre else max(least, self.top * depth)
        self.top = max(self.top, 8 * self.bottom)
        # Jumps of nearly one size make a law of separate humps, which takes a finer grid.
        quartiles = size_at(beyond[-1] / 4) / max(size_at(beyond[-1] * 3 / 4), 1e-100)
        step *= min(max(2 * math.log(max(quartiles, 1)), 0.4), 1) if quartiles else 1
        # The grid resolves exp(iωx) while ωx is well below 2π / step.
        self.reach = 3.2 / step
        s = np.arange(grain.lowest, 1.7 + math.log(self.top / self.bottom), step)
        self.frequencies = self.reach / self.top * np.exp(s - 1.5 - np.exp(-s))
        self.weights = step * (1 + np.exp(-s)) / math.pi

    def taper(self, distance: Array) -> Array:
        """The weights of the frequencies, by (point, frequency)."""
        shares = np.outer(np.maximum(distance, self.bottom), self.frequencies / self.reach)
        kept, fading = 1.0 * (shares < 1), (shares > 0.06) & (shares < 1)
        kept[fading] = erfc(9 * (shares[fading] - 0.55)) / 2
        return self.weights * kept

    def below(self, x: Array, rough: bool = False) -> np.ndarray:
        """Rows r for which 1/2 + Re(r @ exp(iωX)) is 1 where X is below x, and else 0."""
        weights = self.taper(np.abs(x - self.centre))
        return 1j * polar(weights, np.outer(-x, self.frequencies), rough)

    def points(self, signs: set[int], count: int) -> Array:
        """Rising values across the law, which has jumps of these signs."""
        if self.centre or len(signs) > 1:
            end = math.asinh(2 * self.top / self.bottom)
            return self.centre + self.bottom / 2 * np.sinh(np.linspace(-end, end, count))
        return np.sort(min(signs) * np.geomspace(self.bottom / 2, self.top, count))
