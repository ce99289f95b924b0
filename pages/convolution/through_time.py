"""A level whose increments depend on it, and the reverse question."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

import engine as cs
from components.figures import (
    Axis,
    Band,
    Chart,
    Field,
    Later,
    Layer,
    Line,
    Note,
    Number,
    Panel,
    Reading,
    Result,
    Scale,
    Surface,
    copula_map,
)
from components.state import FixableError, State
from components.wording import quoted
from engine import Array
from engine.convolution import (
    DISPLAY,
    GRAIN,
    Level,
    Sketch,
    cell_densities,
    chain,
    last_level,
    mean_by_band,
    quick_sum,
    sketch,
    sketched_strikes,
    walk,
    with_stand_ins,
)
from engine.margins import Scores
from engine.numerics import Estimate
from engine.risk import square_root_rule
from pages.convolution.controls import is_martingale, is_variance
from pages.convolution.drawing import (
    amount,
    body,
    ceiling,
    centres,
    percent,
    point_mass_notes,
    rounded_range,
    spread_of,
)
from pages.convolution.sums import copula_with_sum, rho_reading

WEEKLY_VARIANCE = cs.Margin("gamma", 0.5, 0, 0.0015)

_FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_FAN_SCORES = ndtri(_FAN)
_PATHS, _CELLS, _MOST_SLICES = 12, 72, 60
_BANDS = np.linspace(0, 1, 26)


def chosen_level(state: State) -> Level:
    if is_variance(state) and state.increment.support()[0] < 0:
        raise FixableError(
            "Squared returns cannot be negative, and this increment can. Choose a law that "
            "starts at 0, such as the gamma.",
            "increment",
            {"Use gamma increments": {"increment": repr(WEEKLY_VARIANCE)}},
        )
    try:
        return last_level(state.copula, state.increment, state.steps, is_martingale(state))
    except cs.InputError as error:
        fixes = {"Switch the martingale off": {"martingale": "0"}}
        raise FixableError(str(error), "martingale", fixes) from None


def _fan(steps: np.ndarray, quantiles: Array) -> list[Layer]:
    bands = [
        Band(
            steps,
            quantiles[i],
            quantiles[-1 - i],
            f"{percent(1 - 2 * _FAN[i])}",
            opacity=0.1 + 0.07 * i,
        )
        for i in range(3)
    ]
    return [*bands, Line(steps, quantiles[3], "Median")]


def _surface(laws: Sequence[Scores], values: Axis, ends: tuple[float, float]) -> Surface:
    shown = np.unique(np.linspace(1, len(laws), _MOST_SLICES).round().astype(int))
    edges = np.linspace(*ends, _CELLS + 1)
    density = np.array([cell_densities(laws[step - 1], edges) for step in shown])
    # The first steps are far narrower than the rest, and would flatten them.
    top = ceiling(2.2 * float(np.quantile(density.max(axis=1), 0.6)))
    colours = Scale(top / 256, top, log=True)
    field = Field(shown, centres(edges), np.minimum(density, top), "density", colours)
    caption = f"Peaks are levelled at {top:.3g}." if density.max() > top else ""
    height = Axis("density", (0, 1.001 * top))
    steps = Axis("step", (1, len(laws)))
    return Surface("Density through time", steps, values, height, field, caption=caption)


def _drift_chart(state: State, last: Level) -> Chart:
    before = mean_by_band(state.copula, state.increment, _BANDS)
    after = mean_by_band(last.link, last.increment, _BANDS)
    ends = body(state.increment.scores(), 1.5, 3)
    return Chart(
        "Mean of the next increment, given the level",
        Axis("rank of the level", (0, 1), percent=True),
        Axis("mean increment", rounded_range([*ends, *before, *after])),
        [
            Line(centres(_BANDS), before, "Before", colour=1),
            Line(centres(_BANDS), after, "After: a martingale"),
        ],
    )


def _horizon_chart(state: State, last: Level, laws: Sequence[Scores]) -> tuple[Chart, float]:
    """The VaR at each step beside the square-root rule, and the rule's last value."""
    steps, mean = np.arange(1, last.step + 1), last.increment.mean()
    losses = 0.0 - np.concatenate([law.at(ndtri([1 - state.level])) for law in laws])
    drift = mean if math.isfinite(mean) else last.increment.median()
    rule = square_root_rule(losses[0], drift, steps)
    chart = Chart(
        f"VaR at {percent(state.level)} by horizon",
        Axis("step", (1, last.step)),
        Axis("VaR", rounded_range([0, *losses, *rule])),
        [
            Line(steps, losses, "This copula"),
            Line(steps, rule, "Square-root rule", colour="muted", dash="dash", width=1.6),
        ],
    )
    return chart, rule[-1]


def _risk_by_horizon(state: State, last: Level, quick: Sketch) -> tuple[Later, list[Reading]]:
    draft, by_rule = _horizon_chart(state, last, quick.laws)
    score, spread = ndtri(1 - state.level), spread_of(quick.laws[-1]) or spread_of(quick.laws[0])

    def loss(quantile: Estimate) -> Number | str:
        return amount(quantile._replace(value=0.0 - quantile.value), spread)

    @np.errstate(all="ignore")
    def refine() -> Result:
        known = chain(last.link, last.increment, last.step)
        chart, _ = _horizon_chart(state, last, [step.scores for step in known])
        return Result([chart], [Reading("VaR, refined", loss(known[-1].quantile(score)))])

    return Later([draft.title], refine, drafts=[draft]), [
        Reading("VaR at the last step", loss(quick.quantile(score))),
        Reading(
            "By the square-root rule",
            amount(by_rule, spread),
            "One step's VaR about its mean, times the root of the steps, less their mean.",
        ),
        Reading("Mean at the last step", amount(last.step * last.increment.mean(), spread)),
    ]


