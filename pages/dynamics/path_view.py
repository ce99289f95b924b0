"""Dependence by date under each model, their ranking, and one day's copula."""

import pandas as pd

from components.controls.returns import returns_notes
from components.figures import (
    Axis,
    Chart,
    Layer,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
    Table,
    copula_map,
)
from components.figures.dated import ThinnedChart, position
from components.figures.dynamics import MOST_POINTS, TAU, series_line, tau_axis, time_axis
from components.figures.panels import Cell
from components.page import Handover, View
from components.snippets import printed
from components.state import State
from engine import Copula, break_test, cached, rolling_tau, stage
from engine.timeseries import BreakTest, DynamicCopula, DynamicFit
from pages.dynamics import texts
from pages.dynamics.inputs import row_label, row_of
from pages.dynamics.study import (
    CONSTANT,
    Study,
    attempt,
    chosen_fit,
    chosen_model,
    chosen_path,
    columns_of,
    filtered,
    margin_notes,
    offered,
    pair_of,
    path_code,
    uniforms,
)

_WINDOW = 60
# How many variants of each kind of model are ranked.
_RANKED = 2


def copula(state: State) -> Copula:
    path = chosen_path(state)
    return path.pair(row_of(state, path.size), *columns_of(state))


def to_pricing(state: State) -> Handover:
    index, (x, y) = Study.of(state).returns.index, pair_of(state)
    link, day = {"copula": repr(copula(state))}, row_label(index, row_of(state, len(index)))
    notice = f"This is the copula of {x} and {y} for {day} under {state.model}, held constant. "
    if index.to_series().diff().median() == pd.Timedelta(days=1):
        return Handover(link | {"steps_per_year": "252"}, notice + "Set the volatilities yourself.")
    return Handover(link, notice + "Set the step and the volatilities yourself.")


@cached
def _measures(study: Study, model: DynamicCopula, i: int, j: int) -> dict[str, pd.Series]:
    path = filtered(study, model)
    found = {str(key): column for key, column in path.summary(i, j).items()}
    if (chances := path.regime_chances()) is not None:
        found["regime"] = chances[len(chances.columns) - 1]
    return found


