"""One family fitted to each calendar year."""

import pandas as pd

from engine.caching import cached
from engine.data.series import DataCopula
from engine.errors import InputError
from engine.fitting.fits import Fit, fit_ranks
from engine.fitting.model import Model
from engine.fitting.ranks import paired_ranks
from engine.supervision import stage

FEWEST_IN_A_YEAR = 10


def fits_by_year(data: DataCopula, model: Model, method: str = "mle") -> dict[int, Fit | str]:
    """Each year's fit, or the reason that it has none."""
    if not data.dated:
        raise InputError("The table has no dates, so it has no years. Add a date column.")
    years, found = _years(data).unique().tolist(), {}
    for index, year in enumerate(years):
        with stage(index, len(years)):
            found[year] = _fit_year(data, model, method, year)
    return found


def _years(data: DataCopula) -> pd.Index:
    return pd.DatetimeIndex(data.returns().index).year


@cached
def _fit_year(data: DataCopula, model: Model, method: str, year: int) -> Fit | str:
    rows = data.returns()[_years(data) == year]
    if len(rows) < FEWEST_IN_A_YEAR:
        return f"It has fewer than {FEWEST_IN_A_YEAR} returns."
    try:
        return fit_ranks(model, paired_ranks(rows["x"], rows["y"]), method)
    except InputError as error:
        return str(error)
