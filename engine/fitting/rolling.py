"""Kendall's tau in a moving window."""

from typing import Any

import numpy as np
import pandas as pd

from engine.copulas.base import Copula
from engine.data.prices import shared_prices
from engine.data.series import DataCopula
from engine.errors import InputError
from engine.evolution import evolve
from engine.parameters import Domain
from engine.samples import complete_rows, level_notes, oldest_first
from engine.supervision import checkpoint

_WINDOWS = Domain.of("[5, 5000]", whole=True)


def rolling_tau(returns: Any, window: int = 60) -> pd.Series:
    """Tau-b of two columns in each run of `window` complete rows, dated by its last row.

    Of more columns, "x" and "y" are taken. A window in which a series is constant has no tau, and
    is left out. `attrs["notes"]` says what was dropped or looks wrong.

    Parameters
    ----------
    returns : DataFrame
    window : int
        Rows in each window. `tau_band` gives the 95% interval.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/JPY", "CHF/JPY"], "2014-01-01", "2014-12-31")
    >>> round(float(cs.rolling_tau(returns, window=60).iloc[-1]), 2)
    0.91
    """
    if isinstance(returns, pd.DataFrame) and returns.shape[1] > 2 and {"x", "y"} <= {*returns}:
        returns = returns[["x", "y"]]
    sample = complete_rows(oldest_first(returns), "returns")
    if len(sample.names) != 2:
        raise InputError(
            "Give a table of two columns. Two Series make one by pd.concat([x, y], axis=1).",
            "returns",
        )
    window, size = _WINDOWS.check("window", window), len(sample.labels)
    if size < window:
        raise InputError(
            f"The window has {window} rows, and there are only {size} returns. Choose a shorter "
            "window or a longer period.",
            "window",
        )
    kind: Any = np.int16 if size < 2**15 else np.int32
    x, y = (np.unique(s, return_inverse=True)[1].astype(kind) for s in sample.values.T)
    # Each pair counts from when its later row enters a window until its earlier row leaves.
    entering, leaving = np.zeros(size, kind), np.zeros(size, kind)
    for lag in range(1, window):
        checkpoint()
        concordance = np.sign(x[lag:] - x[:-lag]) * np.sign(y[lag:] - y[:-lag])
        entering[lag:] += concordance
        leaving[:-lag] += concordance
    scale = np.sqrt(_untied_pairs(x, window) * _untied_pairs(y, window))
    tau = _in_window(entering, leaving, window) / np.where(scale > 0, scale, np.nan)
    path = pd.Series(tau, sample.labels[window - 1 :], name="tau").dropna()
    path.attrs["notes"] = [*sample.notes, *level_notes(sample.names, (x, y))]
    return path


def tau_band(tau: pd.Series, window: int) -> tuple[pd.Series, pd.Series]:
    """An approximate 95% interval for each tau (Fieller, Hartley and Pearson, 1957).

    Parameters
    ----------
    tau : Series
        As `rolling_tau` gives it.
    window : int
        The rows behind each value.

    Returns
    -------
    low, high : Series

    Examples
    --------
    >>> tau = cs.rolling_tau(cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"]), 60)
    >>> low, high = cs.tau_band(tau, 60)
    >>> bool((low < tau).all() and (tau < high).all())
    True
    """
    shift = np.tanh(1.96 * np.sqrt(0.437 / (_WINDOWS.check("window", window) - 4)))
    return (tau - shift) / (1 - tau * shift), (tau + shift) / (1 + tau * shift)


def window_copula(data: DataCopula, last: object, window: int) -> DataCopula:
    """The copula of the `window` returns that end with the one dated `last`."""
    index = shared_prices(data.table, data.names).index
    undifferenced = data.resolved_changes == ("none", "none")
    end = int(index.get_indexer(pd.Index([last]))[0])
    return data.replace(start=index[max(end - window + undifferenced, 0)], end=index[end])


def smoothed_window(window: DataCopula) -> tuple[Copula, float]:
    """The window's copula under the heat kernel, which keeps the margins uniform, and its width."""
    width = 0.3 * len(window.returns()) ** (-1 / 3)
    return evolve(window, width**2 / 2), width


def _in_window(entering: np.ndarray, leaving: np.ndarray, window: int) -> np.ndarray:
    left = np.concatenate([[0], np.cumsum(leaving[:-window], dtype=np.int64)])
    return np.cumsum(entering, dtype=np.int64)[window - 1 :] - left


def _untied_pairs(ranks: np.ndarray, window: int) -> np.ndarray:
    # Keys less than a window apart belong to equal values less than a window apart.
    keys = ranks.astype(np.int64) * (ranks.size + window) + np.arange(ranks.size)
    order = np.argsort(keys)
    keys, place = keys[order], np.arange(ranks.size)
    entering, leaving = np.empty_like(place), np.empty_like(place)
    entering[order] = place - np.searchsorted(keys, keys - window, side="right")
    leaving[order] = np.searchsorted(keys, keys + window) - place - 1
    return window * (window - 1) / 2 - _in_window(entering, leaving, window)