@cached
def _observed(study: Study, i: int, j: int) -> tuple[pd.Series, BreakTest]:
    pair = uniforms(study).iloc[:, [i, j]]
    tau = rolling_tau(pair, min(_WINDOW, len(pair) // 2))
    tau.attrs.clear()
    return tau, break_test(pair)


def _ranking(study: Study, state: State) -> dict[str, DynamicFit]:
    titles = [t for t, v in offered(state).items() if v.place < _RANKED or t == state.model]
    fits = {}
    for index, title in enumerate(titles):
        with stage(index, len(titles)):
            if not isinstance(found := attempt(study, title), str):
                fits[title] = found
    return dict(sorted(fits.items(), key=lambda item: item[1].aic))


def draw(state: State) -> Result:
    study, fitted, path = Study.of(state), chosen_fit(state), chosen_path(state)
    fits, row, today = _ranking(study, state), row_of(state, path.size), copula(state)
    day, (lower, upper) = row_label(path.labels, row), today.tail_dependence()
    own = _measures(study, path.model, *columns_of(state))
    tau = own["tau"].iloc[row] if row < path.size else today.kendall_tau()
    readings = [
        Reading("Date", day),
        Reading(TAU, Number(tau, digits=2)),
        Reading("Lower tail", Number(lower, digits=2)),
        Reading("Upper tail", Number(upper, digits=2)),
        Reading("Log-likelihood", Number(path.loglik, digits=1)),
        Reading("Below the fit by", Number(fitted.loglik - path.loglik, digits=1)),
    ]
    rule = Rule(x=position(path.labels[min(row, path.size - 1)]), colour="ink")
    panels = [
        _tau_chart(study, state, fits, rule),
        _tail_chart(own, rule),
        copula_map(today, title=f"The copula for {day}"),
        _table(fits, state),
    ]
    doubts = dict.fromkeys([*fitted.notes, *path.notes])
    notes = [
        Note(_verdict(study, state, fits), verdict=True),
        *[Note(" ".join(doubts), warning=True)] * bool(doubts),
        *margin_notes(study),
        *returns_notes(state),
    ]
    return Result(panels, readings, notes, "aaacc/bbbdd")


def _tau_chart(study: Study, state: State, fits: dict[str, DynamicFit], rule: Rule) -> Chart:
    columns, kinds = columns_of(state), offered(state)
    rolling, test = _observed(study, *columns)
    own = _measures(study, chosen_model(state), *columns)["tau"]
    usual = [title for title in kinds if title in fits and not kinds[title].place]
    others = [title for title in usual if kinds[title].kind is not kinds[state.model].kind]

    def layers(most: int) -> list[Layer]:
        dots = series_line(rolling, "", most)
        found: list[Layer] = [
            Points(dots.x, dots.y, "rolling", colour="muted", size=3, opacity=0.5)
        ]
        for colour, title in enumerate(others * state.others, 1):
            tau, name = _measures(study, fits[title].model, *columns)["tau"], title.split()[0]
            found.append(series_line(tau, name, most, colour=colour, width=1, opacity=0.6))
        return [*found, series_line(own, state.model, most, width=2)]

    marks = [rule, *[Rule("break", x=position(test.date))] * (test.p_value < 0.05)]
    return ThinnedChart(
        "τ of {} and {}: click a date".format(*pair_of(state)),
        time_axis(own.index),
        tau_axis(pd.concat([rolling, own])),
        [*layers(MOST_POINTS), *marks],
        click=("moment:at", "moment:height"),
        complete=lambda: layers(len(own)),
    )


def _tail_chart(own: dict[str, pd.Series], rule: Rule) -> Chart:
    names = {"lower_tail": "lower tail", "upper_tail": "upper tail"}
    if own["lower_tail"].equals(own["upper_tail"]):
        names = {"lower_tail": "both tails"}
    if "regime" in own:
        names["regime"] = "smoothed chance of the last regime"

    def layers(most: int) -> list[Layer]:
        lines = enumerate(names.items())
        return [series_line(own[key], name, most, colour=k, width=1.6) for k, (key, name) in lines]

    flat = not (own["lower_tail"].any() or own["upper_tail"].any())
    return ThinnedChart(
        "Tail dependence" + ": this model has none" * flat,
        time_axis(own["tau"].index),
        Axis("probability", (-0.02, 1.02)),
        [*layers(MOST_POINTS), rule],
        click=("moment:at", "moment:height"),
        complete=lambda: layers(len(own["tau"])),
    )


def _table(fits: dict[str, DynamicFit], state: State) -> Table:
    best = min(fitted.aic for fitted in fits.values())
    cells: list[list[Cell]] = [
        [title, *(Number(round(x, 1), digits=1) for x in (fitted.aic, fitted.aic - best))]
        for title, fitted in fits.items()
    ]
    return Table(
        "Models by AIC: click one",
        ["Model", "AIC", "Behind"],
        cells,
        picks=[{"model": title} for title in fits],
        selected=list(fits).index(state.model),
        caption=f"Fitted, ± one s.e.: {texts.estimates(fits[state.model])}",
    )


def _verdict(study: Study, state: State, fits: dict[str, DynamicFit]) -> str:
    best, (_, test) = next(iter(fits)), _observed(study, *columns_of(state))
    shown = best if state.model == CONSTANT else state.model
    text = "No model of moving dependence beats a constant copula."
    if CONSTANT not in fits:
        text = f"{best} fits best by AIC."
    elif shown != CONSTANT:
        gain = fits[CONSTANT].aic - fits[shown].aic
        way = "beats" if gain > 0 else "trails"
        text = f"{shown} {way} a constant copula by {abs(gain):.0f} in AIC."
    if test.p_value >= 0.05:
        return f"{text} There is no clear single break in τ ({texts.chance(test.p_value)})."
    return (
        f"{text} τ breaks at {position(test.date)}, from {test.tau_before:.2f} to "
        f"{test.tau_after:.2f} ({texts.chance(test.p_value)})."
    )


def python(state: State) -> str:
    (i, j), row = columns_of(state), row_of(state, chosen_path(state).size)
    readings = {
        TAU: "c.kendall_tau()",
        "Lower tail": "c.tail_dependence()[0]",
        "Upper tail": "c.tail_dependence()[1]",
        "Log-likelihood": "path.loglik",
        "Below the fit by": "fitted.loglik - path.loglik",
    }
    return f"""{path_code(state)}c = path.pair({row}, {i}, {j})
{printed(readings)}print(fitted.summary(), fitted.aic, path.summary({i}, {j}), sep="\\n")
print(cs.break_test(U.iloc[:, [{i}, {j}]]))"""


PATH = View("path", "Path", draw, formula=texts.path_formula, python=python)
