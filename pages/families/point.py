"""The probabilities at one point, against independence and the Fréchet bounds."""

from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Table,
    copula_map,
)
from components.figures.copula import on_axes
from components.page import View
from components.snippets import printed
from components.state import State
from components.wording import chance

_EVENTS = ("Both below", "Both above", "U below, V above", "U above, V below")


def quadrants(c: cs.Copula, u: float, v: float) -> list[float]:
    below = c.cdf(u, v)
    return [max(p, 0.0) for p in (below, (1 - u) - (v - below), u - below, v - below)]


def _table(c: cs.Copula, u: float, v: float) -> Table:
    references = (c, cs.Independence(), cs.Countermonotone(), cs.Comonotone())
    columns = zip(_EVENTS, *(quadrants(each, u, v) for each in references), strict=True)
    rows = [[event, own, free, *sorted(bounds)] for event, own, free, *bounds in columns]
    return Table(
        "The chance of each quadrant",
        ["", "This copula", "Independent", "Least possible", "Most possible"],
        rows,
        caption="The least and the most are the Fréchet bounds, which W and M attain.",
    )


def _conditional_laws(c: cs.Copula, u: float, v: float) -> Chart:
    # The point and the diagonals are nodes, so the markers sit on the curves and jumps are upright.
    corners = np.array([u, v, 1 - u, 1 - v])
    x = np.unique(np.concatenate([np.linspace(0, 1, 201), corners, corners * (1 - 1e-9)]))
    layers = [
        Line([0, 1], [0, 1], "Independent", colour="muted", dash="dash", width=1.2, compare=False),
        Line(x, c.hfunc1(u, x), f"V given U = {u:.4g}", colour=0),
        Line(x, c.hfunc2(x, v), f"U given V = {v:.4g}", colour=1, dash="dash"),
        Points([v], [c.hfunc1(u, v)], colour=0, size=11, opacity=1),
        Points([u], [c.hfunc2(u, v)], colour=1, size=8, opacity=1),
    ]
    return Chart(
        "Both conditional laws", Axis("level", (0, 1)), Axis("P(below it)", (0, 1.02)), layers
    )


def _map(state: State) -> Chart:
    x, y, low, high = on_axes(np.array([state.at_u, state.at_v, 0, 1]), state.scores)
    marks = [
        Line([x, x], [low, high], colour="ink", width=1, dash="dot", compare=False),
        Line([low, high], [y, y], colour="ink", width=1, dash="dot", compare=False),
        Points([x], [y], colour="ink", size=11, opacity=1),
    ]
    chart = copula_map(state.copula, state.quantity, state.scores, "Click a point", marks)
    return replace(chart, click=("at_u:score", "at_v:score") if state.scores else ("at_u", "at_v"))


def draw(state: State) -> Result:
    c, u, v = state.copula, state.at_u, state.at_v
    below, above, _, _ = quadrants(c, u, v)
    on_edge = min(u, v) == 0 or max(u, v) == 1
    readings = [
        Reading("C(u, v): both below", below),
        Reading("Both above", above),
        Reading("P(V ≤ v | U = u)", c.hfunc1(u, v)),
        Reading("P(U ≤ u | V = v)", c.hfunc2(u, v)),
        Reading(
            "Both below ÷ independent",
            Number(below / u / v, digits=2, unit="×") if min(u, v) > 0 else "undefined",
        ),
        Reading("Density", "on the edge" if on_edge else Number(c.pdf(u, v), digits=3)),
    ]
    panels = [_map(state), _conditional_laws(c, u, v), _table(c, u, v)]
    verdict = (
        f"The chance that U ≤ {u:.4g} and V ≤ {v:.4g} together is {chance(below)}, against "
        f"{chance(u * v)} if they were independent."
    )
    return Result(panels, readings, [Note(verdict, verdict=True)], layout="ab/ab/ab/ac/ac")


def python(state: State) -> str:
    return (
        f"c, u, v = {state.copula!r}, {state.at_u!r}, {state.at_v!r}\n"
        "for each in (c, cs.Independence(), cs.Countermonotone(), cs.Comonotone()):\n"
        "    print(each, 'below', each.cdf(u, v), 'above', 1 - u - v + each.cdf(u, v))\n"
    ) + printed(
        {
            "C(u, v): both below": "c.cdf(u, v)",
            "Both above": "1 - u - v + c.cdf(u, v)",
            "P(V ≤ v | U = u)": "c.hfunc1(u, v)",
            "P(U ≤ u | V = v)": "c.hfunc2(u, v)",
            "Both below ÷ independent": "u * v and c.cdf(u, v) / (u * v)",
            "Density": "c.pdf(u, v)",
        }
    )


view = View(
    "point",
    "At a point",
    draw,
    formula=r"""
$$P(U \le u, V \le v) = C(u,v),\qquad P(U > u, V > v) = 1 - u - v + C(u,v)$$
$$P(V \le v \mid U = u) = \frac{\partial C}{\partial u},\qquad
P(U \le u \mid V = v) = \frac{\partial C}{\partial v}$$
$$W = \max(u+v-1,\,0) \le C(u,v) \le \min(u,v) = M$$
""",
    python=python,
    hint="Click near the lower left corner, then near the upper right, and compare.",
)
