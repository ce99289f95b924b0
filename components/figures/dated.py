"""What charts of long series share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from components.figures.layers import Layer
from components.figures.panels import Chart, Row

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


def position(label: object) -> str | int:
    """A date or a row number as a chart and a sentence take it."""
    if isinstance(label, pd.Timestamp):
        return str(label).removesuffix(" 00:00:00")
    return int(str(label))
