"""The views of the price itself: against maturity, and over a surface of terms."""

from contextlib import suppress

import numpy as np

import engine as cs
from components.controls.returns import returns_notes, write_names
from components.figures import (
    Axis,
    Band,
    Chart,
    Field,
    Later,
    Line,
    Note,
    Number,
    Panel,
    Result,
    Scale,
    Surface,
    Table,
    Text,
)
from components.state import State
from engine.pricing import (
    SKETCH,
    Outlook,
    Pricer,
    base_parts,
    level_grid,
    maturity_dates,
    price_surface,
)
from pages.pricing.controls import EFFORTS
from pages.pricing.deal import Deal
from pages.pricing.headline import (
    maturity_axis,
    steady_range,
    with_headline,
)
from pages.pricing.markets import estimated_market
from pages.pricing.paths import chances_chart

_PARTS = {"bond": "Bond: the principal", "guarantee": "Guaranteed return"}
_LEVELS = 13
_MANY = ("portfolio", "dependence")
# An error above this share of the price is worth a word.
_ROUGH = 0.005


def term_structure(state: State) -> Result:
    deal = Deal.of(state)
    sheet = Text("Term sheet", f"{deal.product.words}\n\n$${deal.product.formula}$$")
    notes = [_verdict(deal), *_par_notes(deal), *_accuracy_notes(deal, state), *_sources(state)]
    panels = [_curves(deal), sheet, _parts(deal)]
    if deal.product.is_swap:
        return with_headline(deal, [*panels, _fair_strikes(deal)], "ad/ad/ad/bc/bc", notes)
    if deal.product.sums_up:
        outlook = deal.outlook()
        panels += [chances_chart(outlook), _figures(outlook)]
        return with_headline(deal, panels, "aadd/aadd/aadd/bbce/bbce", notes)
    return with_headline(deal, panels, "aa/aa/bc", notes)


def _curves(deal: Deal) -> Chart:
    curve, apart = deal.curves
    years, linked = curve.maturities, deal.market.assets > 1
    layers = [
        Band(years, curve.values - curve.errors, curve.values + curve.errors),
        Line(years, curve.values, "This dependence" * linked, markers=years.size <= 40),
    ]
    if linked:
        name, alone = deal.market.uncoupled_name, years.size == 1
        layers.append(Line(years, apart.values, name, colour="muted", dash="dash", markers=alone))
    y = deal.axis("price", steady_range(curve.values, apart.values))
    caption = deal.error_caption(np.r_[curve.errors, apart.errors])
    return Chart("Price against maturity", maturity_axis(deal), y, layers, caption=caption)


def _fair_strikes(deal: Deal) -> Chart:
    years, fair, errors, _ = cs.fair_strikes(deal.product, deal.market, **deal.pricer.numerics)
    layers = [Band(years, fair - errors, fair + errors), Line(years, fair, markers=True)]
    y = Axis("realised correlation", steady_range(0, fair))
    caption = "Few returns understate a correlation, so the strike climbs with maturity."
    return Chart("Fair strike", maturity_axis(deal), y, layers, caption=caption)


def _figures(outlook: Outlook) -> Table:
    rows = []
    for name, quote in outlook.figures.items():
        share = outlook.units[name] == "%"
        shown = Number(quote.value, quote.error, digits=2, percent=share, unit="y" * (not share))
        rows.append((name, shown))
    return Table("Outlook", ["Risk-neutral", ""], rows)


def _parts(deal: Deal) -> Table:
    markets = {"Value": deal.market}
    if deal.market.assets > 1 and not deal.product.sums_up:
        markets[deal.market.uncoupled_name] = deal.market.uncoupled()
    columns = []
    for market in markets.values():
        quote = deal.curve(market).quote
        values = cs.price_parts(deal.product, market, quote, **deal.resolution)
        base = base_parts(deal.product, market, quote, **deal.resolution)
        doubt = quote.error + sum(part.error for part in base.values())
        column = [*map(deal.quoted, base.values()), deal.amount([*values.values()][-1], doubt)]
        columns.append(column + [deal.amount(sum(values.values()), quote.error)] * bool(base))
    names = [*(_PARTS.get(name, name.capitalize()) for name in values), "Whole note"]
    return Table("Parts", ["Part", *markets], list(zip(names, *columns, strict=False)))


def _verdict(deal: Deal) -> Note:
    quote, apart = (curve.quote for curve in deal.curves)
    what = "It is worth" if deal.product.prices_principal else "The coupons are worth"
    worth, gap = f"{what} {deal.quoted(quote).text()}", deal.quoted(quote, apart)
    if deal.market.assets == 1:
        return Note(f"{worth}.", verdict=True)
    if abs(gap.value) <= (gap.error or 0) and deal.pricer.effort == SKETCH:
        return Note(f"{worth}. Let go to see what dependence adds.", verdict=True)
    if abs(gap.value) <= (gap.error or 0):
        return Note(f"{worth}, and dependence makes no measurable difference.", verdict=True)
    side = "gains from dependence: it adds" if gap.value > 0 else "pays for dependence: it takes"
    size = deal.amount(abs(gap.value), gap.error).text()
    return Note(f"{worth}. The holder {side} {size}.", verdict=True)


