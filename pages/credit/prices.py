"""Spreads and upfronts of tranches and baskets, against tau, and their deltas."""

from functools import partial

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Bars,
    Chart,
    Later,
    Layer,
    Line,
    Note,
    Number,
    Panel,
    Points,
    Reading,
    Result,
    Rule,
    Table,
    round_up,
)
from components.snippets import printed
from components.state import State
from engine.credit import BASIS_POINT, SWEPT_TAUS, CreditContract, Legs, legs_against_tau
from pages.credit import book

# A larger pool's sweep can take a minute, so it waits to be asked for.
_NAMES_SWEPT_AT_ONCE = 150


def _place(state: State) -> int:
    return book.chosen(state, "contract", len(book.contracts_of(state)))


def draw(state: State) -> Result:
    market, contracts, place = book.market_of(state), book.contracts_of(state), _place(state)
    legs = [contract.legs(market, **book.accuracy(state)) for contract in contracts]
    running = state.running * BASIS_POINT
    columns = ["Contract", "Par spread", f"Upfront at {state.running:g} bp", "Expected loss"]
    rows: list[list[str | Number]] = [
        [
            contract.label,
            book.basis_points(leg.spread, leg.spread_error),
            book.percent(leg.upfront(running), leg.upfront_error(running)),
            book.percent(leg.expected_loss, leg.errors[2]),
        ]
        for contract, leg in zip(contracts, legs, strict=True)
    ]
    label, leg = contracts[place].label, legs[place]
    readings = [
        *book.dependence_readings(state),
        *map(Reading, ("Par spread", "Upfront", "Expected loss"), rows[place][1:]),
    ]
    cost = book.basis_points(leg.spread, leg.spread_error)
    noun = label if book.is_basket(state) else f"{label} tranche"
    sentence = f"Protection on the {noun} costs {cost.text()} a year."
    apart = [c.legs(book.names_alone(state)[0]).spread / BASIS_POINT for c in contracts]
    chart: Panel | Later
    if state.measure == "delta":
        deltas = cs.spread_deltas(contracts, market, **book.accuracy(state))
        numbers = _delta_numbers(state, market, contracts, deltas)
        columns, rows = [*columns, "Delta"], [[*r, d] for r, d in zip(rows, numbers, strict=True)]
        readings.append(Reading("Delta", numbers[place], "At the par spread."))
        y = Axis("pool notional for each unit", (0, book.ceiling(np.maximum(deltas, 1))))
        layers = [Bars([c.label for c in contracts], deltas), Rule("the pool", y=1.0)]
        chart = Chart("Spread deltas", Axis(), y, layers)
        sentence += (
            f" When all spreads widen, it gains {numbers[place].text()} times as much as the pool."
        )
    elif market.size <= _NAMES_SWEPT_AT_ONCE or book.is_simulated(state):
        chart = _sweep_chart(state, market, leg)
    else:
        sweep = partial(_sweep_chart, state, market, leg)
        chart = Later([_title(state)], lambda: Result([sweep()]), button="Price 40 other links")
    if state.measure != "delta":
        sentence += f" Were the names independent, it would cost {apart[place]:,.1f} bp."
    picks = [{"contract": str(i)} for i in range(1, len(rows) + 1)]
    table = Table(f"Prices to year {state.maturity:g}", columns, rows, picks=picks, selected=place)
    return Result(
        [chart, table, _ladder(contracts, legs, apart)],
        readings,
        [Note(sentence, verdict=True), *book.pool_notes(state)],
        "ab/ac",
    )


def _ladder(contracts: list[CreditContract], legs: list[Legs], apart: list[float]) -> Chart:
    labels, spreads = [c.label for c in contracts], [leg.spread / BASIS_POINT for leg in legs]
    free = np.maximum(apart, 1e-4)
    layers = [
        Line(labels, np.maximum(spreads, 1e-4), "Your model", markers=True),
        Line(labels, free, "Independent names", colour="muted", dash="dash", compare=False),
    ]
    ticks = {10.0**power: f"{10**power:,}" for power in range(-1, 5)}
    y = Axis("bp a year", (0.1, 2 * round_up([*spreads, *apart, 10])), log=True, ticks=ticks)
    return Chart("Par spreads, from first loss to last", Axis(), y, layers)


def _delta_numbers(
    state: State, market: cs.CreditMarket, contracts: list[CreditContract], deltas: np.ndarray
) -> list[Number]:
    """A simulated delta's error comes from its scatter over other seeds."""
    errors = np.zeros(deltas.size)
    if book.is_simulated(state) and not state.get("draft"):
        others = [cs.spread_deltas(contracts, market, effort=-2, seed=seed) for seed in range(12)]
        errors = 2.3 * np.std(others, axis=0, ddof=1) / 4 + 0.01
    return [Number(delta, error, digits=2) for delta, error in zip(deltas, errors, strict=True)]


def _title(state: State) -> str:
    return f"{book.contracts_of(state)[_place(state)].label}: price against dependence"


def _sweep_chart(state: State, market: cs.CreditMarket, own: Legs) -> Chart:
    upfront, place = state.measure == "upfront", _place(state)

    def shown(legs: Legs) -> float:
        return legs.upfront(state.running * BASIS_POINT) if upfront else legs.spread / BASIS_POINT

    sweep = legs_against_tau(book.contracts_of(state), market)
    curves = {family: [shown(legs[place]) for legs in found] for family, found in sweep.items()}
    layers: list[Layer] = [
        Line(SWEPT_TAUS, curve, family, colour=i, markers=True, width=1.8, compare=False)
        for i, (family, curve) in enumerate(curves.items())
    ]
    if state.model == "factor":
        tau = state.copula.kendall_tau()
        layers.append(Points([tau], [shown(own)], "Your link", colour="ink", size=12, opacity=1))
    else:
        tau = 0
        layers.append(Line([0, 1], [shown(own)] * 2, "Your model", colour="ink", dash="dash"))
    values = np.append(list(curves.values()), shown(own))
    step = round_up(np.ptp(values) + 1e-3) / 10
    span = (
        min(np.floor(values.min() / step), 0) * step,
        (np.floor(values.max() / step) + 1) * step,
    )
    y = Axis("upfront", span, percent=True) if upfront else Axis("par spread, bp a year", span)
    x = Axis("Kendall's τ of a name and the factor", (-1.02 if tau < 0 else -0.02, 1.02))
    return Chart(_title(state), x, y, layers)


def code(state: State) -> str:
    seed, running = book.seed_code(state), round(state.running * BASIS_POINT, 12)
    contract = book.contracts_of(state)[_place(state)]
    lines = {
        "Par spread": f"1e4 * cs.par_spread(contract, market{seed})",
        "Upfront": f"cs.price(contract.replace(running={running}), market{seed}).value",
        "Expected loss": f"cs.expected_loss(contract, market{seed})",
        "Delta": f"cs.spread_deltas([contract], market{seed})[0]",
    }
    return f"{book.market_code(state)}contract = {contract!r}\n{printed(lines)}"
