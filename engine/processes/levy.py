"""Brownian motion on a clock of independent increments: variance gamma, and the stable process."""

import math

import numpy as np
from scipy import ndimage
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Independence
from engine.copulas.catalogue.gaussian import Gaussian
from engine.errors import InputError
from engine.margins.margin import Margin
from engine.margins.stable import MIN_ALPHA
from engine.numerics.score_tables import log_gamma_at
from engine.parameters import parameter
from engine.processes.base import MAX_EXPONENT, Paths, Process
from engine.processes.gamma_laws import VarianceGammaLaw
from engine.processes.increments import IndependentIncrement
from engine.recipes import register
from engine.supervision import checkpoint

# Below this shape at the later time, more than 1e-8 of the law is nearer 0 than any double.
LEAST_SHAPE, _GREATEST_SHAPE = 0.015, 1e8
# A share of the time below this moves the copula by less than the integration's error.
_NEGLIGIBLE = 1e-10
_LOG_STEP = 0.25
_PAIRS_AT_A_TIME = 512
_EXACT_COLUMNS = 8


class Levy(Process):
    """A subclass gives the real part of its characteristic exponent."""

    def _decay(self, log_frequency: Array) -> Array:
        """The rate at which log |E exp(i w (X_t - X'_t))| falls with t, for an independent X'."""
        raise NotImplementedError

    def _band(self, first: float, last: float) -> tuple[float, float]:
        """The log frequencies beyond which that transform is 1, or 0, between the two times."""
        raise NotImplementedError

    def _kendall_tau(self, s: Array, t: Array) -> Array:
        """Tau is a mean of two signs, and a sign is a Fourier integral.

        Over log frequencies that leaves a convolution with 1 / sinh, for which the midpoint rule
        converges geometrically.
        """
        low, high = self._band(float(t.min()), float(t.max()))
        margin = round(20 / _LOG_STEP)
        grid = np.arange(low - 20, high + 20, _LOG_STEP)
        kernel = -1 / np.sinh((np.arange(-margin, margin) + 0.5) * _LOG_STEP)
        on_grid, between = self._decay(grid), self._decay(grid + _LOG_STEP / 2)
        tau = np.empty(s.size)
        for start in range(0, s.size, _PAIRS_AT_A_TIME):
            checkpoint(start / s.size)
            part = slice(start, start + _PAIRS_AT_A_TIME)
            starts, which = np.unique(s[part], return_inverse=True)
            level = ndimage.correlate1d(np.exp(-np.outer(starts, between)), kernel, mode="nearest")
            tau[part] = np.sum(level[which] * np.exp(-np.outer((t - s)[part], on_grid)), axis=1)
        return 2 * (_LOG_STEP / np.pi) ** 2 * tau


@cached
def _tau(process: Levy, s: float, t: float) -> float:
    return float(process._kendall_tau(np.array([s]), np.array([t]))[0])


def _limit(s: float, t: float) -> Copula | None:
    if s < _NEGLIGIBLE * t:
        return Independence()
    return Comonotone() if t - s < 1e-4 * _NEGLIGIBLE * t else None


