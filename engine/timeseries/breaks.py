"""Whether, and when, the dependence of two series changed."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import kolmogorov, ndtri

from engine import samples
from engine.copulas import Empirical
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting import uniform_ranks
from engine.numerics.kendall import sample_kendall
from engine.timeseries.garch_fits import FEWEST_ROWS
from engine.timeseries.rows import rows_in_time

_TRIM = 0.05


@tabulated()
@dataclass(frozen=True)
class BreakTest:
    """`date` labels the first row after the likeliest break, and `row` counts it from 0."""

    statistic: float
    p_value: float
    date: Any
    row: int
    tau_before: float
    tau_after: float

    def summary(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(self)])


def break_test(U: Any) -> BreakTest:
    """Test a constant Kendall's tau against a break, by the running sum of each row's concordance.

    Parameters
    ----------
    U : DataFrame or array
        Two columns, of which only the ranks count. Give `garch_residuals`, as a change in
        volatility can pass for one in dependence.

    Examples
    --------
    >>> import numpy as np
    >>> U = np.vstack([cs.Gaussian(0.1).sample(600, rng=1), cs.Gaussian(0.8).sample(400, rng=2)])
    >>> test = cs.break_test(U)
    >>> test.p_value < 1e-6, abs(test.row - 600) < 20
    (True, True)
    """
    sample = rows_in_time(U, "U", FEWEST_ROWS)
    if len(sample.names) != 2:
        raise InputError(f"The test takes two series, not {len(sample.names)}.", "U")
    samples.require_variation(sample)
    ranks, n = uniform_ranks(sample.values), len(sample.values)
    u, v = ranks.T
    below = np.asarray(Empirical(u, v).cdf(u, v))
    influence = 4 * below - 2 * u - 2 * v
    influence -= influence.mean()
    sums = np.abs(np.cumsum(influence))
    perfect = abs(np.corrcoef(u, v)[0, 1]) > 1 - 1e-12
    statistic = 0.0 if perfect else float(sums.max() / math.sqrt(n * _long_variance(influence)))
    row = _likeliest_break(*ndtri(ranks).T)
    taus = (sample_kendall(*part.T) for part in np.split(ranks, [row]))
    return BreakTest(statistic, float(kolmogorov(statistic)), sample.labels[row], row, *taus)


def _likeliest_break(x: np.ndarray, y: np.ndarray) -> int:
    """By the normal scores' likelihood, which dates a break more sharply than the sum's peak."""
    moments, n = np.cumsum([x * y, x * x, y * y], axis=1), len(x)
    edge = max(int(_TRIM * n), 10)
    rows, loss = np.arange(edge, n - edge), 0
    before = moments[:, rows - 1]
    for count, (xy, xx, yy) in ((rows, before), (n - rows, moments[:, -1:] - before)):
        loss = loss + count * np.log((1 - xy**2 / (xx * yy + 1e-300)).clip(1e-12))
    return int(rows[np.argmin(loss)])


def _long_variance(x: np.ndarray) -> float:
    """Newey and West's (1987), so that short runs in the rows do not pass for a break."""
    reach = int(len(x) ** (1 / 3))
    terms = (2 * (1 - k / (reach + 1)) * (x[k:] @ x[:-k]) for k in range(1, reach + 1))
    return float(x @ x + sum(terms)) / len(x)


def steepest_stretch(tau: pd.Series, rows: int) -> pd.Series:
    """The run of `rows` values whose size rises or falls most steeply."""
    slopes = np.correlate(np.abs(tau.to_numpy()), np.arange(rows) - (rows - 1) / 2)
    first = int(np.abs(slopes).argmax())
    return tau.iloc[first : first + rows]
