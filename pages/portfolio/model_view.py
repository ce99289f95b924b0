"""The model: its structure, its draws beside the data, its rivals, and a test of its fit."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

import engine as cs
from components.controls.returns import returns_code, returns_notes
from components.figures import (
    Axis,
    Bars,
    Chart,
    Later,
    Line,
    Note,
    Number,
    Panel,
    Points,
    Reading,
    Result,
    Rule,
    Table,
)
from components.figures.portfolio import model_chart, short_name
from components.kept import kept
from components.snippets import printed
from components.state import FixableError, State
from engine import Array, cached, stage
from engine.fitting import MODELS
from pages.portfolio.controls import pair_of
from pages.portfolio.editing import selection
from pages.portfolio.study import (
    TITLES,
    Returns,
    fit_code,
    fit_of,
    is_fitted,
    measured,
    model_code,
    model_notes,
    model_of,
    model_title,
    returns_of,
)

FORMULA = r"""
A vine's density is a product over its edges, and a factor copula's is a mean over the factor:

$$c(u) = \prod_{(i,j \mid D)} c_{ij \mid D}\big(F(u_i \mid u_D),\ F(u_j \mid u_D)\big), \qquad
c(u) = \int_0^1 \prod_i c_i(v, u_i)\,dv$$

In a nested tree, each pair has the copula of the node where it meets. With $k$ parameters and the
ranks' log-likelihood $\ell$, $\mathrm{AIC} = 2k - 2\ell$ and $\mathrm{BIC} = k\ln n - 2\ell$.
"""
TEST_FORMULA = r"""
If the model is right, the Rosenblatt transform gives independent normal scores:

$$Z_k = \Phi^{-1}\big(F(U_k \mid U_1, \dots, U_{k-1})\big)$$

The statistic is the larger of two standardised departures: of $\sum_k Z_k^2$ from the $\chi^2_d$
law, by Anderson and Darling's distance, and of the scores' correlations from 0. Its law comes from
$B$ samples of the model, each ranked and fitted anew. Rows are taken to be independent.
"""
# With more series than this, fitting every model waits for a button.
UNASKED = 20
_POINTS, _REACH = 1000, (-3.6, 3.6)
_RANKING, _TEST = "Ranking", "The statistic under the model"


def shown_pair(state: State, model: cs.CopulaN) -> tuple[int, int]:
    parts = len(model.parts())
    return model.pair_of(state.part if state.part < parts else 0) if parts else pair_of(state)


def selected_copula(state: State) -> cs.Copula:
    model = model_of(state, returns_of(state))
    if parts := model.parts():
        return parts[selection(state, model)[2]]
    return model.pair(*pair_of(state))


def pair_copula(state: State) -> cs.Copula:
    model = model_of(state, returns_of(state))
    return model.pair(*shown_pair(state, model))


def _simulated(model: cs.CopulaN, pair: list[int], tree: int, count: int) -> Array:
    """A pair of the first tree has its own exact copula, which is far quicker to draw from."""
    return _sample(model, count)[pair] if tree else model.pair(*pair).sample(count, rng=0).T


@cached
def _sample(model: cs.CopulaN, count: int) -> Array:
    return kept((model, count), 0.5, lambda: {"u": model.sample(count, rng=0).T})["u"]


def _scatter(title: str, u: Array, names: list[str], colour: Any) -> Chart:
    points = Points(*ndtri(u), colour=colour, size=3, opacity=0.5)
    return Chart(title, Axis(names[0], _REACH), Axis(names[1], _REACH), [points], square=True)


def _ranking(state: State, returns: Returns) -> Result:
    scored: list[tuple[str, float, int, dict[str, str]]] = []
    for index, kind in enumerate(MODELS):
        with stage(index, len(MODELS)):
            fitted = fit_of(state, returns, kind)
        scored.append(
            (TITLES[kind], fitted.loglik, fitted.parameter_count, {"model": kind, "own:refit": ""})
        )
    notes, title = [], model_title(state)
    if not is_fitted(state):
        model = model_of(state, returns)
        try:
            loglik = float(np.sum(model.logpdf(measured(returns).u.T)))
            scored.append((title, loglik, model.parameter_count, {}))
        except cs.InputError as error:
            notes.append(Note(f"Your model cannot be ranked. {error}"))
    costs = {"aic": 2, "bic": math.log(len(returns.frame))}
    scored.sort(key=lambda row: costs[state.criterion] * row[2] - 2 * row[1])
    cells: list[list[Any]] = [
        [
            name,
            count,
            *(Number(x, digits=1) for x in (fit, *(c * count - 2 * fit for c in costs.values()))),
        ]
        for name, fit, count, _ in scored
    ]
    names = [row[0] for row in scored]
    table = Table(
        _RANKING,
        ["Model", "Parameters", "Log-likelihood", "AIC", "BIC"],
        cells,
        picks=[row[3] for row in scored],
        selected=names.index(title) if title in names else None,
    )
    best = f"By {state.criterion.upper()}, {names[0]} ranks first, and {names[1]} second."
    return Result([table], notes=[Note(best), *notes])


def draw(state: State) -> Result:
    returns = returns_of(state)
    model, u = model_of(state, returns), measured(returns).u
    (_, tree, part), pair = selection(state, model), list(shown_pair(state, model))
    names, data = (
        [short_name(returns.names[k]) for k in pair],
        u[pair, :: -(-u.shape[1] // 2 // _POINTS)],
    )
    panels: list[Panel | Later] = [
        model_chart(model, returns.names, tree, part, ("part:x", "part:y")),
        _scatter("Data, in normal scores", data, names, "ink"),
        _scatter("Simulation", _simulated(model, pair, tree, data.shape[1]), names, 0),
        Later(
            [_RANKING],
            lambda: _ranking(state, returns),
            button="Fit every model" * (model.dim > UNASKED),
        ),
    ]
    readings = [
        Reading("Model", model_title(state)),
        Reading("Parameters", Number(model.parameter_count, digits=0)),
    ]
    verdict = f"This model joins {model.dim} series with {model.parameter_count:,} parameters"
    verdict = verdict.replace(" 1 parameters", " one parameter")
    if is_fitted(state):
        fitted = fit_of(state, returns, state.model)
        verdict += f", and gains {fitted.loglik:,.1f} in log-likelihood over independence"
        readings.append(Reading("Log-likelihood", Number(fitted.loglik, digits=1)))
        readings.append(
            Reading(state.criterion.upper(), Number(getattr(fitted, state.criterion), digits=1))
        )
    readings.append(
        Reading("τ of the link", Number(round(selected_copula(state).kendall_tau(), 3), digits=3))
    )
    doubts = [Note(text, warning=True) for text in model_notes(state, returns)]
    notes = [Note(f"{verdict}.", verdict=True), *doubts, *returns_notes(state)]
    return Result(panels, readings, notes, "aaabbcc/aaadddd")


def code(state: State) -> str:
    model = model_of(state, returns_of(state))
    link = f"parts()[{selection(state, model)[2]}]" if model.parts() else f"pair{pair_of(state)}"
    readings = {
        "Parameters": "model.parameter_count",
        "τ of the link": f"model.{link}.kendall_tau()",
    }
    if not is_fitted(state):
        return model_code(state) + printed(readings)
    readings |= {
        "Log-likelihood": "fitted.loglik",
        state.criterion.upper(): f"fitted.{state.criterion}",
    }
    export = "# For vinecopulib: model.to_json()\n" * (state.model == "Vine")
    return (
        f"{model_code(state)}{printed(readings)}print(fitted.summary())\n{export}"
        f"# Every model, best first: cs.rank_models(returns, criterion={state.criterion!r})"
    )


def _test(fitted: cs.FitN, replicates: int, lead: str) -> Result:
    """With a `lead`, its sentence completes the view's verdict."""
    found = cs.goodness_of_fit(fitted, replicates)
    counts, edges = np.histogram(found.replicates, 12)
    layers = [
        Bars((edges[1:] + edges[:-1]) / 2, counts, "Samples of the model"),
        Rule("Data", x=found.statistic, colour=1),
    ]
    span = (min(edges[0], found.statistic) - 0.5, max(edges[-1], found.statistic) + 1)
    chart = Chart(_TEST, Axis("statistic", span), Axis("samples", (0, 1.2 * counts.max())), layers)
    verdict = "rejects" if found.p_value <= 0.05 else "does not reject"
    sentence = (
        f"{lead} The full test {verdict} it at 5%: {found.exceedances} of its {replicates} samples "
        "fit as badly as the data."
    )
    reading = Reading("p-value", Number(found.p_value, found.error, digits=3))
    return Result([chart], [reading], [Note(sentence.strip(), verdict=bool(lead))])


