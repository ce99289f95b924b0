"""The page's controls."""

from dataclasses import replace
from typing import Any

import engine as cs
from components.controls import Choice, CopulaPicker, Slider
from components.controls.base import read_number
from components.controls.returns import returns_controls
from components.controls.weights import Weights
from components.state import State
from engine.fitting import GROUPINGS, dendrogram
from engine.margins import MARGINS
from pages.portfolio.editing import Own, Part, Subject, subject
from pages.portfolio.study import LINKED, TITLES, measured, returns_of

SERIES = tuple(f"EUR/{code}" for code in ("USD", "JPY", "GBP", "CHF", "AUD", "CAD", "NOK", "SEK"))
MATRICES = {"tau": "Kendall's τ", "lower": "Lower tail", "upper": "Upper tail"}

DATA = "Series and dates"
_FILES, *_DATA = returns_controls(
    SERIES, "2007-01-01", "2010-12-31", most=500, section=DATA, decluster=True
)
_LINK = cs.Gaussian(0.6)
_MODELLED = ("model", "test", "risk", "stress")
_RISKS = ("risk", "stress")
_TREES = {"all": "All"} | {str(n): str(n) for n in (1, 2, 3, 5, 10)}


class OneSeries(Choice):
    """One of the chosen series. A click on the matrix sends its place in cluster order."""

    def read(self, text: str, state: State) -> str:
        return text if text in state.series else self.default(state)

    def edit(self, value: str, part: str, text: str, state: State) -> str:
        if part != "at":
            return self.read(text, state)
        order = dendrogram(measured(returns_of(state)).taus)[0]
        return state.series[order[round(min(max(0, read_number("click", text)), len(order) - 1))]]


def _series(key: str, label: str, place: int, **options: Any) -> OneSeries:
    return OneSeries(
        key,
        label,
        lambda state: (*state.series, "", "")[place],
        lambda state: {name: name for name in state.series},
        **options,
    )


def pair_of(state: State) -> tuple[int, int]:
    """The two series on show, which are never the same one."""
    i, j = state.series.index(state.first), state.series.index(state.second)
    return (i, j) if i != j else (i, int(i == 0))


def _shows_a_pair(state: State) -> bool:
    elliptical = state.model in ("GaussianN", "StudentTN")
    return state.view == "dependence" or (not state.own.parts() if state.own else elliptical)


def _is_shock(state: State) -> bool:
    return state.stress == "series"


CONTROLS = [
    replace(_FILES, section=""),
    *_DATA,
    CopulaPicker(
        "copula",
        "Every link",
        _LINK,
        views=("risk", "model", "stress"),
        when=lambda state: state.get("model", LINKED) == LINKED and state.get("own") is None,
    ),
    Choice(
        "model",
        "Model",
        # A copula from another page arrives as the link of every series to one factor.
        lambda state: "StudentTN" if state.copula == _LINK else LINKED,
        lambda state: TITLES,
        views=_MODELLED,
    ),
    Choice("criterion", "Choose by", "aic", {"aic": "AIC", "bic": "BIC"}, views=("model",)),
    Choice(
        "trees",
        "Trees to fit",
        "all",
        lambda state: _TREES,
        views=("model", "test"),
        when=lambda state: state.model == "Vine",
    ),
    Subject("own_for", "Stamp of the series", subject, views=("model",)),
    Own("own", "Your model", None, views=("model",)),
    Part("part", "Selected link", 0, views=("model",), display=True),
    Choice("matrix", "Matrix", "tau", MATRICES, views=("dependence",)),
    Slider(
        "q",
        "size of the tail",
        0.05,
        symbol="q",
        range=(0.01, 0.3),
        step=0.005,
        domain="(0, 0.5]",
        views=("dependence",),
        when=lambda state: state.matrix != "tau",
    ),
    _series("first", "Pair: across", 0, views=("dependence", "model"), when=_shows_a_pair),
    _series("second", "Pair: up", 1, views=("dependence", "model"), when=_shows_a_pair),
    Choice("grouping", "Group by", "k-means", lambda state: GROUPINGS, views=("dependence",)),
    Slider(
        "groups",
        "groups",
        3,
        symbol="k",
        range=(2, 7),
        domain="[1, 30]",
        whole=True,
        views=("dependence",),
    ),
    Slider(
        "replicates",
        "samples to refit",
        39,
        symbol="B",
        range=(19, 199),
        domain="[19, 999]",
        whole=True,
        views=("test",),
    ),
    Choice(
        "stress",
        "Stress",
        "dependence",
        {"dependence": "Dependence", "series": "One series"},
        views=("stress",),
    ),
    Slider(
        "dependence",
        "overall dependence",
        0.3,
        symbol="a",
        range=(-1, 1),
        domain="[-1, 1]",
        views=("stress",),
        when=lambda state: not _is_shock(state),
    ),
    Slider(
        "tail_weight",
        "tail weight",
        0.0,
        symbol="1/ν",
        range=(0, 0.5),
        step=0.01,
        domain="[0, 1]",
        views=("stress",),
        when=lambda state: not _is_shock(state),
    ),
    _series("shocked", "Series", 0, views=("stress",), when=_is_shock),
    Slider(
        "quantile",
        "its quantile",
        0.01,
        symbol="p",
        range=(0.001, 0.999),
        step=0.001,
        domain="[1e-6, 0.999999]",
        views=("stress",),
        when=_is_shock,
    ),
    Slider(
        "level",
        "confidence level",
        0.99,
        symbol="α",
        range=(0.9, 0.999),
        step=0.001,
        domain="[0.5, 0.9999]",
        advice="For the 99% level, give 0.99.",
        views=_RISKS,
    ),
    Weights("weights", "Weights or amounts; negative is short", {}, views=_RISKS),
    Choice("margins", "Margins", "pareto", lambda state: MARGINS, views=_RISKS),
]
