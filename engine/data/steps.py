"""Returns at a pricing step, which is most often longer than the data's own."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.data import tables
from engine.data.prices import Bound, period, screened, shared_prices
from engine.data.returns import behaviours, changes_of
from engine.data.series import DataCopula
from engine.errors import InputError

# Steps a year: the adjective, and pandas' name for the period.
STEPS = {
    252: ("daily", "D"),
    52: ("weekly", "W"),
    12: ("monthly", "M"),
    4: ("quarterly", "Q"),
}
FEWEST_RETURNS = 12


class StepReturns(NamedTuple):
    """`volatilities` are annualised, and None unless all series are prices above zero."""

    returns: pd.DataFrame
    volatilities: tuple[float, ...] | None


def returns_at_step(data: DataCopula, steps_per_year: int = 12) -> StepReturns:
    """A pair's `step_returns`, in columns "x" and "y"."""
    ends = data.start, data.end
    found = step_returns(data.table, data.names, *ends, data.resolved_changes, steps_per_year)
    return found._replace(returns=found.returns.set_axis(["x", "y"], axis=1))


def step_returns(
    table: str,
    names: tuple[str, ...],
    start: Bound | None,
    end: Bound | None,
    changes: tuple[str, ...],
    steps_per_year: int,
) -> StepReturns:
    """Returns from the last price of each day, week, month or quarter to that of the next."""
    if steps_per_year not in STEPS:
        raise InputError(
            f"steps_per_year = {steps_per_year!r:.40} is not allowed: give 252, 52, 12 or 4.",
            "steps_per_year",
        )
    if not tables.is_dated(table):
        raise InputError("The table has no dates, so it has no returns at a pricing step.")
    adjective, frequency = STEPS[steps_per_year]
    span = slice(*period(table, names, start, end))
    prices = shared_prices(table, names).loc[span]
    dates = pd.DatetimeIndex(prices.index)
    periods = dates.to_period(frequency)
    last = prices.groupby(periods).last()
    columns = {
        i: _totals(table, names, i, span, frequency)
        if how == "none"
        else changes_of(last[i].rename(names[i]), how)
        for i, how in enumerate(changes)
    }
    returns = pd.DataFrame(columns, last.index).set_axis(names, axis=1)
    returns = returns[_whole_steps(dates, periods.unique(), frequency)].dropna()
    if len(returns) < FEWEST_RETURNS:
        raise InputError(
            f"The period has {len(returns)} {adjective} returns, and a fit for pricing needs "
            f"{FEWEST_RETURNS}. Choose a longer period, or a pricing step nearer the data's own.",
            "steps_per_year",
        )
    if set(changes) != {"log"}:
        return StepReturns(returns, None)
    trades_at_weekends = frequency == "D" and np.mean(dates.day_of_week >= 5) > 0.25
    yearly = returns.std() * np.sqrt(365 if trades_at_weekends else steps_per_year)
    return StepReturns(returns, tuple(yearly.tolist()))


def _totals(
    table: str, names: tuple[str, ...], position: int, span: slice, frequency: str
) -> pd.Series:
    """A series of returns summed over each step, with the days that the other series lack."""
    own = screened(table, names)[position].values.loc[span]
    if behaviours(table, names)[position].gross:
        own = own.transform("log")
    return own.groupby(pd.DatetimeIndex(own.index).to_period(frequency)).sum()


def _whole_steps(dates: pd.DatetimeIndex, periods: pd.PeriodIndex, frequency: str) -> np.ndarray:
    """False for a step that spans a gap in the data, and for a first or last one cut short."""
    gaps = np.diff(periods.astype("int64"), prepend=periods[0].ordinal - 1)
    if frequency == "D":
        # Weekends and holidays are no gap, unless no two rows are ever a day apart.
        return (gaps <= 5) & bool(np.any(gaps[1:] == 1))
    whole = gaps == 1
    left = periods[-1].end_time.normalize() - dates[-1].normalize()
    spacing = pd.Series(dates).diff().median()
    slack = spacing + pd.Timedelta(days=1 if frequency == "W" else 3)
    whole[0] &= dates[0].normalize() - periods[0].start_time <= slack
    whole[-1] &= left <= slack
    return whole
