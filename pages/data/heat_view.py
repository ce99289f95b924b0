"""The heat equation's nu, calibrated to the period's rolling tau."""

from components.figures import Axis, Band, Layer, Line, Note, Number, Reading, Result
from components.figures.dated import ThinnedChart, position, thinned
from components.page import View
from components.state import State
from engine import Copula, cached, calibrate_nu, evolve
from engine.data import DataCopula
from engine.fitting import Calibration, tau_band, window_copula
from engine.timeseries import steepest_stretch
from pages.data.charts import time_axis
from pages.data.rolling_view import history, period_path
from pages.data.study import chosen_data, data_notes


@cached
def _calibrate(data: DataCopula, window: int, direction: str) -> Calibration:
    return calibrate_nu(data, window, direction)


def calibration(state: State) -> Calibration:
    return _calibrate(_with_first_window(state), state.window, state.direction)


def _with_first_window(state: State) -> DataCopula:
    """The period, begun early enough that its first date has a tau, as on the brushed chart."""
    data, tau = chosen_data(state), period_path(state)
    first = tau.index[0]
    if state.stretch == "steepest" and len(tau) > 2 * state.window:
        first, last = steepest_stretch(tau, 2 * state.window).index[[0, -1]]
        data = data.replace(end=last)
    return data.replace(start=window_copula(data, first, state.window).start)


def copula(state: State) -> Copula:
    """The model's copula at the far end of the period from its anchor."""
    found = calibration(state)
    return evolve(found.anchor, t=float(f"{found.years:.4g}"), nu=float(f"{found.nu:.4g}"))


def draw(state: State) -> Result:
    data, found = chosen_data(state), calibration(state)

    def layers(most: int) -> list[Layer]:
        observed, fitted = thinned(found.observed, most), thinned(found.fitted, most)
        return [
            Band(observed.index, *tau_band(observed, state.window), "about 95%"),
            Line(observed.index, observed, "observed", width=1.4),
            Line(fitted.index, fitted, f"heat equation, {found.direction}", colour=1, width=2.8),
        ]

    chart = ThinnedChart(
        "Observed and evolved τ",
        time_axis(data),
        Axis("Kendall's τ", _span(found)),
        layers(400),
        complete=lambda: layers(len(found.observed)),
    )
    readings = [
        Reading("ν per year", _three_figures(found.nu)),
        Reading("Direction", found.direction),
        Reading("Typical gap in τ", Number(found.rmse, digits=3), "Root mean square"),
        Reading("Gap of a constant τ", Number(found.rmse_constant, digits=3)),
        Reading("R²", Number(found.r_squared, digits=2), "Below 0, a constant τ fits better"),
    ]
    notes = [_verdict(found, state), *data_notes(data, state)]
    if len(found.observed) < len(period_path(state)):
        ends = " to ".join(str(position(day)) for day in found.observed.index[[0, -1]])
        text = f"This is the period's steepest stretch of τ, {ends}. Choosing it flatters R²."
        notes.insert(1, Note(text, actions={"Use the whole period": {"stretch": "period"}}))
    if len(found.observed) < 2 * state.window:
        text = "The period is under two windows long, where a sudden break also looks like a slope."
        notes.insert(1, Note(text))
    return Result([history(state, data), chart], readings, notes, "a/a/b/b/b")


def _span(found: Calibration) -> tuple[float, float]:
    """Close around both curves, as a stretch covers little of the range of tau."""
    curves = (found.observed, found.fitted)
    low, high = min(tau.min() for tau in curves), max(tau.max() for tau in curves)
    return max(round(low - 0.2, 1), -1.02), min(round(high + 0.2, 1), 1.02)


def _three_figures(value: float) -> Number:
    exponent = int(f"{value:e}".partition("e")[2])
    return Number(value, digits=max(0, 2 - exponent) if exponent > -6 else 4)


def _verdict(found: Calibration, state: State) -> Note:
    end = "first" if found.direction == "forward" else "last"
    text = (
        f"The {end} window, {found.anchor.start} to {found.anchor.end}, evolves {found.direction}"
    )
    if found.r_squared <= 0:
        text += ", and fits no better than a constant τ, so ν means little here."
    else:
        text += f", and explains {found.r_squared:.0%} of the variance of τ."
    if found.r_squared >= 0.5:
        return Note(text, verdict=True)
    offer = (
        {"Use the steepest stretch": {"stretch": "steepest"}} if state.stretch == "period" else {}
    )
    return Note(
        f"{text} The equation can move τ one way only.", warning=True, verdict=True, actions=offer
    )


def python(state: State) -> str:
    return f"""data = {_with_first_window(state)!r}
found = cs.calibrate_nu(data, window={state.window}, direction={state.direction!r})
print("ν per year:", found.nu, found.direction)
print("Typical gap in τ:", found.rmse)
print("Gap of a constant τ:", found.rmse_constant)
print("R²:", found.r_squared)"""


HEAT = View(
    "heat",
    "Heat equation",
    draw,
    group="Through time",
    formula=r"""A window's empirical copula $C_0$ evolves by
$\partial C/\partial t = \nu\,\Delta C$, with $t$ in years (Yoshizawa, 2015), and

$$\hat\nu = \arg\min_\nu \sum_t \big(\tau(C_{\nu t}) - \tau^{\text{observed}}_t\big)^2.$$

Forward, $C_0$ is the first window that ends in the period and $t$ the time since it. Backward,
$C_0$ is the last and $t$ the time until it.
Windows overlap, so $R^2$ describes the fit and tests nothing.""",
    python=python,
    copula=copula,
    hint="Drag across a stretch of the upper chart where τ falls, and then one where it rises.",
)
