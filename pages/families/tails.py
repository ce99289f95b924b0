"""Tail concentration, Kendall's function and conditional quantiles."""

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Line, Note, Reading, Result, square_axes
from components.figures.copula import cdf_table, grid_nodes, on_axes
from components.figures.theme import Colour
from components.page import View
from components.snippets import printed
from components.state import State
from components.wording import chance
from engine import Array
from engine.copulas import sketched_kendall_function
from pages.families import about

# Crowded at both ends, where the curves turn toward their limits.
_LEVELS = (1 - np.cos(np.linspace(0, np.pi, 101))) / 2
_KENDALL_LEVELS = np.concatenate([[0.005], np.linspace(0.01, 1, 100)])
_QUANTILES = np.array([0.95, 0.75, 0.5, 0.25, 0.05])
_QUANTILE_LOOKS: tuple[tuple[Colour, str], ...] = (
    (1, "solid"),
    (1, "dash"),
    ("ink", "solid"),
    (0, "dash"),
    (0, "solid"),
)
_STRIP = 3
_NO_LIMIT = (
    "Data say nothing beyond their last observation, so they add 0 to each tail coefficient. "
    "Read the values at 1% and 99% instead."
)


def _reference(x: Array, y: Array, name: str) -> Line:
    return Line(x, y, name, colour="muted", dash="dot", width=1.3, compare=False)


def _concentration(c: cs.Copula) -> Chart:
    gaussian, q = cs.Gaussian.from_tau(c.kendall_tau()), _LEVELS
    layers = [
        Line(q, c.tail_concentration(q), "This copula"),
        Line(
            q,
            gaussian.tail_concentration(q),
            "Gaussian, same τ",
            colour=1,
            dash="dash",
            width=1.6,
            compare=False,
        ),
        _reference(q, np.minimum(q, 1 - q), "Independent"),
    ]
    return Chart(
        "Tail concentration",
        Axis("q", (0, 1)),
        Axis("probability", (0, 1.02)),
        layers,
        caption="The chance that V is beyond q when U is: below it on the left, above it on the "
        "right. The two ends are the tail coefficients.",
    )


def _kendall(c: cs.Copula) -> Chart:
    t = _KENDALL_LEVELS
    layers = [
        Line(t, sketched_kendall_function(c, t), "This copula"),
        _reference(t, cs.Independence().kendall_function(t), "Independent"),
        Line([0, 1], [0, 1], "Comonotone", colour="muted", width=1, compare=False),
    ]
    return Chart(
        "Kendall's function",
        Axis("t", (0, 1)),
        Axis("K(t)", (0, 1.02)),
        layers,
        caption="P(C(U, V) ≤ t), to within 0.01. Nearer the diagonal means more dependence.",
    )


def _strip_quantiles(c: cs.Copula, scores: bool) -> tuple[Array, Array]:
    """Quantiles of V given that U lies in a strip."""
    nodes, table = grid_nodes(scores), cdf_table(c, scores)
    edges = nodes[::_STRIP]
    laws = np.diff(table[::_STRIP], axis=0) / np.diff(edges)[:, None]
    return (edges[1:] + edges[:-1]) / 2, np.array(
        [np.interp(_QUANTILES, law, nodes) for law in laws]
    ).T


def _is_rough(c: cs.Copula) -> bool:
    """An empirical copula knows one observation at each u, so its exact quantiles are noise."""
    u = np.linspace(0.02, 0.98, 200)
    steps = np.diff(c.hfunc1(u[:, None], [0.25, 0.5, 0.75]), axis=0)
    # The turns between rising and falling; a smooth or singular copula makes only a few.
    signs = (np.sign(column[np.abs(column) > 0.01]) for column in steps.T)
    return bool(sum(np.count_nonzero(np.diff(each)) for each in signs) > 15)


def _quantile_curves(c: cs.Copula, scores: bool, rough: bool) -> Chart:
    u = grid_nodes(scores, 100).clip(1e-3, 1 - 1e-3)
    caption = "Where V falls when U is known. Close curves mean a tight link."
    if rough:
        u, curves = _strip_quantiles(c, scores)
        caption = "Where V falls when U lies in a narrow strip: this copula is too rough for one u."
    else:
        curves = c.hinv1(u, _QUANTILES[:, None])
    layers = [
        Line(
            on_axes(u, scores), on_axes(v, scores), f"{p:.0%}", colour=colour, dash=dash, width=1.8
        )
        for p, v, (colour, dash) in zip(_QUANTILES, curves, _QUANTILE_LOOKS, strict=True)
    ]
    return Chart("Quantiles of V given U", *square_axes(scores), layers, caption=caption)


def draw(state: State) -> Result:
    c = state.copula
    lower, right, upper, left = c.corner_dependence()
    low, high = c.tail_concentration([0.01, 0.99])
    rows = [
        ("Kendall's τ", c.kendall_tau(), ""),
        ("Lower tail", lower, "The limit of P(V ≤ q | U ≤ q) as q falls to 0"),
        ("Lower, at 1%", low, "P(V ≤ 0.01 | U ≤ 0.01)"),
        ("Upper tail", upper, "The limit of P(V > q | U > q) as q rises to 1"),
        ("Upper, at 99%", high, "P(V > 0.99 | U > 0.99)"),
        ("U high, V low", right, "The tail coefficient of the corner (1, 0)"),
        ("U low, V high", left, "The tail coefficient of the corner (0, 1)"),
    ]
    readings = [Reading(label, about.rounded(value), help) for label, value, help in rows]
    rough = _is_rough(c)
    panels = [_concentration(c), _kendall(c), _quantile_curves(c, state.scores, rough)]
    gaussian = cs.Gaussian.from_tau(c.kendall_tau()).tail_concentration(0.01)
    verdict = (
        f"When U is in its lowest 1%, so is V {chance(low)} of the time; in the highest 1%, "
        f"{chance(high)}. A Gaussian of this τ gives {chance(gaussian)}."
    )
    return Result(panels, readings, [Note(verdict, verdict=True), *[_NO_LIMIT] * rough], "ab/ac")


def python(state: State) -> str:
    readings = {
        "Kendall's τ": "c.kendall_tau()",
        "Lower tail": "lower",
        "Lower, at 1%": "c.tail_concentration(0.01)",
        "Upper tail": "upper",
        "Upper, at 99%": "c.tail_concentration(0.99)",
        "U high, V low": "right",
        "U low, V high": "left",
    }
    return (
        f"c = {state.copula!r}\n"
        "q = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])\n"
        "lower, right, upper, left = c.corner_dependence()\n"
        f"{printed(readings)}"
        "print(c.tail_concentration(q), c.kendall_function(q), sep='\\n')\n"
        f"print(c.hinv1(q[:, None], {_QUANTILES.tolist()}))"
    )


view = View(
    "tails",
    "Tails",
    draw,
    formula=r"""
Tail concentration is $C(q,q)/q$ up to $q = 1/2$, and $(1-2q+C(q,q))/(1-q)$ above it.
$$K(t) = P(C(U,V) \le t),\qquad \tau = 3 - 4\int_0^1 K(t)\,dt$$
The $p$-quantile curve is the $v$ with $\partial C(u,v)/\partial u = p$.
""",
    python=python,
    hint="Choose Student t and drag ν: τ stands still while both ends move.",
)
