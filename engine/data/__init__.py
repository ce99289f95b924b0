"""Tables of prices, and their returns."""

from engine.data.reading.files import read_table
from engine.data.series import data_copula
from engine.data.smoothed_margin import data_margin

__all__ = ["data_copula", "data_margin", "read_table"]
