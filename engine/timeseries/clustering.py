"""Finding volatility clustering, and removing it."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc
from scipy.stats import rankdata

from engine import samples
from engine.arrays import Array
from engine.parameters import Domain
from engine.supervision import stage
from engine.timeseries.garch_fits import FEWEST_ROWS, fit_garch
from engine.timeseries.rows import is_labelled, rows_in_time

LAGS = Domain.of("[1, 1000]", whole=True)
_CLEAR = 0.001


def garch_residuals(
    returns: Any, model: str = "gjr", innovations: str = "t", *, rescale: bool = False
) -> Any:
    """Returns with their volatility clustering removed: each over its fitted volatility.

    Parameters
    ----------
    returns : DataFrame, Series or array
        A column for each series, which is fitted alone.
    model, innovations : str
        As for `fit_garch`.
    rescale : bool
        Give each residual the mean, and the volatility forecast after the last row. They are then
        in the returns' own unit, as in filtered historical simulation.

    Returns
    -------
    DataFrame, Series or array
        Of the kind given. `attrs["notes"]` holds the fits' notes.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2002-01-01", "2008-12-31")
    >>> cs.garch_residuals(returns).std().round(1).tolist()
    [1.0, 1.0]
    """
    sample = rows_in_time(returns, "returns", FEWEST_ROWS)
    columns, notes = [], list(sample.notes)
    for i, name in enumerate(sample.names):
        with stage(i, len(sample.names)):
            series = pd.Series(sample.values[:, i], sample.labels, name=name)
            fitted = fit_garch(series, model, innovations)
        residuals = fitted.path.residuals.to_numpy()
        columns.append(fitted.model.mu + fitted.path.next * residuals if rescale else residuals)
        notes += fitted.notes
    if not is_labelled(returns):
        return columns[0] if np.ndim(returns) == 1 else np.column_stack(columns)
    result: pd.Series | pd.DataFrame
    if isinstance(returns, pd.Series):
        result = pd.Series(columns[0], sample.labels, name=returns.name)
    else:
        result = pd.DataFrame(np.column_stack(columns), sample.labels, returns.columns)
    result.attrs = returns.attrs | {"notes": [*returns.attrs.get("notes", ()), *notes]}
    return result


def clustering_test(returns: Any, lags: int = 10) -> pd.DataFrame:
    """Ljung and Box's test on the ranks of each series' sizes, which one jump cannot sway.

    Parameters
    ----------
    returns : DataFrame, Series or array
    lags : int

    Returns
    -------
    DataFrame
        A row for each series: `statistic`, `p_value`, and the autocorrelation at each lag.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["AUD/JPY"], "2002-01-01", "2008-12-31")
    >>> bool(cs.clustering_test(returns)["p_value"].iloc[0] < 1e-6)
    True
    """
    lags = LAGS.check("lags", lags)
    sample = rows_in_time(returns, "returns", 2 * lags + 2)
    samples.require_variation(sample)
    statistics, correlations = _ljung_box(sample.values, lags)
    table = np.column_stack([statistics, chdtrc(lags, statistics), correlations.T])
    return pd.DataFrame(table, list(sample.names), ["statistic", "p_value", *range(1, lags + 1)])


def clustered_series(returns: pd.DataFrame) -> list[str]:
    """The names of the series whose volatility clusters beyond doubt."""
    values = returns.to_numpy(float)
    if len(values) < 2 * FEWEST_ROWS:
        return []
    clear = chdtrc(10, _ljung_box(values, 10)[0]) < _CLEAR
    return [
        str(name)
        for name, column, clusters in zip(returns.columns, values.T, clear, strict=True)
        # Price levels and sorted cases have runs too, and GARCH is no cure for those.
        if clusters and samples.persistence(rankdata(column)) < samples.PRICE_LIKE
    ]


def _ljung_box(values: Array, lags: int) -> tuple[Array, Array]:
    n, steps = len(values), np.arange(1, lags + 1)
    ranks = rankdata(np.abs(values - np.median(values, axis=0)), axis=0) - (n + 1) / 2
    products = np.array([np.einsum("ij,ij->j", ranks[k:], ranks[:-k]) for k in steps])
    correlations = products / np.maximum(np.sum(ranks**2, axis=0), 1e-300)
    return n * (n + 2) * (1 / (n - steps)) @ correlations**2, correlations
