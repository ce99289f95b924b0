"""Simulated default times, and one name's survival once another has defaulted."""

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Line, Note, Points, Reading, Result, Rule
from components.snippets import printed
from components.state import State
from engine import InputError
from pages.credit import book

_PATHS, _YEARS = 40, 10


def _pair(state: State, market: cs.CreditMarket) -> tuple[int, int]:
    if market.size < 2:
        raise InputError("One name's survival given another's default needs two names.", "names")
    return book.chosen(state, "survivor", market.size), book.chosen(state, "defaulter", market.size)


def draw(state: State) -> Result:
    market = book.market_of(state)
    survivor, defaulter = _pair(state, market)
    name, other = market.labels[survivor], market.labels[defaulter]
    times = cs.default_times(market, _YEARS, _PATHS, state.seed).to_numpy()
    times = times[np.argsort(np.isfinite(times).sum(axis=1), kind="stable")]
    path, who = np.nonzero(np.isfinite(times))
    counts = np.isfinite(times).sum(axis=1)
    shown = slice(None, None, max(path.size // 4000, 1))
    dots = Points(
        times[path, who][shown], path[shown] + 1, size=5 if market.size > 20 else 7, opacity=0.45
    )
    t = np.linspace(0, _YEARS, 41)
    given = cs.survival_given_default(market, survivor, defaulter, state.by, t)
    alone = 1 - np.array([0, *market.pool.chances(t[1:])[:, survivor]])
    years = Axis("years", (0, _YEARS * 1.01))
    panels = [
        Chart(
            f"Defaults in {_PATHS} simulated futures",
            years,
            Axis("futures, from the calmest to the worst", (0, _PATHS + 1)),
            [dots],
            caption=f"Each dot is one default{'; only some are drawn' * (shown.step > 1)}.",
        ),
        Chart(
            f"The survival of {name}",
            years,
            Axis("chance to survive", (0, 1.02), percent=True),
            [
                Line(t, given, f"If {other} defaults by year {state.by:g}", colour=1),
                Line(t, alone, "Knowing nothing", colour="muted", dash="dash"),
                Rule(x=float(state.by)),
            ],
        ),
    ]
    readings = [
        *book.dependence_readings(state),
        Reading("5-year survival", book.percent(alone[20])),
        Reading("Given the default", book.percent(given[20])),
        Reading("Most defaults in one future", int(counts.max())),
    ]
    sentence = (
        f"If {other} defaults by year {state.by:g}, the chance that {name} lasts five years "
        f"goes from {alone[20]:.1%} to {given[20]:.1%}."
    )
    return Result(panels, readings, [Note(sentence, verdict=True), *book.pool_notes(state)])


def code(state: State) -> str:
    survivor, defaulter = _pair(state, book.market_of(state))
    given = f"cs.survival_given_default(market, {survivor}, {defaulter}, by={state.by}, t=5)"
    lines = {
        "5-year survival": f"1 - market.default_chances(5).iloc[{survivor}]",
        "Given the default": given,
        "Most defaults in one future": "np.isfinite(times).sum(axis=1).max()",
    }
    times = f"times = cs.default_times(market, {_YEARS}, {_PATHS}, rng={state.seed})\n"
    return book.market_code(state) + times + printed(lines)