def _term_structure(state: State, quick: Sketch, quantiles: Array) -> tuple[Chart, list[Reading]]:
    steps = np.arange(1, len(quick.laws) + 1)
    yearly = state.per_year / steps
    strike, volatility, error = sketched_strikes(quick, state.increment, state.per_year)
    fan = np.sqrt(yearly * np.maximum(quantiles, 0))
    layers = _fan(steps, fan)[1:]
    if math.isfinite(volatility[-1]):
        layers.append(Line(steps, volatility, "Volatility swap", colour=2))
    if math.isfinite(strike):
        layers.append(Line(steps, np.full(steps.size, strike), "Variance swap", colour=1))
    chart = Chart(
        "Term structure: realised volatility and fair strikes",
        Axis("step", (1, steps.size)),
        Axis("volatility a year", (0, ceiling(fan[-2].max())), percent=True),
        layers,
    )
    return chart, [
        Reading(
            "Variance swap strike",
            Number(strike, digits=2, percent=True),
            "The root of the mean yearly variance. Means add, so no copula moves it.",
        ),
        Reading(
            "Volatility swap strike",
            Number(volatility[-1], error, digits=2, percent=True),
            "The mean realised volatility at the last step.",
        ),
    ]


def draw_time(state: State) -> Result:
    last = chosen_level(state)
    quick, steps = sketch(last, state.wants_draft()), np.arange(1, last.step + 1)
    quantiles = np.array([law.at(_FAN_SCORES) for law in quick.laws]).T
    # Heavy tails put the outer quantiles so far out that the rest would be a line.
    middle, width = quantiles[3], 4 * np.max(quantiles[4] - quantiles[2])
    ends = rounded_range(np.clip(quantiles, middle - width, middle + width))
    values = Axis("variance so far" if is_variance(state) else "level", ends)
    drawn = last.replace(link=with_stand_ins(last.link))
    paths = walk(drawn, quick.laws, GRAIN, _PATHS, np.random.default_rng(state.seed))
    lines = Line(steps, paths, "Paths", colour="ink", width=0.8, opacity=0.4)
    fan = Chart(
        "Quantiles and simulated paths",
        Axis("step", (1, last.step)),
        values,
        [*_fan(steps, quantiles), lines],
    )
    horizon: Chart | Later
    if is_variance(state):
        horizon, readings = _term_structure(state, quick, quantiles)
        variance, volatility = (quoted(reading.value) for reading in readings)
        verdict = (
            f"Over {last.step} steps a volatility swap is fair at {volatility}, and a variance "
            f"swap at {variance}, which no copula moves."
        )
        remark = "Each increment is one step's squared return."
    else:
        horizon, readings = _risk_by_horizon(state, last, quick)
        verdict = (
            f"After {last.step} steps the VaR is {quoted(readings[0].value)}, where the "
            "square-root rule, which takes the steps as independent, says "
            f"{quoted(readings[1].value)}."
        )
        remark = "The level is a profit, and VaR is a loss: positive when money is lost."
    notes = [Note(verdict, verdict=True), Note(remark)]
    if any(law.is_constant for law in quick.laws):
        text = "At every second step the increment cancels the level, which is then constant."
        notes.append(Note(text, warning=True))
    panels: list[Panel | Later] = [_surface(quick.laws, values, ends), fan, horizon]
    if is_martingale(state):
        return Result([*panels, _drift_chart(state, last)], readings, notes, layout="ab/dc")
    return Result(panels, readings, notes, layout="aaaaabbbb/aaaaacccc")


def implied_copula(state: State) -> cs.Copula:
    return cs.increment_copula(state.copula, state.earlier, state.later)


def draw_reverse(state: State) -> Result:
    increment = quick_sum(cs.convolve(state.copula, state.earlier, state.later, (-1, 1)))
    implied, scores = copula_with_sum(increment, state), increment.scores(DISPLAY)
    ends = rounded_range(body(scores, 3.1, 5))
    edges = np.linspace(*ends, 161)
    density = cell_densities(scores, edges)
    law = Chart(
        "Law of the increment",
        Axis("later level − earlier level", ends),
        Axis("density", (0, ceiling(1.05 * density.max()))),
        [Line(centres(edges), density)],
    )
    readings = [
        rho_reading("Spearman's ρ of the two levels", state.copula),
        rho_reading("Spearman's ρ of level and increment", implied, state.drafted),
    ]
    levels, step = (quoted(reading.value) for reading in readings)
    verdict = (
        f"The two levels have a rank correlation of {levels}, which leaves {step} between the "
        "earlier one and the step that follows it."
    )
    return Result(
        [
            copula_map(implied, title="Implied: the earlier level and the increment"),
            copula_map(state.copula, title="Given: the two levels"),
            law,
        ],
        readings,
        [Note(verdict, verdict=True), *point_mass_notes(increment, "increment")],
        layout="ab/ac",
    )
