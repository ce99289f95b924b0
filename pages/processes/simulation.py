"""One set of paths for all the views, and the pieces that draw it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Band,
    Chart,
    Field,
    Later,
    Layer,
    Line,
    Number,
    Panel,
    Points,
    Reading,
    Result,
    Rule,
    copula_field,
    singular_lines,
)
from components.figures.copula import cdf_table, field_map, table_field
from components.state import State
from engine import Array, cached
from engine.processes import Paths
from pages.processes.controls import PATHS, STEPS, chosen_process, horizon

DRAWN = 30
_DRAWN_CLOCKS = 12
_DRAFT_PAIRS = 4096
_FAN_STRIDE = 10
_CEILINGS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


def time_grid(end: float, *marked: float) -> tuple[float, ...]:
    """Even steps, with the nearest moved onto any marked time that falls between them."""
    times = np.linspace(0, end, STEPS + 1)
    taken = {0, STEPS}
    for time in marked:
        index = int(np.abs(times - time).argmin())
        if math.isclose(times[index], time, rel_tol=1e-10):
            taken.add(index)
        elif index in taken:
            times = np.append(times, time)
        else:
            times[index] = time
            taken.add(index)
    return tuple(np.sort(times).tolist())


@cached
def _simulated(process: cs.Process, times: tuple[float, ...], count: int, seed: int) -> Paths:
    return process.simulate(times, count, seed)


def simulated(state: State, count: int = PATHS) -> tuple[cs.Process, Paths]:
    process = chosen_process(state)
    process.copula(state.s, state.t)  # so that a bad time is reported beside its own slider
    return process, _simulated(
        process, time_grid(horizon(state), state.s, state.t), count, state.seed
    )


def marked_columns(state: State, paths: Paths) -> list[int]:
    return [paths.column(state.s), paths.column(state.t)]


def marked_ranks(state: State, process: cs.Process, paths: Paths) -> Array:
    """Each path's ranks at s and t."""
    columns = marked_columns(state, paths)
    ranks = process.ranks(paths, columns=columns)
    # All paths tie where the process is pinned, and the copula spreads that tie evenly.
    tied = np.ptp(paths.values[:, columns], axis=0) == 0
    spread = np.random.default_rng(state.seed).random((len(ranks), 1 if state.s == state.t else 2))
    return np.where(tied, spread, ranks)


def draft_of(process: cs.Process) -> cs.Process:
    return process.replace(pairs=_DRAFT_PAIRS) if process.copula_error else process


def refined(process: cs.Process, draw: Callable[[cs.Process], Result]) -> Result:
    """`draw(process)`. A simulated copula is drawn from a few pairs first, and then from many."""
    if not process.copula_error:
        return draw(process)

    def compute() -> Result:
        result = draw(process)
        readings = [replace(r, label=f"{r.label}, refined") for r in result.readings[:1]]
        return Result(result.panels, readings)

    draft = draw(draft_of(process))
    panels = [panel for panel in draft.panels if isinstance(panel, Panel)]
    return replace(draft, panels=[Later([p.title for p in panels], compute, drafts=panels)])


def own_field(process: cs.Process, state: State) -> Field:
    """A simulated density is drawn in cells that hold enough pairs to show more than noise."""
    copula = process.copula(state.s, state.t)
    if not process.copula_error or state.quantity != "density":
        return copula_field(copula, state.quantity)
    cells = 12 if process == draft_of(process) else 24
    return table_field(cdf_table(copula, False, cells), "density")


def own_map(process: cs.Process, state: State, title: str, over: Sequence[Layer] = ()) -> Chart:
    layers = [*singular_lines(process.copula(state.s, state.t)), *over]
    return field_map(own_field(process, state), state.quantity, title=title, over=layers)


def tau_reading(process: cs.Process, state: State, label: str = "Kendall's τ") -> Reading:
    tau = process.copula(state.s, state.t).kendall_tau()
    return Reading(label, Number(tau, process.copula_error or None), "Of the pair (X_s, X_t).")


def absorbed_readings(process: cs.Process, state: State) -> list[Reading]:
    if not process.self_driven:
        return []
    help = "The exact share of paths at 0. Their tied ranks are spread evenly."
    return [
        Reading(f"Absorbed by {key}", Number(share, digits=1, percent=True), help)
        for key, share in ((key, process.absorbed_share(state[key])) for key in "st")
    ]


