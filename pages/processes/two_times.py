"""A process at two times: its paths, their copula, and how that moves with the times."""

from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Field,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Scale,
    Surface,
    pair_points,
)
from components.figures.copula import field_surface
from components.state import State
from components.wording import figure, quoted
from engine import Array, cached
from pages.processes import simulation
from pages.processes.controls import PATHS, chosen_process, horizon

_TIMES = 33
# The first paths are the same whatever their number, so those drawn do not jump on release.
_DRAFT_PATHS = 80
_RANK_AXES = {"x": Axis("u, the rank at s", (0, 1)), "y": Axis("v, the rank at t", (0, 1))}


def _contours(state: State, process: cs.Process, pairs: Array) -> Chart:
    over = [replace(pair_points(pairs), size=4, opacity=0.6)] if state.pairs else []
    title = "The copula of the two times" + (
        f", with the {len(pairs)} paths' pairs" if over else ""
    )
    chart = simulation.own_map(process, state, title, over)
    return replace(chart, x=_RANK_AXES["x"], y=_RANK_AXES["y"])


def _own_readings(state: State, process: cs.Process) -> list[Reading]:
    stays = process.copula(state.s, state.t).tail_concentration(0.05)
    # Only a twentieth of the simulated pairs begin that low.
    error = 4.5 * process.copula_error or None
    return [
        simulation.tau_reading(process, state),
        Reading(
            "Stays in the lowest 5%",
            Number(stays, error, digits=1, percent=True),
            "The chance that a path among the lowest 5% at s is among them at t.",
        ),
    ]


def _notes(state: State) -> list[str]:
    if state.s == state.t:
        return ["At one and the same time the two ranks are equal: the copula is M."]
    if min(state.s, state.t) == 0:
        return ["At time 0 the process is a constant, which tells nothing: the copula is Π."]
    if state.s > state.t:
        return ["s is later than t, so this is the copula of (X_t, X_s) with its axes swapped."]
    return []


def _brownian_readings(state: State, process: cs.Process) -> list[Reading]:
    tau = cs.BrownianMotion().kendall_tau(state.s, state.t)
    plain = Reading("Brownian motion's τ", tau, "At the same two times.")
    return [plain, *simulation.absorbed_readings(process, state)]


def draw_paths(state: State) -> Result:
    process, paths = simulation.simulated(state, _DRAFT_PATHS if state.wants_draft() else PATHS)
    pairs = simulation.marked_ranks(state, process, paths)
    own = simulation.refined(
        process, lambda p: Result([_contours(state, p, pairs)], _own_readings(state, p))
    )
    charts = simulation.paths_chart(state, paths), simulation.clock_chart(state, process, paths)
    readings = [*own.readings, *_brownian_readings(state, process)]
    verdict = (
        f"Of the paths in the lowest 5% at s = {state.s:g}, {quoted(own.readings[1].value)} are "
        f"there at t = {state.t:g} too, against 5% for a process with no memory."
    )
    notes: list[Note | str] = [Note(verdict, verdict=True), *_notes(state)]
    return Result([charts[0], *own.panels, charts[1]], readings, notes, "ab/ab/ab/cb/cb")


def draw_copula(state: State) -> Result:
    process, paths = simulation.simulated(state, _DRAFT_PATHS if state.wants_draft() else PATHS)
    pairs = simulation.marked_ranks(state, process, paths)

    def draw(process: cs.Process) -> Result:
        surface = field_surface(simulation.own_field(process, state), state.quantity)
        return Result([surface, _contours(state, process, pairs)], _own_readings(state, process))

    own = simulation.refined(process, draw)
    brownian = _brownian_readings(state, process)
    stays = cs.BrownianMotion().copula(state.s, state.t).tail_concentration(0.05)
    verdict = (
        f"τ is {quoted(own.readings[0].value)}, and {quoted(own.readings[1].value)} of the lowest "
        f"5% stay there. For Brownian motion it is {quoted(brownian[0].value)} and {stays:.1%}."
    )
    notes: list[Note | str] = [Note(verdict, verdict=True), *_notes(state)]
    return Result(own.panels, [*own.readings, *brownian], notes)


@cached
def _tau_field(process: cs.Process, end: float) -> Field:
    first = min(max(end / _TIMES, process.earliest_time), end)
    times = np.linspace(first, end, _TIMES)
    upper = np.triu_indices(_TIMES, 1)
    tau = np.zeros((_TIMES, _TIMES))
    tau[upper] = process.kendall_tau(times[upper[0]], times[upper[1]])
    return Field(times, times, tau + tau.T + np.eye(_TIMES), "τ", Scale(0, 1))


def draw_times(state: State) -> Result:
    process, end = chosen_process(state), horizon(state)
    s, t = Axis("s", (0, end)), Axis("t", (0, end))
    here = Points([state.s], [state.t], colour=1, size=12, opacity=1)

    def draw(process: cs.Process) -> Result:
        reading, field = simulation.tau_reading(process, state), _tau_field(process, end)
        caption = "Click to set s and t."
        if process.copula_error:
            caption += f" Simulated, to about ±{4 * process.copula_error:.2f}."
        surface = Surface("Kendall's τ, as a surface", s, t, Axis("τ", (0, 1)), field)
        contours = Chart(
            "Kendall's τ of any two times",
            s,
            t,
            [field, here],
            square=True,
            click=("s", "t"),
            caption=caption,
        )
        verdict = (
            f"τ is {quoted(reading.value)} at the marked times. It is 1 on the diagonal, and "
            f"{figure(np.asarray(field.z)[0, -1])} between the map's first time and its last."
        )
        return Result([contours, surface], [reading], [Note(verdict, verdict=True)])

    own = simulation.refined(process, draw)
    readings = [*own.readings, *_brownian_readings(state, process)]
    return Result(own.panels, readings, [*own.notes, *_notes(state)])
