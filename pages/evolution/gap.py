"""The discrete scheme against the continuous solution."""

import math

import numpy as np

from components.figures import (
    Axis,
    Chart,
    Field,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Scale,
    round_up,
    square_axes,
)
from components.state import FixableError, State
from engine.evolution import Flow, largest_gap_at, scheme_gap
from pages.evolution.clock import Clock

_SIZES = (8, 12, 16, 24, 32, 48, 64)
_ROUNDING = 1e-13


def gap(state: State) -> Result:
    clock = Clock(state.replace(scheme="discrete", direction="forward"))
    flow, amount = clock.flow, state.steps * state.lam / state.n**2
    if amount < flow.first_series_time:
        enough = math.ceil(flow.first_series_time * state.n**2 / state.lam)
        if state.steps:
            flow = Flow(state.copula)
        else:
            message = "Before the first step the two agree at every node. Take a step or more."
            raise FixableError(message, "steps", {f"Go to step {enough}": {"steps": str(enough)}})
    nodes, gaps = scheme_gap(flow, state.n, state.steps, state.lam)
    largest = float(np.abs(gaps).max())
    field = Field(nodes, nodes, gaps, "gap", Scale.around_zero(round_up(max(largest, 1e-9))))
    gap_map = Chart("Discrete − continuous, in C", *square_axes(), [field], square=True)
    sizes = np.array(_SIZES, dtype=float)
    by_size = np.maximum([largest_gap_at(flow, n, amount, state.lam) for n in _SIZES], _ROUNDING)
    layers: list[Layer] = [
        Line(sizes, by_size, "largest gap", markers=True),
        Line(
            sizes,
            by_size[-1] * (sizes[-1] / sizes) ** 2,
            "slope of 1/n²",
            colour="muted",
            dash="dash",
            compare=False,
        ),
        Points([state.n], [max(largest, _ROUNDING)], "this n", colour=1, size=11, opacity=1),
    ]
    top = 10.0 ** math.ceil(math.log10(max(by_size.max(), largest)))
    ticks = {float(n): str(n) for n in sorted({*_SIZES[::2], 4, 128})}
    x = Axis("n", (min(state.n, 8) / 1.2, max(state.n, 64) * 1.2), log=True, ticks=ticks)
    y = Axis(
        "largest gap at a node",
        (min(top / 1e3, min(by_size.min(), max(largest, _ROUNDING)) / 2), top * 1.5),
        log=True,
    )
    fall = Chart("The gap as n grows, at the same time", x, y, layers)
    order = math.log2(by_size[-3] / by_size[-1])
    doubt = flow.spectrum(amount).largest_doubt() if amount >= flow.first_series_time else 1e-7
    readings = [
        Reading("Time νt = kλ/n²", Number(amount, digits=5)),
        Reading("Largest gap", Number(largest, doubt or None, digits=7)),
        Reading(
            "Order of the fall",
            Number(order, digits=2) if by_size[-1] > _ROUNDING else "no gap",
            "From n = 32 to 64.",
        ),
    ]
    verdict = f"The scheme is within {largest:.2g} of the continuous solution"
    if by_size[-1] > _ROUNDING:
        verdict += f"; from n = 32 to 64 the gap is divided by {2**order:.3g}, where 1/n² gives 4"
    return Result([gap_map, fall], readings, [Note(f"{verdict}.", verdict=True)])
