"""A caller's series as rows in the order of time, and results back under the caller's labels."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine import samples
from engine.arrays import Array
from engine.errors import InputError
from engine.numerics.student import student_quantile
from engine.samples import Sample
from engine.values import Value


class Uniforms(Value):
    """What a dynamic copula reads. Its starting values may look at the first `known` rows only."""

    values: Array
    known: int

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dim(self) -> int:
        return self.values.shape[1]


@lru_cache(maxsize=4)
def scores(rows: Uniforms, df: float | None = None) -> Array:
    """Normal scores or, with `df`, Student t ones."""
    found = ndtri(rows.values) if df is None else student_quantile(rows.values, df)
    return np.ascontiguousarray(found)


def rows_in_time(table: Any, argument: str, fewest: int) -> Sample:
    """Complete, finite rows, oldest first."""
    sample = samples.complete_rows(samples.oldest_first(table), argument)
    if len(sample.values) < fewest:
        count = samples.counted(len(sample.values), "complete row")
        raise InputError(
            f"There are too few rows: {count}, and at least {fewest} are needed. Choose a longer "
            "period.",
            argument,
        )
    for name, column in zip(sample.names, sample.values.T, strict=True):
        if np.isinf(column).any():
            where = samples.listed(sample.labels[np.isinf(column)])
            raise InputError(f"{name} holds an infinite value, at {where}. Drop that row.", name)
    if not is_labelled(table):
        for note in sample.notes:
            samples.warn(note)
    return sample


def one_series(series: Any, argument: str, fewest: int) -> Sample:
    sample = rows_in_time(series, argument, fewest)
    if len(sample.names) != 1:
        raise InputError(
            f"{argument} has {len(sample.names)} columns. Give one series, as table['name'].",
            argument,
        )
    return sample if is_labelled(series) else sample._replace(names=(argument,))


def checked_uniforms(table: Any, fewest: int) -> tuple[Uniforms, Sample]:
    sample = rows_in_time(table, "U", fewest)
    values = np.ascontiguousarray(sample.values)
    if values.shape[1] < 2:
        raise InputError("U has one column, and dependence needs at least two.", "U")
    if values.min() <= 0 or values.max() >= 1:
        raise InputError(
            f"U holds {values[(values <= 0) | (values >= 1)][0]:.6g}, but uniforms lie strictly "
            "between 0 and 1. Turn returns into them with pseudo_observations(returns).",
            "U",
        )
    if len(values) > 1:
        samples.require_variation(sample)
    return Uniforms(values, len(values)), sample


def is_labelled(table: Any) -> bool:
    return isinstance(table, pd.Series | pd.DataFrame)


def position_of(labels: pd.Index, t: Any) -> int:
    """A row from its number, or from a date: the first row on or after it."""
    size = len(labels)
    if isinstance(t, int | np.integer) and not isinstance(t, bool):
        if 0 <= t <= size:
            return int(t)
    elif isinstance(labels, pd.DatetimeIndex) and not isinstance(t, bool | float):
        try:
            day = pd.Timestamp(t)
            day = day.tz_localize(labels.tz) if day.tz is None else day
            if labels[0] <= day <= labels[-1]:
                return int(labels.searchsorted(day))
        except (TypeError, ValueError):
            pass
    dates = f", or a date from {samples.listed(labels[:1])} to {samples.listed(labels[-1:])}"
    raise InputError(
        f"t = {t!r:.40} is not allowed: give a row from 0 to {size}, where {size} is the forecast"
        f"{dates * isinstance(labels, pd.DatetimeIndex)}.",
        "t",
    )
