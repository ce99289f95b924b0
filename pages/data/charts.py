"""Pictures that several views share."""

import pandas as pd

from components.figures import Axis, Rule
from components.figures.dated import position
from engine.data import DataCopula

BRUSH = ("start", "end")


def time_axis(data: DataCopula) -> Axis:
    return Axis("date" if data.dated else "row")


def period_span(data: DataCopula, index: pd.Index) -> list[Rule]:
    """The chosen period, shaded, unless it is all there is."""
    inside = data.returns().index
    if len(index) and inside[0] <= index[min(1, len(index) - 1)] and inside[-1] >= index[-1]:
        return []
    return [Rule("period", x=(position(inside[0]), position(inside[-1])), colour=2)]
