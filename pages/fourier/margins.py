"""Each variable's own law, beside the normal of the same mean and variance."""

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Line, Number, Result, Table, round_up
from components.figures.panels import Cell
from components.state import State
from components.wording import figure
from engine.numerics import normal_pdf
from pages.fourier.controls import implied
from pages.fourier.readings import finished, tau_reading

_CELLS = 240
_LEVELS = np.array([0.01, 0.05, 0.5, 0.95, 0.99])


def margins(state: State) -> Result:
    copula = implied(state)
    laws = dict(zip("XY", copula.margins(), strict=True))
    rows = {name: (law.mean(), law.std(), *law.ppf(_LEVELS)) for name, law in laws.items()}
    cells: list[list[Cell]] = [
        [name, *(Number(round(x, 8)) for x in row)] for name, row in rows.items()
    ]
    columns = ["", "Mean", "Deviation", *(f"{level:.0%} quantile" for level in _LEVELS)]
    charts = [_density(name, law, state.log) for name, law in laws.items()]
    panels = [*charts, Table("Moments and quantiles", columns, cells)]
    x, y = (figure((mean - lowest) / deviation) for mean, deviation, lowest, *_ in rows.values())
    verdict = (
        f"The worst 1% begins {x} standard deviations below the mean for X, and {y} for Y; for a "
        "normal law it is 2.33."
    )
    result = Result(panels, [tau_reading(copula)], layout="ab/ab/ab/cc")
    return finished(state, copula, verdict, result)


def _density(name: str, law: cs.Law, log: bool) -> Chart:
    """Each cell's mass over its width, which stays finite where the density has a pole."""
    mean, deviation = law.mean(), law.std()
    reach = round_up((6 if log else 3) * deviation)
    centre = round(mean / reach * 4) * reach / 4
    edges = np.linspace(centre - reach, centre + reach, _CELLS + 1)
    x, density = (edges[1:] + edges[:-1]) / 2, np.diff(law.cdf(edges)) / np.diff(edges)
    normal = normal_pdf((x - mean) / deviation) / deviation
    top = round_up(max(density.max(), normal.max()) * 1.02)
    floor = top * 1e-6 if log else 0
    layers = [
        Line(x, np.maximum(density, floor / 10), "model"),
        Line(
            x,
            np.maximum(normal, floor / 10),
            "normal of the same mean and variance",
            colour="muted",
            dash="dash",
            compare=False,
        ),
    ]
    y = Axis("density", (floor, top), log=log)
    return Chart(f"The law of {name} at t", Axis(name, (edges[0], edges[-1])), y, layers)
