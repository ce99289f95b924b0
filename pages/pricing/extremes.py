"""One asset's no-touch prices, from its digitals and a copula from each date to the next."""

from typing import Any

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Later, Layer, Line, Note, Points, Reading, Result
from components.snippets import printed
from components.state import State
from engine.pricing import LognormalDates, family_member, lognormal_dates
from pages.pricing.controls import FAMILIES
from pages.pricing.deal import Deal
from pages.pricing.headline import maturity_axis, with_headline

_TITLES = ("No-touch price by maturity", "Kendall's τ from each date to the next")
FORMULA = r"""
For a Markov price, the digitals $F_j = P(S_j \le K)$ and the copulas $C_j$ of adjacent dates fix
the running maximum $M$ (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, section 5.2):

$$P(M_j \le K) = C_1 \star \dots \star C_{j-1}\,(F_1, \dots, F_j)$$

The minimum takes the survival copulas. The bootstrap solves this for each $C_j$ in turn.
"""


def running_extremes(deal: Deal, state: State) -> Result:
    return with_headline(
        deal, [Later(_TITLES, lambda: _compared(deal, state))], "aaabb", brief=True
    )


def _dates(deal: Deal, state: State) -> LognormalDates:
    return lognormal_dates(deal.market, deal.product.maturity, state.floor)


def _links(dates: LognormalDates, state: State) -> list[Any]:
    members = (family_member(state.time_family, c.kendall_tau(), 2) for c in dates.copulas)
    return [member for member in members if member is not None]


def _compared(deal: Deal, state: State) -> Result:
    dates, family = _dates(deal, state), FAMILIES[state.time_family]
    years, bonds, markers = dates.years, dates.discounts, dates.years.size <= 40
    models = {"Brownian motion": dates.copulas, f"{family} at the same τ": _links(dates, state)}
    found = [cs.running_extreme(links, dates.digitals, dates.kind) for links in models.values()]
    layers: list[Layer] = [
        Line(years, dates.digitals * bonds, "Digital on that date", colour="muted", dash="dash"),
        *(
            Line(years, survival.chances * bonds, name, colour=colour, markers=markers)
            for colour, (name, survival) in enumerate(zip(models, found, strict=True))
        ),
    ]
    quotes = np.array(state.no_touch) if state.no_touch else found[0].chances * bonds
    if quotes.size > years.size:
        raise cs.InputError(f"There are {years.size} dates and {quotes.size} prices.", "no_touch")
    count = quotes.size
    if state.no_touch:
        layers.append(Points(years[:count], quotes, "Quoted", colour=2, size=9, opacity=1))
    taus: list[Layer] = [Line(years[1:], [c.kendall_tau() for c in dates.copulas], "Brownian")]
    notes = []
    try:
        chances = quotes / bonds[:count]
        fitted = cs.bootstrap_no_touch(
            chances, dates.digitals[:count], state.time_family, dates.kind
        )
        implied = [copula.kendall_tau() for copula in fitted]
        taus.append(Line(years[1:count], implied, f"{family}, implied", colour=1, markers=True))
    except cs.InputError as error:
        notes.append(Note(str(error), warning=bool(state.no_touch)))
    side = "above" if dates.kind == "minimum" else "below"
    prices = [deal.amount(x.chances[-1] * bonds[-1], x.errors[-1]) for x in found]
    verdict = (
        f"A bet that {deal.names[0]} stays {side} {state.floor:.4g} on these {years.size} dates is "
        f"worth {prices[0].text()} under Brownian motion, and {prices[1].text()} under {family} "
        "with the same digitals and the same τ."
    )
    source = "the quoted" if state.no_touch else "Brownian motion's"
    panels = [
        Chart(
            _TITLES[0],
            maturity_axis(deal),
            deal.axis("price", (0, 1.02)),
            layers,
            caption="The asset is taken as lognormal, with its total volatility.",
        ),
        Chart(
            _TITLES[1],
            maturity_axis(deal, "later date (years)"),
            Axis("τ", (0, 1)),
            taus,
            caption=f"Bootstrapped from {source} no-touch prices.",
        ),
    ]
    labels = ("No-touch, Brownian", "No-touch, this copula")
    readings = [Reading(label, price) for label, price in zip(labels, prices, strict=True)]
    return Result(panels, readings, [Note(verdict, verdict=True), *notes])


def extremes_python(deal: Deal, state: State) -> str:
    dates = _dates(deal, state)
    rest = f"digitals, {dates.kind!r}).chances[-1] * {float(dates.discounts[-1])}"
    return f"digitals = {dates.digitals.tolist()}\n" + printed(
        {
            "No-touch, Brownian": f"cs.running_extreme({dates.copulas}, {rest}",
            "No-touch, this copula": f"cs.running_extreme({_links(dates, state)}, {rest}",
        }
    )
