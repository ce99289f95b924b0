"""The ordinary copula of the two values at time t."""

import math
from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Layer, Line, Note, Number, Reading, Result, copula_map
from components.page import View
from components.snippets import GRID, largest_gap, printed
from components.state import State
from pages.jumps.controls import LINES, chosen_pair

_NODES = np.linspace(0, 1, 49)
_LEVELS = np.arange(1, 96) / 96

FORMULA = r"""
$$E\,e^{i(\omega X_t + \xi Y_t)}
= \exp\Big(t\int \big(e^{i(\omega x + \xi y)} - 1\big)\,\nu(dx, dy)\Big)$$
The Lévy copula gives the measure $\nu$ of the jumps, and Fourier inversion gives the joint law at
$t$. A process that has not jumped yet is exactly 0, and that mass is spread evenly over its ranks.
With finite variances the copula tends to the Gaussian of correlation
$$\rho = \int xy\,d\nu \Big/ \sqrt{\textstyle\int x^2 d\nu \int y^2 d\nu}.$$
"""


def _has_limit(pair: cs.JumpPair) -> bool:
    return math.isfinite(pair.first.var() + pair.second.var())


def _unmoved(pair: cs.JumpPair, t: float) -> float:
    total = sum(pair.first.intensities) + sum(pair.second.intensities)
    return 0.0 if math.isinf(total) else math.exp(-t * (total - pair.common_intensity))


def draw(state: State) -> Result:
    pair = chosen_pair(state)
    exact = pair.copula(state.t)
    c, error = (
        (exact.draft(), exact.draft_error()) if state.wants_draft() else (exact, exact.error())
    )
    still = _unmoved(pair, state.t)
    readings = [
        Reading("Kendall's τ", Number(c.kendall_tau(), 3 * error, digits=3)),
        Reading("Neither has jumped", Number(round(still, 6), digits=2, percent=True)),
    ]
    layers: list[Layer] = [Line(_LEVELS, c.tail_concentration(_LEVELS), "At this t")]
    if _has_limit(pair):
        rho = pair.correlation()
        limit = cs.Gaussian(rho.value)
        gap = np.abs(c.cdf(_NODES[:, None], _NODES) - limit.cdf(_NODES[:, None], _NODES)).max()
        readings += [
            Reading("Correlation", Number(*rho), "Pearson's, which is the same at every t"),
            Reading("Gap to the Gaussian", Number(gap, error), "The largest, between the cdfs"),
        ]
        tails = limit.tail_concentration(_LEVELS)
        layers.append(Line(_LEVELS, tails, "Gaussian limit", colour="muted", dash="dash"))
        note = (
            f"After {state.t:.3g} years τ is {c.kendall_tau():.2f}. As small jumps add up, it "
            f"tends to the Gaussian's {limit.kendall_tau():.2f}."
        )
    else:
        note = (
            f"After {state.t:.3g} years τ is {c.kendall_tau():.2f}. The sizes have no finite "
            "variance, so single jumps always matter and there is no Gaussian limit."
        )
    notes: list[Note | str] = [Note(note, verdict=True)]
    if still > 0.01:
        notes.append("Flat blocks are where a process is still 0: its ranks there are all tied.")
    tail_chart = Chart(
        "Tail concentration",
        Axis("q", (0, 1)),
        Axis("chance that the other is as far out", (0, 1)),
        layers,
        caption="Below q on the left half, and above q on the right.",
    )
    title = "The copula of the two values"
    density = copula_map(c, "density", state.scores, title)
    caption = f"{density.caption} C is good to about {max(error, 1e-4):.1g}."
    return Result([replace(density, caption=caption), tail_chart], readings, notes)


def python(state: State) -> str:
    pair = chosen_pair(state)
    code = f"pair = {pair!r}\nc = pair.copula({state.t})\n"
    readings = {"Kendall's τ": "c.kendall_tau()", "Neither has jumped": "0"}
    if _unmoved(pair, state.t):
        code += "rate = sum(pair.first.intensities + pair.second.intensities)\n"
        readings["Neither has jumped"] = f"np.exp(-{state.t} * (rate - pair.common_intensity))"
    if _has_limit(pair):
        code += f"rho = pair.correlation().value\n{GRID}"
        readings |= {
            "Correlation": "rho",
            "Gap to the Gaussian": largest_gap("c", "cs.Gaussian(rho)"),
        }
    return code + printed(readings | {"Error of the cdf": "c.error()"})


view = View(
    "copula",
    "Copula at t",
    draw,
    formula=FORMULA,
    python=python,
    hint="Press Play. The Lévy copula stays the same, while this one turns Gaussian.",
    folded=(LINES["1"],),
)
