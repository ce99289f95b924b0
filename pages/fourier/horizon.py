"""How the dependence changes with the horizon, while the correlation stays put."""

import math

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Later, Layer, Line, Result, Rule, copula_map
from components.state import State
from components.wording import figure, quoted
from engine import Array, cached, checkpoint
from engine.copulas import extrapolated_spearman_rho
from engine.fourier import ClockModel
from pages.fourier.controls import HORIZON, implied, model_of
from pages.fourier.readings import (
    dependence_readings,
    error_reading,
    finished,
)

_HORIZONS, _CELLS = 21, 64
_TITLES = ("Rank correlations against t", "Tail concentration against t")
_TICKS = {t: f"{t:g}" for t in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)}


def horizon(state: State) -> Result:
    copula = implied(state)

    def curves() -> Result:
        return Result(_charts(state), [error_reading(copula)] if state.numerics else [])

    panels: list[Chart | Later] = [
        copula_map(copula, title="The density at t"),
        Later(_TITLES, curves),
    ]
    model, readings = model_of(state), dependence_readings(copula)
    verdict = (
        f"The correlation is {figure(model.correlation())} at every horizon. τ is "
        f"{quoted(readings[0].value)} at t = {state.t:.3g}, and tends to the Gaussian's "
        f"{figure(_limit(model).kendall_tau(), 4)}."
    )
    return finished(state, copula, verdict, Result(panels, readings, layout="ab/ac"), error=False)


def _limit(model: ClockModel) -> cs.Copula:
    return cs.Gaussian(float(np.clip(model.correlation(), -1, 1)))


@cached
def _curves(model: ClockModel, q: float) -> Array:
    """Rows of t, tau, rho, the error of rho, and the lower and upper tail concentration."""
    nodes, rows = np.append(np.linspace(0, 1, _CELLS + 1), [q, 1 - q]), []
    for index, t in enumerate(np.geomspace(*HORIZON.typical, _HORIZONS)):
        checkpoint(index / _HORIZONS)
        copula = cs.fourier_copula(model, t)
        table = copula.cdf(nodes[:, None], nodes)
        rho, tails = (
            extrapolated_spearman_rho(table[:-2, :-2]),
            (table[-2, -2], table[-1, -1] - 1 + 2 * q),
        )
        rows.append([t, copula.kendall_tau(), rho.value, rho.error, *np.maximum(tails, 0) / q])
    return np.array(rows).T


def _charts(state: State) -> list[Chart]:
    model, q = model_of(state), state.q
    t, tau, rho, rho_error, lower, upper = _curves(model, q)
    limit = _limit(model)
    x, now = Axis("horizon t", HORIZON.typical, log=True, ticks=_TICKS), Rule("t", x=state.t)

    def level(value: float, name: str, colour: int) -> Layer:
        ends = t[[0, -1]]
        return Line(ends, [value] * 2, name, colour=colour, dash="dash", width=1.2, compare=False)

    limits = limit.kendall_tau(), limit.spearman_rho()
    ranks = [
        Line(t, tau, "Kendall's τ"),
        Line(t, rho, "Spearman's ρ", colour=1),
        level(limits[0], "τ as t → ∞", 0),
        level(limits[1], "ρ as t → ∞", 1),
        now,
    ]
    tails = [
        Line(t, lower, "lower tail"),
        Line(t, upper, "upper tail", colour=1),
        level(limit.tail_concentration(q), "both as t → ∞", 2),
        now,
    ]
    within = math.ceil(rho_error.max() * 1e4) / 1e4
    return [
        Chart(
            _TITLES[0],
            x,
            Axis("rank correlation", _span(np.concatenate([tau, rho, limits]))),
            ranks,
            caption=f"By the clock route, with ρ to {within:g}. The limit is Gaussian.",
        ),
        Chart(
            _TITLES[1],
            x,
            Axis(
                "chance of both",
                _span(np.concatenate([lower, upper, [limit.tail_concentration(q)]])),
                percent=True,
            ),
            tails,
            caption=f"Given that one is in its {100 * q:.3g}% tail, the chance that both are.",
        ),
    ]


def _span(values: Array) -> tuple[float, float]:
    """From 0 to a whole tenth, so that the axis seldom moves in a drag."""
    low, high = math.floor(values.min() * 10 + 1e-6), math.ceil(values.max() * 10 + 0.02)
    return min(low, 0) / 10, max(high, 0) / 10
