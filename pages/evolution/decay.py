"""Rank correlations against time and, for data, against what really happened."""

import math

import numpy as np
import pandas as pd

from components.figures import Axis, Chart, Layer, Line, Note, Panel, Points, Result, Rule, round_up
from components.state import State
from engine import Array, InputError, cached
from engine.data import ECB_CREDIT, DataCopula, data_behind, data_copula
from engine.evolution import DECAY_RATE, best_nu, rank_curves
from engine.fitting import YEAR, rolling_tau
from pages.evolution.clock import Clock

_SHOWN_AMOUNT = 0.25
_WINDOW = 60


def decay_chart(clock: Clock) -> Chart:
    state = clock.state
    span = (
        clock.end
        if clock.backward
        else round_up(max(_SHOWN_AMOUNT / state.nu, clock.now) / 2.5) * 2.5
    )
    elapsed = span * np.linspace(0, 1, 121) ** 2
    curves, now = rank_curves(state.copula, state.nu * elapsed), [r.value for r in clock.ranks()]
    if state.log:
        curves, now = np.abs(curves), [abs(value) for value in now]
    layers: list[Layer] = [
        Line(clock.times_of(elapsed), curve, name, colour=colour)
        for colour, (name, curve) in enumerate(
            zip(("Kendall's τ", "Spearman's ρ"), curves, strict=True)
        )
    ]
    half_life = clock.flow.half_life()
    if half_life is not None and half_life / state.nu <= span:
        at = clock.times_of(np.array([half_life / state.nu]))
        tau = state.copula.kendall_tau() / 2
        layers.append(
            Points(at, [abs(tau) if state.log else tau], "half-life", size=10, symbol="diamond")
        )
    layers += [
        Rule("now", x=clock.now),
        Points([clock.now] * 2, now, colour="ink", size=9, opacity=1),
    ]
    y = Axis(
        "rank correlation", (-0.03 - (np.min(curves) < -1e-6), 0.06 + (np.max(curves) > -1e-6))
    )
    caption = "Lines are the continuous solution; dots are the scheme." if clock.discrete else ""
    if state.log:
        y = Axis("size of the rank correlation", (1e-3, 1.1), log=True)
        caption = (
            f"Late on, both halve every {math.log(2) / DECAY_RATE / state.nu:.3g} = ln 2 / (2π²ν)."
        )
    return Chart(
        "Rank correlations against time",
        Axis("t", (-0.02 * span, 1.02 * span)),
        y,
        layers,
        caption=caption,
    )


def has_dates(state: State) -> bool:
    data = data_behind(state.copula)
    return data is not None and data.dated


def decay(state: State) -> Result:
    clock = Clock(state)
    panels: list[Panel] = [decay_chart(clock)]
    if not has_dates(state):
        return Result(panels, clock.readings(), [clock.progress()])
    observed = _observed(state.copula, clock.backward, float(state.years))
    if len(observed) < 5:
        side = "before" if clock.backward else "after"
        note = f"The table has too few dates {side} this window to compare with a {_WINDOW}-day τ."
        return Result(panels, clock.readings(), [clock.progress(), note])
    chart, notes = _against_data(clock, observed)
    return Result([*panels, chart], clock.readings(), notes)


@cached
def _observed(data: DataCopula, backward: bool, span: float) -> pd.Series:
    """The rolling tau over `span` years after the window's end or, backward, before it."""
    try:
        tau = rolling_tau(
            data_copula(data.table, data.x, data.y, changes=data.changes).returns(), _WINDOW
        )
    except InputError:
        return pd.Series([], dtype=float)
    years = _years_from(data, tau) * (-1 if backward else 1)
    return tau[(years >= 0) & (years <= span)]


def _years_from(data: DataCopula, tau: pd.Series) -> Array:
    return np.asarray((pd.DatetimeIndex(tau.index) - pd.Timestamp(data.end)) / YEAR)


@cached
def _best_nu(data: DataCopula, backward: bool, span: float) -> tuple[float, float]:
    """The least-squares nu, to two figures, and the root mean square gap that it leaves."""
    observed = _observed(data, backward, span)
    years, tau = np.abs(_years_from(data, observed)), observed.to_numpy()
    nu = max(float(f"{best_nu(data, years, tau):.2g}"), 1e-9)
    return nu, float(np.sqrt(np.mean((rank_curves(data, nu * years)[0] - tau) ** 2)))


def _against_data(clock: Clock, observed: pd.Series) -> tuple[Chart, list[Note | str]]:
    data, nu = clock.state.copula, clock.state.nu
    years, tau = np.abs(_years_from(data, observed)), observed.to_numpy()
    evolved = rank_curves(data, nu * years)[0]
    layers: list[Layer] = [
        Line(observed.index, tau, f"observed, {_WINDOW}-day window", colour="ink", width=1.4),
        Line(observed.index, evolved, "evolved at this ν"),
    ]
    if clock.elapsed <= years.max():
        shift = YEAR * clock.elapsed * (-1 if clock.backward else 1)
        layers.append(Rule("now", x=f"{pd.Timestamp(data.end) + shift:%Y-%m-%d %H:%M}"))
    y = Axis("Kendall's τ", (-1.0 if tau.min() < -0.2 else min(tau.min() - 0.02, 0), 1.02))
    caption = "In a moving window, a sudden break also looks like a slope. " * (
        len(tau) < 2 * _WINDOW
    )
    caption += ECB_CREDIT * (data.table == "ecb")
    chart = Chart(
        "The heat equation against what happened", Axis("date"), y, layers, caption=caption
    )
    best, least_gap = _best_nu(data, clock.backward, float(clock.state.years))
    gap = np.sqrt(np.mean((evolved - tau) ** 2))
    fit = (
        f"The evolved τ typically misses the observed by {gap:.2f}. "
        f"The best ν leaves {least_gap:.2f}; a constant τ leaves {tau.std():.2f}."
    )
    actions = {} if best == nu else {f"Use ν = {best:g}": {"nu": str(best)}}
    story = _story(observed[::-1] if clock.backward else observed, clock.backward)
    return chart, [Note(fit, verdict=True, actions=actions), story]


def _story(observed: pd.Series, backward: bool) -> str:
    """What tau did, going away from the window, and whether diffusion could have done that."""
    size = observed.abs().to_numpy()
    rebounds = size - np.minimum.accumulate(size)
    peak = int(rebounds.argmax())
    trough = int(size[: peak + 1].argmin())
    tau, dates = observed.to_numpy(), pd.DatetimeIndex(observed.index)
    opening = f"{'Looking back, the' if backward else 'The'} observed τ went from {tau[0]:.2f} to"
    if rebounds[peak] < 0.1:
        return f"{opening} {tau[-1]:.2f} with no large rebound, as under diffusion."
    return (
        f"{opening} {tau[trough]:.2f} ({dates[trough]:%b %Y}), then to {tau[peak]:.2f} "
        f"({dates[peak]:%b %Y}). The heat equation only loses dependence, so it cannot follow that."
    )
