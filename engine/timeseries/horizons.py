"""VaR and expected shortfall over the next rows, as volatility and dependence move on."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Array, Seed
from engine.errors import InputError
from engine.timeseries.base import DependencePath
from engine.timeseries.garch import VolatilityPath
from engine.timeseries.innovations import Innovation
from engine.weights import LEVEL_ADVICE, LEVELS, checked_weights

_COLUMNS = [
    "value_at_risk",
    "expected_shortfall",
    "value_at_risk_error",
    "expected_shortfall_error",
]
FEWEST_IN_TAIL = 5


def forecast_risk(
    dependence: Any,
    margins: Sequence[Any],
    weights: Any = None,
    level: float = 0.99,
    horizon: int = 20,
    paths: int = 50_000,
    rng: Seed = 0,
    *,
    reshape: bool = True,
) -> pd.DataFrame:
    """The risk of the summed returns over each horizon after the last row, by simulation.

    Parameters
    ----------
    dependence : DynamicFit or DependencePath
        From `fit_dynamic`, or a dynamic copula's `filter`.
    margins : list of GarchFit or VolatilityPath
        One for each series, in the same order.
    weights : list, dict or Series, optional
        Equal unless given.
    level, horizon, paths, rng
    reshape : bool
        As for `backtest`.

    Returns
    -------
    DataFrame
        By horizon, as losses: `value_at_risk`, `expected_shortfall`, and for each a
        `..._root_rule`, which scales the first row's by the root of the horizon. Each of the four
        has a 95% simulation error, `..._error`.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2004-01-01", "2008-10-31")
    >>> margins = [cs.fit_garch(returns[name], "gjr", "t") for name in returns]
    >>> fitted = cs.fit_dynamic(cs.DCC, cs.pseudo_observations(cs.garch_residuals(returns)))
    >>> risk = cs.forecast_risk(fitted, margins, horizon=5, paths=5000)
    >>> bool(risk["value_at_risk"].is_monotonic_increasing)
    True
    """
    level = LEVELS.check("level", level, LEVEL_ADVICE)
    path, volatilities = getattr(dependence, "path", dependence), _paths_of(margins)
    if not isinstance(path, DependencePath):
        raise InputError("dependence must come from fit_dynamic or from filter.", "dependence")
    if len(volatilities) != path.rows.dim:
        raise InputError(f"Give one margin for each of the {path.rows.dim} series.", "margins")
    names = [str(getattr(v.returns, "name", i)) for i, v in enumerate(volatilities)]
    held = np.array(checked_weights(weights, names, len(names)))
    steps = path.walk(horizon, paths, rng)
    if paths * (1 - level) < FEWEST_IN_TAIL - 1e-6:
        needed = math.ceil(FEWEST_IN_TAIL / (1 - level) - 1e-6)
        raise InputError(f"At this level, use at least {needed:,} paths.", "paths")
    series = [_Series(v, reshape) for v in volatilities]
    profit, rows = np.zeros(int(paths)), list[tuple[float, ...]]()
    for _, uniforms in steps:
        for weight, one, u in zip(held, series, uniforms.T, strict=True):
            profit += weight * one.step(u, first=not rows)
        rows.append(_tail(np.sort(profit), 1 - level))
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="horizon"), _COLUMNS)
    count, (mean, later) = table.index.to_numpy(), held @ [one.means for one in series]
    for name, first in zip(_COLUMNS[:2], rows[0], strict=False):
        table[f"{name}_root_rule"] = np.sqrt(count) * (first + mean) - mean - (count - 1) * later
        table[f"{name}_root_rule_error"] = np.sqrt(count) * table[f"{name}_error"][1]
    return table


class _Series:
    """One series on many paths. Its first row has the law that a backtest checks.

    A reshaped innovation has not quite mean 0 and variance 1. Left so, a storm would bring a
    drift, and would last longer than was fitted. So later rows keep the sample's mean, and the
    variance is fed with innovations of mean square 1.
    """

    def __init__(self, path: VolatilityPath, reshape: bool) -> None:
        self.model, self.variance = path.model, path.next**2
        self.law = Innovation.of(path.model, np.asarray(path.residuals), reshape)
        self.bias, self.scale = self.law.distortion()
        self.means = [self.model.mu + self.bias * s for s in (path.next, np.mean(path.volatility))]

    def step(self, u: Array, first: bool) -> Array:
        z, volatility = self.law.quantile(u), np.sqrt(self.variance)
        self.variance = self.model.next_variance(self.variance, volatility * z / self.scale)
        return self.means[not first] + volatility * (z - self.bias)


def _paths_of(margins: Any) -> list[VolatilityPath]:
    found: list[Any]
    found = [getattr(m, "path", m) for m in margins] if isinstance(margins, list | tuple) else [0]
    if not all(isinstance(path, VolatilityPath) for path in found):
        raise InputError("margins must be a list from fit_garch or Garch.filter.", "margins")
    return found


def _tail(ordered: Array, p: float) -> tuple[float, float, float, float]:
    n = ordered.size
    places = p * (n + 1) - 1 + 1.96 * math.sqrt(n * p * (1 - p)) * np.array([-1, 0, 1])
    low, quantile, high = np.interp(places, np.arange(n), ordered)
    beyond = np.maximum(quantile - ordered, 0) / p
    return -quantile, beyond.mean() - quantile, (high - low) / 2, 1.96 * beyond.std() / math.sqrt(n)
