"""Simulation, by the series of Cont and Tankov (2004): levels arrive evenly, and become sizes."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.levy.copulas import LevyCopula
from engine.levy.margins import JumpProcess

MOST_JUMPS = 5_000_000


@dataclass(frozen=True, eq=False)
class Jumps:
    """One path of two processes up to `horizon`.

    `sizes` has a row for each of the rising `times`, with 0 for a process that did not jump. The
    jumps that a series leaves out are replaced by their yearly mean, `drift`; `error` is the
    standard deviation of what that misses at the horizon.
    """

    horizon: float
    times: Array
    sizes: Array
    drift: Array
    error: Array

    @property
    def common(self) -> np.ndarray:
        """Whether both processes jumped, for each time."""
        return (self.sizes != 0).all(axis=1)

    def at(self, t: Array) -> Array:
        """The two values at each time t, as rows."""
        running = np.vstack([np.zeros(2), np.cumsum(self.sizes, axis=0)])
        return running[np.searchsorted(self.times, t, "right")] + np.multiply.outer(t, self.drift)


def kept_rates(process: JumpProcess, terms: float) -> tuple[float, float]:
    down, up = process.intensities
    return down, terms if up == np.inf else up


def require_few(count: float, most: float, argument: str) -> None:
    if count > most:
        raise InputError(
            f"That is about {count:,.0f} jumps, and at most {most:,.0f} can be simulated here. "
            "Lower the intensity or shorten the time.",
            argument,
        )


def simulate(
    copula: LevyCopula,
    processes: tuple[JumpProcess, JumpProcess],
    horizon: float,
    terms: float,
    rng: np.random.Generator,
) -> Jumps:
    """Every jump of the first process with its partner, and those of the second that have none."""
    rates = [kept_rates(process, terms) for process in processes]
    require_few(horizon * np.sum(rates), MOST_JUMPS, "horizon")
    times, levels = [], []
    seeds = iter(rng.integers(2**62, size=4))
    for own in (0, 1):
        for sign, rate in zip((-1, 1), rates[own], strict=True):
            level, time, draws = _arrivals(rate, horizon, np.random.default_rng(next(seeds)))
            with np.errstate(all="ignore"):
                partner = copula._partners(sign * level, draws)
            down, up = rates[1 - own]
            partner[(partner <= -down) | (partner >= up)] = np.inf
            keep = np.isinf(partner) if own else slice(None)
            times.append(time[keep])
            levels.append(np.column_stack([sign * level, partner][:: 1 - 2 * own])[keep])
    when = np.concatenate(times)
    order = np.argsort(when)
    pairs = np.vstack(levels)[order]
    sizes = np.zeros_like(pairs)
    for column, process in enumerate(processes):
        moves = np.isfinite(pairs[:, column])
        with np.errstate(all="ignore"):
            sizes[moves, column] = process._sizes(pairs[moves, column])
    _, drift, variance = np.transpose([process.truncation(terms) for process in processes])
    return Jumps(horizon, when[order], sizes, drift, np.sqrt(horizon * variance))


def _arrivals(rate: float, horizon: float, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Levels from the largest jump down, so that under one seed a higher rate only adds jumps."""
    mean = rate * horizon
    draws = rng.random((int(mean + 9 * np.sqrt(mean) + 30), 5))
    levels = np.cumsum(-np.log1p(-draws[:, 0])) / horizon
    draws = draws[levels < rate]
    return levels[: len(draws)], horizon * draws[:, 1], draws[:, 2:].T
