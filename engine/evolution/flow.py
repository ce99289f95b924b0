"""One start's whole future under the heat equation."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Independence
from engine.evolution.smoothing import Heated, Slopes, independent, quantity_of, smoothed
from engine.evolution.spectrum import (
    LATTICES,
    SineSeries,
    modes_for,
    rank_correlations,
    spectrum,
    waves,
)
from engine.numerics.interpolation import neville
from engine.numerics.roots import solve_increasing
from engine.values import Value

# The slowest term decays as exp(-DECAY_RATE time).
DECAY_RATE = 2 * math.pi**2
# Past this every term is below the smallest double.
_LAST_TIME = 50.0
_ROOT_TIMES = np.array([1.0, 1.5, 2.0, 2.5])


class RankCorrelations(NamedTuple):
    kendall_tau: float
    spearman_rho: float
    error: float


class Flow(Value):
    """`quick` is for pictures that follow a slider: one coarse transform serves every time."""

    start: Copula
    quick: bool = False

    @property
    def first_series_time(self) -> float:
        return 1.3e-4 if self.quick else 1e-5

    def at(self, time: float) -> Copula:
        if time == 0 or isinstance(self.start.reduced(), Independence):
            return self.start
        return _Solution(self.start, min(time, _LAST_TIME), self.quick)

    def spectrum(self, time: float) -> SineSeries:
        if not self.quick:
            return spectrum(self.start, time, LATTICES)
        first = self.first_series_time
        return spectrum(self.start, first, (192,)).after(time - first, modes_for(time))

    def ranks(self, time: float) -> RankCorrelations:
        """Kendall's tau and Spearman's rho, with an estimate of their error."""
        return _ranks(self, min(time, _LAST_TIME))

    @cached
    def half_life(self) -> float | None:
        """The time in which tau halves, or None if it starts at 0."""
        tau = self.start.kendall_tau()
        if abs(tau) < 1e-5:
            return None

        def gap(log_time: float) -> float:
            return self.ranks(math.exp(log_time)).kendall_tau / tau - 0.5

        return math.exp(brentq(gap, math.log(1e-12), math.log(5), xtol=1e-6))


@cached
def _ranks(flow: Flow, time: float) -> RankCorrelations:
    first = flow.first_series_time
    if time >= first:
        series = flow.spectrum(time)
        # Damping leaves the last third of the modes too small to move a rank correlation.
        kept = series.after(0, 2 + 2 * len(series.amplitudes) // 3)
        tau, rho = rank_correlations(kept.amplitudes)
        other = rank_correlations(kept.amplitudes + kept.doubt) if kept.doubt.any() else (tau, rho)
        return RankCorrelations(tau, rho, max(abs(other[0] - tau), abs(other[1] - rho)))
    initial = RankCorrelations(flow.start.kendall_tau(), flow.start.spearman_rho(), 0.0)
    if time == 0:
        return initial
    # Both are power series in sqrt(time), so interpolate between the start and the series' reach.
    known = np.array([initial, *(_ranks(flow, first * x * x) for x in _ROOT_TIMES.tolist())])
    nodes, x = np.array([0, *_ROOT_TIMES]), math.sqrt(time / first)
    fine, coarse = (neville(nodes[:count] - x, known[:count].T) for count in (5, 4))
    return RankCorrelations(
        fine[0], fine[1], 2 * np.abs(fine - coarse)[:2].max() + x * known[:, 2].max()
    )


def _conditional_quantiles(amplitudes: Array, given: Array, p: Array) -> Array:
    """The sum over the given variable is taken once, and a table brackets each search."""
    modes, nodes = len(amplitudes), np.linspace(0, 1, 129)
    rows = waves(given, modes, slope=True) @ amplitudes
    passed = np.count_nonzero(nodes + rows @ waves(nodes, modes).T < p[:, None], axis=1)
    cell = np.clip(passed, 1, nodes.size - 1)

    def law(x: Array, index: Array) -> Array:
        return x + np.einsum("pm,pm->p", rows[index.astype(int)], waves(x, modes))

    return solve_increasing(law, p, nodes[cell - 1], nodes[cell], (np.arange(p.size, dtype=float),))


class _Solution(Heated):
    quick: bool

    @property
    def _flow(self) -> Flow:
        return Flow(self.start, self.quick)

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        if self.time < self._flow.first_series_time:
            return quantity_of(smoothed(self.start, self.time, self.quick), slopes, u, v, grid)
        amplitudes = self._flow.spectrum(self.time).amplitudes
        x, y = waves(u, len(amplitudes), slopes[0]), waves(v, len(amplitudes), slopes[1])
        excess = x @ amplitudes @ y.T if grid else np.einsum("pm,pm->p", x @ amplitudes, y)
        return independent(slopes, u, v, grid) + excess

    def _hinv1(self, u: Array, p: Array) -> Array:
        if self.time < self._flow.first_series_time:
            return super()._hinv1(u, p)
        return _conditional_quantiles(self._flow.spectrum(self.time).amplitudes, u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        if self.time < self._flow.first_series_time:
            return super()._hinv2(p, v)
        return _conditional_quantiles(self._flow.spectrum(self.time).amplitudes.T, v, p)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        """Exact: each point of the start takes a normal step, and the walls reflect it."""
        points = self.start.sample(n, rng) + self.spread * rng.standard_normal((n, 2))
        return 1 - np.abs(1 - points % 2)

    def _kendall_tau(self) -> float:
        return self._flow.ranks(self.time).kendall_tau

    def _spearman_rho(self) -> float:
        return self._flow.ranks(self.time).spearman_rho

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0  # the density is bounded from the first instant
