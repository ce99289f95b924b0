"""The standard pictures of a filtered series, a filtered copula and a backtest."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from components.figures.dated import ThinnedChart, position, thinned
from components.figures.encoding import is_numeric
from components.figures.layers import Band, Layer, Line, Points
from components.figures.panels import Chart
from components.figures.scales import Axis
from engine.timeseries import Backtest, DependencePath, VolatilityPath

RIVALS = {"model": "This model", "constant": "Constant copula", "history": "Plain history"}
TAU = "Kendall's τ"
MOST_POINTS = 360


def time_axis(index: pd.Index) -> Axis:
    dated = isinstance(index, pd.DatetimeIndex)
    span = (position(index[0]), position(index[-1])) if dated or is_numeric(index) else None
    return Axis("" if dated else "row", span)


def series_line(series: pd.Series, name: str, most: int = MOST_POINTS, **look: object) -> Line:
    shown = thinned(series, most)
    return Line(shown.index, shown.to_numpy(), name, **look)  # type: ignore[arg-type]


def tau_axis(tau: pd.Series) -> Axis:
    return Axis(TAU, (-1 if tau.min() < -0.4 else -0.5 if tau.min() < -0.15 else -0.2, 1))


def path_chart(path: DependencePath, i: int = 0, j: int = 1) -> Chart:
    """Tau and both tails by row."""
    table, names = path.summary(i, j), (TAU, "lower tail", "upper tail")
    layers = [
        series_line(table[key], name, len(table), colour=colour, width=1.4)
        for colour, (key, name) in enumerate(zip(table, names, strict=True))
    ]
    return Chart("Dependence through time", time_axis(table.index), Axis("dependence"), layers)


def volatility_chart(path: VolatilityPath, level: float = 0.95, percent: bool = False) -> Chart:
    returns = pd.Series(path.returns)
    low, high = (pd.Series(end) for end in path.band(level))
    outside = (returns < low) | (returns > high)

    def layers(most: int) -> list[Layer]:
        calm, wild = thinned(returns[~outside], most), thinned(returns[outside], most)
        bottom, top = thinned(low, most), thinned(high, most)
        return [
            Band(top.index, bottom, top, f"{100 * level:.4g}% band", opacity=0.25),
            Points(calm.index, calm, "inside", colour="muted", size=2.5),
            Points(wild.index, wild, "outside", colour=1, size=4, opacity=0.9),
        ]

    reach = 1.25 * float(returns.abs().max())
    return ThinnedChart(
        f"{returns.name or 'Returns'}, and the band expected the row before",
        time_axis(returns.index),
        Axis("return", (-reach, reach), percent=percent),
        layers(700),
        complete=lambda: layers(len(returns)),
    )


def backtest_chart(run: Backtest, percent: bool = False) -> Chart:
    profit, hits = run.profit, run.hits

    def layers(most: int) -> Sequence[Layer]:
        calm = thinned(profit[~hits], most)
        lines = [
            series_line(-rival.value_at_risk, RIVALS[key], most, colour=colour, width=1.2)
            for colour, (key, rival) in enumerate(run.rivals.items(), 2)
        ]
        return [
            Points(calm.index, calm, "profit", colour="muted", size=2.5),
            *lines,
            series_line(-run.value_at_risk, RIVALS["model"], most, width=1.6),
            Points(
                profit.index[np.asarray(hits)], profit[hits], "breach", colour=1, size=8, opacity=1
            ),
        ]

    return ThinnedChart(
        "Profit against the VaR forecast",
        time_axis(profit.index),
        Axis("profit", percent=percent),
        layers(2000),
        complete=lambda: layers(len(profit)),
    )
