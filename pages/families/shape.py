"""The surface, the contours and a sample."""

from components.figures import (
    Chart,
    Note,
    Points,
    Result,
    copula_map,
    copula_surface,
    square_axes,
)
from components.figures.copula import on_axes
from components.page import View
from components.state import State
from components.wording import chance
from engine import Copula
from pages.families import about


def sample_chart(state: State) -> Chart:
    u, v = on_axes(state.copula.sample(state.n, state.seed), state.scores).T
    return Chart(
        "Sample",
        *square_axes(state.scores),
        [Points(u, v, size=3.5 if state.n <= 2000 else 2.5, opacity=0.55)],
        square=True,
        histograms=(u, v),
        caption="The random numbers stay the same.",
    )


def _verdict(c: Copula) -> Note:
    """The two corners that the dependence leans toward."""
    if c.kendall_tau() > -1e-9:
        low, high = c.tail_concentration([0.05, 0.95])
        text = f"When U is in its lowest 5%, so is V {chance(low)} of the time; in the highest 5%,"
    else:
        low, high = 1 - c.cdf([0.05, 0.95], [0.95, 0.05]) / 0.05
        text = f"When U is in its lowest 5%, V is in its highest {chance(low)} of the time;"
        text += " the other way round,"
    return Note(f"{text} {chance(high)}. Independence gives 5%.", verdict=True)


def draw(state: State) -> Result:
    c = state.copula
    panels = [
        copula_surface(c, state.quantity, state.scores),
        copula_map(c, state.quantity, state.scores),
        sample_chart(state),
        about.description(c),
    ]
    layout = "/".join(["aaaaaaaabbbbbbccccc"] * 5 + ["aaaaaaaaddddddddddd"] * 3)
    return Result(panels, about.measures(c), [_verdict(c)], layout)


def python(state: State) -> str:
    return (
        f"c = {state.copula!r}\n"
        f"{about.measures_python()}\n"
        "grid = np.linspace(0.1, 0.9, 5)\n"
        "print(c.cdf(grid[:, None], grid), c.pdf(grid[:, None], grid), sep='\\n')\n"
        f"print(c.sample({state.n}, rng={state.seed}))"
    )


view = View(
    "shape",
    "Shape",
    draw,
    formula=r"""
$$C(u,v) = P(U \le u,\; V \le v),\qquad c(u,v) = \frac{\partial^2 C}{\partial u\,\partial v}$$
On normal-score axes the density is $c(\Phi(x),\Phi(y))\,\varphi(x)\,\varphi(y)$.
"""
    + about.MEASURES_FORMULA,
    python=python,
)
