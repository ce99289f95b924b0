"""Prices, term structures, the parts of a note, and the terms that put it at par."""

import math
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import Domain
from engine.pricing.engines.runs import Method, Quote
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import CURVE_DATES, MOST_EFFORT, Pricer, maturity_dates
from engine.pricing.products.base import Product

# `price` refines no further than a second or two of work.
_REFINING_WORK = {"lattice": 3e7, "qmc": 2**24}
# A gamma clock can leave the lattice this many times short of the tolerance; Sobol then has a try.
_POOR = 10


class TermStructure(NamedTuple):
    """The price of the same terms at each maturity up to the product's own."""

    maturities: Array
    values: Array
    errors: Array
    method: Method

    @property
    def quote(self) -> Quote:
        """The price at the product's own maturity."""
        return Quote(float(self.values[-1]), float(self.errors[-1]), self.method)


@runtime_checkable
class SelfPricing(Protocol):
    """A contract that needs no paths of prices, as a credit tranche does not."""

    def quote(self, market: Any, method: str | None, effort: int | None, seed: int) -> Quote: ...


def price(
    product: Product | SelfPricing,
    market: Any,
    method: str | None = None,
    *,
    tolerance: float = 1e-4,
    effort: int | None = None,
    seed: int = 0,
) -> Quote:
    """Today's value. An Altiplano's is that of its coupons, without the principal.

    The method is refined until the error is within `tolerance` for each coupon of 1, or each unit
    of notional, or until a second or two are spent: read the quote's `error`. A fixed `effort`
    turns that off, and the price then moves smoothly with its inputs.
    A credit contract's value is its upfront.
    """
    if isinstance(product, SelfPricing):
        return product.quote(market, method, effort, seed)
    pricer = Pricer.choose(product, market, method, 0 if effort is None else effort, seed)
    asked = Domain.of("(0, inf)").check("tolerance", tolerance)
    tolerance = asked * product.size(market.start)
    quote = pricer.value(product, market).quote()
    while effort is None and quote.error > tolerance and pricer.effort < MOST_EFFORT[pricer.method]:
        pricer = Pricer(pricer.method, pricer.effort + 1, pricer.seed)
        if pricer.work(product, market) > _REFINING_WORK[pricer.method]:
            break
        quote = pricer.value(product, market).quote()
    left_to_us = method is None and effort is None and not market.names_copula
    if left_to_us and quote.method == "lattice" and quote.error > _POOR * tolerance:
        with suppress(InputError):  # too large to simulate
            second = price(product, market, "qmc", tolerance=asked, seed=seed)
            return min(quote, second, key=lambda found: found.error)
    return quote


def term_structure(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> TermStructure:
    """Prices at every coupon date of an Altiplano, or at up to twelve maturities otherwise."""
    pricer = Pricer.choose(product, market, method, effort, seed)
    dates = maturity_dates(product, market, CURVE_DATES)
    curve = pricer.curves([product], market, dates).at(0)
    years = np.array(dates) / market.steps_per_year
    return TermStructure(years, curve.value, curve.error, pricer.method)


def price_parts(product: Product, market: BaseMarket, quote: Quote) -> dict[str, float]:
    """What the whole product is worth, part by part. The last part carries the quote's error."""
    bond = math.exp(-market.rate * product.maturity)
    parts = {name: amount * bond for name, amount in product.certain_parts.items()}
    if parts and product.prices_principal:
        return parts | {product.risky_part: max(quote.value - sum(parts.values()), 0)}
    return parts | {product.risky_part: quote.value}


def par_terms(product: Product, market: BaseMarket, quote: Quote | None = None) -> Quote:
    """The coupon of an Altiplano, or the participation of an Everest, that makes it worth 1.

    The value is linear in either, so the product's own `quote` settles it, if one is at hand.
    """
    name = getattr(product, "par_term", "")
    if not name:
        raise InputError(
            f"Only a note, such as an Altiplano or an Everest, has a par, not {product!r:.60}.",
            "product",
        )
    if quote is None or getattr(product, name) == 0:
        product = product.replace(**{name: 1})
        quote = price(product, market)
    *certain, risky = price_parts(product, market, quote).values()
    if sum(certain) > 1 + 1e-12:
        advice = "Raise the rate" + f" or lower the {product.level}" * (len(certain) > 1)
        raise InputError(
            f"No {name} gives par: what is certain to be repaid is already worth "
            f"{sum(certain):.4f}. {advice}.",
            name,
        )
    if risky <= 2 * quote.error:
        raise InputError(
            f"No {name} gives par: it would almost never be paid. Lower the {product.level}.", name
        )
    solved = getattr(product, name) * max(1 - sum(certain), 0) / risky
    return Quote(solved, solved * quote.error / (risky - quote.error), quote.method)
