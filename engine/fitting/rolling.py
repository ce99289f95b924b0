"""Kendall's tau in a moving window."""

from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import as_numbers
from engine.data.series import DataCopula, paired_prices, resolve_changes
from engine.errors import InputError
from engine.parameters import Domain
from engine.supervision import checkpoint

_WINDOWS = Domain.of("[5, 5000]", whole=True)


def rolling_tau(returns: pd.DataFrame, window: int = 60) -> pd.Series:
    """Tau-b of columns "x" and "y" in each run of `window` rows, dated by its last row.

    A window in which a series is constant has no tau, and is left out.
    """
    if not isinstance(returns, pd.DataFrame) or not {"x", "y"} <= set(returns.columns):
        raise InputError("Give a DataFrame with columns 'x' and 'y', as data.returns() is.")
    window, size = _WINDOWS.check("window", window), len(returns)
    if size < window:
        raise InputError(
            f"The window has {window} rows, and there are only {size} returns. Choose a shorter "
            "window or a longer period.",
            "window",
        )
    kind: Any = np.int16 if size < 2**15 else np.int32
    x, y = (np.unique(as_numbers(k, returns[k]), return_inverse=True)[1].astype(kind) for k in "xy")
    # Each pair counts from when its later row enters a window until its earlier row leaves.
    entering, leaving = np.zeros(size, kind), np.zeros(size, kind)
    for lag in range(1, window):
        checkpoint()
        concordance = np.sign(x[lag:] - x[:-lag]) * np.sign(y[lag:] - y[:-lag])
        entering[lag:] += concordance
        leaving[:-lag] += concordance
    scale = np.sqrt(_untied_pairs(x, window) * _untied_pairs(y, window))
    tau = _in_window(entering, leaving, window) / np.where(scale > 0, scale, np.nan)
    return pd.Series(tau, returns.index[window - 1 :], name="tau").dropna()


def tau_band(tau: pd.Series, window: int) -> tuple[pd.Series, pd.Series]:
    """An approximate 95% interval for each tau (Fieller, Hartley and Pearson, 1957)."""
    shift = np.tanh(1.96 * np.sqrt(0.437 / (window - 4)))
    return (tau - shift) / (1 - tau * shift), (tau + shift) / (1 + tau * shift)


def window_copula(data: DataCopula, last: object, window: int) -> DataCopula:
    """The copula of the `window` returns that end with the one dated `last`."""
    index = paired_prices(data.table, data.x, data.y).index
    undifferenced = resolve_changes(data.table, data.x, data.y, data.changes) == ("none", "none")
    end = int(index.get_indexer(pd.Index([last]))[0])
    return data.replace(start=index[max(end - window + undifferenced, 0)], end=index[end])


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
