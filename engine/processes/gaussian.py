"""Brownian motion on a fixed clock h, whose copula is Gaussian with rho = sqrt(h(s) / h(t))."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtr

from engine.arrays import Array, Seed, as_generator
from engine.copulas.base import Copula
from engine.copulas.catalogue.gaussian import Gaussian
from engine.errors import InputError
from engine.parameters import parameter
from engine.processes.base import MAX_EXPONENT, Paths, Process
from engine.recipes import register
from engine.supervision import checkpoint


class FixedClock(Process):
    """A subclass gives the clock, and the map between a value and its normal score."""

    random_clock = False

    def _log_clock(self, t: Array) -> Array:
        return np.log(t)

    def _spread(self, t: Array) -> Array:
        return np.exp(self._log_clock(t) / 2)

    def _value(self, t: Array, score: Array) -> Array:
        return self._spread(t) * score

    def _score(self, t: Array, value: Array) -> Array:
        return np.nan_to_num(value / self._spread(t))

    def _rho(self, s: Array, t: Array) -> Array:
        return np.exp(np.minimum(self._log_clock(s) - self._log_clock(t), 0) / 2)

    def _copula(self, s: float, t: float) -> Copula:
        return Gaussian(float(self._rho(np.array(s), np.array(t))))

    def _kendall_tau(self, s: Array, t: Array) -> Array:
        return 2 / np.pi * np.arcsin(self._rho(s, t))

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        # Scores follow an exact autoregression, which never forms the clock and so cannot overflow.
        rho = self._rho(times[:-1], times[1:])
        scores = np.ascontiguousarray(rng.standard_normal((count, times.size)).T)
        scores[1:] *= np.sqrt((1 - rho) * (1 + rho))[:, None]
        for step, kept in enumerate(rho.tolist()):
            checkpoint()
            scores[step + 1] += kept * scores[step]
        return self._value(times, scores.T), np.tile(self._log_clock(times), (count, 1))

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        return ndtr(self._score(paths.times[columns], paths.values[rows][:, columns]))


@register
class BrownianMotion(FixedClock):
    """Standard Brownian motion from 0.

    Examples
    --------
    >>> round(cs.BrownianMotion().copula(1, 2).kendall_tau(), 3)
    0.5
    """

    def simulate_supremum(
        self, times: ArrayLike, paths: int = 1, rng: Seed = None
    ) -> tuple[Array, Array]:
        """Values and their running supremum, which counts the peaks between the times too."""
        walks, peaks = as_generator(rng).spawn(2)
        found = self.simulate(times, paths, walks)
        rise, gap = np.diff(found.values, prepend=0), np.diff(found.times, prepend=0)
        # The highest point of a Brownian bridge has a law that inverts in closed form.
        reach = np.sqrt(rise**2 + 2 * gap * peaks.standard_exponential(rise.shape))
        return found.values, np.maximum.accumulate(found.values + (reach - rise) / 2, axis=1)


@register
class GeometricBrownianMotion(FixedClock):
    """dX = mu X dt + sigma X dW from 1. Its copulas are those of Brownian motion.

    Parameters
    ----------
    mu, sigma : float
        The growth rate and the volatility.

    Examples
    --------
    >>> round(cs.GeometricBrownianMotion().kendall_tau(1, 2), 3)
    0.5
    """

    mu: float = parameter("μ", "growth rate", "[-100, 100]", typical=(-0.3, 0.3), default=0.05)
    sigma: float = parameter("σ", "volatility", "[1e-6, 100]", typical=(0.05, 0.8), default=0.2)

    @property
    def start(self) -> float:
        return 1.0

    def _value(self, t: Array, score: Array) -> Array:
        exponent = (self.mu - self.sigma**2 / 2) * t + self.sigma * np.sqrt(t) * score
        if np.abs(exponent).max() > MAX_EXPONENT:
            raise InputError(
                f"By time {t[-1]:g} the paths leave the range of floating point. Choose a smaller "
                "mu or sigma, or earlier times.",
                "sigma",
            )
        return np.exp(exponent)

    def _score(self, t: Array, value: Array) -> Array:
        return (np.log(value) - (self.mu - self.sigma**2 / 2) * t) / (self.sigma * np.sqrt(t))


@register
class OrnsteinUhlenbeck(FixedClock):
    """dX = -alpha X dt + dW from 0, with the clock (exp(2 alpha t) - 1) / (2 alpha).

    Parameters
    ----------
    alpha : float
        The speed of mean reversion.

    Examples
    --------
    >>> round(cs.OrnsteinUhlenbeck(alpha=1).kendall_tau(1, 2), 3)
    0.224
    """

    alpha: float = parameter("α", "mean reversion", "[0, 1e12]", typical=(0, 3), start=0.4)

    def _spread(self, t: Array) -> Array:
        return np.sqrt(t * exprel(-2 * self.alpha * t))

    def _log_clock(self, t: Array) -> Array:
        return 2 * (self.alpha * t + np.log(self._spread(t)))

    def _rho(self, s: Array, t: Array) -> Array:
        return np.minimum(np.exp(-self.alpha * (t - s)) * self._spread(s) / self._spread(t), 1)


@register
class BrownianBridge(FixedClock):
    """Brownian motion from 0, tied to 0 at time T, with the clock t / (T - t).

    Parameters
    ----------
    T : float
        The time at which it is back at 0.

    Examples
    --------
    >>> round(cs.BrownianBridge(T=1).kendall_tau(0.25, 0.75), 3)
    0.216
    """

    T: float = parameter("T", "end of the bridge", "(0, 1e9]", typical=(1, 5), start=5)

    def _check_reach(self, name: str, time: float) -> None:
        if time > self.T:
            raise InputError(
                f"{name} = {time:.12g} is past the bridge's end at T = {self.T:.12g}. Choose an "
                "earlier time or a later end.",
                name,
            )

    def _log_clock(self, t: Array) -> Array:
        return np.log(t) - np.log(self.T - t)

    def _spread(self, t: Array) -> Array:
        return np.sqrt(t * (self.T - t) / self.T)


@register
class PowerClockBrownian(FixedClock):
    """Brownian motion on the clock t^p.

    Parameters
    ----------
    p : float
        The power of the clock.

    Examples
    --------
    >>> round(cs.PowerClockBrownian(p=2).kendall_tau(1, 2), 3)
    0.333
    """

    p: float = parameter("p", "power of the clock", "(0, 30]", typical=(0.2, 4), start=2)

    def _log_clock(self, t: Array) -> Array:
        return self.p * np.log(t)
