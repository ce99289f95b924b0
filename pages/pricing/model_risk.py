"""The price against tau, family by family, inside the prices at the extremes of dependence."""

import math
from dataclasses import replace

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Band,
    Chart,
    Later,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
    Table,
)
from components.state import State
from engine.pricing import STUDENT_DF, TauSweep, step_tau, vol_sweep
from pages.pricing.controls import FAMILIES
from pages.pricing.deal import Deal
from pages.pricing.headline import steady_range, with_headline

_TITLES = ("Price against τ, family by family", "Each family less the Gaussian")
_IMPLIED, _BY_VOLATILITY = "Implied dependence", "Price against volatility"
_PRICES = 45
_LABELS = FAMILIES | {"StudentT": f"Student t, ν = {STUDENT_DF}"}


def model_risk(state: State) -> Result:
    deal = Deal.of(state)
    if deal.market.assets == 1:
        return with_headline(deal, [Later([_BY_VOLATILITY], lambda: _one_asset(deal))])
    if len(state.quoted) > 1:
        raise cs.InputError("Give one price, with a point for decimals.", "quoted")
    slow = [
        Later(_TITLES, lambda: _sweep(deal, state)),
        Later([_IMPLIED], lambda: _implied(deal, state)),
    ]
    return with_headline(deal, slow, "aaabb/aaacc", brief=True)


def _one_asset(deal: Deal) -> Result:
    quotes = vol_sweep(deal.for_sweep(11), deal.product, deal.market)
    values = [quote.value for quote in quotes.values()]
    x, y = Axis("volatility", percent=True), deal.axis("price", steady_range(values))
    caption = deal.error_caption([quote.error for quote in quotes.values()])
    chart = Chart(_BY_VOLATILITY, x, y, [Line(list(quotes), values, markers=True)], caption=caption)
    verdict = "One asset has no dependence: its model risk is its volatility."
    return Result([chart], notes=[Note(verdict, verdict=True)])


def quoted_price(deal: Deal, state: State) -> float:
    return state.quoted[0] if state.quoted else deal.curve().quote.value


def _implied(deal: Deal, state: State) -> Result:
    quoted, numerics = quoted_price(deal, state), deal.for_sweep(_PRICES).numerics
    found = cs.implied_dependence(deal.product, deal.market, quoted, **numerics)
    rows: list[list[str | Number]] = []
    for name, implied in found.items():
        taus = [Number(*tau, digits=3) for tau in implied.taus]
        words = " and ".join(tau.text() for tau in taus) or implied.verdict.partition(":")[0]
        ends = (deal.amount(x, 1e-4).text() for x in (implied.lowest, implied.highest))
        rows.append([_LABELS[name], taus[0] if len(taus) == 1 else words, " to ".join(ends)])
    source = "the quoted price" if state.quoted else "the price on screen, until one is quoted"
    caption = f"The τ that gives {deal.amount(quoted, 1e-5).text()}: {source}."
    notes = []
    if state.quoted and max(len(implied.taus) for implied in found.values()) > 1:
        notes.append(Note("In some families more than one τ gives this price.", warning=True))
    if state.quoted and not any(implied.taus for implied in found.values()):
        advice = " Write 0.985 or 98.5% for 98.5% of the notional." * (quoted > 2)
        notes.append(Note(f"No τ in these families gives the quoted price.{advice}", warning=True))
    return Result(
        [Table(_IMPLIED, ["Family", "τ", "Its prices"], rows, caption=caption)], [], notes
    )


def _sweep(deal: Deal, state: State) -> Result:
    sweep = cs.tau_sweep(deal.product, deal.market, **deal.for_sweep(_PRICES).numerics)
    least = -2 / math.pi * math.asin(1 / (deal.market.assets - 1))
    x = Axis("Kendall's τ of one step's returns", (least - 0.02, 1.02))
    low, high = sorted((sweep.negative, sweep.positive), key=float)
    width = Reading("Between the extremes", deal.quoted(high, low), "The band's width.")
    tau = min(sweep.lines["Gumbel"], key=lambda tau: abs(tau - step_tau(deal.market).value))
    cheap, *_, dear = sorted(sweep.lines, key=lambda name: sweep.lines[name][tau].value)
    gap = deal.quoted(sweep.lines[dear][tau], sweep.lines[cheap][tau]).text()
    verdict = f"At τ = {tau:g} the family alone moves the price by {gap}, from {cheap} to {dear}."
    chart = _prices(deal, sweep, x, least)
    quoted = [Rule("quoted", y=price, colour="ink") for price in state.quoted]
    panels = [replace(chart, layers=[*chart.layers, *quoted]), _gaps(deal, sweep, x)]
    return Result(panels, [width], [Note(verdict.replace("StudentT", "Student t"), verdict=True)])


def _prices(deal: Deal, sweep: TauSweep, x: Axis, least_tau: float) -> Chart:
    span, quote = [least_tau, 1], deal.curve().quote
    negative, positive = ([bound.value] * 2 for bound in (sweep.negative, sweep.positive))
    least = "Perfect negative" if deal.market.assets == 2 else "Most negative Gaussian"
    layers: list[Layer] = [
        Band(span, negative, positive, colour="muted", opacity=0.07),
        Line(span, negative, least, colour="muted", dash="dot", width=1.5),
        Line(span, positive, "Perfect positive", colour="muted", dash="dash", width=1.5),
    ]
    quotes = [quote, sweep.negative, sweep.positive]
    for colour, (name, line) in enumerate(sweep.lines.items()):
        values = [point.value for point in line.values()]
        layers.append(Line(list(line), values, _LABELS[name], colour=colour, width=1.8))
        quotes += line.values()
    layers.append(
        Points(
            [step_tau(deal.market).value], [quote.value], "Now", colour="ink", size=11, opacity=1
        )
    )
    caption = deal.error_caption([point.error for point in quotes])
    if deal.market.stated_tau() is None:
        caption += " The lines are for lognormal assets of the same total volatility."
    y = deal.axis("price", steady_range([point.value for point in quotes]))
    return Chart(_TITLES[0], x, y, layers, caption=caption)


def _gaps(deal: Deal, sweep: TauSweep, x: Axis) -> Chart:
    gaussian, layers = sweep.lines["Gaussian"], []
    for colour, (name, line) in enumerate(sweep.lines.items()):
        gaps = [point.value - gaussian[tau].value for tau, point in line.items()]
        layers.append(Line(list(line), gaps, _LABELS[name], colour=colour, width=1.8, markers=True))
    y = Axis("difference", steady_range(*(np.asarray(x.y) for x in layers)), percent=deal.percent)
    caption = "What the choice of family costs at one τ, in the same colours."
    return Chart(_TITLES[1], x, y, layers, legend=False, caption=caption)
