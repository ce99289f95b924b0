"""Quantile curves over the scatter: of a pair, of a series on its past, or of its increments."""

from typing import NamedTuple

import numpy as np

from components.controls.returns import returns_notes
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
    copula_map,
)
from components.page import View
from components.snippets import printed
from components.state import FixableError, State
from engine import Copula, Fit, InputError, cached, fit, smooth_copula
from engine.timeseries import QuantileFit, Scatter, regress
from pages.dynamics import increments, texts
from pages.dynamics.serial import families, family_code, series_code, table_of
from pages.dynamics.study import Study, pair_of

_MOST_POINTS, _NODES, _CROPPED = 3000, 120, 0.002


class Subject(NamedTuple):
    """Two series or, if they are the same, one against its last value."""

    study: Study
    declustered: bool
    x: str
    y: str
    sizes: bool

    @classmethod
    def of(cls, state: State) -> "Subject":
        if state.curves == "pair":
            return cls(Study.of(state), state.residuals, *pair_of(state), False)
        name, sizes = state.shown, state.serial == "sizes"
        return cls(Study.of(state), state.residuals, name, name, sizes)


@cached
def _scatter(subject: Subject) -> Scatter:
    table = table_of(subject.study, subject.declustered)
    x, y = (table[name].to_numpy() for name in (subject.x, subject.y))
    x, y = (x[:-1], y[1:]) if subject.x == subject.y else (x, y)
    return Scatter(np.abs(x), np.abs(y)) if subject.sizes else Scatter(x, y)


@cached
def _smooth(subject: Subject) -> tuple[Copula, Chart]:
    smooth = smooth_copula(_scatter(subject).x, _scatter(subject).y)
    return smooth, copula_map(smooth, scores=True, title="The smooth estimate, in normal scores")


@cached
def _fit(subject: Subject, title: str) -> Fit:
    scatter, kind = _scatter(subject), families()[title]
    try:
        return fit(kind.family, scatter.x, scatter.y, rotation=kind.rotation)
    except InputError as error:
        raise FixableError(str(error), "family", {"Use Frank": {"family": "Frank"}}) from None


@cached
def _regression(subject: Subject, title: str, p: float) -> QuantileFit:
    return regress(_fit(subject, title), _scatter(subject), p)


def copula(state: State) -> Copula:
    if state.curves == "increment":
        return increments.fitted(state).copula
    return _regression(Subject.of(state), state.family, state.p).copula


def draw(state: State) -> Result:
    if state.curves == "increment":
        return increments.draw(state)
    subject, p = Subject.of(state), state.p
    scatter, (smooth, density) = _scatter(subject), _smooth(subject)
    fitted, found = _fit(subject, state.family), _regression(subject, state.family, p)
    across, up = (tuple(np.quantile(z, [_CROPPED, 1 - _CROPPED])) for z in (scatter.x, scatter.y))
    x, every = np.linspace(across[0], across[1], _NODES), 1 + scatter.x.size // _MOST_POINTS
    low, median, high = scatter.curve(fitted.copula, np.array([[0.05], [0.5], [0.95]]), x)
    layers: list[Layer] = [
        Band(x, low, high, "fit: 5% to 95%", opacity=0.12),
        Points(scatter.x[::every], scatter.y[::every], colour="muted", size=3, opacity=0.5),
        Line(x, median, width=1, dash="dot"),
        Line(x, scatter.curve(fitted.copula, p, x), "fit"),
        Line(x, found.curve(x), "regression", colour=1),
        Line(x, scatter.curve(smooth, p, x), "smooth", colour=2, dash="dash"),
    ]
    if state.copula is not None:
        layers.append(Line(x, scatter.curve(state.copula, p, x), "yours", colour=3))
    percent, size = subject.study.percent and not state.residuals, "size of " * subject.sizes
    axes = (
        Axis(
            size + subject.x + ", a row earlier" * (subject.x == subject.y), across, percent=percent
        ),
        Axis(size + subject.y, up, percent=percent),
    )
    caption = (
        "The margins are the sample's own. The axes leave out its outermost 0.2% on each side."
    )
    chart = Chart("The p-quantile of y given x", *axes, layers, caption=caption)
    by_likelihood, by_quantile = fitted.copula.kendall_tau(), found.copula.kendall_tau()
    readings = [
        Reading("τ by likelihood", Number(by_likelihood, digits=3)),
        Reading("τ by regression", Number(by_quantile, digits=3)),
        Reading("Below the curve", Number(found.share_below, percent=True, digits=1)),
        Reading("Loss saved", Number(found.gain, percent=True, digits=1), "Against a flat curve"),
    ]
    verdict = (
        f"At the {100 * p:.4g}% quantile the data behave like {fitted.title} with τ = "
        f"{by_quantile:.2f}, against {by_likelihood:.2f} over all points."
    )
    notes = [Note(verdict, verdict=True), *(Note(text, warning=True) for text in found.notes)]
    return Result([chart, density], readings, [*notes, *returns_notes(state)], "aaabb")


def python(state: State) -> str:
    if state.curves == "increment":
        return increments.python(state)
    family, rotation = family_code(state.family)
    call = f"cs.quantile_regression({family}, x, y, {state.p}{rotation})"
    if state.curves == "lag":
        call = f"cs.quantile_autoregression({family}, own, {state.p}{rotation})\n"
        call += "x, y = own.to_numpy()[:-1], own.to_numpy()[1:]"
    readings = {
        "τ by likelihood": f"cs.fit({family}, x, y{rotation}).copula.kendall_tau()",
        "τ by regression": "found.copula.kendall_tau()",
        "Below the curve": "found.share_below",
        "Loss saved": "found.gain",
    }
    return f"{series_code(state)}found = {call}\n{printed(readings)}smooth = cs.smooth_copula(x, y)"


QUANTILES = View(
    "quantiles",
    "Quantiles",
    draw,
    formula=texts.QUANTILES,
    python=python,
    copula=copula,
    hint="Drag p from one tail to the other, and see where the regression leaves the fit.",
)
