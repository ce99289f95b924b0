"""From the controls to a product, a market and a pricer."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

import engine as cs
from components.controls.base import write_number
from components.state import Edits, FixableError, State
from engine.multivariate import CopulaN
from engine.multivariate.correlation import NotPositiveDefinite
from engine.pricing.checks import whole_count
from engine.pricing.levels import copulas_of_levels
from engine.pricing.markets import BaseMarket
from engine.pricing.pricer import Pricer
from engine.pricing.products import Product
from engine.pricing.quotes import TermStructure
from engine.supervision import stage
from pages.pricing.controls import EFFORTS
from pages.pricing.inputs import asset_count, for_each_asset, has_matrix

_MOST_SWEEP_WORK = 1.2e9


@dataclass(frozen=True)
class Deal:
    product: Product
    market: BaseMarket
    pricer: Pricer

    @classmethod
    def of(cls, state: State) -> "Deal":
        with _offering_fixes(state):
            product, market = _product(state), _market(state)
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
        work = self.pricer.work(
            self.product, self.market, self.market.steps_to(self.product.maturity)
        )
        if self.pricer.method == "lattice" and prices * work > _MOST_SWEEP_WORK:
            return Pricer.choose(self.product, self.market, "qmc", 0, self.pricer.seed)
        return self.pricer

    def step_tau(self) -> float:
        """Kendall's tau of one step's returns, averaged over the pairs."""
        if isinstance(self.market, cs.Market):
            return self.market.copula.kendall_tau()
        return copulas_of_levels(self.market, [1])[0].kendall_tau()

    @property
    def baseline_name(self) -> str:
        # On one clock the assets are never independent.
        return "Independent" if isinstance(self.market, cs.Market) else "Uncorrelated"

    def python(self) -> str:
        """Statements that set `product`, `market` and the `numerics` that the page used."""
        names = {"product": self.product, "market": self.market, "numerics": vars(self.pricer)}
        return "".join(f"{name} = {value!r}\n" for name, value in names.items())


def step_copula(state: State) -> cs.Copula:
    """The copula of the first two assets' returns over one step."""
    market = _market(state)
    if isinstance(market, cs.VarianceGammaMarket):
        return cs.fourier_copula(market.model, 1 / market.steps_per_year)
    assert isinstance(market, cs.Market)
    return market.pair


def _product(state: State) -> Product:
    years = state.maturity
    match state.product:
        case "altiplano":
            terms = state.coupon, state.coupons_per_year, state.monitoring, state.memory
            return cs.Altiplano(years, state.barrier, *terms)
        case "everest":
            return cs.Everest(years, state.guarantee, state.participation)
        case "spread":
            return cs.SpreadOption(years, state.spread_strike)
        case "basket":
            weights = None if state.equal_weights else for_each_asset(state.weights, state)
            return cs.BasketOption(years, state.strike, weights, state.kind)
    return cs.RainbowOption(years, state.strike, state.on, state.kind)


def _market(state: State) -> BaseMarket:
    vols = tuple(state[f"vol{i + 1}"] for i in range(asset_count(state)))
    dividends, spots = for_each_asset(state.dividends, state), for_each_asset(state.spots, state)
    shared = state.rate, dividends, state.steps_per_year, spots
    if state.model == "vg":
        drifts = state.drift1, state.drift2
        return cs.VarianceGammaMarket(
            cs.VarianceGamma(state.a, drifts, vols[:2], state.rho), *shared
        )
    return cs.Market(vols, state.copula if state.model == "pair" else _several(state), *shared)


def _several(state: State) -> CopulaN:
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
    dates = state.coupons_per_year if state.product == "altiplano" else steps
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
