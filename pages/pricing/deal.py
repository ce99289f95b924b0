"""From the controls to a product, a market and a pricer."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import engine as cs
from components.controls.base import write_number
from components.figures import Axis, Number
from components.snippets import printed
from components.state import Edits, FixableError, State
from engine import cached, stage
from engine.multivariate import NotPositiveDefinite
from engine.pricing import BaseMarket, Outlook, Pricer, Product, TermStructure, whole_count
from pages.pricing.controls import EFFORTS
from pages.pricing.inputs import asset_names
from pages.pricing.markets import chosen_market
from pages.pricing.terms import chosen_product, dates_per_year, dragged_terms

_MOST_SWEEP_WORK = 1.2e9
_SAME_PRICE = {"path", "floor"}
# A view asks for these several times.
_curve, _par = cached(cs.term_structure), cached(cs.par_terms)


@dataclass(frozen=True)
class Deal:
    product: Product
    market: Any  # a `BaseMarket`
    pricer: Pricer
    names: list[str]
    percent: bool
    market_moves: bool = False  # a drag is changing the market

    @classmethod
    def of(cls, state: State) -> "Deal":
        with _offering_fixes(state):
            product, market = chosen_product(state), chosen_market(state)
            method = None if state.method == "auto" else state.method
            effort = EFFORTS[state.effort]
            pricer = Pricer.choose(product, market, method, effort, state.seed)
            repriced = state.effort in ("auto", "quick") and state.dragged - _SAME_PRICE
            if repriced and state.wants_draft():
                pricer = pricer.for_drag(product, market, dragged_terms(state))
            moves = bool(repriced) and not dragged_terms(state)
            return cls(product, market, pricer, asset_names(state), state.units == "percent", moves)

    def under(self, market: BaseMarket) -> "Deal":
        return replace(self, market=market)

    def amount(self, value: float, error: float | None = None) -> Number:
        """A price, in the page's units."""
        return Number(value, error, digits=3 if self.percent else 5, percent=self.percent)

    def quoted(self, quote: cs.Quote, less: cs.Quote | None = None) -> Number:
        if less is None:
            return self.amount(quote.value, quote.error)
        return self.amount(quote.value - less.value, quote.error + less.error)

    def axis(self, title: str, ends: tuple[float, float]) -> Axis:
        return Axis(title + " (% of notional)" * self.percent, ends, percent=self.percent)

    def error_caption(self, errors: ArrayLike) -> str:
        return f"Each price is within {self.amount(0, float(np.max(errors))).error_text()}."

    def par(self) -> cs.Quote:
        return _par(self.product, self.market, self.curve().quote, **self.resolution)

    def outlook(self) -> Outlook:
        return cs.outlook(self.product, self.market, **self.pricer.numerics)

    @property
    def resolution(self) -> dict[str, Any]:
        return {"effort": self.pricer.effort, "seed": self.pricer.seed}

    def curve(self, market: BaseMarket | None = None) -> TermStructure:
        """The product's term structure, in the deal's own market or in another."""
        return _curve(self.product, market or self.market, **self.pricer.numerics)

    @cached_property
    def curves(self) -> tuple[TermStructure, TermStructure]:
        """The term structure, and that with the dependence taken away."""
        with stage(0, 2):
            own = self.curve()
        with stage(1, 2):
            return own, self.curve(self.market.uncoupled())

    def for_differences(self) -> "Deal":
        """The deal at more than a draft's effort, whose errors a small bump would magnify."""
        return replace(self, pricer=replace(self.pricer, effort=max(self.pricer.effort, 0)))

    def for_sweep(self, prices: int) -> Pricer:
        """The pricer for so many prices in a row: Sobol, where the lattice would take minutes."""
        work = self.pricer.work(self.product, self.market)
        if self.pricer.method == "lattice" and prices * work > _MOST_SWEEP_WORK:
            return Pricer.choose(self.product, self.market, "qmc", 0, self.pricer.seed)
        return self.pricer

    def python(self) -> str:
        """Statements that set `product`, `market` and `numerics`, and print the headline."""
        names = {"product": self.product, "market": self.market, "numerics": self.pricer.numerics}
        step = "pair" if self.market.stated_tau() is None else "copula"
        readings = {"Price": "curve.quote"}
        if self.market.assets > 1:
            readings[self.market.uncoupled_name] = "apart.quote"
            readings["Worth of dependence"] = "curve.quote.value - apart.quote.value"
            readings["Kendall's τ"] = f"market.{step}.kendall_tau()"
        if self.product.is_swap:
            readings["Fair strike"] = "cs.fair_strikes(product, market, **numerics).quote"
        if self.product.sums_up:
            readings["Outlook"] = "cs.outlook(product, market, **numerics).figures"
        if not self.product.prices_principal:
            readings["With principal"] = (
                "sum(cs.price_parts(product, market, curve.quote).values())"
            )
        with suppress(cs.InputError):
            self.par()
            readings[f"Par {self.product.par_term}"] = (
                f"cs.par_terms(product, market, curve.quote, **{self.resolution})"
            )
        return (
            "".join(f"{name} = {value!r}\n" for name, value in names.items())
            + "curve = cs.term_structure(product, market, **numerics)\n"
            + "apart = cs.term_structure(product, market.uncoupled(), **numerics)\n"
            + printed(readings)
        )


@contextmanager
def _offering_fixes(state: State) -> Iterator[None]:
    try:
        yield
    except NotPositiveDefinite as error:
        nearest = np.array(error.nearest)
        entries = ",".join(map(write_number, nearest[np.tril_indices(len(nearest), -1)]))
        change = np.abs(nearest - state.corr).max()
        raise FixableError(
            "These correlations cannot hold together: the matrix is not positive definite. The "
            f"nearest valid one moves no entry by more than {change:.2g}.",
            "corr",
            {"Use the nearest valid matrix": {"corr": entries}},
        ) from None
    except FixableError:
        raise
    except cs.InputError as error:
        raise FixableError(str(error), error.argument, _fixes(error, state)) from None


def _fixes(error: cs.InputError, state: State) -> dict[str, Edits]:
    steps = state.steps_per_year
    dates = dates_per_year(state)
    if error.argument == "maturity" and whole_count(state.maturity, dates) is None:
        below = math.floor(state.maturity * dates)
        nearest = (count / dates for count in (below, below + 1) if count)
        return {f"Use {years:.6g} years": {"maturity": f"{years:.9g}"} for years in nearest}
    if error.argument in ("maturity", "coupons_per_year") and steps % dates and dates % 1 == 0:
        fitting = int(math.ceil(steps / dates) * dates)
        return {f"Use {fitting} steps a year": {"steps_per_year": str(fitting)}}
    if error.argument == "product":
        return {"Use two assets": {"model": "pair"}}
    if error.argument == "method":
        return {"Use Sobol paths": {"method": "auto"}}
    return {}
