"""Markov products, and the Chapman-Kolmogorov equation as a test."""

from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Chart,
    Isolines,
    Note,
    Number,
    Reading,
    Result,
    copula_field,
    copula_map,
    singular_lines,
    singular_notes,
)
from components.figures.copula import cdf_table, field_map, table_field
from components.state import State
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
    return Result(panels, readings, notes, "acc/bcc")


def middle_time(state: State) -> float:
    low, high = sorted((state.s, state.t))
    return min(max(state.s + state.between * (state.t - state.s), low), high)


def _comparison(product: Array, whole: Array, error: float, names: tuple[str, str]) -> Result:
    gaps = product - whole
    over = Isolines(table_field(whole, "density"), names[1], dash="dash")
    density = field_map(table_field(product, "density"), "density", title=names[0], over=[over])
    largest = float(np.abs(gaps).max())
    readings = [
        Reading("Largest gap", Number(largest, max(error, 1e-6), digits=6), "In C, on the grid."),
        Reading(
            "The two are", "equal, within the error" if largest <= error + 1e-6 else "different"
        ),
    ]
    return Result([density, gap_map("Their difference, in C", gaps, error)], readings)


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
        names = ("Density of A ∗ A", f"{getattr(inner, 'title', 'A copula')} of the same τ")
        result = _comparison(cdf_table(square), cdf_table(like), tau.error or 0.0, names)
        return replace(result, readings=[*result.readings, Reading("τ of A ∗ A", tau)])
    s, r, t = state.s, middle_time(state), state.t

    def draw(process: cs.Process) -> Result:
        names = ("Density of C(s, r) ∗ C(r, t)", "C(s, t)")
        return _comparison(*cs.chapman_kolmogorov(process, s, r, t), names)

    result = simulation.refined(chosen_process(state), draw)
    note = "Only the clock and the value together are Markov here, so a small gap may be real."
    return replace(
        result,
        readings=[*result.readings, Reading("Middle time r", Number(r, digits=3))],
        notes=[note] if state.process == "markov" else [],
    )
