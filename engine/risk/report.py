"""VaR, shortfall and contributions, read from weighted outcomes in independent groups."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from engine.arrays import Array, Numbers, as_numbers, as_result
from engine.display import tabulated

# Outcomes between these multiples of the tail's probability count as lying at the VaR.
_BAND = (0.9, 1.1)


@tabulated()
@dataclass(frozen=True, eq=False)
class PortfolioRisk:
    """Losses are positive. Each error bounds the simulation's, or for history the sample's.

    `contributions` are each position's mean loss in the tail, and add up to the shortfall.
    `alone` and `shortfall_alone` are each position's own VaR and shortfall.

    `portfolio_risk` and `historical_risk` make it.

    Attributes
    ----------
    level : float
    value_at_risk, expected_shortfall, mean : float
        Each has an error, such as `value_at_risk_error`.
    contributions, contribution_errors, alone, shortfall_alone, weights : array or Series
        By position.
    profits, chances : array
        The scenarios, and the probability of each.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY"], "2015-01-01", "2015-12-31")
    >>> round(cs.historical_risk(returns, [0.5, 0.5]).value_at_risk, 3)
    0.017
    """

    level: float
    value_at_risk: float
    value_at_risk_error: float
    expected_shortfall: float
    expected_shortfall_error: float
    mean: float
    mean_error: float
    contributions: Any = field(repr=False)
    contribution_errors: Any = field(repr=False)
    alone: Any = field(repr=False)
    shortfall_alone: Any = field(repr=False)
    weights: Any = field(repr=False)
    # The outcomes from the worst up, and the probability of each.
    profits: Array = field(repr=False)
    chances: Array = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def diversification(self) -> float:
        """The positions' own VaRs added up, less the portfolio's."""
        return float(np.sum(self.alone)) - self.value_at_risk

    def cdf(self, profit: ArrayLike) -> Numbers:
        """The chance of this profit or less."""
        below = np.searchsorted(self.profits, as_numbers("profit", profit), "right")
        return as_result(np.minimum(np.r_[0, np.cumsum(self.chances)][below], 1))

    def density(self, low: float, high: float, cells: int = 160) -> tuple[Array, Array]:
        """Profits from `low` to `high`, and a lightly smoothed density at each."""
        edges = np.linspace(low, high, cells + 1)
        heights = np.diff(self.cdf(edges)) / (edges[1] - edges[0])
        return (edges[1:] + edges[:-1]) / 2, gaussian_filter1d(heights, 1.5, mode="nearest")

    def summary(self) -> pd.DataFrame:
        """A row for each position."""
        columns = {
            "weight": self.weights,
            "VaR alone": self.alone,
            "shortfall alone": self.shortfall_alone,
            "contribution": self.contributions,
            "error": self.contribution_errors,
        }
        return pd.DataFrame(columns)


def read_tail(
    positions: np.ndarray, likelihoods: np.ndarray, tail: float, spread: float
) -> dict[str, Any]:
    """The fields of a `PortfolioRisk` that come from outcomes by (position, group, point).

    An error is `spread` standard errors between groups.
    """
    profits, groups = positions.sum(axis=0, dtype=float), len(likelihoods)
    chances = likelihoods.astype(float) / likelihoods.size
    order = np.argsort(profits, axis=None)
    ordered, reached = profits.ravel()[order], np.cumsum(chances.ravel()[order])

    def quantile(p: float) -> float:
        return float(ordered[min(np.searchsorted(reached, p * (1 + 1e-12)), ordered.size - 1)])

    def error(by_group: Array) -> Any:
        return spread * math.sqrt(groups) * by_group.std(axis=-1, ddof=1)

    edge = quantile(tail)
    inside, on_edge = chances * (profits < edge), chances * (profits == edge)
    # The outcomes at the VaR itself fill what is left of the tail.
    inside += on_edge * ((tail - inside.sum()) / max(on_edge.sum(), 1e-300))
    low, high = (quantile(tail * share) for share in _BAND)
    band = chances * ((profits >= low) & (profits <= high))
    at_edge = np.array([np.vdot(row, band) for row in positions]) / band.sum()
    at_edge += (edge - at_edge.sum()) * np.abs(at_edge) / (np.abs(at_edge).sum() or 1)
    parts = np.array([np.einsum("ij,ij->i", row, inside) for row in positions])
    # A group's excess over the value at the VaR is its share of the shortfall's error.
    excesses = (parts - at_edge[:, None] * inside.sum(axis=1)) / tail
    doubt = error((chances * (profits <= edge)).sum(axis=1))
    mean = np.vdot(chances, profits) / chances.sum()
    return {
        "value_at_risk": 0.0 - edge,
        "value_at_risk_error": max(edge - quantile(tail - doubt), quantile(tail + doubt) - edge),
        "expected_shortfall": float(-parts.sum() / tail),
        "expected_shortfall_error": float(error(excesses.sum(axis=0))),
        "mean": float(mean),
        "mean_error": float(error((chances * (profits - mean)).sum(axis=1))),
        "contributions": 0.0 - parts.sum(axis=1) / tail,
        "contribution_errors": error(excesses),
        "profits": ordered,
        "chances": chances.ravel()[order],
    }
