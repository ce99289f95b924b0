"""Markov products, and the Chapman-Kolmogorov equation as a test."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Isolines,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    copula_field,
    copula_map,
    singular_lines,
    singular_notes,
)
from components.figures.copula import cdf_table, field_map, grid_nodes, table_field
from components.state import State
from components.wording import quoted
from engine import Array
from engine.copulas import unturned
from engine.processes import has_closed_form, lookalike, quick_tau
from pages.processes import simulation
from pages.processes.controls import chosen_process, process_copula
from pages.processes.one_path import gap_map


def chosen_product(state: State) -> cs.Copula:
    if state.operation == "power":
        return cs.markov_power(state.copula, state.n)
    a, b = state.copula, state.other
    return cs.markov_product(a, b) if state.operation == "ab" else cs.markov_product(b, a)


def tau_of(c: cs.Copula) -> Number:
    return Number(*quick_tau(c))


def _small_map(c: cs.Copula, state: State, title: str) -> Chart:
    curves = [replace(line, name="") for line in singular_lines(c)]
    chart = field_map(copula_field(c, state.quantity), state.quantity, title=title, over=curves)
    return replace(chart, caption="")


def second_factor(state: State) -> tuple[str, cs.Copula]:
    if state.operation == "power":
        return "A ∗ A", cs.markov_power(state.copula, 2)
    return "B", state.other


def draw_product(state: State) -> Result:
    a, (name, second), product = state.copula, second_factor(state), chosen_product(state)
    title = {"ab": "A ∗ B", "power": f"A to the power {state.n:,}"}.get(state.operation, "B ∗ A")
    panels = [
        _small_map(a, state, "A"),
        _small_map(second, state, name),
        copula_map(product, state.quantity, title=title),
    ]
    readings = [
        Reading("τ of A", tau_of(a)),
        Reading(f"τ of {name}", tau_of(second)),
        Reading("τ of the product", tau_of(product)),
    ]
    notes = singular_notes(product)
    if has_closed_form(product):
        simpler = product.reduced()
        shown = f": {simpler!r}" if simpler.has_recipe and len(repr(simpler)) < 120 else ""
        notes.insert(0, Note(f"This product has a closed form{shown}."))
    first, other, both = (quoted(reading.value) for reading in readings)
    steps = f"A step of A (τ = {first}) {'after' if state.operation == 'ba' else 'before'} one of B"
    steps += f" (τ = {other})"
    if state.operation == "power":
        steps = f"A run of A (τ = {first}) of length {state.n:,}"
    verdict = Note(f"{steps} leaves τ = {both} between the first value and the last.", verdict=True)
    return Result(panels, readings, [verdict, *notes], "acc/bcc")


def middle_time(state: State) -> float:
    low, high = sorted((state.s, state.t))
    return min(max(state.s + state.between * (state.t - state.s), low), high)


def _excess(c: cs.Copula, draft: bool = False) -> Array:
    """Rows of q and of C(q, q) - q². Each point may be an integral, so a draft has fewer."""
    q = grid_nodes()[:: 4 if draft else 1]
    return np.array([q, c.cdf(q, q) - q**2])


def _diagonal(product: Array, whole: Array, name: str, steps: Mapping[str, Array]) -> Chart:
    q, spacing = grid_nodes(cells=len(product) - 1), len(product) // 24
    curves = np.array([np.diag(product), np.diag(whole)]) - q**2
    layers: list[Layer] = [
        *(
            Line(x, y, step, colour=k, width=1.3)
            for k, (step, (x, y)) in enumerate(steps.items(), 1)
        ),
        Line(q, curves[0], "product", width=3),
        Points(q[::spacing], curves[1, ::spacing], name, colour="ink", size=6, opacity=1),
    ]
    caption = "If the equation holds, the dots lie on the thick line."
    least = min(curves.min(), *(excess.min() for _, excess in steps.values()))
    y = Axis("C(q, q) − q²", (-0.26 if least < -0.01 else -0.01, 0.26))
    return Chart("Along the diagonal", Axis("q", (0, 1)), y, layers, caption=caption)


def _comparison(
    product: Array,
    whole: Array,
    error: float,
    names: tuple[str, str],
    steps: Mapping[str, Array],
    simulated: bool = False,
) -> Result:
    gaps = product - whole
    over = Isolines(table_field(whole, "density"), names[1], dash="dash")
    density = field_map(
        table_field(product, "density"), "density", title=f"Density of {names[0]}", over=[over]
    )
    largest = float(np.abs(gaps).max())
    equal = largest <= error + 1e-6
    readings = [
        Reading("Largest gap", Number(largest, max(error, 1e-6), digits=6), "In C, on the grid."),
        Reading("The two are", "equal, within the error" if equal else "different"),
    ]
    verdict = f"{names[0]} misses {names[1]} by up to {largest:.2g}, so two steps are not that one."
    if equal:
        verdict = f"Two steps make one: {names[0]} equals {names[1]}, within the error."
    panels = [density, _diagonal(product, whole, names[1], steps)]
    # With no gap, its map would be blank. A draft keeps it, as the refined result may have one.
    if equal and not simulated:
        return Result(panels, readings, [Note(verdict, verdict=True)])
    panels.append(gap_map("Their difference, in C", gaps, error))
    return Result(panels, readings, [Note(verdict, verdict=True)], "ab/ac")


def tested_copula(state: State) -> cs.Copula:
    if state.subject == "copula":
        return cs.markov_power(state.copula, 2)
    return process_copula(state)


def square_and_lookalike(state: State) -> tuple[cs.Copula, Number, cs.Copula]:
    square = cs.markov_power(state.copula, 2)
    tau = tau_of(square)
    return square, tau, lookalike(state.copula, tau.value)


def draw_markov(state: State) -> Result:
    if state.subject == "copula":
        square, tau, like = square_and_lookalike(state)
        inner = unturned(like)
        names = ("A ∗ A", f"the {getattr(inner, 'title', 'copula')} of the same τ")
        steps = {"A": _excess(state.copula)}
        result = _comparison(cdf_table(square), cdf_table(like), tau.error or 0.0, names, steps)
        return replace(result, readings=[*result.readings, Reading("τ of A ∗ A", tau)])
    s, r, t = state.s, middle_time(state), state.t

    def draw(process: cs.Process) -> Result:
        names = ("C(s, r) ∗ C(r, t)", "C(s, t)")
        gap = cs.chapman_kolmogorov(process, s, r, t, draft=state.wants_draft())
        times = {"C(s, r)": (s, r), "C(r, t)": (r, t)}
        steps = {name: _excess(process.copula(*two), state.drafted) for name, two in times.items()}
        return _comparison(*gap, names, steps, simulated=process.copula_error > 0)

    result = simulation.refined(chosen_process(state), draw)
    note = "Only the clock and the value together are Markov here, so a small gap may be real."
    return replace(
        result,
        readings=[*result.readings, Reading("Middle time r", Number(r, digits=3))],
        notes=[*result.notes, *[note] * (state.process == "markov")],
    )
