"""Simulated paths, what each pays, and how the payments are spread."""

import numpy as np

import engine as cs
from components.figures import Axis, Bars, Chart, Layer, Line, Note, Number, Points, Result, Rule
from components.state import State
from engine import Array
from engine.pricing import Outcomes, Outlook, shown_events
from pages.pricing.deal import Deal
from pages.pricing.headline import maturity_axis, steady_range, with_headline

_BINS = 30
# Colour and symbol of each event in turn.
_EVENT_STYLES = ((2, "circle"), (4, "star"), (1, "x"))


def paths(state: State) -> Result:
    deal = Deal.of(state)
    outcomes = cs.simulate_payoffs(deal.product, deal.market, seed=state.seed, draft=state.drafted)
    events = shown_events(deal.product, outcomes)
    followed = _followed(deal, outcomes, events, state.path - 1)
    spread = _distribution(deal, outcomes)
    low, middle, high = (
        deal.amount(x, 0.001).text() for x in np.quantile(outcomes.totals, [0.1, 0.5, 0.9])
    )
    verdict = f"The median path pays {middle} in all, and eight in ten pay {low} to {high}."
    notes = [Note(verdict, verdict=True)]
    if events:
        chances = chances_chart(deal.outlook(), outcomes)
        return with_headline(deal, [followed, chances, spread], "aaabb/aaacc", notes)
    return with_headline(deal, [followed, spread], "aaabb", notes)


def _followed(deal: Deal, outcomes: Outcomes, events: dict[str, Array], index: int) -> Chart:
    product, times, prices = deal.product, outcomes.times, outcomes.prices
    layers: list[Layer] = [
        Line(
            times,
            prices.min(axis=1),
            "Each path's worst",
            colour="muted",
            width=1,
            opacity=0.22,
        )
    ]
    few = deal.market.assets <= 3
    for asset, path in enumerate(prices[index]):
        name = deal.names[asset] if few else "" if asset else "Assets"
        colour = (0, 6, 5)[asset] if few else 0
        layers.append(
            Line(times, path, name, colour=colour, width=2 if few else 1.2, compare=False)
        )
    payments = outcomes.payments[index]
    stride = (times.size - 1) // payments.size
    dates, worst = times[stride::stride], prices[index].min(axis=0)[stride::stride]
    kinds = [
        (name, on[index], *style)
        for (name, on), style in zip(events.items(), _EVENT_STYLES, strict=False)
    ]
    if product.is_strip:
        kinds.append(("Missed", payments == 0, 1, "x"))
        kinds += [("With missed ones", payments > 1, 4, "star")] * bool(outcomes.recovered.any())
        late = int(np.maximum(payments - 1, 0).sum())
        caption = f"It pays {payments.sum():.0f} of {payments.size} coupons"
        caption += f", {late} of them late." if late else "."
    else:
        when = "at maturity" if payments.size == 1 else "in all"
        caption = f"It pays {deal.amount(payments.sum(), 1e-4).text()} {when}."
    layers += [
        Points(dates[on], worst[on], name, colour=colour, size=12, opacity=1, symbol=symbol)
        for name, on, colour, symbol in kinds
    ]
    layers += [Rule(name, y=level, colour="ink") for name, level in product.marks.items()]
    marks = list(product.marks.values())
    y = Axis(
        "price over reference level",
        steady_range(np.quantile(prices, [0.01, 0.97]), prices[index], marks),
    )
    return Chart(f"Path {index + 1}", maturity_axis(deal, "years"), y, layers, caption=caption)


def chances_chart(outlook: Outlook, outcomes: Outcomes | None = None) -> Chart:
    chances, dates = outlook.chances, outlook.dates
    layers = [
        Bars(dates, chance, name, colour=colour)
        for (name, chance), (colour, _) in zip(chances.items(), _EVENT_STYLES, strict=False)
    ]
    error = max(errors.max() for errors in outlook.errors.values())
    caption = f"Each is within {Number(0, error, digits=2, percent=True).error_text()}"
    if outcomes and outcomes.recovered.any():
        layers.append(Bars(dates, outcomes.recovered, "Paid later, by memory", colour=4))
        caption += f", and each later one within {_sampling_error(outcomes)}"
    return Chart(
        "Chances on each date",
        Axis("date (years)"),
        Axis("chance", (0, 1), percent=True),
        layers,
        bars="relative" if len(chances) == 1 else "group",
        caption=f"{caption}.",
    )


def _distribution(deal: Deal, outcomes: Outcomes) -> Chart:
    totals, product = outcomes.totals, deal.product
    caption = (
        f"From {totals.size:,} paths, undiscounted; each bar is within {_sampling_error(outcomes)}."
    )
    if product.is_strip:
        each, dates = getattr(product, product.par_term) or 1, outcomes.payments.shape[1]
        counts = np.bincount(np.rint(totals / each).astype(int), minlength=dates + 1)
        centres, x = np.arange(counts.size) * each, Axis("sum of the coupons", percent=deal.percent)
    else:
        low, high = steady_range(totals.min(), np.quantile(totals, 0.99))
        counts, edges = np.histogram(np.clip(totals, low, high), _BINS, (low, high))
        centres, x = (edges[1:] + edges[:-1]) / 2, deal.axis("payoff", (low, high))
        caption += " The last holds all above it."
    shares = counts / totals.size
    y = Axis("share of paths", steady_range(0, shares), percent=True)
    return Chart("The payoff's distribution", x, y, [Bars(centres, shares)], caption=caption)


def _sampling_error(outcomes: Outcomes) -> str:
    return Number(0, outcomes.totals.size**-0.5, percent=True).error_text()
