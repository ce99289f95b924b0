"""The empirical copula of two series once their volatility clustering is removed."""

from typing import Any

import pandas as pd

from engine.caching import cached
from engine.data.prices import Bound, period
from engine.data.returns import Changes, shared_returns
from engine.data.series import DataCopula, table_name
from engine.errors import InputError
from engine.parameters import keyword
from engine.recipes import register
from engine.timeseries.clustering import garch_residuals


class ResidualCopula(DataCopula):
    """A part of the period, made by `replace`, keeps the volatilities of the whole."""

    fitted_on: Any = keyword(default=None)

    call = "residual_copula"

    def _validate(self) -> None:
        span = (self.start, self.end) if self.fitted_on is None else self.fitted_on
        if not isinstance(span, tuple | list) or len(span) != 2:
            raise InputError("fitted_on must be a pair of dates, (start, end).", "fitted_on")
        self._set("fitted_on", tuple(period(self.table, self.names, *span)))
        super()._validate()

    @property
    def volatility_notes(self) -> tuple[str, ...]:
        return _residuals(self.table, self.names, self.fitted_on, self.changes)[1]

    @property
    def notes(self) -> tuple[str, ...]:
        return super().notes + self.volatility_notes

    def returns(self) -> pd.DataFrame:
        rows = super().returns().index
        residuals, _ = _residuals(self.table, self.names, self.fitted_on, self.changes)
        inside = residuals.loc[rows[0] : rows[-1]]
        if len(inside) != len(rows):
            raise InputError("The period must lie inside fitted_on. Widen that.", "fitted_on")
        return inside


@cached
def _residuals(
    table: str, names: tuple[str, str], span: tuple[Any, Any], changes: Changes
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    returns = shared_returns(table, names, span[0], span[1], changes).set_axis(names, axis=1)
    found = garch_residuals(returns).set_axis(["x", "y"], axis=1)
    return found, tuple(dict.fromkeys(found.attrs.pop("notes")))


@register
def residual_copula(
    table: str | pd.DataFrame,
    x: str,
    y: str,
    start: Bound | None = None,
    end: Bound | None = None,
    changes: Changes = "auto",
    fitted_on: Any = None,
) -> ResidualCopula:
    """The empirical copula of two series' GJR-t residuals.

    Parameters
    ----------
    table, x, y, start, end, changes
        As for `data_copula`.
    fitted_on : (start, end), optional
        A longer period to fit the volatilities on.

    Examples
    --------
    >>> c = cs.residual_copula("ecb", "USD/JPY", "EUR/JPY", "2007-01-01", "2011-12-31")
    >>> c.returns().std().round(1).tolist()
    [1.0, 1.0]
    """
    return ResidualCopula(table_name(table), x, y, start, end, changes, fitted_on)
