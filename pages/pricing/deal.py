"""From the controls to a product, a market and a pricer."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np

import engine as cs
from components.controls.base import write_number
from components.snippets import printed
from components.state import Edits, FixableError, State
from engine import stage
from engine.multivariate import CopulaN, NotPositiveDefinite
from engine.pricing import BaseMarket, Pricer, Product, TermStructure, whole_count
from pages.pricing.controls import EFFORTS
from pages.pricing.inputs import asset_count, for_each_asset, has_matrix
from pages.pricing.terms import chosen_product, dates_per_year

_MOST_SWEEP_WORK = 1.2e9


@dataclass(frozen=True)
class Deal:
    product: Product
    market: BaseMarket
    pricer: Pricer

    @classmethod
    def of(cls, state: State) -> "Deal":
        with _offering_fixes(state):
            product, market = chosen_product(state), _market(state)
            method = None if state.method == "auto" else state.method
            effort = EFFORTS[state.effort]
            return cls(product, market, Pricer.choose(product, market, method, effort, state.seed))

    def curve(self, market: BaseMarket | None = None) -> TermStructure:
        """The product's term structure, in the deal's own market or in another."""
        return cs.term_structure(self.product, market or self.market, **vars(self.pricer))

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
        names = {"product": self.product, "market": self.market, "numerics": vars(self.pricer)}
        step = "copula" if self.market.names_copula else "pair"
        readings = {
            "Price": "curve.quote",
            self.market.uncoupled_name: "apart.quote",
            "Worth of dependence": "curve.quote.value - apart.quote.value",
            "Kendall's τ": f"market.{step}.kendall_tau()",
        }
        if not self.product.prices_principal:
            readings["With principal"] = (
                "sum(cs.price_parts(product, market, curve.quote).values())"
            )
        with suppress(cs.InputError):
            cs.par_terms(self.product, self.market, self.curve().quote)
            readings[f"Par {self.product.par_term}"] = "cs.par_terms(product, market, curve.quote)"
        return (
            "".join(f"{name} = {value!r}\n" for name, value in names.items())
            + "curve = cs.term_structure(product, market, **numerics)\n"
            + "apart = cs.term_structure(product, market.uncoupled(), **numerics)\n"
            + printed(readings)
        )


def step_copula(state: State) -> cs.Copula:
    """The copula of the first two assets' returns over one step."""
    return _market(state).pair


def _market(state: State) -> BaseMarket:
    vols = tuple(state[f"vol{i + 1}"] for i in range(asset_count(state)))
    dividends, spots = for_each_asset(state.dividends, state), for_each_asset(state.spots, state)
    shared = state.rate, dividends, state.steps_per_year, spots
    if state.model == "vg":
        drifts = state.drift1, state.drift2
        return cs.VarianceGammaMarket(
            cs.VarianceGamma(state.a, drifts, vols[:2], state.rho), *shared
        )
    return cs.Market(vols, state.copula if state.model == "pair" else _many_assets(state), *shared)


def _many_assets(state: State) -> CopulaN:
    if not has_matrix(state):
        return cs.ArchimedeanN(cs.families()[state.family].from_tau(state.tau), state.assets)
    student = state.family == "StudentT"
    copula = cs.StudentTN(state.corr, state.df) if student else cs.GaussianN(state.corr)
    try:
        return copula.tau_shifted(state.tau_shift) if state.tau_shift else copula
    except NotPositiveDefinite:
        raise cs.InputError(
            f"With Δτ = {state.tau_shift:g} the correlations cannot hold together. Move it back "
            "toward 0.",
            "tau_shift",
        ) from None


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
