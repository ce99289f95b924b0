"""Tables of prices, and their returns."""

from engine.data.ecb import CREDIT as ECB_CREDIT
from engine.data.ecb import ecb_rates
from engine.data.prices import iso_date, period
from engine.data.reading.files import read_table
from engine.data.reading.options import DATE_ORDERS, DECIMALS, Options
from engine.data.reading.report import Report
from engine.data.returns import CHANGES, resolve_changes
from engine.data.series import DataCopula, data_behind, data_copula, data_returns
from engine.data.smoothed_margin import data_margin
from engine.data.steps import STEPS, returns_at_step
from engine.data.tables import column, column_names, is_available, is_dated
from engine.data.uploads import Origin, read_upload
from engine.data.volatility import annual_volatilities

__all__ = ["data_copula", "data_margin", "data_returns", "ecb_rates", "read_table"]