def _sources(state: State) -> list[Note]:
    if state.model != "data":
        return []
    market = estimated_market(state)
    vols = ", ".join(f"{n} {vol:.1%}" for n, vol in zip(state.series, market.vols, strict=True))
    edits = {f"vol{i + 1}": f"{vol:.4g}" for i, vol in enumerate(market.vols)}
    model, key = {1: ("single", ""), 2: ("pair", "copula")}.get(market.assets, _MANY)
    edits |= {"model": model, "names": write_names(state.series)}
    edits |= {key: repr(market.copula)} if key else {}
    text = f"Historical volatilities, from the returns over a step: {vols}."
    return [Note(text, actions={"Edit this market": edits}), *returns_notes(state)]


def _par_notes(deal: Deal) -> list[Note]:
    if not (term := deal.product.par_term):
        return []
    try:
        solved = deal.par()
    except cs.InputError as error:
        return [Note(str(error))]
    shown = Number(solved.value, solved.error, digits=3, percent=True).text()
    actions = {f"Use this {term}": {term: f"{solved.value:.6g}"}}
    shown += " on each date" if term == "coupon" else ""
    return [Note(f"A {term} of {shown} prices the note at par.", actions=actions)]


def _accuracy_notes(deal: Deal, state: State) -> list[Note]:
    quote = deal.curve().quote
    if (
        state.drafted
        or quote.error <= _ROUGH * abs(quote.value)
        or quote.error < 1e-4
        or state.effort == "finest"
    ):
        return []
    finer = next(key for key, effort in EFFORTS.items() if effort > deal.pricer.effort)
    actions = {"Refine": {"effort": finer}}
    if quote.method == "lattice":
        actions["Use Sobol paths"] = {"method": "qmc"}
    return [Note("More work would narrow the error of this price.", actions=actions)]


def surface_levels(deal: Deal) -> np.ndarray:
    return level_grid(deal.product, _LEVELS)


def surface(state: State) -> Result:
    deal = Deal.of(state)
    levels = surface_levels(deal)
    drafts: list[Panel] = []
    with suppress(cs.InputError):  # the lattice takes more steps than can be simulated
        sketch = _surface(deal, Pricer("qmc", SKETCH, state.seed), levels[::2])
        drafts = [panel for panel in sketch.panels if isinstance(panel, Panel)]

    def refined() -> Result:
        return _surface(deal, deal.for_sweep(_LEVELS), levels)

    return with_headline(deal, [Later(_surface_titles(deal), refined, drafts=drafts)])


def _surface_titles(deal: Deal) -> list[str]:
    return [f"Price over maturity and {deal.product.level}", "The same from above"]


def _surface(deal: Deal, pricer: Pricer, levels: np.ndarray) -> Result:
    titles = _surface_titles(deal)
    dates = maturity_dates(deal.product, deal.market, pricer.curve_dates)
    values, errors = price_surface(pricer, deal.product, deal.market, dates, levels.tolist())
    years = np.array(dates) / deal.market.steps_per_year
    y = Axis(deal.product.parameters()[deal.product.level].meaning, (levels[0], levels[-1]))
    z = Axis("price", ends := steady_range(values), percent=deal.percent)
    if years.size == 1:
        line = Chart(
            titles[0], y, z, [Line(levels, values[:, 0])], caption=deal.error_caption(errors)
        )
        why = "There is one date only. Lengthen the maturity to see a surface."
        return Result([line, Text(titles[1], why)])
    x = Axis("maturity (years)", (years[0], years[-1]))
    field = Field(years, levels, values.T, "price", Scale(*ends, percent=deal.percent))
    level = getattr(deal.product, deal.product.level)
    here = Line(years[[0, -1]], [level, level], f"This {y.title}", colour=1, dash="dash")
    above = Chart(titles[1], x, y, [field, here], caption=deal.error_caption(errors))
    # The high side goes to the back, where it hides nothing.
    falling = values[0].sum() > values[-1].sum()
    depth = Axis(y.title, (levels[-1], levels[0])) if falling else y
    low, high = (deal.amount(v, errors.max()).text() for v in values[[0, -1], -1])
    verdict = (
        f"At this maturity the price goes from {low} to {high} as the {y.title} goes from "
        f"{levels[0]:.3g} to {levels[-1]:.3g}."
    )
    return Result(
        [Surface(titles[0], x, depth, z, field), above], notes=[Note(verdict, verdict=True)]
    )
