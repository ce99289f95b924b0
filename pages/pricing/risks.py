"""Sensitivities, as a table and a tornado, and the hedge of a joint digital."""

import numpy as np

import engine as cs
from components.figures import Axis, Bars, Chart, Later, Line, Note, Number, Result, Table, round_up
from components.state import State
from engine.pricing import Sensitivity, joint_digital
from pages.pricing.deal import Deal
from pages.pricing.headline import maturity_axis, with_headline

_TITLES = ("Sensitivities", "What moves the price most", "Hedge of a joint digital")
_INPUTS = {"delta": "Spot", "vega": "Volatility", "tau": "τ", "rate": "Rate"}
_NAMES = {"tau": "Kendall's τ", "rate": "Interest rate"}
_MOST_BARS = 10
_PRICES = 17  # for two assets, which are all that the lattice takes


def risks(state: State) -> Result:
    deal = Deal.of(state)
    slow = [
        Later(_TITLES[:2], lambda: _sensitivities(deal.for_differences())),
        Later(_TITLES[2:], lambda: _hedge(deal.for_differences())),
    ]
    # With more assets the table grows long, and takes the tall place.
    return with_headline(deal, slow, "ab/cb" if deal.market.assets <= 2 else "ab/ac")


def _sensitivities(deal: Deal) -> Result:
    found = cs.sensitivities(deal.product, deal.market, **deal.for_sweep(_PRICES).numerics)
    rows = [
        (
            _NAMES.get(name) or _named(deal, name.capitalize()),
            Number(item.quote.value, item.quote.error),
            Number(item.bump, digits=4),
        )
        for name, item in found.items()
    ]
    caption = "Central differences, for a whole unit of each input."
    if not deal.product.prices_principal:
        caption += " The principal is left out."
    table = Table(_TITLES[0], ["Sensitivity", "Value", "Bump each way"], rows, caption=caption)
    return Result([table, _tornado(deal, found)], notes=[Note(_verdict(deal, found), verdict=True)])


def _named(deal: Deal, label: str) -> str:
    """With the names that the user gave the assets in place of their numbers."""
    kind, _, numbers = label.partition(" ")
    names = [deal.names[int(number) - 1] for number in numbers.split(",") if number]
    return f"{kind} {', '.join(name.removeprefix('Asset ') for name in names)}".strip()


def _moves(deal: Deal, found: dict[str, Sensitivity]) -> dict[str, Sensitivity]:
    moves = {}
    for name, item in found.items():
        kind, _, asset = name.partition(" ")
        if kind in _INPUTS:
            moves[f"{_named(deal, f'{_INPUTS[kind]} {asset}')} ± {item.bump:.2g}"] = item
    return moves


def _verdict(deal: Deal, found: dict[str, Sensitivity]) -> str:
    label, item = max(_moves(deal, found).items(), key=lambda x: abs(x[1].up - x[1].down))
    size = deal.amount(abs(item.quote.value) * item.bump, item.quote.error * item.bump)
    return f"Of these bumps, {label} moves the price most: by {size.text()} each way."


def _tornado(deal: Deal, found: dict[str, Sensitivity]) -> Chart:
    moves = _moves(deal, found)
    labels = sorted(moves, key=lambda label: abs(moves[label].up - moves[label].down))[-_MOST_BARS:]
    down, up = np.array([(moves[label].down, moves[label].up) for label in labels]).T
    places = list(range(1, len(labels) + 1))
    reach = round_up(np.r_[down, up, 1e-6])
    return Chart(
        _TITLES[1],
        deal.axis("change in price", (-reach, reach)),
        Axis(ticks=dict(zip(places, labels, strict=True))),
        [
            Bars(down, places, "Input down", colour=1, horizontal=True),
            Bars(up, places, "Input up", colour=0, horizontal=True),
        ],
        bars="relative",
    )


def _hedge(deal: Deal) -> Result:
    digital = joint_digital(deal.product, deal.market)
    hedge = cs.digital_hedge(digital, deal.market, **deal.pricer.numerics)
    known = hedge.errors[np.isfinite(hedge.errors)]
    caption = "No single digital moves with its spot at this level, so there is nothing to hedge."
    if known.size:
        caption = (
            f"Single digitals to hold for one that pays if all are above {digital.barrier:.4g}. "
            f"Each {Number(0, known.max()).error_text()}."
        )
    lines = [
        Line(
            hedge.maturities,
            ratios,
            deal.names[asset],
            colour=asset,
            dash="dash" if asset % 2 else "solid",
            markers=ratios.size <= 40,
        )
        for asset, ratios in enumerate(hedge.ratios)
    ]
    x, y = maturity_axis(deal, "expiry (years)"), Axis("hedge ratio", (0, 1.02))
    chart = Chart(_TITLES[2], x, y, lines, caption=caption)
    held, doubt = (hedge.singles[:, -1] @ part[:, -1] for part in (hedge.ratios, hedge.errors))
    if not np.isfinite(held):
        return Result([chart])
    joint, singles = (Number(float(value), float(doubt)) for value in (hedge.joint[-1], held))
    summary = (
        f"The last joint digital costs {joint.text()}. Its hedge holds {singles.text()} "
        f"{singles.error_text()} in single digitals, and the difference in cash."
    )
    return Result([chart], notes=[summary])
