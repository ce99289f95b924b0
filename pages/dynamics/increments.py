"""A C-convolution process fitted to one series' running sum."""

import numpy as np
import pandas as pd

from components.controls.returns import returns_notes
from components.figures import (
    Axis,
    Chart,
    Later,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
)
from components.figures.dynamics import series_line, time_axis
from components.snippets import printed
from components.state import State
from engine import Margin, cached, fit_convolution, quantile_curve
from engine.timeseries import ConvolutionFit
from pages.dynamics import texts
from pages.dynamics.study import Study

LINKS = ("Gaussian", "Frank", "Plackett")

# Every trial of the fit computes the law of every level, so a long series takes longer steps.
_MOST_STEPS = 60
_CLEAR_GAIN = 2
_TITLE = "The next increment against the level"
_SCORES = Margin("norm", 0, 1)


def _stride(study: Study) -> int:
    return -(-len(study.returns) // _MOST_STEPS)


def _levels(study: Study, name: str) -> pd.Series:
    return study.returns[name].cumsum().iloc[_stride(study) - 1 :: _stride(study)]


@cached
def _fit(study: Study, name: str, link: str) -> ConvolutionFit:
    return fit_convolution(link, _levels(study, name))


def fitted(state: State) -> ConvolutionFit:
    return _fit(Study.of(state, least=1), state.shown, state.link)


def draw(state: State) -> Result:
    study = Study.of(state, least=1)
    levels = _levels(study, state.shown)
    chart = Chart(
        f"The running sum of {state.shown}, every {_stride(study)} rows",
        time_axis(levels.index),
        Axis("level", percent=study.percent),
        [series_line(levels, "", markers=True)],
    )
    return Result([Later([_TITLE], lambda: _result(state)), chart], [], returns_notes(state))


def _result(state: State) -> Result:
    found, x = fitted(state), np.linspace(-3, 3, 61)
    layers: list[Layer] = [Points(*np.transpose(_SCORES.ppf(found.ranks)), colour="muted", size=6)]
    for colour, p in enumerate(dict.fromkeys((state.p, 0.5, round(1 - state.p, 9)))):
        curve = quantile_curve(found.copula, _SCORES, _SCORES, p, x)
        layers.append(Line(x, curve, f"{100 * p:.4g}%", colour=colour))
    tau = found.copula.kendall_tau()
    way = "tends to fall back" if tau < 0 else "tends to run on"
    if found.loglik < _CLEAR_GAIN:
        way = "says little of the next increment"
    verdict = f"A high level {way}: {texts.estimates(found)}, from {found.size} steps."
    return Result(
        [Chart(_TITLE, Axis("score of the level"), Axis("score of the increment"), layers)],
        [
            Reading("τ of level and increment", Number(tau, digits=2)),
            Reading("Gain over a random walk", Number(found.loglik, digits=1), "Log-likelihood"),
        ],
        [Note(verdict, verdict=True), *(Note(text, warning=True) for text in found.notes)],
    )


def python(state: State) -> str:
    study = Study.of(state, least=1)
    readings = {
        "τ of level and increment": "fitted.copula.kendall_tau()",
        "Gain over a random walk": "fitted.loglik",
    }
    every = f"{_stride(study) - 1} :: {_stride(study)}"
    return f"""{study.code}levels = returns[{state.shown!r}].cumsum().iloc[{every}]
fitted = cs.fit_convolution(cs.{state.link}, levels)
{printed(readings)}print(fitted.summary())"""