def time_marks(state: State) -> list[Layer]:
    return [Rule("s", x=state.s, colour=2), Rule("t", x=state.t, colour=1)]


def ceiling(size: float) -> float:
    """A round number a little above `size`, which seldom moves in a drag."""
    decade = 10.0 ** math.floor(math.log10(min(max(size, 1e-300), 1e300)))
    return next((step * decade for step in _CEILINGS if step * decade >= size), 10 * decade)


def value_range(low: float, high: float) -> tuple[float, float]:
    """A round range around the values, even about 0 where they nearly are."""
    top, bottom = ceiling(high) * (high > 0), -ceiling(-low) * (low < 0)
    if bottom < 0 < top and 0.5 < -bottom / top < 2:
        top, bottom = max(top, -bottom), min(bottom, -top)
    return (bottom, top) if bottom < top else (-1, 1)


def within_reach(values: Array, ends: tuple[float, float]) -> Array:
    """Far outliers are cut well off the chart, since they may not fit a 32-bit float."""
    reach = 1e4 * (ends[1] - ends[0])
    return np.clip(values, ends[0] - reach, ends[1] + reach)


def fan(times: Array, values: Array) -> tuple[list[Layer], tuple[float, float]]:
    """Bands of the paths' quantiles, and a range that holds nearly all the paths."""
    columns = np.unique(np.r_[0:_FAN_STRIDE:2, 0 : times.size : _FAN_STRIDE, times.size - 1])
    levels = np.quantile(values[:, columns], [0.05, 0.25, 0.75, 0.95], axis=0)
    bands: list[Layer] = [
        Band(times[columns], levels[0], levels[3], "5–95%", opacity=0.12),
        Band(times[columns], levels[1], levels[2], "25–75%", opacity=0.2),
    ]
    return bands, value_range(1.3 * levels.min(), 1.3 * levels.max())


def paths_chart(state: State, paths: Paths) -> Chart:
    bands, ends = fan(paths.times, paths.values)
    drawn = within_reach(paths.values[:DRAWN], ends)
    dots = (
        Points(np.full(DRAWN, paths.times[column]), drawn[:, column], colour=colour, opacity=1)
        for colour, column in zip((2, 1), marked_columns(state, paths), strict=True)
    )
    lines = Line(paths.times, drawn, width=0.8, opacity=0.55, compare=False)
    return Chart(
        f"{DRAWN} of {len(paths.values)} paths, over their quantiles",
        Axis("time", (0, paths.times[-1])),
        Axis("X", ends),
        [*bands, lines, *dots, *time_marks(state)],
    )


def clock_chart(
    state: State, process: cs.Process, paths: Paths, chosen: int | None = None
) -> Chart:
    rows: Sequence[int] = range(_DRAWN_CLOCKS if process.random_clock else 1)
    logs = paths.log_clock[[*rows, chosen or 0]] / math.log(10)
    # The bridge's clock has no end, and one leap of a stable clock would flatten the others.
    last = -1 if np.isfinite(logs[:, -1]).all() else -1 - STEPS // 20
    top = float(
        max(np.quantile(logs[:, last].clip(-300), 0.7) + 0.15, logs[-1, last] * bool(chosen))
    )
    if abs(top) < 4:
        ends = (0.0, ceiling(10**top))
        y, clocks = Axis("clock", ends), within_reach(10 ** np.minimum(logs, 30), ends)
    else:
        ends = (min(top - 8, 0), ceiling(top) if top > 0 else top + 1)
        y, clocks = Axis("log₁₀ of the clock", ends), within_reach(logs, ends)
    layers: list[Layer] = []
    if process.random_clock:
        colour = 0 if chosen is None else "muted"
        thinned = paths.times[::2], clocks[:-1, ::2]
        layers.append(Line(*thinned, colour=colour, width=1, opacity=0.6, compare=False))
    if chosen is not None or not process.random_clock:
        layers.append(Line(paths.times, clocks[-1]))
    title = "The clock's own paths" if process.random_clock else "The clock, which is fixed"
    if chosen is not None and process.random_clock:
        title = f"The clock of path {chosen + 1}, among others"
    return Chart(title, Axis("time", (0, paths.times[-1])), y, [*layers, *time_marks(state)])
