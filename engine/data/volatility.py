"""Returns as the annual volatilities that a market is quoted in."""

import math

import pandas as pd

from engine.errors import InputError
from engine.samples import listed

_TRADING_DAYS = 252


def annual_volatilities(returns: pd.DataFrame) -> tuple[list[float], str]:
    """For a result of `data_returns`: each series' volatility, and a sentence on the method."""
    changes = returns.attrs["changes"]
    if levels := [name for name, how in changes.items() if how == "difference"]:
        raise InputError(
            f"{listed(pd.Index(levels))} are used as differences, which give no volatility of a "
            "price. Use log returns, or remove them.",
            "changes",
        )
    per_year, basis = float(_TRADING_DAYS), "taken to be daily"
    if isinstance(returns.index, pd.DatetimeIndex):
        years = (returns.index[-1] - returns.index[0]) / pd.Timedelta(days=365.25)
        per_year = (len(returns) - 1) / years
        basis = f"at {per_year:,.0f} rows a year"
    remark = f"Volatilities are those of the returns, {basis}."
    if "none" in changes.values():
        remark += " Values used as they are count as returns in decimals, so check their size."
    return (returns.std() * math.sqrt(per_year)).tolist(), remark
