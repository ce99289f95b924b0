"""Pictures that several views share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from components.figures import Axis, Chart, Layer, Rule
from components.figures.panels import Row
from engine.data import DataCopula

BRUSH = ("start", "end")

Rows = TypeVar("Rows", pd.Series, pd.DataFrame)


@dataclass(frozen=True, eq=False)
class ThinnedChart(Chart):
    """A chart that draws some of its points, and exports them all."""

    _: KW_ONLY
    complete: Callable[[], Sequence[Layer]]

    def rows(self) -> Iterator[Row]:
        return Chart.rows(replace(self, layers=self.complete()))


def thinned(rows: Rows, most: int) -> Rows:
    """Evenly spaced rows, with the first and the last among them."""
    return rows if len(rows) <= most else rows.iloc[np.linspace(0, len(rows) - 1, most).astype(int)]


def time_axis(data: DataCopula) -> Axis:
    return Axis("date" if data.dated else "row")


def position(label: object) -> str | int:
    """A date or a row number as a chart and a sentence take it."""
    if isinstance(label, pd.Timestamp):
        return str(label).removesuffix(" 00:00:00")
    return int(str(label))


def period_span(data: DataCopula, index: pd.Index) -> list[Rule]:
    """The chosen period, shaded, unless it is all there is."""
    inside = data.returns().index
    if len(index) and inside[0] <= index[min(1, len(index) - 1)] and inside[-1] >= index[-1]:
        return []
    return [Rule("period", x=(position(inside[0]), position(inside[-1])), colour=2)]
