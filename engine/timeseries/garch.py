"""GARCH and GJR volatility, with normal or Student t innovations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy  # `signal` then loads at its first use, and not at start-up
from scipy.special import ndtr, ndtri

from engine.arrays import Array, Seed, as_generator
from engine.display import tabulated
from engine.errors import InputError
from engine.numerics.student import angle_normaliser, student_cdf, student_quantile
from engine.parameters import Domain, keyword, parameter
from engine.recipes import register
from engine.timeseries.rows import is_labelled, one_series
from engine.values import Value

ROWS = Domain.of("[1, 1e7]", whole=True)
HORIZONS = Domain.of("[1, 2500]", whole=True)

_DF = Domain.of("(2, 1e6]")
_BACKCAST_ROWS, _BACKCAST_DECAY = 75, 0.94
_BURN_IN = 500


@register
class Garch(Value):
    """Returns mu + e, where e has the variance omega + (alpha + gamma [e < 0]) e² + beta σ².

    Parameters
    ----------
    mu, omega : float
        In the unit of the returns, and in its square.
    alpha, beta, gamma : float
        alpha + gamma / 2 + beta is the persistence, which may not exceed 1.
    df : float, optional
        Student t innovations, scaled to unit variance. Without it they are normal.

    Examples
    --------
    >>> path = cs.Garch(0, 0.1, 0.1, 0.8).filter([1.0, -1.0, 3.0])
    >>> round(path.next, 3)
    1.59
    """

    mu: float = parameter("μ", "mean", "(-inf, inf)", typical=(-0.1, 0.1), start=0)
    omega: float = parameter("ω", "variance floor", "(0, inf)", typical=(0.001, 0.1), start=0.01)
    alpha: float = parameter("α", "reaction", "[0, 2]", typical=(0, 0.3), start=0.05)
    beta: float = parameter("β", "memory", "[0, 1]", typical=(0.5, 1), start=0.9)
    gamma: float = parameter("γ", "extra reaction to a fall", "[-2, 2]", typical=(0, 1), default=0)
    df: float | None = keyword(default=None)

    def _validate(self) -> None:
        if self.df is not None:
            self._set("df", _DF.check("df", self.df, "At 2 or below there is no variance."))
        if self.alpha + self.gamma < 0:
            raise InputError(
                f"alpha + gamma = {self.alpha + self.gamma:.6g} could make the variance negative. "
                f"Give a gamma of at least {-self.alpha:.6g}.",
                "gamma",
            )
        if self.persistence > 1 + 1e-12:
            raise InputError(
                f"alpha + gamma / 2 + beta = {self.persistence:.6g}, so the variance explodes. "
                "Lower them until the sum is at most 1.",
                "beta",
            )

    @property
    def persistence(self) -> float:
        """The share of a shock to the variance that is expected to last to the next row."""
        return self.alpha + self.gamma / 2 + self.beta

    @property
    def ignores_news(self) -> bool:
        """Whether the variance just drifts from its start, as fits to calm spells often do."""
        return self.alpha + self.gamma / 2 < 0.005 and self.beta > 0.98

    def filter(self, r: Any) -> "VolatilityPath":
        """The volatility of each row of the returns `r`, given the rows before it."""
        sample = one_series(r, "r", 1)
        returns = sample.values[:, 0]
        with np.errstate(all="ignore"):
            volatility = self.volatilities(returns, len(returns))
            residuals = (returns - self.mu) / volatility[:-1]
            loglik = float(np.sum(self._log_density(residuals) - np.log(volatility[:-1])))
        if not math.isfinite(loglik + volatility[-1]):
            raise InputError("The returns are too large to square. Rescale them.", "r")
        columns: list[Any] = [returns, volatility[:-1], residuals]
        if is_labelled(r):
            columns = [pd.Series(c, sample.labels, name=sample.names[0]) for c in columns]
        returns, by_row, residuals = columns
        last = float(volatility[-1])
        return VolatilityPath(self, returns, by_row, residuals, loglik, last, sample.notes)

    def simulate(self, n: int, rng: Seed = None) -> Array:
        """`n` returns, after a run-in that forgets the start."""
        draws = as_generator(rng).random(ROWS.check("n", n) + _BURN_IN)
        variance, shocks = self.omega / max(1 - self.persistence, 0.01), []
        for innovation in self.innovation_quantile(draws).tolist():
            shocks.append(math.sqrt(variance) * innovation)
            variance = self.next_variance(variance, shocks[-1])
        return self.mu + np.array(shocks[_BURN_IN:])

    def next_variance(self, variance: Any, shock: Any) -> Any:
        reaction = self.alpha + self.gamma * (shock < 0)
        return self.omega + reaction * shock * shock + self.beta * variance

    def volatilities(self, returns: Array, known: int) -> Array:
        """One for each row and one beyond. The start looks at the first `known` rows only."""
        early = returns[: min(known, _BACKCAST_ROWS)] - returns[:known].mean()
        backcast = np.average(early**2, weights=_BACKCAST_DECAY ** np.arange(early.size))
        first = self.omega + self.persistence * backcast
        news = np.concatenate([[first], self.next_variance(0.0, returns - self.mu)])
        return np.sqrt(scipy.signal.lfilter([1], [1, -self.beta], news))

    def innovation_cdf(self, z: Array) -> Array:
        return ndtr(z) if self.df is None else student_cdf(z / self._t_scale, self.df)

    def innovation_quantile(self, p: Array) -> Array:
        return ndtri(p) if self.df is None else student_quantile(p, self.df) * self._t_scale

    @property
    def _t_scale(self) -> float:
        return 1.0 if self.df is None else math.sqrt(1 - 2 / self.df)

    def _log_density(self, z: Array) -> Array:
        if self.df is None:
            return -(z * z + math.log(2 * math.pi)) / 2
        constant = math.log(angle_normaliser(self.df) * math.sqrt(self.df - 2))
        return -constant - (self.df + 1) / 2 * np.log1p(z * z / (self.df - 2))


@tabulated()
@dataclass(frozen=True, eq=False)
class VolatilityPath:
    """A filtered series. `residuals` are (r - mu) / volatility, and `next` is tomorrow's."""

    model: Garch
    returns: Any
    volatility: Any
    residuals: Any
    loglik: float
    next: float
    notes: tuple[str, ...]

    def band(self, level: float = 0.95) -> tuple[Any, Any]:
        """The interval that each return was expected to fall in with probability `level`."""
        tail = (1 - Domain.of("(0, 1)").check("level", level)) / 2
        reach = -float(self.model.innovation_quantile(np.array([tail]))[0]) * self.volatility
        return self.model.mu - reach, self.model.mu + reach

    def forecast(self, horizon: int = 10) -> pd.Series:
        """The root of the expected variance of each of the next rows."""
        news = np.full(HORIZONS.check("horizon", horizon), self.model.omega)
        news[0] = self.next**2
        variance = scipy.signal.lfilter([1], [1, -self.model.persistence], news)
        steps = pd.RangeIndex(1, news.size + 1, name="horizon")
        return pd.Series(np.sqrt(variance), steps, name="volatility")

    def quantile_plot(self) -> pd.DataFrame:
        """Sorted standardised returns and residuals, each beside what its law expects."""
        returns = np.sort(self.returns)
        p = (np.arange(returns.size) + 0.5) / returns.size
        before = {"normal": ndtri(p), "return": (returns - returns.mean()) / (returns.std() or 1)}
        after = {
            "innovation": self.model.innovation_quantile(p),
            "residual": np.sort(self.residuals),
        }
        return pd.DataFrame(before | after)

    def summary(self) -> pd.DataFrame:
        """The return, its volatility and its residual, by row."""
        columns = self.returns, self.volatility, self.residuals
        return pd.DataFrame(dict(zip(("return", "volatility", "residual"), columns, strict=True)))
