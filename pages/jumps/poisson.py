"""Two Poisson processes joined by a common intensity."""

import engine as cs
from components.figures import Note, Number, Reading, Result, copula_map
from components.page import View
from components.snippets import printed
from components.state import State
from engine.levy import require_few
from pages.jumps.paths import path_chart

_MOST_DRAWN = 5000

FORMULA = r"""
A semimartingale copula joins two processes through their characteristics. For two Poisson
processes, that leaves one number free: the intensity $\lambda = s\min(\lambda_1, \lambda_2)$ of
common steps.
$$\nu = (\lambda_1 - \lambda)\,\delta_{(1,0)} + (\lambda_2 - \lambda)\,\delta_{(0,1)}
+ \lambda\,\delta_{(1,1)},\qquad
\operatorname{corr}(N^1_t, N^2_t) = \frac{\lambda}{\sqrt{\lambda_1\lambda_2}}$$
Each count is spread evenly over its ranks, so the copula is made of blocks.
"""


def _pair(state: State) -> cs.PoissonPair:
    rarer = min(state.rate1, state.rate2)
    return cs.PoissonPair(
        state.rate1, state.rate2, min(float(f"{state.overlap * rarer:.12g}"), rarer)
    )


def draw(state: State) -> Result:
    pair, t = _pair(state), state.until
    require_few(t * (state.rate1 + state.rate2), _MOST_DRAWN, "until")
    c, most = pair.copula(t), pair.replace(common=min(state.rate1, state.rate2)).correlation()
    readings = [
        Reading("Common intensity", Number(pair.common, digits=2), "Common steps a year"),
        Reading("Correlation", Number(pair.correlation(), digits=3), "The same at every t"),
        Reading("Kendall's τ", Number(c.kendall_tau(), digits=3), "Of the copula at t"),
    ]
    note = (
        f"They step together {pair.common:.3g} times a year, so the counts have correlation "
        f"{pair.correlation():.2f}. At these intensities it lies between 0 and {most:.2f}."
    )
    panels = [
        path_chart(pair.simulate(t, state.seed), "count"),
        copula_map(c, title="The copula of the two counts at t"),
    ]
    return Result(panels, readings, [Note(note, verdict=True)])


def python(state: State) -> str:
    return f"pair = {_pair(state)!r}\n" + printed(
        {
            "Common intensity": "pair.common",
            "Correlation": "pair.correlation()",
            "Kendall's τ": f"pair.copula({state.until}).kendall_tau()",
        }
    )


view = View(
    "poisson",
    "Two Poissons",
    draw,
    formula=FORMULA,
    python=python,
    copula=lambda state: _pair(state).copula(state.until),
    hint="Drag s to 1. Unless the intensities are equal, the correlation still falls short of 1.",
)
