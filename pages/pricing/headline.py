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


def with_headline(
    deal: Deal,
    panels: Sequence[Panel | Later],
    layout: str = "",
    notes: Sequence[Note | str] = (),
    brief: bool = False,
) -> Result:
    """`brief` leaves room in the row for readings that a slow panel adds."""
    quote, apart = (curve.quote for curve in deal.curves)
    product, market = deal.product, deal.market
    what = "Today's value" if product.prices_principal else "The coupons alone"
    how = f"{what}, by {_METHODS[quote.method]}. The error is a 95% bound."
    readings = [Reading("Price", deal.quoted(quote), how)]
    if not product.prices_principal and not brief:
        whole = deal.amount(sum(cs.price_parts(product, market, quote).values()), quote.error)
        readings.append(Reading("With principal", whole, "The coupons and the bond."))
    if market.assets > 1:
        tau = Number(*step_tau(market, deal.market_moves), digits=3)
        readings += [
            Reading(market.uncoupled_name, deal.quoted(apart), "The price with no dependence."),
            Reading("Worth of dependence", deal.quoted(quote, apart), "The price less that one."),
            Reading("Kendall's τ", tau, "Of one step's returns, averaged over the pairs."),
        ]
    if (term := product.par_term) and not brief:
        try:
            par = deal.par()
            solved: Number | str = Number(par.value, par.error, digits=3, percent=True)
        except cs.InputError:
            solved = "none"
        readings.append(Reading(f"Par {term}", solved, f"The {term} that prices the note at par."))
    if product.is_swap and not brief:
        fair = cs.fair_strikes(product, market, **deal.pricer.numerics).quote
        readings.append(Reading("Fair strike", Number(fair.value, fair.error), "It is then free."))
    return Result(panels, readings, notes, layout)


def maturity_axis(deal: Deal, title: str = "maturity (years)") -> Axis:
    return Axis(title, (0, 1.02 * deal.product.maturity))


def steady_range(*series: ArrayLike) -> tuple[float, float]:
    """A range with round ends, which a drag seldom moves."""
    values = np.concatenate([np.ravel(part) for part in series])
    low, high = float(values.min()), float(values.max())
    unit = round_up(max(high - low, 1e-3 * abs(high), 1e-6) / 6)
    return unit * math.floor(low / unit + 1e-9), unit * (math.floor(high / unit + 0.05) + 1)
