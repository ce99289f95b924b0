"""Fans of dependence, and risk by horizon beside the square-root rule."""

import pandas as pd

from components.controls.returns import returns_notes
from components.controls.weights import held
from components.figures import Axis, Band, Chart, Later, Layer, Line, Note, Number, Reading, Result
from components.figures.dated import position
from components.figures.dynamics import TAU
from components.page import View
from components.snippets import printed
from components.state import State
from engine import Copula, cached, forecast_risk, stage
from engine.timeseries import DynamicCopula
from pages.dynamics import texts
from pages.dynamics.study import (
    Study,
    chosen_path,
    columns_of,
    filtered,
    margin_notes,
    margins,
    path_code,
)

_TITLES = ("Risk of the summed returns", "Fan of τ", "Fan of the lower tail")
# Paths for the risk and for the fans.
_DRAFT, _FULL = (4000, 500), (40_000, 4000)
# A simulation runs to the next of these, so that most moves of the horizon need no new one.
_REACHES = (60, 250)
_RISKS = {"value_at_risk": "VaR", "expected_shortfall": "Shortfall"}


def copula(state: State) -> Copula:
    path = chosen_path(state)
    return path.pair(path.size, *columns_of(state))


@cached
def _risk(study: Study, model: DynamicCopula, *settings: object) -> pd.DataFrame:
    return forecast_risk(filtered(study, model), margins(study), *settings)  # type: ignore[arg-type]


@cached
def _fans(
    study: Study, model: DynamicCopula, reach: int, paths: int, seed: int, i: int, j: int
) -> dict[str, pd.DataFrame]:
    table = filtered(study, model).forecast(reach, paths, seed, i=i, j=j)
    return {key: pd.DataFrame(table[key]) for key in ("tau", "lower_tail")}


def draw(state: State) -> Result:
    study, path, tomorrow = Study.of(state), chosen_path(state), copula(state)
    reach = next(reach for reach in _REACHES if reach >= state.horizon)

    def simulated(paths: tuple[int, int]) -> Result:
        settings = held(state), float(state.level), reach, paths[0], state.seed
        with stage(0, 2):
            risk = _risk(study, path.model, *settings).iloc[: state.horizon]
        with stage(1, 2):
            fans = _fans(study, path.model, reach, paths[1], state.seed, *columns_of(state))
        panels = [
            _risk_chart(risk, study.percent),
            _fan(_TITLES[1], TAU, fans["tau"].iloc[: state.horizon]),
            _fan(_TITLES[2], "tail dependence", fans["lower_tail"].iloc[: state.horizon]),
        ]
        return Result(panels, _readings(risk, study.percent), [Note(_verdict(risk), verdict=True)])

    later = Later(_TITLES, lambda: simulated(_FULL), drafts=simulated(_DRAFT).panels)  # type: ignore[arg-type]
    readings = [
        Reading("From", str(position(path.labels[-1]))),
        Reading("Next τ", Number(tomorrow.kendall_tau(), digits=2)),
    ]
    notes = [*(Note(text, warning=True) for text in path.notes), *margin_notes(study)]
    if state.dials.values:
        text = "The parameters were moved away from the fit in the Path view."
        notes.append(Note(text, warning=True, actions={"Back to the fit": {"dials:reset": ""}}))
    return Result([later], readings, [*notes, *returns_notes(state)], "ab/ac")


def _risk_chart(risk: pd.DataFrame, percent: bool) -> Chart:
    layers: list[Layer] = []
    for colour, (key, name) in enumerate(_RISKS.items()):
        value, error, rule = (risk[key + end].to_numpy() for end in ("", "_error", "_root_rule"))
        layers += [
            Band(risk.index, value - error, value + error, colour=colour),
            Line(risk.index, value, name, colour=colour),
            Line(risk.index, rule, f"{name} by √h", colour=colour, dash="dash", width=1.4),
        ]
    caption = "Bands are 95% simulation errors."
    axes = Axis("rows ahead"), Axis("loss", percent=percent)
    return Chart(_TITLES[0], *axes, layers, caption=caption)


def _fan(title: str, name: str, fan: pd.DataFrame) -> Chart:
    mean, low, lower, _, higher, high = fan.to_numpy().T
    layers = [
        Band(fan.index, low, high, "90%"),
        Band(fan.index, lower, higher, "50%", opacity=0.25),
        Line(fan.index, mean, "mean"),
    ]
    span = (0 if low.min() >= 0 else -1, 1)
    return Chart(title, Axis("rows ahead"), Axis(name, span), layers)


def _cells(horizon: int) -> dict[str, tuple[str, int]]:
    """Each reading's column and horizon."""
    return {
        "Next VaR": ("value_at_risk", 1),
        "VaR at the horizon": ("value_at_risk", horizon),
        "By the √h rule": ("value_at_risk_root_rule", horizon),
        "Shortfall at the horizon": ("expected_shortfall", horizon),
    }


def _readings(risk: pd.DataFrame, percent: bool) -> list[Reading]:
    return [
        Reading(label, Number(risk[key][h], risk[f"{key}_error"][h], percent=percent))
        for label, (key, h) in _cells(len(risk)).items()
    ]


def _verdict(risk: pd.DataFrame) -> str:
    last = risk.iloc[-1]
    gap = last["value_at_risk_root_rule"] - last["value_at_risk"]
    start = f"Over {len(risk)} rows, the square-root rule"
    noise = last["value_at_risk_error"] + last["value_at_risk_root_rule_error"]
    if abs(gap) <= noise or last["value_at_risk"] <= 0:
        return f"{start} cannot be told from the simulated VaR."
    way = "overstates" if gap > 0 else "understates"
    return f"{start} {way} the VaR by {abs(gap) / last['value_at_risk']:.0%}."


def python(state: State) -> str:
    arguments, (i, j) = Study.of(state).margin_arguments, columns_of(state)
    readings = {label: f"risk[{key!r}][{h}]" for label, (key, h) in _cells(state.horizon).items()}
    readings["Next τ"] = f"path.pair(path.size, {i}, {j}).kendall_tau()"
    settings = f"{list(held(state))}, {state.level}, {state.horizon}, {_FULL[0]}"
    return f"""{path_code(state)}\
margins = [cs.fit_garch(returns[name], {arguments}) for name in returns]
risk = cs.forecast_risk(path, margins, {settings}, rng={state.seed})
{printed(readings)}print(path.forecast({state.horizon}, {_FULL[1]}, {state.seed}, i={i}, j={j}))"""


FORECAST = View(
    "forecast",
    "Forecast",
    draw,
    formula=texts.FORECAST,
    python=python,
    copula=copula,
    hint="Set the weights to 1, -1, or take the preset at the height of the storm.",
)
