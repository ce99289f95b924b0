"""The numbers and the note that stand with every view."""

import math
from dataclasses import replace
from typing import cast

from components.figures import Note, Number, Reading, Result
from components.figures.copula import cdf_table
from components.state import State
from engine.copulas import extrapolated_spearman_rho
from engine.fourier import ClockModel, FourierCopula

ROUTE_NAMES = {"transform": "Transform", "clock": "Clock"}
_VISIBLE_ERROR = 1e-6


def power_of_ten(error: float) -> str:
    """An error to one figure, rounded up."""
    if error == 0:
        return "none"
    decade = 10.0 ** math.floor(math.log10(error))
    return f"{math.ceil(error / decade) * decade:.0e}".replace("e-0", "e-").replace("-", "−")


def visible_error(copula: FourierCopula) -> float:
    """Only a series cut short has an error that reaches the digits shown."""
    return copula.error if copula.route == "transform" and copula.error > _VISIBLE_ERROR else 0.0


def tau_reading(copula: FourierCopula) -> Reading:
    return Reading("Kendall's τ", Number(copula.kendall_tau(), 8 * visible_error(copula)))


def dependence_readings(copula: FourierCopula) -> list[Reading]:
    model = cast(ClockModel, copula.model)  # the page offers no other
    rho = extrapolated_spearman_rho(cdf_table(copula))
    return [
        tau_reading(copula),
        Reading("Spearman's ρ", Number(rho.value, rho.error + 12 * visible_error(copula))),
        Reading("Correlation", model.correlation(), "Pearson's: the same at every horizon."),
    ]


def route_reading(copula: FourierCopula) -> Reading:
    return Reading("Route", ROUTE_NAMES[copula.route], f"A sum over {size_of(copula)}.")


def error_reading(copula: FourierCopula) -> Reading:
    return Reading("Error in C", power_of_ten(copula.error), "An estimate of the largest error.")


def finished(
    state: State, copula: FourierCopula, verdict: str, result: Result, *, error: bool = True
) -> Result:
    """The result with its sentence, and its route and error as readings or as small print."""
    readings, notes = list(result.readings), [Note(verdict, verdict=True), *result.notes]
    if state.numerics:
        readings += [route_reading(copula), *([error_reading(copula)] if error else [])]
    else:
        reached = f". Error in C: {power_of_ten(copula.error)}" if error else ""
        notes.append(f"Computed by the {copula.route} route, over {size_of(copula)}{reached}.")
    return replace(result, readings=readings, notes=[*notes, *route_notes(copula)])


def size_of(copula: FourierCopula) -> str:
    if copula.route == "transform":
        return " × ".join(f"{count:,}" for count in copula.terms) + " frequencies"
    return "1 normal part" if copula.terms == (1,) else f"{copula.terms[0]:,} normal parts"


def route_notes(copula: FourierCopula) -> list[Note]:
    if not visible_error(copula):
        return []
    text = "The transform decays slowly here, so the sharpest parts of the density are blurred."
    return [Note(text, warning=True, actions={"Use the clock route": {"route": "clock"}})]
