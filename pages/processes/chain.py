"""The stationary Markov chain of any copula, beside a Gaussian chain of the same tau."""

import numpy as np
from scipy.special import ndtr

import engine as cs
from components.figures import Axis, Chart, Layer, Line, Note, Number, Points, Reading, Result
from components.state import State
from components.wording import figure, quoted
from engine import Array, cached
from engine.processes import Decay
from pages.processes.controls import STEPS
from pages.processes.products import tau_of
from pages.processes.simulation import within_reach

CELLS = 96
_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_GIVEN = ndtr(np.linspace(-3.3, 3.3, 67))
_GAUSSIAN = "Gaussian chain of the same τ"


@cached
def _ranks(c: cs.Copula, seed: int) -> Array:
    return cs.simulate_chain(c, STEPS, rng=seed)


@cached
def _quantile_curves(c: cs.Copula) -> Array:
    return np.clip(c.hinv1(_GIVEN, _LEVELS[:, None]), 1e-12, 1 - 1e-12)


@cached
def _decay(c: cs.Copula, lags: int) -> Decay:
    return cs.chain_decay(c, lags, CELLS)


def _value_axis(margin: cs.Law, title: str) -> Axis:
    """Wide enough for nearly every value, unless a heavy tail would flatten the rest."""
    low, lower, upper, high = margin.ppf([0.0003, 0.1, 0.9, 0.9997])
    reach = 2.5 * (upper - lower)
    return Axis(title, (max(low, lower - reach), min(high, upper + reach)))


def _decay_chart(title: str, y: Axis, own: Array, gaussian: Array) -> Chart:
    lags = np.arange(1, own.size + 1)
    layers = [
        Line(lags, gaussian, "Gaussian", colour="muted", dash="dash", compare=False),
        Line(lags, own, "this chain", markers=own.size <= 12),
    ]
    return Chart(title, Axis("lag", (0, own.size)), y, layers)


def draw_chain(state: State) -> Result:
    c, margin, tau = state.copula, state.margin, tau_of(state.copula)
    twin, y = cs.Gaussian.from_tau(tau.value), _value_axis(margin, "X")
    ends = y.range or (-1.0, 1.0)

    def values(ranks: Array) -> Array:
        return within_reach(margin.ppf(ranks), ends)

    own, steps = values(_ranks(c, state.seed)), np.arange(1, STEPS + 1)
    other = values(_ranks(twin, state.seed))
    lines = [
        Line(steps, other, _GAUSSIAN, colour="muted", width=0.9, opacity=0.6, compare=False),
        Line(steps, own, "this chain", width=1.2),
    ]
    path = Chart("The path, from the same random numbers", Axis("step", (0, STEPS)), y, lines)
    given, curves = values(_GIVEN), values(_quantile_curves(c))
    layers: list[Layer] = [
        Points(own[:-1], own[1:], opacity=0.5),
        Line(given, curves[2], "median", colour=1, width=2),
        Line(given, curves[[1, 3]], "25%, 75%", colour=1, width=1.3, dash="dash"),
        Line(given, curves[[0, 4]], "5%, 95%", colour=1, width=1.3, dash="dot"),
    ]
    lag_plot = Chart(
        "Lag plot, with the next value's quantiles",
        Axis("X now", ends),
        Axis("X next", ends),
        layers,
    )
    decay, plain = _decay(c, state.lags), _decay(twin, state.lags)
    lowest = -1.02 if min(decay.tau.min(), plain.tau.min()) < -0.02 else -0.02
    taus = _decay_chart("Kendall's τ by lag", Axis("τ", (lowest, 1.02)), decay.tau, plain.tau)
    betas = _decay_chart("β-mixing by lag", Axis("β", (-0.02, 1.02)), decay.beta, plain.beta)
    readings = [Reading("τ at lag 1", tau), *_last_lag(decay, ""), *_last_lag(plain, "Gaussian ")]
    verdict = (
        f"After {state.lags} steps τ is {quoted(readings[1].value)}, against "
        f"{quoted(readings[3].value)} for a Gaussian chain with the same τ of {figure(tau.value)} "
        "at one step."
    )
    notes = [Note(verdict, verdict=True)]
    return Result([path, lag_plot, taus, betas], readings, notes, "aaaabbb/ccddbbb")


def _last_lag(decay: Decay, whose: str) -> list[Reading]:
    lag = int(decay.lags[-1])
    tau = Number(float(decay.tau[-1]), max(float(decay.tau_error[-1]), 1e-4))
    beta = Number(float(decay.beta[-1]), max(float(decay.beta_error[-1]), 1e-4))
    return [
        Reading(f"{whose}τ at lag {lag}", tau),
        Reading(f"{whose}β at lag {lag}", beta, "The total variation distance from independence."),
    ]
