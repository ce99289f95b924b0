"""Views that follow one path: its clock, its other margins, and its supremum."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import erf, ndtr

import engine as cs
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
    Rule,
    Scale,
    copula_map,
    pair_points,
    rank_readings,
    round_up,
    square_axes,
)
from components.figures.copula import cdf_table, grid_nodes
from components.state import State
from components.wording import as_likely, figure, quoted
from engine import Array, cached
from pages.processes import simulation
from pages.processes.controls import PATHS, horizon

_NORMAL = cs.Margin("norm", 0, 1)
_LEAST_GAP = 1e-3


def gap_map(title: str, gaps: Array, error: float = 0.0, caption: str = "") -> Chart:
    """A difference of two tables of the cdf, on a scale that leaves mere error pale."""
    nodes = grid_nodes(cells=len(gaps) - 1)
    reach = round_up([np.abs(gaps).max(), 4 * error, _LEAST_GAP])
    field = Field(nodes, nodes, gaps, "gap", Scale.around_zero(reach))
    return Chart(title, *square_axes(), [field], square=True, caption=caption)


def draw_clock(state: State) -> Result:
    (process, paths), row = simulation.simulated(state), state.path - 1
    given = paths.copula_given_clock(row, state.s, state.t)

    def draw(process: cs.Process) -> Result:
        own, error = process.copula(state.s, state.t), process.copula_error
        gaps = cdf_table(own) - cdf_table(given)
        chart = simulation.own_map(process, state, "The process's own copula")
        panels = [replace(chart, caption=""), gap_map("Own − given, in C", gaps)]
        largest = Reading("Largest gap", Number(np.abs(gaps).max(), error or None))
        return Result(panels, [simulation.tau_reading(process, state, "Own τ"), largest])

    own = simulation.refined(process, draw)
    first = copula_map(given, state.quantity, title=f"Given the clock of path {state.path}")
    clocks = simulation.clock_chart(state, process, paths, row)
    readings = [Reading("τ given this clock", given.kendall_tau()), *own.readings]
    panels = [replace(first, caption=""), *own.panels, clocks]
    verdict = (
        f"To one who knows the clock of path {state.path}, τ is {quoted(readings[0].value)}; to "
        f"one who does not, it is {quoted(readings[1].value)}."
    )
    notes = [Note(verdict, verdict=True), *_clock_notes(process)]
    return Result(panels, readings, notes, "abc/abc/abc/ddd/ddd")


def _clock_notes(process: cs.Process) -> list[Note]:
    if not process.random_clock:
        actions = {"Use the gamma clock": {"process": "gamma"}}
        return [Note("This clock is the same on every path, so the two agree.", actions=actions)]
    if process.self_driven:
        return [
            Note(
                "This clock is driven by the path's own noise. The left copula is that of an "
                "independent Brownian motion run on it, and no conditional law of V."
            )
        ]
    return []


def unit_student(df: float) -> cs.Margin:
    return cs.Margin("t", df, 0, math.sqrt((df - 2) / df))


def draw_margins(state: State) -> Result:
    (process, paths), row = simulation.simulated(state), state.path - 1
    ranks = np.clip(process.ranks(paths, slice(row, row + 1))[0], 1e-12, 1 - 1e-12)
    pairs = np.clip(simulation.marked_ranks(state, process, paths), 1e-12, 1 - 1e-12)
    laws = {"normal": _NORMAL, f"Student t, ν = {state.df:g}": unit_student(state.df)}
    times, marks = Axis("time", (0, paths.times[-1])), simulation.time_marks(state)
    lines: list[Layer] = []
    clouds: list[Layer] = []
    for colour, (name, law) in zip((0, 3), laws.items(), strict=True):
        path = np.sqrt(paths.times) * law.ppf(ranks)
        lines.append(Line(paths.times, path, name, colour=colour, width=1.5))
        x, y = (np.sqrt([state.s, state.t]) * law.ppf(pairs)).T
        clouds.append(Points(x, y, name, colour=colour))
    reach = simulation.ceiling(3.3 * math.sqrt(paths.times[-1]))
    height = simulation.ceiling(
        max(np.abs(line.y).max() for line in lines if isinstance(line, Line))
    )
    values = Chart(
        f"Path {state.path} under two margins, both of mean 0 and variance t",
        times,
        Axis("X", (-height, height)),
        [*lines, *marks],
    )
    uniform = Chart(
        "Its ranks, which the two share",
        times,
        Axis("rank", (0, 1)),
        [Line(paths.times[1:], ranks[1:], colour="ink", width=1.2), *marks],
    )
    cloud = Chart(
        f"The {PATHS} paths at s and t",
        Axis("X at s", (-reach, reach)),
        Axis("X at t", (-reach, reach)),
        clouds,
        square=True,
        caption="Each point moves along both axes, and none overtakes another.",
    )
    far = [
        Reading(f"Beyond 3 sd, {name}", Number(2 * law.sf(3), digits=2, percent=True))
        for name, law in zip(("normal", "Student t"), laws.values(), strict=True)
    ]
    tau = simulation.tau_reading(simulation.draft_of(process), state, "Kendall's τ, under both")
    normal, student = (law.sf(3) for law in laws.values())
    verdict = (
        f"Both margins leave τ at {quoted(tau.value)}, and Student t makes a value beyond three "
        f"standard deviations {as_likely(student, normal)}."
    )
    notes = [Note(verdict, verdict=True)]
    return Result([values, cloud, uniform], [tau, *far], notes, "ab/ab/ab/cb/cb")


@cached
def _with_supremum(times: tuple[float, ...], seed: int) -> tuple[Array, Array]:
    return cs.BrownianMotion().simulate_supremum(times, PATHS, seed)


def draw_supremum(state: State) -> Result:
    grid = simulation.time_grid(horizon(state), state.t)
    (values, peaks), times, row = _with_supremum(grid, state.seed), np.array(grid), state.path - 1
    column, copula = int(np.abs(times - state.t).argmin()), cs.BrownianSupremum()
    at = [values[row, column], peaks[row, column]]
    others = slice(0, simulation.DRAWN // 2)
    reach = simulation.ceiling(max(2.5 * math.sqrt(times[-1]), np.abs(values[row]).max()))
    layers: list[Layer] = [
        Line(times[::2], values[others, ::2], colour="muted", width=0.7, opacity=0.35),
        Line(times, values[row], "Brownian motion", width=1.5),
        Line(times, peaks[row], "its supremum", colour=1),
        Points([state.t] * 2, at, colour="ink", size=9, opacity=1),
        Rule("t", x=state.t),
    ]
    chart = Chart(
        f"Path {state.path}, among others",
        Axis("time", (0, times[-1])),
        Axis("X", (-reach, reach)),
        layers,
    )
    over: list[Layer] = []
    if state.pairs and state.t > 0:
        scale = math.sqrt(state.t)
        u, v = ndtr(values[:, column] / scale), erf(peaks[:, column] / scale / math.sqrt(2))
        over = [
            replace(pair_points(np.column_stack([u, v])), size=4, opacity=0.6),
            Points([u[row]], [v[row]], colour=2, size=12, opacity=1),
        ]
    contours = replace(
        copula_map(copula, state.quantity, title="Their copula, the same at every time", over=over),
        x=Axis("u, the rank of the value", (0, 1)),
        y=Axis("v, the rank of the supremum", (0, 1)),
    )
    tail = Reading("Upper tail dependence", Number(copula.tail_dependence()[1], digits=2))
    verdict = (
        f"At t = {state.t:g} path {state.path} lies {figure(at[1] - at[0])} below its supremum. "
        f"Over all paths the two have τ = {figure(copula.kendall_tau())}, at any time after 0."
    )
    return Result([chart, contours], [*rank_readings(copula), tail], [Note(verdict, verdict=True)])
