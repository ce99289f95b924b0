"""Prices, term structures, the parts of a note, and the terms that put it at par."""

import math
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import Domain
from engine.pricing.engines.runs import SKETCH, Method, Quote, combine
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import Pricer, maturity_dates
from engine.pricing.products.base import Product

# `price` spends a second or two on its tolerance, and up to half a minute on this one.
_USABLE = 5e-4
_REFINING_WORK = {"lattice": (3e7, 3e7), "qmc": (2**24, 3.2e8)}
# A gamma clock can leave the lattice this many times short of the tolerance; Sobol then has a try.
_POOR = 10


@tabulated()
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

    def summary(self) -> pd.DataFrame:
        """A row for each maturity."""
        columns = {"value": self.values, "error": self.errors}
        return pd.DataFrame(columns, pd.Index(self.maturities, name="maturity"))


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
    """Today's value for a notional of 1. An Altiplano's is that of its coupons alone.

    Parameters
    ----------
    product, market
        A note or option and a `Market`, or a credit contract and a `CreditMarket`, whose value is
        its upfront.
    method : {"lattice", "qmc"}, optional
        By default the lattice, wherever it serves.
    tolerance : float
        For each coupon of 1, or each unit of notional. The method is refined until the error is
        within it or a second or two are spent, and for longer while the error is above 5e-4. Read
        the quote's `error`.
    effort : int, optional
        A fixed resolution, from -1 (a draft) up, at which the price moves smoothly with its inputs.
    seed : int
        Of the Sobol scrambles.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Clayton.from_tau(0.4))
    >>> quote = cs.price(cs.Altiplano(3, barrier=0.9), market)
    >>> round(quote.value, 4), quote.error < 1e-4
    (1.3804, True)
    """
    if isinstance(product, SelfPricing):
        return product.quote(market, method, effort, seed)
    pricer = Pricer.choose(product, market, method, 0 if effort is None else effort, seed)
    asked = Domain.of("(0, inf)").check("tolerance", tolerance)
    tolerance = asked * product.size(market.start)
    if effort is not None:
        return pricer.value(product, market).quote()
    usable = max(tolerance, _USABLE * min(product.size(market.start), max(market.start.min(), 1)))
    for quote, next_work in pricer.refinements(product, market):
        budget = _REFINING_WORK[pricer.method][bool(quote.error > usable)]
        if quote.error <= tolerance or next_work > budget:
            break
    left_to_us = method is None and not market.names_copula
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
    """Prices at every coupon date of an Altiplano, or at up to twelve maturities otherwise.

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`.

    Returns
    -------
    TermStructure
        `maturities`, `values`, `errors`, and the last one's `quote`.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Clayton.from_tau(0.4))
    >>> cs.term_structure(cs.Altiplano(3, barrier=0.9), market).values.round(2)
    array([0.53, 0.98, 1.38])
    """
    pricer = Pricer.choose(product, market, method, effort, seed)
    dates = maturity_dates(product, market, pricer.curve_dates)
    curve = pricer.curves([product], market, dates).at(0)
    years = np.array(dates) / market.steps_per_year
    return TermStructure(years, curve.value, curve.error, pricer.method)


def price_parts(
    product: Product, market: BaseMarket, quote: Quote, *, effort: int | None = None, seed: int = 0
) -> dict[str, float]:
    """What the whole product is worth, part by part. The last part carries the quote's error.

    Parameters
    ----------
    product, market
        As for `price`.
    quote : Quote
        The product's price.
    effort, seed : int
        Those of the quote, for a part that must be priced, as an autocall's redemption.

    Examples
    --------
    >>> note, market = cs.Everest(3), cs.Market((0.2, 0.2), cs.Clayton(2), rate=0.03)
    >>> list(cs.price_parts(note, market, cs.price(note, market)))
    ['bond', 'guarantee', 'option']
    """
    parts = {k: part.value for k, part in base_parts(product, market, quote, effort, seed).items()}
    if parts and product.prices_principal:
        return parts | {product.risky_part: max(quote.value - sum(parts.values()), 0)}
    return parts | {product.risky_part: quote.value}


