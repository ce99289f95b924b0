"""The two routes against each other. They share the model's parameters and nothing else."""

import math

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Field,
    Later,
    Line,
    Note,
    Reading,
    Result,
    Rule,
    Scale,
    Text,
    round_up,
    square_axes,
)
from components.figures.copula import cdf_table, grid_nodes
from components.state import State
from engine import checkpoint
from engine.fourier import WORST_ERROR, ClockModel, Transformed
from pages.fourier.controls import implied, model_of
from pages.fourier.readings import power_of_ten, route_reading, size_of, tau_reading

_TITLES = ("Transform − clock, in C", "The gap as frequencies are added")
_SHARES = np.linspace(0.1, 1, 10)


def accuracy(state: State) -> Result:
    copula, model = implied(state), model_of(state)
    readings = [tau_reading(copula), route_reading(copula)]
    if model.perfect_dependence():
        text = Text("Nothing to approximate", "The copula is a Fréchet bound, with no error.")
        return Result([text], readings, [Note("One variable fixes the other.", verdict=True)])
    return Result([Later(_TITLES, lambda: _both_routes(model, state.t))], readings)


def _both_routes(model: ClockModel, t: float) -> Result:
    clock, transform = (cs.fourier_copula(model, t, route) for route in ("clock", "transform"))
    nodes, sizes = grid_nodes(), []
    for share in _SHARES:
        checkpoint(share)
        gaps = Transformed(model, t, float(share)).cdf(nodes[:, None], nodes) - cdf_table(clock)
        sizes.append(max(np.abs(gaps).max(), 1e-16))
    field = Field(nodes, nodes, gaps, "gap", Scale.around_zero(round_up(gaps)), contours=False)
    caption = f"The transform sums {size_of(transform)}, and the clock {size_of(clock)}."
    gap_map = Chart(_TITLES[0], *square_axes(), [field], square=True, caption=caption)
    counts = np.rint(_SHARES * max(transform.terms))
    fall = Chart(
        _TITLES[1],
        Axis("frequencies along the longer side", (0, counts[-1] * 1.04)),
        Axis("largest gap in C", (10.0 ** math.floor(math.log10(min(*sizes, 1e-11))), 1), log=True),
        [
            Line(counts, sizes, "transform against clock", markers=True),
            Rule("clock's error", y=clock.error),
        ],
        caption="The last point is the cut-off that the model chose.",
    )
    readings = [
        Reading("Transform's error", power_of_ten(transform.error), "By its own estimate."),
        Reading("Clock's error", power_of_ten(clock.error), "By its own estimate."),
        Reading("Gap between them", power_of_ten(sizes[-1]), "Over the nodes of the picture."),
    ]
    verdict = (
        f"Two routes that share only the model's parameters differ by at most "
        f"{power_of_ten(sizes[-1])} in C, with {counts[-1]:,.0f} frequencies on the longer side."
    )
    notes = [Note(verdict, verdict=True)]
    if transform.error > WORST_ERROR:
        notes.append(Note("The transform decays too slowly here, so only the clock is offered."))
    return Result([gap_map, fall], readings, notes)
