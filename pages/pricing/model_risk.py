"""The price against tau, family by family, inside the prices at the extremes of dependence."""

import math

import numpy as np

import engine as cs
from components.figures import Axis, Band, Chart, Later, Layer, Line, Points, Reading, Result
from components.state import State
from engine.pricing import STUDENT_DF, TauSweep, step_tau
from pages.pricing.controls import FAMILIES
from pages.pricing.deal import Deal
from pages.pricing.headline import error_caption, number, steady_range, with_headline

_TITLES = ("Price against τ, family by family", "Each family less the Gaussian")
_PRICES = 45
_LABELS = FAMILIES | {"StudentT": f"Student t, ν = {STUDENT_DF}"}


def model_risk(state: State) -> Result:
    deal = Deal.of(state)
    return with_headline(deal, [Later(_TITLES, lambda: _sweep(deal))], "aaabb", brief=True)


def _sweep(deal: Deal) -> Result:
    sweep = cs.tau_sweep(deal.product, deal.market, **vars(deal.for_sweep(_PRICES)))
    least = -2 / math.pi * math.asin(1 / (deal.market.assets - 1))
    x = Axis("Kendall's τ of one step's returns", (least - 0.02, 1.02))
    low, high = sorted((sweep.negative, sweep.positive), key=float)
    width = Reading("Between the extremes", number(high).minus(number(low)), "The band's width.")
    return Result([_prices(deal, sweep, x, least), _gaps(sweep, x)], [width])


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
    caption = error_caption([point.error for point in quotes])
    if not deal.market.names_copula:
        caption += " The lines are for lognormal assets of the same total volatility."
    y = Axis("price", steady_range([point.value for point in quotes]))
    return Chart(_TITLES[0], x, y, layers, caption=caption)


def _gaps(sweep: TauSweep, x: Axis) -> Chart:
    gaussian, layers = sweep.lines["Gaussian"], []
    for colour, (name, line) in enumerate(sweep.lines.items()):
        gaps = [point.value - gaussian[tau].value for tau, point in line.items()]
        layers.append(Line(list(line), gaps, _LABELS[name], colour=colour, width=1.8, markers=True))
    y = Axis("difference in price", steady_range(*(np.asarray(layer.y) for layer in layers)))
    return Chart(_TITLES[1], x, y, layers, caption="What the choice of family costs at one τ.")