def base_parts(
    product: Product, market: BaseMarket, quote: Quote, effort: int | None, seed: int
) -> dict[str, Quote]:
    """The parts that the par term leaves alone."""
    if product.par_term and not product.certain_parts:
        bare = product.replace(**{product.par_term: 0})
        return {"redemption": price(bare, market, quote.method, effort=effort, seed=seed)}
    bond = math.exp(-market.rate * product.maturity)
    return {name: Quote(x * bond, 0.0, "exact") for name, x in product.certain_parts.items()}


def par_terms(
    product: Product,
    market: BaseMarket,
    quote: Quote | None = None,
    *,
    effort: int | None = None,
    seed: int = 0,
) -> Quote:
    """The coupon of a note, or the participation of an Everest, that makes it worth 1.

    Parameters
    ----------
    product, market
        As for `price`.
    quote : Quote, optional
        The product's price, if it is at hand. The value is linear in the term, so that settles it.
    effort, seed : int
        As for `price`.

    Examples
    --------
    >>> note = cs.Autocall(2, 0.02, 0.8, 1.0, 0.65, coupons_per_year=4)
    >>> market = cs.Market((0.2, 0.3), cs.Clayton(2), rate=0.03)
    >>> coupon = cs.par_terms(note, market).value
    >>> round(cs.price(note.replace(coupon=coupon), market).value, 3)
    1.0
    """
    name = getattr(product, "par_term", "")
    if not name:
        raise InputError(
            f"Only a note, such as an Altiplano or an Everest, has a par, not {product!r:.60}.",
            "product",
        )
    if getattr(product, name) == 0:
        product, quote = product.replace(**{name: product.parameters()[name].start}), None
    quote = quote or price(product, market, effort=effort, seed=seed)
    parts = base_parts(product, market, quote, effort, seed).values()
    base, doubt = sum(part.value for part in parts), sum(part.error for part in parts)
    if base > 1 + doubt + 1e-12:
        advice = "Raise the rate" + f" or lower the {product.level}" * (len(parts) > 1)
        raise InputError(
            f"No {name} gives par: without one the note is already worth {base:.4f}. {advice}.",
            name,
        )
    risky = quote.value - base * product.prices_principal
    blur = quote.error + doubt
    if effort == SKETCH and doubt:
        # So few paths need their errors to cancel, as those of one sample do.
        pricer = Pricer.choose(product, market, quote.method, effort, seed)
        both = [pricer.value(each, market) for each in (product, product.replace(**{name: 0}))]
        blur = combine([1, -1], both).quote().error
    if risky <= 2 * blur:
        advice = f"Lower the {next(iter(product.marks), product.level)}"
        raise InputError(f"No {name} gives par: it would almost never be paid. {advice}.", name)
    ratio, term = max(1 - base, 0) / risky, getattr(product, name)
    error = min(ratio * quote.error + abs(1 - ratio) * doubt, ratio * blur + doubt)
    return Quote(term * ratio, term * error / (risky - blur), quote.method)


def fair_strikes(
    swap: Product, market: BaseMarket, method: str | None = None, *, effort: int = 0, seed: int = 0
) -> TermStructure:
    """The strike at which a correlation swap is worth nothing, at up to twelve maturities.

    Parameters
    ----------
    swap : CorrelationSwap
        The longest; its own strike does not matter.
    market, method, effort, seed
        As for `price`.

    Examples
    --------
    >>> market = cs.Market((0.25, 0.25), cs.Gaussian(0.6))
    >>> round(cs.fair_strikes(cs.CorrelationSwap(1, 0), market).quote.value, 2)
    0.58
    """
    if not getattr(swap, "is_swap", False):
        raise InputError(f"Only a swap has a fair strike, not {swap!r:.60}.", "product")
    curve = term_structure(swap, market, method, effort=effort, seed=seed)
    growth = np.exp(market.rate * curve.maturities)
    strikes = getattr(swap, swap.level) + curve.values * growth
    return curve._replace(values=strikes, errors=curve.errors * growth)
