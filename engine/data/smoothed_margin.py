"""The returns of a data column, smoothed into a continuous law."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.data.prices import Bound, period
from engine.data.returns import shared_returns
from engine.data.series import period_remarks, table_name
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.scores import Scores
from engine.margins.table import tabulate
from engine.parameters import keyword
from engine.recipes import register
from engine.supervision import checkpoint

_START_NODES = 80
# Returns nearer to each other than this share of a bandwidth are pooled into one kernel.
_POOL = 0.05


class DataMargin(Law):
    """A normal kernel on each return. The law keeps the sample's mean and variance."""

    table: str
    column: str
    start: Bound | None = keyword()
    end: Bound | None = keyword()
    changes: str = keyword(default="auto")

    call = "data_margin"

    def _validate(self) -> None:
        start, end = period(self.table, [self.column], self.start, self.end)
        self._set("start", start)
        self._set("end", end)
        if np.ptp(self.returns()) <= 1e-12:
            raise InputError(
                f"The returns of {self.column} do not vary from {self.start} to {self.end}. "
                "Choose another column or other dates.",
                "column",
            )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out of the series, and anything that looks wrong with it."""
        found = period_remarks(self.table, (self.column,), self.start, self.end, self.changes)
        return tuple(remark.text for remark in found)

    def returns(self) -> Array:
        found = shared_returns(self.table, [self.column], self.start, self.end, self.changes)
        return found[0].to_numpy()

    def scores(self) -> Scores:
        return _table(self)

    def _mean(self) -> float:
        return float(self.returns().mean())

    def _std(self) -> float:
        return float(self.returns().std())


@register
def data_margin(
    table: str | pd.DataFrame,
    column: str,
    start: Bound | None = None,
    end: Bound | None = None,
    changes: str = "auto",
) -> DataMargin:
    """The smoothed law of a column's returns. The arguments are those of `data_copula`.

    Parameters
    ----------
    table : DataFrame or str
        A table of prices, "ecb", or an upload's name.
    column : str
    start, end, changes
        As for `data_returns`.

    Returns
    -------
    Law
        It has the sample's mean and variance.

    Examples
    --------
    >>> round(cs.data_margin("ecb", "EUR/JPY", start="2014-01-01", end="2015-12-31").std(), 4)
    0.0055
    """
    return DataMargin(table_name(table), column, start, end, changes)


def _kernels(sample: Array) -> tuple[Array, Array, Array]:
    """Centres, widths and weights. The width is Silverman's, but wider at a lone return."""
    mean, std = sample.mean(), sample.std()
    quartiles = np.ptp(np.quantile(sample, [0.25, 0.75])) / 1.34
    bandwidth = 0.9 * min(std, max(quartiles, std / 20)) * sample.size**-0.2
    pool = np.unique(np.round(sample / (_POOL * bandwidth)), return_inverse=True)[1]
    counts = np.bincount(pool)
    centres, weights = np.bincount(pool, sample) / counts - mean, counts / sample.size
    gaps = np.diff(centres, prepend=centres[0], append=centres[-1])
    widths = np.maximum(bandwidth, np.maximum(gaps[1:], gaps[:-1]) / (3 * counts))
    shrink = std / math.sqrt(weights @ (centres**2 + widths**2))
    return mean + shrink * centres, shrink * widths, weights


@cached
def _table(margin: DataMargin) -> Scores:
    centres, widths, weights = _kernels(margin.returns())
    mean, std = margin.mean(), margin.std()

    def evaluate(position: Array) -> tuple[Array, Array]:
        checkpoint()
        x, side = mean + std * np.sinh(position), np.where(position < 0, 1, -1)
        return x, side * ndtri(ndtr((x[:, None] - centres) / widths * side[:, None]) @ weights)

    ends = np.array([(centres - 8 * widths).min(), (centres + 8 * widths).max()])
    first, last = np.arcsinh((ends - mean) / std)
    start = np.linspace(first, last, _START_NODES)
    return tabulate(evaluate, start, margin.support(), margin.tail_indices(), 1e-7, max_nodes=1200)
