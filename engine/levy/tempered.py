"""The gamma and tempered stable processes, which jump endlessly often."""

import math

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.levy.margins import Cells, JumpProcess, Truncation
from engine.numerics.roots import newton
from engine.parameters import parameter
from engine.recipes import register


class Tempered(JumpProcess):
    """Endlessly many small jumps upward, at the rate c e^(-decay x) x^(-1-α) dx."""

    c: float = parameter("c", "activity", "[1e-6, 1e9]", typical=(0.5, 50), start=6, log=True)
    decay: float = parameter(
        "κ", "decay of large jumps", "[1e-12, 1e12]", typical=(0.1, 10), start=0.5, log=True
    )

    @property
    def _index(self) -> float:
        return 0.0

    @property
    def _unit(self) -> float:
        """Levels are this times Γ(-α, decay x)."""
        return self.c * self.decay**self._index

    @property
    def intensities(self) -> tuple[float, float]:
        return 0.0, math.inf

    def mean(self) -> float:
        return float(self._moment(1, np.array(np.inf)))

    def var(self) -> float:
        return float(self._moment(2, np.array(np.inf)))

    def truncation(self, terms: float) -> Truncation:
        size = self._sizes(np.array([float(terms)]))
        return Truncation(size.item(), self._moment(1, size).item(), self._moment(2, size).item())

    def _moment(self, power: int, below: Array) -> Array:
        order = power - self._index
        share = special.gammainc(order, self.decay * below)
        return self.c * self.decay**-order * math.gamma(order) * share

    def _upper_gamma(self, z: Array) -> Array:
        """Γ(-α, z)."""
        alpha = self._index
        if not alpha:
            return special.exp1(z)
        rest = math.gamma(1 - alpha) * special.gammaincc(1 - alpha, z)
        return np.maximum(z**-alpha * np.exp(-z) - rest, 0) / alpha

    def _tail(self, x: Array) -> Array:
        return np.where(x < 0, 0.0, self._unit * self._upper_gamma(self.decay * np.abs(x)))

    def _sizes(self, levels: Array) -> Array:
        def shortfall(w: Array, wanted: Array) -> tuple[Array, Array]:
            z = np.exp(w)
            tail = self._upper_gamma(z)
            return wanted - np.log(tail), np.exp(-z - self._index * w) / tail

        grid = np.concatenate([-np.geomspace(690, 3.1, 60), np.linspace(-3, 6, 60)])
        known, wanted = np.log(self._upper_gamma(np.exp(grid))), np.log(levels / self._unit)
        wanted = np.clip(wanted, known[-1], known[0])
        start, ends = np.interp(-wanted, -known, grid), np.ones_like(wanted)
        w = newton(shortfall, grid[0] * ends, grid[-1] * ends, wanted, start=start)
        return np.exp(w) / self.decay

    def _cells(self, t: float, count: int) -> list[Cells]:
        # The jumps left out add up to a near constant. The higher α, the more must be kept for it.
        needed = (14 + 3000 * self._index**2) / t
        least = min(max(self.decay * self._sizes(np.array([needed])).item(), 1e-40), 1e-4)
        steps = np.linspace(0, 1, count) * (7 + 10 * math.log1p(-math.log(least) / 10))
        # Even steps in the logarithm, which widen among the smallest jumps.
        logs = np.where(steps < 7, 3.5 - steps / 2, -10 * np.expm1((steps - 7) / 10))
        sizes = np.exp(logs) / self.decay
        levels = self._tail(sizes)
        means = np.diff(self._moment(1, sizes)) / -np.diff(levels)
        # Far out the differences above are all rounding.
        sound = (means < sizes[:-1]) & (means > sizes[1:]) & (self.decay * sizes[1:] < 18)
        means = np.where(sound, means, (sizes[:-1] + sizes[1:]) / 2)
        # Below any size that floats can add up, jumps matter by their levels alone.
        beyond = np.linspace(levels[-1], 14 / t, count)[1:] if levels[-1] < 13 / t else np.empty(0)
        levels[0], nothing = 0, np.zeros_like(beyond)
        joined = (
            np.append(*pair) for pair in ((levels, beyond), (sizes, nothing), (means, nothing))
        )
        return [Cells(1, *joined)]


@register
class GammaJumps(Tempered):
    """The gamma process: its value at t has the gamma law of shape c t and scale 1 / decay.

    Parameters
    ----------
    c, decay : float
        Jumps of size x come at the yearly rate c exp(-decay x) / x dx.

    Examples
    --------
    >>> cs.GammaJumps(c=6, decay=0.5).mean()
    12.0
    """


@register
class TemperedStableJumps(Tempered):
    """The rising tempered stable process. At alpha = 1/2 it is the inverse Gaussian process.

    Parameters
    ----------
    c, decay, alpha : float
        Jumps of size x come at the yearly rate c exp(-decay x) x^(-1 - alpha) dx.

    Examples
    --------
    >>> round(cs.TemperedStableJumps(c=1, decay=1, alpha=0.5).truncation(1000).size, 7)
    4e-06
    """

    alpha: float = parameter(
        "α",
        "weight of small jumps",
        "[0.001, 0.99]",
        typical=(0.05, 0.9),
        start=0.5,
        advice="For 0, take the gamma process.",
    )

    @property
    def _index(self) -> float:
        return self.alpha
