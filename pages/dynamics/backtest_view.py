"""Daily VaR against what happened, beside a constant copula and plain history."""

from typing import Any

from components.controls.returns import returns_notes
from components.controls.weights import held
from components.figures import Axis, Chart, Later, Layer, Note, Number, Reading, Result, Rule, Table
from components.figures.dynamics import RIVALS, backtest_chart, series_line, time_axis
from components.figures.panels import Cell
from components.page import View
from components.snippets import printed
from components.state import FixableError, State
from engine import backtest, cached
from engine.timeseries import Backtest, zone_limits
from pages.dynamics import texts
from pages.dynamics.study import Study, offered, variants

_TITLES = ("Profit against the VaR forecast", "Breaches in the last 250 rows", "Tests")
_FEWEST_TESTED, _SHORTEST_WINDOW = 20, 100


def _settings(state: State) -> tuple[Any, ...]:
    return held(state), float(state.level), state.window, state.refit


@cached
def _run(study: Study, title: str, settings: tuple[Any, ...]) -> Backtest:
    variant, margins = variants(False)[title], vars(study)
    options = {key: margins[key] for key in ("volatility", "innovations")} | variant.options
    return backtest(study.returns, *settings, model=variant.kind, **options)


def draw(state: State) -> Result:
    study = Study.of(state, least=1)
    rows = len(study.returns)
    if rows < state.window + _FEWEST_TESTED:
        fixes = {"Use all dates": {"start": "", "end": ""}} if state.start or state.end else {}
        if rows >= 2 * _SHORTEST_WINDOW:
            fixes["Shorten the window"] = {"window": str(rows // 2)}
        text = f"The first fit takes {state.window:,} rows, and there are only {rows:,} in all."
        raise FixableError(f"{text} Shorten the window, or lengthen the period.", "window", fixes)
    later = Later(_TITLES, lambda: _result(_run(study, state.model, _settings(state)), study))
    readings = [Reading("Days tested", Number(rows - state.window, digits=0))]
    return Result([later], readings, returns_notes(state), "aab/aab/aab/aab/ccc/ccc")


def _result(run: Backtest, study: Study) -> Result:
    tests = run.tests
    readings = [
        Reading("Breaches", Number(tests.breaches, digits=0)),
        Reading("Share of days", Number(tests.rate, percent=True, digits=2)),
        Reading("Kupiec's p", Number(tests.kupiec_p, digits=3)),
        Reading("Christoffersen's p", Number(tests.independence_p, digits=3)),
        Reading("Traffic light", tests.zone.capitalize(), "Over the last 250 rows"),
    ]
    constant, history = (rival.tests.breaches for rival in run.rivals.values())
    verdict = (
        f"The VaR was breached on {tests.breaches} days where {tests.size * (1 - run.level):.0f} "
        f"were due, against {constant} for a constant copula and {history} for plain history. "
        f"Conditional coverage is {'not ' * (tests.conditional_coverage_p >= 0.05)}rejected at 5%."
    )
    panels = [backtest_chart(run, study.percent), _lights(run), _table(run, study.percent)]
    doubts = [Note(text, warning=True) for text in run.notes]
    return Result(panels, readings, [Note(verdict, verdict=True), *doubts])


def _lights(run: Backtest) -> Chart:
    yellow, red = zone_limits(1 - run.level)
    counts = {key: r.recent_breaches for key, r in (run.rivals | {"model": run}).items()}
    layers: list[Layer] = [Rule("yellow", y=yellow, colour=4), Rule("red", y=red, colour=1)]
    for colour, count in zip((2, 3, 0), counts.values(), strict=True):
        layers.append(series_line(count, "", 1000, colour=colour, steps=True, width=1.6))
    top = max(red, *(count.max() for count in counts.values())) + 2
    return Chart(_TITLES[1], time_axis(run.profit.index), Axis("breaches", (0, top)), layers)


def _table(run: Backtest, percent: bool) -> Table:
    cells: list[list[Cell]] = [
        [
            RIVALS[str(key)],
            int(row["breaches"]),
            Number(row["rate"], percent=True, digits=2),
            *(Number(p, digits=3) for p in row.filter(regex="_p$")),
            row["zone"],
            row["worst_zone"],
            Number(row["mean_value_at_risk"], percent=percent, digits=2 if percent else 4),
        ]
        for key, row in run.summary().iterrows()
    ]
    tests = ["Kupiec p", "Christoffersen p", "Both p", "Light now", "At worst"]
    return Table(_TITLES[2], ["VaR from", "Breaches", "Share", *tests, "Mean VaR"], cells)


def python(state: State) -> str:
    variant, (weights, *settings) = offered(state)[state.model], _settings(state)
    readings = {
        "Days tested": "run.tests.size",
        "Breaches": "run.tests.breaches",
        "Share of days": "run.tests.rate",
        "Kupiec's p": "run.tests.kupiec_p",
        "Christoffersen's p": "run.tests.independence_p",
    }
    return f"""{Study.of(state, least=1).code}run = cs.backtest(
    returns, {list(weights)}, {", ".join(map(str, settings))},
    volatility={state.volatility!r}, innovations={state.innovations!r},
    model=cs.{variant.kind.__name__}{variant.options_code()},
)
{printed(readings)}print(run.summary(), *run.notes, sep="\\n")"""


BACKTEST = View(
    "backtest",
    "Backtest",
    draw,
    formula=texts.BACKTEST,
    python=python,
    hint="Set the weights to 1, -1: a hedge lives on its dependence.",
)
