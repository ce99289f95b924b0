"""One family fitted to each calendar year."""

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.caching import cached
from engine.data.series import DataCopula
from engine.errors import InputError
from engine.fitting.fits import Fit, fit_ranks
from engine.fitting.observations import paired_ranks
from engine.fitting.rotated_family import RotatedFamily
from engine.supervision import stage

FEWEST_IN_A_YEAR = 10


def fits_by_year(
    data: DataCopula, model: RotatedFamily, method: str = "mle"
) -> dict[int, Fit | str]:
    """Each year's fit, or the reason that it has none."""
    if not data.dated:
        raise InputError("The table has no dates, so it has no years. Add a date column.")
    years, found = _years(data).unique().tolist(), {}
    for index, year in enumerate(years):
        with stage(index, len(years)):
            found[year] = _fit_year(data, model, method, year)
    return found


def parameter_path(fits: dict[int, Fit], name: str) -> tuple[Array, Array, Array]:
    """One parameter in each fit, and the ends of a 95% interval that stays in its domain."""
    declared = next(iter(fits.values())).family.parameters()[name]
    values = np.array([fitted.parameters[name] for fitted in fits.values()])
    reach = 1.96 * np.array([fitted.standard_errors[name] or 0 for fitted in fits.values()])
    if declared.log:
        factor = np.exp(np.minimum(reach / values, 5))
        return values, values / factor, values * factor
    low, high = np.clip([values - reach, values + reach], declared.domain.low, declared.domain.high)
    return values, low, high


def _years(data: DataCopula) -> pd.Index:
    return pd.DatetimeIndex(data.returns().index).year


@cached
def _fit_year(data: DataCopula, model: RotatedFamily, method: str, year: int) -> Fit | str:
    rows = data.returns()[_years(data) == year]
    if len(rows) < FEWEST_IN_A_YEAR:
        return f"It has fewer than {FEWEST_IN_A_YEAR} returns."
    try:
        return fit_ranks(model, paired_ranks(rows["x"], rows["y"]), method)
    except InputError as error:
        return str(error)
