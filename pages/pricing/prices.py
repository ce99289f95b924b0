"""The views of the price itself: against maturity, and over a surface of terms."""

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Band,
    Chart,
    Field,
    Later,
    Line,
    Note,
    Number,
    Result,
    Scale,
    Surface,
    Table,
    Text,
)
from components.state import State
from engine.pricing import CURVE_DATES, maturity_dates, price_surface
from pages.pricing.controls import EFFORTS
from pages.pricing.deal import Deal
from pages.pricing.headline import (
    error_caption,
    maturity_axis,
    steady_range,
    with_headline,
)

_PARTS = {"bond": "Bond: the principal", "guarantee": "Guaranteed return"}
_LEVELS = 13
# An error above this share of the price is worth a word.
_ROUGH = 0.005


def term_structure(state: State) -> Result:
    deal = Deal.of(state)
    curve, apart = deal.curves()
    markers = curve.values.size <= 40
    chart = Chart(
        "Price against maturity",
        maturity_axis(deal),
        Axis("price", steady_range(curve.values, apart.values)),
        [
            Band(curve.maturities, curve.values - curve.errors, curve.values + curve.errors),
            Line(curve.maturities, curve.values, "This dependence", markers=markers),
            Line(
                apart.maturities,
                apart.values,
                deal.market.uncoupled_name,
                colour="muted",
                dash="dash",
                markers=apart.values.size == 1,
            ),
        ],
        caption=error_caption(np.r_[curve.errors, apart.errors]),
    )
    payoff = Text("Payoff", f"{deal.product.words}\n\n$${deal.product.formula}$$")
    notes = [*_par_notes(deal), *_accuracy_notes(deal, state)]
    return with_headline(deal, [chart, payoff, _parts(deal)], "aa/aa/aa/bc/bc", notes)


def _parts(deal: Deal) -> Table:
    columns = []
    for market in (deal.market, deal.market.uncoupled()):
        quote = deal.curve(market).quote
        parts = cs.price_parts(deal.product, market, quote)
        *certain, risky = parts.values()
        uncertain = [risky, sum(parts.values())] if certain else [risky]
        columns.append(
            [Number(value, digits=5) for value in certain]
            + [Number(value, quote.error, digits=5) for value in uncertain]
        )
    names = [*(_PARTS.get(name, name.capitalize()) for name in parts), "Whole note"]
    return Table(
        "Parts",
        ["Part", "Value", deal.market.uncoupled_name],
        list(zip(names, *columns, strict=False)),
    )


def _par_notes(deal: Deal) -> list[Note]:
    if not (term := deal.product.par_term):
        return []
    try:
        solved = cs.par_terms(deal.product, deal.market, deal.curve().quote)
    except cs.InputError as error:
        return [Note(str(error))]
    shown = Number(solved.value, solved.error, digits=3, percent=True).text()
    actions = {f"Use this {term}": {term: f"{solved.value:.6g}"}}
    shown += " on each date" if term == "coupon" else ""
    return [Note(f"A {term} of {shown} prices the note at par.", actions=actions)]


def _accuracy_notes(deal: Deal, state: State) -> list[Note]:
    quote = deal.curve().quote
    if quote.error <= _ROUGH * quote.value or quote.error < 1e-4 or state.effort == "finest":
        return []
    finer = next(key for key, effort in EFFORTS.items() if effort > deal.pricer.effort)
    actions = {"Refine": {"effort": finer}}
    if quote.method == "lattice":
        actions["Use Sobol paths"] = {"method": "qmc"}
    return [Note("More work would narrow the error of this price.", actions=actions)]


def surface_levels(deal: Deal) -> np.ndarray:
    """Barriers, guarantees or strikes: the slider's range, stretched to hold the present one."""
    name = deal.product.level
    (low, high), now = deal.product.parameters()[name].typical, getattr(deal.product, name)
    return np.linspace(min(low, now), max(high, now), _LEVELS)


def surface(state: State) -> Result:
    deal = Deal.of(state)
    titles = [f"Price over maturity and {deal.product.level}", "The same from above"]

    def compute() -> Result:
        dates, levels = maturity_dates(deal.product, deal.market, CURVE_DATES), surface_levels(deal)
        values, errors = price_surface(
            deal.for_sweep(_LEVELS), deal.product, deal.market, dates, levels.tolist()
        )
        years = np.array(dates) / deal.market.steps_per_year
        y = Axis(deal.product.level, (levels[0], levels[-1]))
        z = Axis("price", ends := steady_range(values))
        if years.size == 1:
            line = Chart(
                titles[0], y, z, [Line(levels, values[:, 0])], caption=error_caption(errors)
            )
            why = "There is one date only. Lengthen the maturity to see a surface."
            return Result([line, Text(titles[1], why)])
        x = Axis("maturity (years)", (years[0], years[-1]))
        field = Field(years, levels, values.T, "price", Scale(*ends))
        level = getattr(deal.product, deal.product.level)
        here = Line(years[[0, -1]], [level, level], f"This {y.title}", colour=1, dash="dash")
        above = Chart(titles[1], x, y, [field, here], caption=error_caption(errors))
        # The high side goes to the back, where it hides nothing.
        falling = values[0].sum() > values[-1].sum()
        depth = Axis(y.title, (levels[-1], levels[0])) if falling else y
        return Result([Surface(titles[0], x, depth, z, field), above])

    return with_headline(deal, [Later(titles, compute)])
