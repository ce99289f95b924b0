"""The law of a pool's loss at one horizon: its risk, and each name's part in that."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from engine.arrays import Array, Numbers, as_numbers, as_probabilities, as_result, keeps_labels
from engine.credit.laws import DEVIATIONS, Accuracy, Laws, Model, loss_laws, simulated_scores
from engine.credit.models import FactorModel
from engine.credit.pool import Pool, distinct
from engine.display import tabulated
from engine.numerics.adaptive import normal_means
from engine.parameters import Domain
from engine.pricing import DECIMAL_ADVICE


def checked_level(level: float) -> float:
    return Domain.of("(0, 0.999999]").check("level", level, DECIMAL_ADVICE)


@tabulated()
@dataclass(frozen=True, eq=False, repr=False)
class LossLaw:
    """Losses are shares of the pool's notional: `losses` lists them, and `chances` theirs."""

    pool: Pool
    model: Model
    horizon: float
    accuracy: Accuracy
    names: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<loss law of {len(self.names)} names over {self.horizon:g} years>"

    @cached_property
    def _laws(self) -> Laws:
        return loss_laws(self.pool, self.model, (self.horizon,), self.accuracy)

    @property
    def losses(self) -> Array:
        return self._laws.lattice.losses

    @property
    def chances(self) -> Array:
        return self._laws.chances[0].copy()

    @property
    def paths(self) -> int:
        """How many paths were simulated: 0 for an exact law."""
        return self._laws.paths

    @property
    def expected_losses(self) -> Array:
        """By name."""
        return self.pool.chances(np.array([self.horizon]))[0] * self.pool.losses

    def mean(self) -> float:
        """The expected loss."""
        return float(self.expected_losses.sum())

    @cached_property
    def _above(self) -> Array:
        """The chance to exceed each loss, summed from the far end to keep its small values."""
        return np.minimum(np.append(np.cumsum(self.chances[:0:-1])[::-1], 0), 1)

    @keeps_labels
    def sf(self, x: ArrayLike) -> Numbers:
        """The chance to lose more than `x`."""
        points = np.searchsorted(self.losses, as_numbers("x", x) + 1e-12, side="right")
        return as_result(np.append(1.0, self._above)[points])

    @keeps_labels
    def cdf(self, x: ArrayLike) -> Numbers:
        """The chance to lose at most the share `x`."""
        return 1 - self.sf(x)

    @keeps_labels
    def ppf(self, level: ArrayLike) -> Numbers:
        """The least loss whose cdf reaches `level`."""
        tail = 1 - as_probabilities("level", level)
        return as_result(self.losses[np.searchsorted(-self._above, -tail - 1e-14)])

    def value_at_risk(self, level: float = 0.99) -> float:
        """The same as `ppf`."""
        return self.ppf(checked_level(level))

    def expected_shortfall(self, level: float = 0.99) -> float:
        """The mean loss in the worst 1 - level of outcomes."""
        var = self.value_at_risk(level)
        return var + float(self.chances @ np.maximum(self.losses - var, 0)) / (1 - level)

    def errors(self, level: float = 0.99) -> tuple[float, float]:
        """Of the VaR and of the shortfall."""
        var, top = self.value_at_risk(level), self.losses[-1]
        slack = self._laws.errors[0]
        if self.paths:
            slack = DEVIATIONS * math.sqrt(level * (1 - level) / self.paths) + 1 / self.paths
        around = self.ppf(np.clip([level - slack, level + slack], 0, 1))
        excess = self._laws.tranche_loss(var, var + top)[1][0] * top
        blur = self._laws.lattice.blur(var)
        return float(np.abs(around - var).max() + 2 * blur), float(min(excess / (1 - level), top))

    def tranche_loss(self, attach: float, detach: float) -> tuple[float, float]:
        """The expected loss as a share of the tranche, and its error."""
        mean, error = self._laws.tranche_loss(attach, detach)
        return float(mean[0]), float(error[0])

    def contributions(self, level: float = 0.99) -> pd.Series:
        """Each name's mean loss in the worst 1 - level of outcomes. They sum to the shortfall."""
        point = round(self.value_at_risk(level) / self._laws.lattice.unit)
        worst = (np.arange(self.losses.size) > point).astype(float)
        # Of the outcomes at the VaR itself, only enough count to fill the tail.
        worst[point] = min((1 - level - self._above[point]) / max(self.chances[point], 1e-300), 1)
        shares = self._mean_losses_times(worst, min(100 * (1 - level), 1))
        shares *= self.expected_shortfall(level) / max(shares.sum(), 1e-300)
        return pd.Series(shares, list(self.names), name="contribution")

    def _mean_losses_times(self, payoff: Array, size: float) -> Array:
        lattice, t = self._laws.lattice, np.array([[self.horizon]])
        p = self.pool.chances(t)
        if isinstance(self.model, FactorModel):
            chances, kinds = distinct(p)
            given, scale = self.model.conditional(chances, t), lattice.unit
            return normal_means(
                lambda row, z: scale * lattice.shares(given(row, z), kinds, payoff),
                self.model.panels(chances, t),
                kinds.size,
                self.accuracy.tolerance * size,
            )[0][0]
        units, total = lattice.steps + lattice.extra, np.zeros(p.size)
        for scores in simulated_scores(self.model, self.accuracy):
            lost = (scores <= ndtri(p.T)) * units[:, None]
            total += lost @ np.interp(lost.sum(axis=0), np.arange(payoff.size), payoff)
        return total

    def summary(self, level: float = 0.99) -> pd.DataFrame:
        """Expected loss, VaR and shortfall, with their errors."""
        values = [self.mean(), self.value_at_risk(level), self.expected_shortfall(level)]
        rows = ["expected loss", "value at risk", "expected shortfall"]
        return pd.DataFrame({"value": values, "error": [0.0, *self.errors(level)]}, rows)
