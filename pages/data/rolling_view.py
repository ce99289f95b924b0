"""Tau in a moving window, and the window's empirical copula."""

import pandas as pd

from components.figures import (
    Axis,
    Band,
    Chart,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
    copula_field,
)
from components.figures.dated import ThinnedChart, position, thinned
from components.page import View
from components.state import FixableError, State
from components.wording import figure
from engine import Copula, InputError, cached
from engine.data import DataCopula
from engine.fitting import rolling_tau, smoothed_window, tau_band, uniform_ranks, window_copula
from pages.data.charts import BRUSH, period_span, time_axis
from pages.data.study import ALL_DATES, chosen_data, data_notes

_MOST_POINTS = 480


@cached
def tau_path(data: DataCopula, window: int) -> pd.Series:
    size = len(data.returns())
    try:
        path = rolling_tau(data.returns(), window)
    except InputError as error:
        fixes = {"Shorten the window": {"window": str(size // 2)}} if size >= 10 else {}
        raise FixableError(str(error), "window", fixes) from None
    if path.empty:
        raise InputError("A series is constant in every window. Choose a longer one.", "window")
    path.attrs.clear()  # pandas would copy them at every step of a drag
    return path


def tau_axis(tau: pd.Series) -> Axis:
    low, high = (0 if tau.min() > 0.2 else -0.5 if tau.min() > -0.4 else -1), 1.0
    return Axis("Kendall's τ", (low, high if tau.max() > 0.4 else 0.5))


def _tau_layers(tau: pd.Series, window: int, smooth: pd.Series | None, most: int) -> list[Layer]:
    tau = thinned(tau, most)
    layers: list[Layer] = [Band(tau.index, *tau_band(tau, window), "about 95%")]
    layers.append(Line(tau.index, tau, f"τ of {window} rows", width=1.3))
    if smooth is not None and len(smooth):
        smooth = thinned(smooth, most)
        layers.append(Line(smooth.index, smooth, "moving average", colour=1))
    return layers


def history(state: State, data: DataCopula, average: int = 0) -> Chart:
    """Tau over all dates, on which a period is brushed."""
    whole = chosen_data(state, whole=True)
    tau = tau_path(whole, state.window)
    smooth = tau.rolling(average).mean().dropna() if average > 1 else None
    span = period_span(data, whole.returns().index)
    return ThinnedChart(
        "Rolling τ: drag across to choose a period",
        time_axis(data),
        tau_axis(tau),
        [*_tau_layers(tau, state.window, smooth, _MOST_POINTS), *span],
        brush=BRUSH,
        complete=lambda: _tau_layers(tau, state.window, smooth, len(tau)),
    )


def period_path(state: State) -> pd.Series:
    """The windows that end in the period, some of which start before it."""
    data, tau = chosen_data(state), tau_path(chosen_data(state, whole=True), state.window)
    inside = tau.loc[data.start : data.end]
    if inside.empty:
        message = "No window ends in this period. Choose a shorter window or a later period."
        raise FixableError(message, "window", {"Use all dates": ALL_DATES})
    return inside


def _moment(state: State, tau: pd.Series) -> int:
    return round(state.moment / 100 * (len(tau) - 1))


def copula(state: State) -> DataCopula:
    tau = period_path(state)
    return window_copula(chosen_data(state), tau.index[_moment(state, tau)], state.window)


def draw(state: State) -> Result:
    data, tau = chosen_data(state), period_path(state)
    at = _moment(state, tau)
    window = window_copula(data, tau.index[at], state.window)
    returns, now = window.returns(), tau.iloc[at : at + 1]
    marks = [
        Rule(
            x=(position(max(returns.index[0], tau.index[0])), position(returns.index[-1])), colour=1
        ),
        Points(now.index, now, colour=1, size=10, opacity=1),
    ]
    near = ThinnedChart(
        "The period, and the window in it",
        time_axis(data),
        tau_axis(tau),
        [*_tau_layers(tau, state.window, None, _MOST_POINTS // 2), *marks],
        complete=lambda: _tau_layers(tau, state.window, None, len(tau)),
    )
    low, high = (float(end.iloc[0]) for end in tau_band(now, state.window))
    readings = [
        Reading("Window ends", str(position(tau.index[at]))),
        Reading("τ in the window", Number(float(now.iloc[0]), digits=3)),
        Reading("About 95%", f"{low:.2f} to {high:.2f}".replace("-", "−")),
        Reading("Lowest in the period", Number(float(tau.min()), digits=3)),
        Reading("Highest in the period", Number(float(tau.max()), digits=3)),
    ]
    panels = [history(state, data, state.average), near, _window_map(window, state.quantity)]
    verdict = (
        f"In this period τ ran from {figure(tau.min())} ({position(tau.idxmin())}) to "
        f"{figure(tau.max())} ({position(tau.idxmax())}); in the marked window it is "
        f"{figure(now.iloc[0])}."
    )
    notes = [Note(verdict, verdict=True), *data_notes(data, state)]
    return Result(panels, readings, notes, "aaaccc/bbbccc")


def _window_map(window: DataCopula, quantity: str) -> Chart:
    returns = window.returns()
    u, v = (uniform_ranks(returns[key].to_numpy()) for key in "xy")
    points = Points(u, v, colour="ink", size=5 if u.size < 200 else 3)
    shown: Copula = window
    caption = "The points are the window's ranks."
    if quantity == "density":
        shown, width = smoothed_window(window)
        caption = f"Density smoothed over {width:.2f} of the ranks; 1 is independence."
    x, y = (Axis(f"rank of {name[:40]}", (0, 1)) for name in (window.x, window.y))
    layers = [copula_field(shown, quantity), points]
    return Chart("The window's empirical copula", x, y, layers, square=True, caption=caption)


def python(state: State) -> str:
    data, inside = chosen_data(state), period_path(state)
    return f"""tau = cs.rolling_tau({chosen_data(state, whole=True)!r}.returns(), {state.window})
print(tau.rolling({state.average}).mean())
tau = tau.loc[{data.start!r} : {data.end!r}]
low, high = cs.tau_band(tau, {state.window})
at = {_moment(state, inside)}
print("Window ends:", tau.index[at])
print("τ in the window:", tau.iloc[at], "from", low.iloc[at], "to", high.iloc[at])
print("Lowest in the period:", tau.min())
print("Highest in the period:", tau.max())
window = {copula(state)!r}
print(window.cdf(0.5, 0.5))"""


ROLLING = View(
    "rolling",
    "Rolling",
    draw,
    group="Through time",
    formula=r"""For the $w$ rows that end at each date,

$$\tau = \frac{\text{concordant pairs} - \text{discordant pairs}}
{\sqrt{\text{pairs untied in } x \cdot \text{pairs untied in } y}}.$$

The band is $\tanh\big(\operatorname{artanh}\tau \pm 1.96\sqrt{0.437/(w-4)}\big)$ (Fieller, Hartley
and Pearson, 1957). The moving average is the mean of the latest values of $\tau$.""",
    python=python,
    copula=copula,
    hint="Press play to watch the copula move, or drag across the upper chart to choose a period.",
)
