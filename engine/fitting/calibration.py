"""The heat equation's nu, fitted to an observed path of tau (after Yoshizawa, 2015)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.data.series import DataCopula
from engine.display import tabulated
from engine.errors import InputError
from engine.evolution.curves import best_nu, rank_curves
from engine.fitting.rolling import rolling_tau, window_copula

YEAR = pd.Timedelta(days=365.25)
_FEWEST_WINDOWS = 5


@tabulated("r_squared")
@dataclass(frozen=True, eq=False)
class Calibration:
    """`anchor` is the first window's copula or, for a backward fit, the last one's.

    `rmse` is the typical gap between `observed` and `fitted` tau, and `rmse_constant` the gap
    that the mean of the observed tau would leave. `nu` is per year, and `years` the time spanned.
    """

    nu: float
    direction: str
    anchor: DataCopula
    years: float
    observed: pd.Series
    fitted: pd.Series
    rmse: float
    rmse_constant: float
    notes: tuple[str, ...] = ()

    @property
    def r_squared(self) -> float:
        """The share of tau's variance explained. Below 0, a constant does better."""
        return 1 - (self.rmse / self.rmse_constant) ** 2 if self.rmse_constant else 0.0

    def summary(self) -> pd.DataFrame:
        """The observed and the fitted tau, by date."""
        return pd.DataFrame({"observed": self.observed, "fitted": self.fitted})


def calibrate_nu(data: DataCopula, window: int = 60, direction: str = "auto") -> Calibration:
    """Least squares between the rolling tau of `data` and the tau of an evolving window.

    "auto" evolves the first window forward if dependence falls over the period, and the last
    window backward if it rises.

    Parameters
    ----------
    data : Copula
        From `data_copula`. Only the windows that lie inside its period are used.
    window : int
        Rows in each window.
    direction : {"auto", "forward", "backward"}

    Returns
    -------
    Calibration
        `nu` per year, its `direction`, the `anchor` that evolves over `years`, the `observed` and
        `fitted` tau by date, `rmse` and `r_squared`.

    Examples
    --------
    >>> shock = cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", start="2014-10-17", end="2015-04-10")
    >>> cs.calibrate_nu(shock, window=60).direction
    'forward'
    """
    if not isinstance(data, DataCopula):
        raise InputError(f"Give the result of data_copula, not {data!r:.60}.", "data")
    if direction not in ("auto", "forward", "backward"):
        raise InputError(
            f"direction = {direction!r:.40} is not allowed: give 'auto', 'forward' or 'backward'.",
            "direction",
        )
    if not data.dated:
        raise InputError("The table has no dates, and nu is a rate per year. Add a date column.")
    observed = rolling_tau(data.returns(), window)
    observed.attrs.clear()
    if len(observed) < _FEWEST_WINDOWS:
        raise InputError(
            f"The period holds {len(observed)} windows of {window} returns, and a calibration "
            f"needs {_FEWEST_WINDOWS}. Choose a longer period or a shorter window.",
            "window",
        )
    dates, tau = pd.DatetimeIndex(observed.index), observed.to_numpy()
    years = np.asarray((dates - dates[0]) / YEAR)
    if direction == "auto":
        direction = "backward" if np.cov(years, np.abs(tau))[0, 1] > 0 else "forward"
    forward = direction == "forward"
    anchor = window_copula(data, dates[0 if forward else -1], int(window))
    elapsed = years if forward else years[-1] - years
    nu = best_nu(anchor, elapsed, tau)
    fitted = rank_curves(anchor, nu * elapsed)[0]
    rmse = float(np.sqrt(np.mean((fitted - tau) ** 2)))
    path = pd.Series(fitted, dates, name="tau")
    return Calibration(
        nu, direction, anchor, float(years[-1]), observed, path, rmse, float(tau.std()), data.notes
    )
