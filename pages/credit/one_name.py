"""One name: its hazard curve from CDS spreads, or its default chance from its equity."""

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
)
from components.snippets import printed
from components.state import State
from engine.credit import BASIS_POINT
from pages.credit import book
from pages.credit.typed import cds_quotes


def draw(state: State) -> Result:
    return _from_spreads(state) if state.evidence == "cds" else _from_equity(state)


def _quotes(state: State) -> tuple[list[float], list[float]]:
    maturities, spreads = cds_quotes(state.cds)
    return maturities, [round(spread + state.shift * BASIS_POINT, 12) for spread in spreads]


def _from_spreads(state: State) -> Result:
    maturities, spreads = _quotes(state)
    with book.blamed_on("cds"):
        curve = cs.bootstrap_cds(maturities, spreads, state.recovery, state.rate)
    last = maturities[-1]
    t, years = np.linspace(0, last, 41), Axis("years", (0, last * 1.02))
    hazards = np.array([*curve.hazards, curve.hazards[-1]]) / BASIS_POINT
    repriced = curve.cds_spread(t[1:], state.recovery, state.rate) / BASIS_POINT
    layers = [
        Line([0, *maturities], hazards, "Hazard rate", colour=1, steps=True),
        Line(t[1:], repriced, "The curve's CDS spread"),
        Points(maturities, np.divide(spreads, BASIS_POINT), "Quotes", colour="ink", size=9),
    ]
    chances, chance = curve.default_chance(t), curve.default_chance(5)
    y = Axis("chance of default", (0, book.ceiling(chances)), percent=True)
    panels = [
        Chart(
            "From spreads to hazards",
            years,
            Axis("bp a year", (0, book.ceiling(hazards))),
            layers,
        ),
        Chart("The chance of default by each date", years, y, [Line(t, chances)]),
    ]
    readings = [
        Reading("1-year default chance", book.percent(curve.default_chance(1))),
        Reading("5-year default chance", book.percent(chance)),
    ]
    sentence = (
        f"At a recovery of {state.recovery:.0%}, these spreads price a {chance:.1%} chance of "
        f"default within five years."
    )
    return Result(panels, readings, [Note(sentence, verdict=True)])


def _firms(state: State) -> dict[str, cs.Merton]:
    terms = state.equity, state.equity_vol, state.debt, state.due, state.rate
    return {"Merton": cs.Merton(*terms), "Black–Cox": cs.BlackCox(*terms, state.barrier)}


def _from_equity(state: State) -> Result:
    firms, last = _firms(state), max(10, state.due)
    t, years = np.linspace(0, last, 81)[1:], Axis("years until the debt is due", (0, last))
    chances = {name: firm.default_chance_if_due(t) for name, firm in firms.items()}
    spreads = {name: firm.spread(t) / BASIS_POINT for name, firm in firms.items()}

    def lines(curves: dict[str, np.ndarray]) -> list[Layer]:
        drawn = (Line(t, y, name, colour=i) for i, (name, y) in enumerate(curves.items()))
        return [*drawn, Rule("due", x=float(state.due))]

    most = book.ceiling(np.maximum(list(chances.values()), 1e-3))
    # A firm near default has a spike of spread at the shortest terms, which is cut off.
    widest = book.ceiling(np.maximum(spreads["Merton"][8:], 1))
    panels = [
        Chart(
            "The chance of default",
            years,
            Axis("risk-neutral", (0, most), percent=True),
            lines(chances),
        ),
        Chart("The debt's spread", years, Axis("bp a year", (0, widest)), lines(spreads)),
    ]
    merton, cox = firms.values()
    readings = [Reading("Distance to default", Number(merton.distance_to_default, digits=2))]
    for name, firm in firms.items():
        readings.append(
            Reading(f"{name} default chance", book.percent(firm.default_chance_if_due()))
        )
        readings.append(Reading(f"{name} spread", book.basis_points(firm.spread())))
    sentence = (
        f"The equity implies assets of {merton.assets:,.1f} with a volatility of "
        f"{merton.asset_vol:.1%}, which miss the debt with a chance of "
        f"{merton.default_chance_if_due():.1%}. Solved with the barrier, it is "
        f"{cox.default_chance_if_due():.1%}, but creditors take over while more is left."
    )
    return Result(panels, readings, [Note(sentence, verdict=True)])


def code(state: State) -> str:
    if state.evidence == "cds":
        maturities, spreads = _quotes(state)
        lines = {f"{t}-year default chance": f"curve.default_chance({t})" for t in (1, 5)}
        call = f"cs.bootstrap_cds({maturities}, {spreads}, {state.recovery}, {state.rate})"
        return f"curve = {call}\n{printed(lines)}"
    text, lines = "", {"Distance to default": "merton.distance_to_default"}
    for variable, (name, firm) in zip(("merton", "cox"), _firms(state).items(), strict=True):
        text += f"{variable} = {firm!r}\n"
        lines[f"{name} default chance"] = f"{variable}.default_chance({state.due})"
        lines[f"{name} spread"] = f"1e4 * {variable}.spread()"
    return text + printed(lines)
