"""Any copula on Pareto scales, and the tail of the sum against its limit."""

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Line, Note, Number, Points, Reading, Result, Rule
from components.page import View
from components.snippets import printed
from components.state import State

_DOTS, _RARE = 3000, 1000
_PERIODS = 10 ** np.append(np.arange(20) / 10, [2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 5.5, 6])

FORMULA = r"""
$$X = (1-U)^{-1/\alpha},\qquad Y = (1-V)^{-1/\alpha},\qquad P(X > x) = P(Y > x) = x^{-\alpha}$$
At $\alpha = 1$ their joint law is the Pareto copula of Klüppelberg and Resnick (2008). The ratio
$$\frac{P(X + Y > x)}{P(X > x)}$$
tends to 2 where large values come one at a time, and to $2^\alpha$ where they move as one. So
dependence thickens the tail of the sum if $\alpha > 1$, and thins it if $\alpha < 1$.
"""


def draw(state: State) -> Result:
    pair = cs.ParetoPair(state.copula, state.index)
    alpha, limit, upper = pair.alpha, pair.limit(), state.copula.tail_dependence()[1]
    x, rare = _PERIODS ** (1 / alpha), _RARE ** (1 / alpha)
    ratios, top = np.asarray(pair.tail_ratio(x)), _DOTS ** (1.1 / alpha)
    ratio = float(np.interp(_RARE, _PERIODS, ratios))
    line = rare * (1 - np.geomspace(1e-9, 0.5, 60))
    edge = np.append(line, rare - line[::-1])
    ticks = {float(tick): str(tick) for tick in (1, 2, 5, 10, 20, 50)} if top < 100 else None
    points = Chart(
        "A sample on Pareto scales",
        Axis("X", (1, top), log=True, ticks=ticks),
        Axis("Y", (1, top), log=True, ticks=ticks),
        [
            Points(*pair.sample(_DOTS, state.seed).T, size=3.5, opacity=0.5),
            Line(edge, edge[::-1], f"X + Y = {rare:,.3g}", colour=1, width=1.5, compare=False),
        ],
        square=True,
        caption="Large values gather on the diagonal if there is upper tail dependence.",
    )
    tail = Chart(
        "The tail of the sum, over that of one term",
        Axis("1 / P(X > x)", (1, _PERIODS[-1]), log=True),
        Axis("P(X + Y > x) / P(X > x)", (0, 1.15 * max(2**alpha, 2.4, ratios.max()))),
        [
            Line(_PERIODS, ratios, "Ratio"),
            Line(_PERIODS[[0, -1]], [limit.value] * 2, "Its limit", colour=1, dash="dash"),
            Rule("one at a time", y=2),
            *([Rule("as one", y=2**alpha)] if abs(2**alpha - 2) > 0.15 else []),
        ],
    )
    readings = [
        Reading("Ratio at 1 in 1,000", Number(ratio, digits=2), "Where P(X > x) is 0.1%"),
        Reading("Its limit", Number(*limit, digits=3)),
        Reading("Upper tail dependence", Number(upper, digits=3)),
    ]
    note = (
        f"X passes {rare:,.3g} once in 1,000, and the sum does so {ratio:.2f} times as often. Far "
        f"out it is {limit.value:.2f}; independence gives 2."
    )
    return Result([points, tail], readings, [Note(note, verdict=True)])


def python(state: State) -> str:
    return f"pair = {cs.ParetoPair(state.copula, state.index)!r}\n" + printed(
        {
            "Ratio at 1 in 1,000": f"pair.tail_ratio({_RARE} ** (1 / pair.alpha))",
            "Its limit": "pair.limit().value",
            "Upper tail dependence": "pair.copula.tail_dependence()[1]",
        }
    )


view = View(
    "pareto",
    "Pareto copula",
    draw,
    formula=FORMULA,
    python=python,
    copula=lambda state: state.copula,
    hint="Switch to the Gaussian: at the same τ, the ratio sinks slowly to 2.",
)