@cached
def _lengths(fitted: cs.FitN) -> Array:
    def compute() -> dict[str, Array]:
        return {"chances": fitted.length_chances()}

    return kept((fitted.copula, fitted.loglik, "lengths"), 0.5, compute)["chances"]


def draw_test(state: State) -> Result:
    if not is_fitted(state):
        fixes = {"Test the Student t fit": {"model": "StudentTN", "own:refit": ""}}
        fixes = fixes if state.own is None else {"Back to the fit": {"own:refit": ""}}
        raise FixableError(
            "The test refits its samples, so it needs a fitted model.", "model", fixes
        )
    returns = returns_of(state)
    fitted = fit_of(state, returns, state.model)
    chances = _lengths(fitted)
    even, share = (np.arange(chances.size) + 0.5) / chances.size, float(np.mean(chances > 0.99))
    step = -(-chances.size // (3 * _POINTS))
    layers = [
        Points(ndtri(even)[::-step], np.clip(ndtri(chances), -5.9, 5.9)[::-step], "Rows"),
        Line([-4, 4], [-4, 4], "If the model is right", colour="muted", dash="dash", width=1.2),
    ]
    chart = Chart(
        "How unusual each row is",
        Axis("expected score", (-4, 4)),
        Axis("score under the model", (-6, 6)),
        layers,
    )
    # Each sample is refitted, which takes seconds only for the small elliptical models.
    quick = state.model in ("GaussianN", "StudentTN") and chances.size * len(state.series) < 10_000
    button = "" if quick else "Run the test"
    sentence = f"{share:.1%} of the rows lie where this model expects 1%."
    test = Later([_TEST], lambda: _test(fitted, state.replicates, sentence * quick), button=button)
    verdict = [] if quick else [Note(sentence, verdict=True)]
    readings = [
        Reading("Model", fitted.title),
        Reading("Rows beyond the 1% region", Number(share, percent=True, digits=1)),
    ]
    doubts = [Note(text, warning=True) for text in fitted.notes]
    return Result([chart, test], readings, [*verdict, *doubts, *returns_notes(state)])


def code_of_test(state: State) -> str:
    readings = {"Rows beyond the 1% region": "np.mean(fitted.length_chances() > 0.99)"}
    readings["p-value"] = f"cs.goodness_of_fit(fitted, {state.replicates}).p_value"
    return f"{returns_code(state)}{fit_code(state)}{printed(readings)}"
