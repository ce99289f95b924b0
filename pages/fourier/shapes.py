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
from components.figures.copula import CELLS, cdf_table, same_tau_offer
from components.state import State
from components.wording import as_likely
from engine.fourier import FourierCopula
from pages.fourier.controls import implied
from pages.fourier.readings import (
    dependence_readings,
    finished,
    tau_reading,
    visible_error,
)

_LEVELS = ndtr(np.linspace(-2.8, 2.8, 41))
# A node of the picture's own table, so that the sentence costs nothing.
_TAIL = 2
_SHARE = _TAIL / CELLS


def surface(state: State) -> Result:
    copula = implied(state)
    panels = [draw(copula, state.quantity, state.scores) for draw in (copula_surface, copula_map)]
    table = cdf_table(copula)
    low, high = table[_TAIL, _TAIL], table[-1 - _TAIL, -1 - _TAIL] - 1 + 2 * _SHARE
    verdict = (
        f"Against independence, a joint 1-in-{1 / _SHARE:.0f} fall by t = {state.t:.3g} is "
        f"{as_likely(low, _SHARE**2)}, and a joint rise {as_likely(high, _SHARE**2)}."
    )
    result = Result(panels, dependence_readings(copula), singular_notes(copula))
    return finished(state, copula, verdict, result)


def same_tau_gaussian(copula: cs.Copula) -> cs.Copula:
    return cs.Gaussian(float(np.sin(np.pi / 2 * copula.kendall_tau())))


def gaussian(state: State) -> Result:
    copula = implied(state)
    other = same_tau_gaussian(copula)
    panels = [
        _difference(state, copula, other, "Implied − Gaussian of the same τ"),
        _tails(copula, other, "Gaussian"),
    ]
    gaps, likely = _gaps(copula, other, "Gaussian")
    verdict = f"Against a Gaussian copula of the same τ, a joint 1-in-20 fall is {likely}."
    return finished(state, copula, verdict, Result(panels, [tau_reading(copula), *gaps]))


def compare(state: State) -> Result:
    copula, other = implied(state), state.copula
    panels = [
        _difference(state, copula, other, "Implied − chosen copula"),
        copula_map(other, state.quantity, state.scores, "The chosen copula"),
    ]
    gaps, likely = _gaps(copula, other, "chosen")
    readings = [
        tau_reading(copula),
        Reading("τ of the chosen", Number(other.kendall_tau(), digits=3)),
        *gaps,
    ]
    verdict = f"Against the chosen copula, the model makes a joint 1-in-20 fall {likely}."
    offer = same_tau_offer(copula, other, "copula", "the chosen copula")
    return finished(state, copula, verdict, Result(panels, readings, offer))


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


def _gaps(copula: FourierCopula, other: cs.Copula, name: str) -> tuple[list[Reading], str]:
    """The readings, and how likely the model makes a joint fall beside `other`."""
    gap = np.abs(cdf_table(copula) - cdf_table(other)).max()
    first, second = (Number(c.cdf(0.05, 0.05), percent=True, digits=3) for c in (copula, other))
    return [
        Reading("Largest gap in C", Number(round(gap, 8)), "Over the nodes of the picture."),
        Reading("Both below 5%", replace(first, error=visible_error(copula))),
        Reading(f"Both below 5%: {name}", second),
    ], as_likely(first.value, second.value)
