"""One series in its volatility band, and what is left of its clustering afterwards."""

import numpy as np
import pandas as pd

from components.controls.returns import returns_notes
from components.figures import Axis, Bars, Chart, Line, Note, Number, Points, Reading, Result
from components.figures.dynamics import volatility_chart
from components.page import View
from components.snippets import printed
from components.state import State
from engine import cached, clustering_test
from pages.dynamics import texts
from pages.dynamics.study import Study, margin

_EXTREMES = 60


def draw(state: State) -> Result:
    study = Study.of(state, least=1)
    fitted = margin(study, state.shown)
    path, (checks, before, after) = fitted.path, _checks(study, state.shown)
    outside = 1 - path.returns.between(*path.band(state.band)).mean()
    readings = [
        Reading("Next volatility", Number(path.next, percent=study.percent, digits=3)),
        Reading("Sample volatility", Number(path.returns.std(), percent=study.percent, digits=3)),
        Reading("Persistence", Number(fitted.model.persistence, digits=3)),
        Reading("Outside the band", Number(outside, percent=True, digits=1)),
        Reading("Log-likelihood", Number(fitted.loglik, digits=1)),
    ]
    first = "Big moves follow big moves" if before < 0.05 else "The returns hardly cluster"
    then = "still show clustering" if after < 0.05 else "show no clustering"
    verdict = f"{first} ({texts.chance(before)}), and the residuals {then} ({texts.chance(after)})."
    notes = [
        Note(verdict, verdict=True),
        Note(f"Fitted, ± one s.e.: {texts.estimates(fitted)}."),
        *(Note(text, warning=True) for text in fitted.notes),
        *returns_notes(state),
    ]
    chart = volatility_chart(path, state.band, study.percent)
    return Result([chart, *checks], readings, notes, "aa/bc")


@cached
def _checks(study: Study, name: str) -> tuple[list[Chart], float, float]:
    path = margin(study, name).path
    tests = clustering_test(pd.DataFrame({"returns": path.returns, "residuals": path.residuals}))
    by_lag = tests.drop(columns=["statistic", "p_value"])
    lags = list(by_lag.columns)
    bars = [
        Bars(lags, row, str(key), colour=1 - k) for k, (key, row) in enumerate(by_lag.iterrows())
    ]
    axes = Axis("lag"), Axis("rank correlation")
    memory = Chart("Does a big move follow a big move?", *axes, bars, bars="group")
    table = path.quantile_plot()
    order = np.arange(len(table))
    table = table[(np.minimum(order, order[::-1]) < _EXTREMES) | (order % (order.size // 50) == 0)]
    layers = [
        Line([-4, 4], [-4, 4], colour="muted", width=1, dash="dot"),
        Points(table["normal"], table["return"], "returns, against normal", colour=1),
        Points(table["innovation"], table["residual"], "residuals, against the model's law"),
    ]
    tails = Chart("Are the tails as expected?", Axis("expected"), Axis("observed"), layers)
    return [memory, tails], tests["p_value"].iloc[0], tests["p_value"].iloc[1]


def python(state: State) -> str:
    study = Study.of(state, least=1)
    readings = {
        "Next volatility": "path.next",
        "Sample volatility": "path.returns.std()",
        "Persistence": "fitted.model.persistence",
        "Outside the band": f"1 - path.returns.between(*path.band({state.band})).mean()",
        "Log-likelihood": "fitted.loglik",
    }
    return f"""{study.code}fitted = cs.fit_garch(returns[{state.shown!r}], {study.margin_arguments})
path = fitted.path
{printed(readings)}print(fitted.summary())
print(cs.clustering_test(path.returns), cs.clustering_test(path.residuals), sep="\\n")"""


VOLATILITY = View(
    "volatility",
    "Volatility",
    draw,
    formula=texts.VOLATILITY,
    python=python,
    hint="Set the band to 0.99, then choose normal innovations and count what falls outside.",
)
