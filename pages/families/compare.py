"""Two copulas side by side, with their difference."""

from dataclasses import replace
from typing import cast

import numpy as np

from components.figures import (
    Chart,
    Note,
    Number,
    Reading,
    Result,
    Scale,
    Table,
    copula_field,
    copula_map,
    round_up,
    square_axes,
)
from components.figures.copula import cdf_table, same_tau_offer
from components.figures.panels import Cell
from components.page import View
from components.snippets import GRID, largest_gap, printed
from components.state import State
from components.wording import as_likely
from engine.copulas import name_of
from pages.families import about


def _difference(state: State) -> Chart:
    first, second = (
        copula_field(c, state.quantity, state.scores) for c in (state.copula, state.other)
    )
    change = np.asarray(first.z) - np.asarray(second.z)
    density = state.quantity == "density"
    # A spike in one corner must not wash out the rest.
    reach = round_up(max(np.quantile(np.abs(change), 0.97 if density else 1), 1e-3))
    field = replace(
        first,
        z=change,
        name="difference",
        scale=Scale.around_zero(reach),
        contours=first.contours and second.contours,
    )
    caption = f"Orange where the first has more {'density' if density else 'probability below'}."
    return Chart(
        "First − second", *square_axes(state.scores), [field], square=True, caption=caption
    )


def _table(first: list[Reading], second: list[Reading]) -> Table:
    values = [[cast(Number, r.value).value for r in each] for each in (first, second)]
    rows = zip(
        ("First", "Second", "Difference"), (*values, np.subtract(values[0], values[1])), strict=True
    )
    cells: list[list[Cell]] = [[name, *map(about.rounded, row)] for name, row in rows]
    return Table("Measures", ["", *(reading.label for reading in first)], cells)


def draw(state: State) -> Result:
    first, second = state.copula, state.other
    panels = [
        *(
            copula_map(c, state.quantity, state.scores, f"{place}: {name_of(c)}")
            for place, c in (("First", first), ("Second", second))
        ),
        _difference(state),
        _table(about.measures(first), about.measures(second)),
    ]
    gap = np.abs(cdf_table(first) - cdf_table(second)).max()
    lows = [c.cdf(0.05, 0.05) for c in (first, second)]
    highs = [c.cdf(0.95, 0.95) - 0.9 for c in (first, second)]
    readings = [
        Reading("Largest gap in C", Number(gap, digits=3), "Over the nodes of the picture"),
        *(
            Reading(f"{event}: {place}", Number(p, percent=True, digits=2))
            for event, chances in (("Both below 5%", lows), ("Both above 95%", highs))
            for place, p in zip(("first", "second"), chances, strict=True)
        ),
    ]
    verdict = (
        f"Against the second, the first makes a joint 1-in-20 fall {as_likely(*lows)}, and a joint "
        f"rise {as_likely(*highs)}."
    )
    notes = [Note(verdict, verdict=True), *same_tau_offer(first, second, "other", "the second")]
    return Result(panels, readings, notes, layout="abc/abc/ddd")


def python(state: State) -> str:
    readings = {"Largest gap in C": largest_gap("first", "second")}
    for c in ("first", "second"):
        readings[f"Both below 5%: {c}"] = f"{c}.cdf(0.05, 0.05)"
        readings[f"Both above 95%: {c}"] = f"{c}.cdf(0.95, 0.95) - 0.9"
    measures = about.measures_python("first") + about.measures_python("second")
    return f"first, second = {state.copula!r}, {state.other!r}\n{GRID}{printed(readings)}{measures}"


view = View(
    "compare",
    "Compare",
    draw,
    formula=r"The difference is $c_1 - c_2$ for densities, and $C_1 - C_2$ otherwise."
    + about.MEASURES_FORMULA,
    python=python,
    hint="Turn on normal-score axes: at one τ, the two put their extremes in opposite corners.",
)
