"""Clocks whose process has no copula in closed form: the CEV diffusion and the Markov clock."""

import math

import numpy as np
from scipy.special import exprel, gammaincc, ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula, require_copula
from engine.copulas.catalogue.bounds import Independence
from engine.copulas.checkerboard import Tabulated
from engine.copulas.empirical import Empirical
from engine.errors import InputError
from engine.numerics.score_tables import log_gamma_at
from engine.numerics.sobol import normal_points
from engine.parameters import Domain, keyword, parameter
from engine.processes.base import MAX_EXPONENT, MAX_VALUES, Paths, Process
from engine.processes.gaussian import BrownianMotion, OrnsteinUhlenbeck
from engine.recipes import register
from engine.supervision import checkpoint

_PAIRS, _SEEDS = Domain.of("[1024, 262144]", whole=True), Domain.of("[0, 4294967295]", whole=True)
_MAX_CELLS = 192
_CONCORDANCE_SHIFTS = (1, 2, 3, 4)
MAX_CLOCK_STEPS = 400
_LEAST_POPULATION = 1024
_CLOCKS_AT_MOST = 16_384


class Simulated(Process):
    """Its copula is that of simulated pairs. A subclass has the fields `pairs` and `seed`."""

    def _validate(self) -> None:
        self._set("pairs", _PAIRS.check("pairs", self._draws[0]))
        self._set("seed", _SEEDS.check("seed", self._draws[1]))

    @property
    def _draws(self) -> tuple[int, int]:
        return vars(self)["pairs"], vars(self)["seed"]

    @property
    def copula_error(self) -> float:
        return 1 / math.sqrt(self._draws[0])

    def _pairs(self, s: float, t: float) -> tuple[Array, Array]:
        """Anything that rises with X_s, and with X_t."""
        raise NotImplementedError

    def _copula(self, s: float, t: float) -> Copula:
        return _tabulated(self, s, t)

    def _kendall_tau(self, s: Array, t: Array) -> Array:
        """Concordance between neighbouring paths. A tie counts for nothing, as in the copula."""
        if s.size == 1:
            return np.array([self._copula(float(s[0]), float(t[0])).kendall_tau()])
        times, where = np.unique([s, t], return_inverse=True)
        values = self.simulate(times, self._draws[0] // 4, self._draws[1]).values
        signs = np.vstack([np.sign(values - np.roll(values, k, 0)) for k in _CONCORDANCE_SHIFTS])
        return (signs.T @ signs / len(signs))[*where.reshape(2, -1)]


@cached
def _tabulated(process: Simulated, s: float, t: float) -> Copula:
    """The pairs' ranks, pooled into cells large enough to give conditional laws a meaning."""
    x, y = process._pairs(s, t)
    if x.min() == x.max() or y.min() == y.max():
        return Independence()
    nodes = np.linspace(0, 1, min(48 * math.ceil(math.sqrt(x.size) / 64), _MAX_CELLS) + 1)
    return Tabulated(Empirical(x, y).cdf(nodes[:, None], nodes), nodes, nodes)


@register
class CEVClockBrownian(Simulated):
    """dV = -alpha V dt + sigma V^gamma dW from v0, absorbed at 0 when gamma > 0.

    V exp(alpha t) is Brownian motion on the clock sigma² times the integral of
    exp(2 alpha s) V^(2 gamma), but that clock is driven by the same noise.

    Parameters
    ----------
    alpha : float
        The speed of mean reversion.
    sigma : float
        The volatility.
    gamma : float
        The elasticity, from 0 to 3.
    v0 : float
        The starting value.
    pairs, seed : int
        The size and seed of the simulation behind its copulas; `copula_error` bounds its error.

    Examples
    --------
    >>> round(cs.CEVClockBrownian(alpha=0.1, sigma=0.6, gamma=0.5, v0=1).absorbed_share(4), 3)
    0.323
    """

    alpha: float = parameter("α", "mean reversion", "[0, 1e6]", typical=(0, 1), start=0.1)
    sigma: float = parameter("σ", "volatility", "[1e-6, 1e3]", typical=(0.05, 1.5), start=0.4)
    gamma: float = parameter("γ", "elasticity", "[0, 3]", typical=(0, 1.5), start=0.5)
    v0: float = parameter("V₀", "starting value", "[-1e9, 1e9]", typical=(0.1, 3), start=1)
    pairs: int = keyword(default=65_536)
    seed: int = keyword(default=0)

    self_driven = True

    def _validate(self) -> None:
        super()._validate()
        if self.gamma > 0 and self.v0 < 1e-12:
            raise InputError(
                f"v0 = {self.v0:.12g} is not allowed: with gamma above 0, zero absorbs, so the "
                "process must start above it, at 1e-12 or more.",
                "v0",
            )

    @property
    def start(self) -> float:
        return self.v0

    @property
    def _power(self) -> float:
        """V to this power is a Bessel process on a fixed clock. At 0 its logarithm is Brownian."""
        return 1 - self.gamma if abs(1 - self.gamma) > 1e-7 else 0.0

    @property
    def _gaussian(self) -> Process | None:
        if self.gamma == 0:
            return OrnsteinUhlenbeck(self.alpha)
        return BrownianMotion() if self._power == 0 else None

    @property
    def copula_error(self) -> float:
        return 0.0 if self._gaussian else super().copula_error

    def absorbed_share(self, t: float) -> float:
        """The probability that V has reached 0 by time t. It is exact."""
        time, power = float(self._checked("t", t)), self._power
        if time == 0 or self.gamma == 0 or power <= 0:
            return 0.0
        rate = 2 * self.alpha * power
        clock = (power * self.sigma) ** 2 * time * exprel(-rate * time)
        left = self.v0 ** (2 * power) * math.exp(-rate * time)
        return float(gammaincc(0.5 / power, left / (2 * clock)))

    def _copula(self, s: float, t: float) -> Copula:
        exact = self._gaussian
        return exact._copula(s, t) if exact else super()._copula(s, t)

    def _kendall_tau(self, s: Array, t: Array) -> Array:
        exact = self._gaussian
        return exact._kendall_tau(s, t) if exact else super()._kendall_tau(s, t)

    def _log_values(self, times: Array, draws: Array) -> Array:
        """log V by exact transitions, from scores indexed by kind, time and path.

        The square of a Bessel process steps as a noncentral chi-square. With absorption, a gamma
        variable is first taken from it, and the path ends if that leaves nothing.
        """
        power, gaps = self._power, np.diff(times, prepend=0)
        if power == 0:
            noise = np.cumsum(self.sigma * np.sqrt(gaps)[:, None] * draws[0], axis=0)
            return math.log(self.v0) - (self.alpha + self.sigma**2 / 2) * times[:, None] + noise
        # Follow V or V exp(alpha t), whichever keeps every factor below 1.
        rate = 2 * self.alpha * abs(power)
        variances = (power * self.sigma) ** 2 * gaps * exprel(-rate * gaps)
        kept = np.exp(-rate * gaps) if power > 0 else np.ones(gaps.size)
        variances = variances if power > 0 else variances * np.exp(-rate * (times - gaps))
        shape = 0.5 / power if power > 0 else 0.5 - 0.5 / power
        gammas = 2 * variances[:, None] * np.exp(log_gamma_at(shape, draws[1]))
        along = np.sqrt(variances)[:, None] * draws[0] * math.copysign(1, power)
        across = variances[:, None] * draws[2] ** 2 if power > 0 else gammas
        squares, square = np.empty(along.shape), np.full(along.shape[1], self.v0 ** (2 * power))
        for step in range(times.size):
            checkpoint()
            left = kept[step] * square - gammas[step] if power > 0 else square
            square = squares[step] = np.where(
                left > 0, (np.sqrt(left) + along[step]) ** 2 + across[step], 0
            )
        return np.log(squares) / (2 * power) - (power < 0) * self.alpha * times[:, None]

    def _pairs(self, s: float, t: float) -> tuple[Array, Array]:
        draws = normal_points(6, self.pairs, self.seed).reshape(3, 2, -1)
        first, second = np.maximum(self._log_values(np.array([s, t]), draws), -1e300)
        return first, second

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        if self.gamma == 0:
            noise, log_clock = OrnsteinUhlenbeck(self.alpha)._simulate(times, count, rng)
            values = self.v0 * np.exp(-self.alpha * times) + self.sigma * noise
            return values, log_clock + 2 * math.log(self.sigma)
        draws = np.ascontiguousarray(rng.standard_normal((count, 3, times.size)).transpose(1, 2, 0))
        logs = self._log_values(times, draws).T
        # The trapezoid rule for the clock, scaled by each path's greatest pace.
        paces = 2 * (self.alpha * times + self.gamma * logs)
        paces = np.pad(paces, ((0, 0), (1, 0)), constant_values=2 * self.gamma * math.log(self.v0))
        top = paces.max(axis=1, keepdims=True)
        paces = np.exp(paces - top)
        clock = np.cumsum((paces[:, 1:] + paces[:, :-1]) * np.diff(times, prepend=0) / 2, axis=1)
        return np.exp(np.minimum(logs, MAX_EXPONENT)), np.log(self.sigma**2 * clock) + top

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        """Ranks among the paths. Absorbed ones share the lowest ranks, in a random order."""
        values = paths.values[:, columns]
        shuffled = -np.random.default_rng(self.seed).random(values.shape)
        order = np.argsort(np.where(values == 0, shuffled, values), axis=0)
        return (np.argsort(order, axis=0)[rows] + 0.5) / len(values)


@register
class MarkovClockBrownian(Simulated):
    """Brownian motion on a clock whose next increment is tied to its level by the copula `link`.

    Increments are exponential, and the clock runs evenly between steps (Cherubini, Gobbi,
    Mulinacci and Romagnoli, 2012, example 5.5.1).

    Parameters
    ----------
    link : Copula
        Of the clock's level and its next increment.
    mean : float
        The mean increment.
    rate : float
        The clock's steps in a unit of time.
    pairs, seed : int
        The size and seed of the simulation behind its copulas; `copula_error` bounds its error.

    Examples
    --------
    >>> cs.MarkovClockBrownian(cs.Clayton(2)).simulate([1, 2, 3], paths=10, rng=0).values.shape
    (10, 3)
    """

    link: Copula
    mean: float = parameter(
        "m", "mean increment", "[1e-9, 1e9]", typical=(0.05, 2), default=0.5, log=True
    )
    rate: float = parameter(
        "n", "steps in a unit of time", "[1e-9, 1e9]", typical=(1, 10), default=1.0
    )
    pairs: int = keyword(default=65_536)
    seed: int = keyword(default=0)

    def _validate(self) -> None:
        super()._validate()
        require_copula("link", self.link)

    def _check_reach(self, name: str, time: float) -> None:
        if self.rate * time > MAX_CLOCK_STEPS:
            raise InputError(
                f"By time {time:g} the clock takes {self.rate * time:,.0f} steps, and at most "
                f"{MAX_CLOCK_STEPS} are allowed. Lower its rate or the time.",
                name,
            )

    def _clock_at(self, levels: Array, times: Array) -> Array:
        """The clock between its steps, one row for each time."""
        position = self.rate * times
        step = np.minimum(position.astype(np.intp), len(levels) - 2)
        rise = levels[step + 1] - levels[step]
        return self.mean * (levels[step] + (position - step)[:, None] * rise)

    def _pairs(self, s: float, t: float) -> tuple[Array, Array]:
        # Steps come in batches, so that one simulation of the clock serves many times.
        steps, count = 10 * math.ceil(self.rate * t / 10), min(self.pairs // 4, _CLOCKS_AT_MOST)
        clocks = self._clock_at(
            _seeded_levels(self.link, steps, count, self.seed), np.array([s, t])
        )
        earlier, later = (np.resize(clock, self.pairs) for clock in clocks)
        first, second = normal_points(2, self.pairs, self.seed)
        x = np.sqrt(earlier) * first
        return x, x + np.sqrt(np.maximum(later - earlier, 0)) * second

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        clocks, walks = rng.spawn(2)
        steps = max(math.ceil(self.rate * times[-1]), 1)
        if count * steps > MAX_VALUES:
            raise InputError(
                f"{count:,} clocks of {steps} steps are too many. Ask for fewer.", "paths"
            )
        levels = _levels(self.link, steps, max(count, _LEAST_POPULATION), clocks)[:, :count]
        clock = self._clock_at(levels, times).T
        ticks = np.maximum(np.diff(clock, prepend=0), 0)
        return np.cumsum(np.sqrt(ticks) * walks.standard_normal(ticks.shape), axis=1), np.log(clock)

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        """The normal law given each simulated clock, averaged over the clocks."""
        spreads = np.exp(paths.log_clock[:_LEAST_POPULATION, columns] / 2)
        values = paths.values[rows][:, columns]
        ranks = np.empty(values.shape)
        for row, path in enumerate(values):
            checkpoint(row / len(values))
            ranks[row] = ndtr(path / spreads).mean(axis=0)
        return ranks


def _levels(link: Copula, steps: int, count: int, rng: np.random.Generator) -> Array:
    """A population of clocks with increments of mean 1. Each reads its rank among the others."""
    levels, ranks = np.zeros((steps + 1, count)), np.empty(count)
    even = (np.arange(count) + 0.5) / count
    for step in range(steps):
        checkpoint(step / steps)
        p = rng.random(count)
        if step:
            ranks[np.argsort(levels[step])] = even
            p = link.hinv1(ranks, p)
        levels[step + 1] = levels[step] - np.log1p(-np.clip(p, 1e-16, 1 - 1e-16))
    return levels


@cached
def _seeded_levels(link: Copula, steps: int, count: int, seed: int) -> Array:
    return _levels(link, steps, count, np.random.default_rng(seed))
