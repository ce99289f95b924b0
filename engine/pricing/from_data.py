"""A market estimated from a table of prices."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from engine.caching import cached
from engine.data.prices import Bound
from engine.data.returns import Changes
from engine.data.series import data_returns, table_name
from engine.data.steps import step_returns
from engine.errors import InputError
from engine.fitting import fit, rank_families
from engine.multivariate import StudentTN
from engine.pricing.checks import MAX_ASSETS
from engine.pricing.models import Market


def market_from_data(
    table: str | pd.DataFrame,
    series: Iterable[str],
    start: Bound | None = None,
    end: Bound | None = None,
    changes: Changes | Mapping[str, str] = "auto",
    *,
    family: Any = None,
    steps_per_year: int = 12,
) -> Market:
    """Historical volatilities and a fitted copula, both from the returns over a pricing step.

    Parameters
    ----------
    table, series, start, end, changes
        As for `data_returns`: 1 to 20 series of prices, with dates.
    family : class or str, optional
        As for `fit`. By default the best family by AIC for two series, and Student t for more.
    steps_per_year : {252, 52, 12, 4}

    Examples
    --------
    >>> market = cs.market_from_data("ecb", ["EUR/USD", "EUR/JPY"], "2005-01-01", "2014-12-31")
    >>> [round(vol, 2) for vol in market.replace(rate=0.03).vols]
    [0.11, 0.13]
    """
    table = table_name(table)
    used = data_returns(table, series, start, end, changes).attrs["changes"]
    if len(used) > MAX_ASSETS:
        raise InputError(f"A market has at most {MAX_ASSETS} assets, not {len(used)}.", "series")
    if others := [name for name, how in used.items() if how != "log"]:
        raise InputError(
            f"{others[0]} is not used as a price, so it has no volatility to price with. Give its "
            "prices, or leave it out. If it is a price, set its changes to log.",
            "series",
        )
    return _fitted(table, tuple(used), start, end, family, steps_per_year)


@cached
def _fitted(
    table: str, names: tuple[str, ...], start: Any, end: Any, family: Any, steps: int
) -> Market:
    returns, vols = step_returns(table, names, start, end, ("log",) * len(names), steps)
    assert vols is not None
    for name, vol in zip(names, vols, strict=True):
        if not 1e-4 <= vol <= 3:
            raise InputError(
                f"{name} has a volatility of {vol:.2%} a year, and 0.01% to 300% can be priced. "
                "Leave it out, or choose another period.",
                "series",
            )
    if len(names) == 1:
        return Market(vols, steps_per_year=steps)
    if family is None and len(names) == 2:
        return Market(vols, rank_families(returns)[0].copula, steps_per_year=steps)
    return Market(vols, fit(family or StudentTN, returns).copula, steps_per_year=steps)
