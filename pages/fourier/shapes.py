"""The implied copula by itself, and against the Gaussian or any other."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Line,
    Number,
    Reading,
    Result,
    Scale,
    copula_field,
    copula_map,
    copula_surface,
    round_up,
    singular_notes,
    square_axes,
)
from components.figures.copula import cdf_table, same_tau_offer
from components.state import State
from engine.fourier import FourierCopula
from pages.fourier.controls import implied
from pages.fourier.readings import (
    dependence_readings,
    route_notes,
    route_readings,
    tau_reading,
    visible_error,
)

_LEVELS = ndtr(np.linspace(-2.8, 2.8, 41))


def surface(state: State) -> Result:
    copula = implied(state)
    panels = [draw(copula, state.quantity, state.scores) for draw in (copula_surface, copula_map)]
    readings = [*dependence_readings(copula), *route_readings(copula)]
    return Result(panels, readings, [*singular_notes(copula), *route_notes(copula)])


def same_tau_gaussian(copula: cs.Copula) -> cs.Copula:
    return cs.Gaussian(float(np.sin(np.pi / 2 * copula.kendall_tau())))


def gaussian(state: State) -> Result:
    copula = implied(state)
    other = same_tau_gaussian(copula)
    panels = [
        _difference(state, copula, other, "Implied − Gaussian of the same τ"),
        _tails(copula, other, "Gaussian"),
    ]
    readings = [tau_reading(copula), *_gaps(copula, other, "Gaussian"), *route_readings(copula)]
    return Result(panels, readings, route_notes(copula))


def compare(state: State) -> Result:
    copula, other = implied(state), state.copula
    panels = [
        _difference(state, copula, other, "Implied − chosen copula"),
        copula_map(other, state.quantity, state.scores, "The chosen copula"),
    ]
    readings = [
        tau_reading(copula),
        Reading("τ of the chosen", Number(other.kendall_tau(), digits=3)),
        *_gaps(copula, other, "chosen"),
        *route_readings(copula),
    ]
    return Result(
        panels,
        readings,
        [*same_tau_offer(copula, other, "copula", "the chosen copula"), *route_notes(copula)],
    )


def _difference(state: State, copula: cs.Copula, other: cs.Copula, title: str) -> Chart:
    first, second = (copula_field(c, state.quantity, state.scores) for c in (copula, other))
    change, density = np.subtract(first.z, second.z), state.quantity == "density"
    # A spike in one corner must not wash out the rest.
    size = np.quantile(np.abs(change), 0.97 if density and not state.scores else 1)
    field = replace(
        first,
        z=change,
        name="difference",
        scale=Scale.around_zero(round_up(max(size, 1e-2 if density else 1e-4))),
        contours=first.contours and second.contours,
    )
    more = "density" if density else "probability below and to the left"
    caption = f"Orange where the model has more {more}."
    return Chart(title, *square_axes(state.scores), [field], square=True, caption=caption)


def _tails(copula: cs.Copula, other: cs.Copula, name: str) -> Chart:
    layers = [
        Line(_LEVELS, copula.tail_concentration(_LEVELS), "implied"),
        Line(_LEVELS, other.tail_concentration(_LEVELS), name, colour=1, dash="dash"),
    ]
    caption = (
        "Given that one variable is beyond q, toward the nearer end, the chance that both are."
    )
    y = Axis("chance that both are beyond q", (0, 1), percent=True)
    return Chart("Tail concentration", Axis("q", (0, 1)), y, layers, caption=caption)


def _gaps(copula: FourierCopula, other: cs.Copula, name: str) -> list[Reading]:
    gap = np.abs(cdf_table(copula) - cdf_table(other)).max()
    first, second = (Number(c.cdf(0.05, 0.05), percent=True, digits=3) for c in (copula, other))
    return [
        Reading("Largest gap in C", Number(round(gap, 8)), "Over the nodes of the picture."),
        Reading("Both below 5%", replace(first, error=visible_error(copula))),
        Reading(f"Both below 5%: {name}", second),
    ]
