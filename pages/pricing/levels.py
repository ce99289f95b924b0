"""The copula on returns beside the market's shortcut, the same copula on price levels."""

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Field,
    Later,
    Line,
    Note,
    Reading,
    Result,
    Scale,
    round_up,
)
from components.state import State
from engine.pricing import (
    KERNEL_ERROR,
    MEASURE_ERROR,
    TAIL_LEVEL,
    copulas_of_levels,
    level_dependence,
    observed_at_dates,
)
from pages.pricing.controls import through_time
from pages.pricing.deal import Deal
from pages.pricing.extremes import running_extremes
from pages.pricing.headline import maturity_axis, steady_range, with_headline

_TITLES = (
    "Both prices",
    "Pricing kernel at maturity: levels − returns",
    "Dependence between the levels",
)
_GRID = np.linspace(0, 1, 41)


def on_levels(state: State) -> Result:
    deal = Deal.of(state)
    if through_time(state):
        return running_extremes(deal, state)
    notes: list[Note | str] = []
    if (simpler := observed_at_dates(deal.product, deal.market)) != deal.product:
        notes.append(
            "A copula on levels says nothing of paths, so both curves are for the nearest product "
            f"without them. {simpler.words}"
        )
    if deal.market.assets > 2:
        notes.append("The kernel and the dependence between levels are those of the first two.")
    slow = [
        Later(_TITLES[:1], lambda: _prices(deal)),
        Later(_TITLES[1:], lambda: _dependence(deal)),
    ]
    return with_headline(deal, slow, "ab/cb", notes, brief=True)


def _prices(deal: Deal) -> Result:
    product = observed_at_dates(deal.product, deal.market)
    proper = cs.term_structure(product, deal.market, **deal.pricer.numerics)
    shortcut = cs.price_on_levels(product, deal.market, **deal.pricer.numerics)
    years = proper.maturities
    markers = years.size <= 40
    chart = Chart(
        _TITLES[0],
        maturity_axis(deal),
        deal.axis("price", steady_range(proper.values, shortcut.values)),
        [
            Line(years, proper.values, "Copula on returns", markers=markers),
            Line(years, shortcut.values, "Copula on levels", colour=1, markers=markers),
        ],
        caption=deal.error_caption(np.r_[proper.errors, shortcut.errors]),
    )
    on_prices, gap = deal.quoted(shortcut.quote), deal.quoted(shortcut.quote, proper.quote)
    readings = [
        Reading("On levels", on_prices, "The price with the copula on the levels at every date."),
        Reading("Shortcut's error", gap, "That less the price on returns."),
    ]
    verdict = "Here the shortcut, a copula on price levels, gives the same price as on returns."
    if abs(gap.value) > (gap.error or 0):
        size = deal.amount(abs(gap.value), gap.error).text()
        way = "overstates" if gap.value > 0 else "understates"
        verdict = f"The shortcut, a copula on levels and not returns, {way} the price by {size}."
    return Result([chart], readings, [Note(verdict, verdict=True)])


def level_dates(deal: Deal) -> list[int]:
    """Closer together at first, where the dependence changes fastest."""
    steps = deal.market.steps_to(deal.product.maturity)
    return np.unique(np.rint(np.geomspace(1, steps, 12)).astype(int)).tolist()


def _dependence(deal: Deal) -> Result:
    dates = level_dates(deal)
    copulas = copulas_of_levels(deal.market, dates)
    gap = copulas[0].cdf(_GRID[:, None], _GRID) - copulas[-1].cdf(_GRID[:, None], _GRID)
    # The scale never magnifies the numerical error into a pattern.
    scale = Scale.around_zero(round_up(max(np.abs(gap).max(), 5 * KERNEL_ERROR)))
    kernel = Chart(
        _TITLES[1],
        Axis(f"quantile of {deal.names[0]}", (0, 1)),
        Axis(f"quantile of {deal.names[1]}", (0, 1)),
        [Field(_GRID, _GRID, gap, "difference", scale)],
        square=True,
        caption="How far the shortcut overstates the chance that both end below these quantiles, "
        f"± {KERNEL_ERROR:g}.",
    )
    tail = f"{TAIL_LEVEL:.0%}"
    names = ("Kendall's τ", "Spearman's ρ", f"Lowest {tail}", f"Highest {tail}")
    years = np.array(dates) / deal.market.steps_per_year
    measures = level_dependence(copulas)
    lowest = -1 if min(measures.spearman_rho) < -MEASURE_ERROR else 0
    drift = Chart(
        _TITLES[2],
        maturity_axis(deal, "horizon (years)"),
        Axis("dependence", (lowest - 0.02, 1.02)),
        [
            Line(years, values, name, colour=colour, width=1.8, markers=True)
            for colour, name, values in zip((2, 3, 6, 4), names, measures, strict=True)
        ],
        caption="A tail's line is the chance that one asset is in it if the other is. "
        f"All ± {MEASURE_ERROR:g}.",
    )
    return Result([kernel, drift])
