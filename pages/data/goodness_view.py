"""The Cramér-von Mises test of the chosen family."""

import numpy as np

from components.figures import (
    Axis,
    Bars,
    Chart,
    Field,
    Later,
    Note,
    Number,
    Reading,
    Result,
    Rule,
    Scale,
    round_up,
)
from components.page import View
from components.state import State
from engine import Fit, cached, goodness_of_fit
from engine.fitting import cdf_gap, cramer_von_mises
from pages.data.fit_view import parameter_readings
from pages.data.study import Study, chosen_fit, data_notes, parameters_code, ranks_of

_TITLE = "The distance in samples from the fitted copula"
# A test of a few seconds starts by itself.
_UNASKED_DRAWS = 300_000


def draw(state: State) -> Result:
    study = Study.of(state)
    fitted = chosen_fit(study, state)
    gap, distance = _gap(study, fitted)
    button = "Run the test" * (fitted.size * state.replicates > _UNASKED_DRAWS)
    test = Later([_TITLE], lambda: _test(fitted, state.replicates, state.seed), button=button)
    readings = [Reading("Family", fitted.title), *parameter_readings(fitted)]
    readings.append(Reading("Distance", Number(distance), "The Cramér–von Mises statistic"))
    return Result([gap, test], readings, data_notes(study.data, state))


@cached
def _gap(study: Study, fitted: Fit) -> tuple[Chart, float]:
    ranks, q = ranks_of(study), np.linspace(0, 1, 49)
    gap = cdf_gap(fitted.copula, ranks, q)
    field = Field(q, q, gap, "gap", Scale.around_zero(round_up(gap)), contours=False)
    x, y = (Axis(f"quantile of {label[:40]}", (0, 1)) for label in study.labels)
    caption = "Above 0, the data have more points below and left of here than the fit expects."
    chart = Chart("Empirical minus fitted copula", x, y, [field], square=True, caption=caption)
    return chart, cramer_von_mises(fitted.copula, ranks)


def _test(fitted: Fit, replicates: int, seed: int) -> Result:
    test = goodness_of_fit(fitted, replicates, seed)
    counts, edges = np.histogram(test.replicates, 24)
    chart = Chart(
        _TITLE,
        Axis("distance", (0, 1.2 * max(edges[-1], test.statistic))),
        Axis("samples"),
        [Bars((edges[1:] + edges[:-1]) / 2, counts), Rule("data", x=test.statistic, colour=1)],
    )
    verdict = "is rejected" if test.p_value <= 0.05 else "is not rejected"
    text = (
        f"{test.exceedances} of {replicates} samples lie as far from their fit as the data do, so "
    )
    text += f"{fitted.title} {verdict} at the 5% level."
    if abs(test.p_value - 0.05) < test.error:
        text += " That is within simulation error: more samples may change it."
    p_value = Reading("p-value", Number(test.p_value, test.error), "± a 95% simulation error")
    return Result([chart], [p_value], [Note(text, verdict=True)])


def python(state: State) -> str:
    study = Study.of(state)
    return f"""{study.code()}
fitted = {study.fit_code(chosen_fit(study, state))}
test = cs.goodness_of_fit(fitted, replicates={state.replicates}, rng={state.seed})
{parameters_code(chosen_fit(study, state))}print("Distance:", test.statistic)
print("p-value:", test.p_value, "±", test.error)"""


TEST = View(
    "test",
    "Test",
    draw,
    formula=r"""$$S = \sum_i \big(C_n(u_i, v_i) - C_{\hat\theta}(u_i, v_i)\big)^2, \qquad
p = \frac{1 + \#\{S^* \ge S\}}{1 + N}$$

$C_n$ is the empirical copula. Each of the $N$ values $S^*$ comes from a sample of the fitted copula
that is given the data's ties and fitted anew (Genest, Rémillard and Beaudoin, 2009; Kojadinovic,
2017). For a series against its lag, each sample is a Markov chain.""",
    python=python,
    hint="Choose Clayton, and see the data leave the samples behind.",
)