@register
class GammaClockBrownian(Levy):
    """Variance gamma: drift G + W(G), where the clock G_t is gamma of shape a t and scale 1 / a.

    Parameters
    ----------
    a : float
        The steadiness of the clock. As it grows, the process nears Brownian motion.
    drift : float
        The drift for each unit of the clock.

    Examples
    --------
    >>> round(cs.GammaClockBrownian(a=2).copula(0.5, 1).cdf(0.1, 0.2), 4)
    0.0783
    """

    a: float = parameter(
        "a", "steadiness of the clock", "[1e-9, 1e9]", typical=(0.2, 50), start=1, log=True
    )
    drift: float = parameter("θ", "drift on the clock", "[-100, 100]", typical=(-2, 2), default=0.0)

    @property
    def earliest_time(self) -> float:
        return 1.001 * LEAST_SHAPE / self.a

    def _check_pair(self, name: str, later: float) -> None:
        if self.a * later < LEAST_SHAPE:
            raise InputError(
                f"a × {name} = {self.a * later:.3g} is too small: the clock has barely moved by "
                f"then, and the law cannot be held in floating point. Raise a or {name} until "
                f"their product is at least {LEAST_SHAPE}.",
                name,
            )
        if self.a * later > _GREATEST_SHAPE:
            raise InputError(
                f"a × {name} = {self.a * later:.3g} is above {_GREATEST_SHAPE:g}, where the clock "
                "is all but steady. Use BrownianMotion(), or lower a.",
                name,
            )

    def _law(self, time: float) -> VarianceGammaLaw:
        """The law of sqrt(a) X."""
        return VarianceGammaLaw(self.a * time, self.drift / math.sqrt(self.a))

    def _copula(self, s: float, t: float) -> Copula:
        step = self._law(t - s)
        # From a shape of about 4 the cusp at 0 is slight, and drift may carry the bulk far from it.
        peak = step.mean() if step.shape > 4 else 0.0
        return _limit(s, t) or IndependentIncrement(
            self._law(s), step, self._law(t), peak, _tau(self, s, t), 0.0
        )

    def _decay(self, log_frequency: Array) -> Array:
        large = math.log(
            (math.sqrt(2 + self.drift**2 / self.a) + abs(self.drift) / self.a**0.5) / 2
        )
        up, down = 2 * (log_frequency + large), 2 * (log_frequency - large - math.log(2))
        return self.a * (np.logaddexp(0, up) + np.logaddexp(0, down))

    def _band(self, first: float, last: float) -> tuple[float, float]:
        for time in (first, last):
            self._check_pair("t", time)
        stretch = math.log1p(self.drift**2 / self.a) / 2
        return -stretch - math.log1p(self.a * last) / 2, stretch + 5 / (self.a * first)

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        draws = rng.standard_normal((count, 2, times.size))
        shapes = self.a * np.diff(times, prepend=0)
        # An even grid's steps differ by rounding alone, and share one table.
        _, first, kind = np.unique(np.log(shapes).round(9), return_index=True, return_inverse=True)
        ticks = np.empty((count, times.size))
        for index, shape in enumerate(shapes[first].tolist()):
            checkpoint(index / first.size)
            same = slice(None) if first.size == 1 else kind == index
            ticks[:, same] = np.exp(log_gamma_at(shape, draws[:, 0, same])) / self.a
        steps = self.drift * ticks + np.sqrt(ticks) * draws[:, 1]
        return np.cumsum(steps, axis=1), np.log(np.cumsum(ticks, axis=1))

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        values, times = paths.values[rows][:, columns], paths.times[columns]
        if columns.size > _EXACT_COLUMNS:
            return self._mixed_ranks(values, times)
        laws = (self._law(time) for time in times.tolist())
        scaled = math.sqrt(self.a) * values.T
        return np.column_stack([law.cdf(x) for law, x in zip(laws, scaled, strict=True)])

    def _mixed_ranks(self, values: Array, times: Array) -> Array:
        """A table for each of many times is too slow, so sum over the clock's law directly."""
        shape = self.a * times
        # Even steps in log G, crowded near its mode and stretched along its slow lower tail.
        x = np.linspace(-1, 1, 96)[:, None]
        width, mode = np.minimum(1, shape**-0.5), np.log(np.maximum(shape, 1))
        low, high = np.arcsinh(10 + 16 / shape), np.arcsinh(7)
        turn = (high - low) / 2 + x * (high + low) / 2
        logs = np.maximum(mode + width * np.sinh(turn), -2 * MAX_EXPONENT)
        weights = np.cosh(turn) * np.exp(shape * (logs - mode) - np.exp(logs) + np.exp(mode))
        root = np.exp(logs / 2) / math.sqrt(self.a)
        ranks = np.empty(values.shape)
        for row, path in enumerate(values):
            checkpoint(row / len(values))
            ranks[row] = np.sum(weights * ndtr(path / root - self.drift * root), axis=0)
        return ranks / weights.sum(axis=0)


@register
class StableProcess(Levy):
    """The symmetric stable Lévy process, with E exp(i w X_t) = exp(-t |w|^alpha).

    It is Brownian motion on a stable clock of index alpha / 2. Its copula depends on s / t alone.

    Parameters
    ----------
    alpha : float
        The tail index, from 0.1 to 2.

    Examples
    --------
    >>> cs.StableProcess(alpha=1.5).simulate([1, 2, 3], paths=10, rng=0).values.shape
    (10, 3)
    """

    alpha: float = parameter("α", "tail index", f"[{MIN_ALPHA}, 2]", typical=(0.6, 2), start=1.5)

    def _law(self, time: float) -> Margin:
        return Margin("levy_stable", self.alpha, 0.0, 0.0, max(time ** (1 / self.alpha), 1e-100))

    def _copula(self, s: float, t: float) -> Copula:
        if self.alpha == 2:
            return Gaussian(math.sqrt(s / t))
        laws = self._law(s / t), self._law((t - s) / t), self._law(1.0)
        return _limit(s, t) or IndependentIncrement(*laws, 0.0, _tau(self, s / t, 1.0), s / t)

    def _decay(self, log_frequency: Array) -> Array:
        return 2 * np.exp(np.minimum(self.alpha * log_frequency, MAX_EXPONENT))

    def _band(self, first: float, last: float) -> tuple[float, float]:
        return -(20 + math.log(last)) / self.alpha, (3 - math.log(first)) / self.alpha

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        clocks, walks = rng.spawn(2)
        draws, index = clocks.random((count, 2, times.size)) + 2.0**-55, self.alpha / 2
        ticks = np.broadcast_to(2 * np.diff(times, prepend=0) ** (1 / index), draws[:, 0].shape)
        if index < 1:
            # Kanter's (1975) formula for a positive stable variable.
            turn, wait = draws[:, 0], -np.log(draws[:, 1])
            logs = (1 - index) * np.log(_sine((1 - index) * turn) / wait) - np.log(_sine(turn))
            ticks = ticks * _sine(index * turn) * np.exp(logs / index)
        ticks = np.minimum(ticks, math.exp(MAX_EXPONENT))
        steps = np.sqrt(ticks) * walks.standard_normal(ticks.shape)
        return np.cumsum(steps, axis=1), np.log(np.cumsum(ticks, axis=1))

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        scaled = paths.values[rows][:, columns] / paths.times[columns] ** (1 / self.alpha)
        return self._law(1.0).cdf(np.nan_to_num(scaled))


def _sine(half_turns: Array) -> Array:
    """sin(pi x) on (0, 1) to seven figures, which is ample for a random draw and much quicker."""
    return np.sin(np.pi * np.minimum(half_turns, 1 - half_turns), dtype=np.float32)
