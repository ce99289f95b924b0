"""What every view shows: the price, and the numbers that go with it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

import engine as cs
from components.figures import Axis, Later, Note, Number, Panel, Reading, Result, round_up
from engine.pricing import step_tau
from pages.pricing.deal import Deal

_METHODS = {"lattice": "the lattice", "qmc": "Sobol paths"}


def number(quote: cs.Quote, percent: bool = False) -> Number:
    return Number(quote.value, quote.error, digits=3 if percent else 5, percent=percent)


def with_headline(
    deal: Deal,
    panels: Sequence[Panel | Later],
    layout: str = "",
    notes: Sequence[Note | str] = (),
    brief: bool = False,
) -> Result:
    """`brief` leaves room in the row for readings that a slow panel adds."""
    quote, apart = (curve.quote for curve in deal.curves())
    without_principal = not deal.product.prices_principal
    what = "The coupons alone" if without_principal else "Today's value"
    readings = [
        Reading(
            "Price",
            number(quote),
            f"{what}, for a notional of 1, by {_METHODS[quote.method]}. The error is a 95% bound.",
        )
    ]
    if without_principal and not brief:
        whole = sum(cs.price_parts(deal.product, deal.market, quote).values())
        readings.append(
            Reading("With principal", Number(whole, quote.error, digits=5), "Par is 1.")
        )
    readings += [
        Reading(
            deal.market.uncoupled_name, number(apart), "The price with the dependence taken away."
        ),
        Reading(
            "Worth of dependence", number(quote).minus(number(apart)), "The price less that one."
        ),
        Reading(
            "Kendall's τ",
            Number(*step_tau(deal.market), digits=3),
            "Of one step's returns, averaged over the pairs.",
        ),
    ]
    if (term := deal.product.par_term) and not brief:
        try:
            solved: Number | str = number(cs.par_terms(deal.product, deal.market, quote), True)
        except cs.InputError:
            solved = "none"
        readings.append(Reading(f"Par {term}", solved, f"The {term} that makes the note worth 1."))
    return Result(panels, readings, notes, layout)


def maturity_axis(deal: Deal, title: str = "maturity (years)") -> Axis:
    return Axis(title, (0, 1.02 * deal.product.maturity))


def steady_range(*series: ArrayLike) -> tuple[float, float]:
    """A range with round ends, which a drag seldom moves."""
    values = np.concatenate([np.ravel(part) for part in series])
    low, high = float(values.min()), float(values.max())
    unit = round_up(max(high - low, 1e-3 * abs(high), 1e-6) / 6)
    return unit * math.floor(low / unit + 1e-9), unit * (math.floor(high / unit + 0.05) + 1)


def error_caption(errors: ArrayLike) -> str:
    return f"Each price is within {Number(0, float(np.max(errors)), digits=6).error_text()}."
