"""From the controls to a market."""

from typing import Any

import engine as cs
from components.controls.returns import chosen_returns, returns_arguments
from components.state import FixableError, State
from engine.multivariate import CopulaN, NotPositiveDefinite
from engine.pricing import BaseMarket, tau_shifted
from pages.pricing.inputs import asset_count, for_each_asset, has_matrix
from pages.pricing.quotes import typed_smiles


def chosen_market(state: State) -> BaseMarket:
    vols: list[Any] = [state[f"vol{i + 1}"] for i in range(asset_count(state))]
    dividends, spots = for_each_asset(state.dividends, state), for_each_asset(state.spots, state)
    shared = state.rate, dividends, state.steps_per_year, spots
    if state.model == "vg":
        model = cs.VarianceGamma(state.a, (state.drift1, state.drift2), (*vols,), state.rho)
        return cs.VarianceGammaMarket(model, *shared)
    if state.model == "clock":
        link = cs.Clayton.from_tau(state.clock_tau) if state.clock_tau else cs.Independence()
        return cs.MarkovClockMarket((*vols,), state.copula, *shared, link, state.shape)
    if state.model == "data":
        vols = list(estimated_market(state).vols)
    for asset, smile in typed_smiles(state).items() if state.skew else ():
        vols[asset] = smile
    return cs.Market((*vols,), _copula(state), *shared)


def step_copula(state: State) -> cs.Copula:
    """The copula of the first two assets' returns over one step."""
    return chosen_market(state).pair


def estimated_market(state: State) -> cs.Market:
    chosen_returns(state, least=1)  # its messages come with buttons
    try:
        return cs.market_from_data(*returns_arguments(state), steps_per_year=state.steps_per_year)
    except cs.InputError as error:
        if error.argument != "steps_per_year":
            raise
        steps = 52 if state.steps_per_year in (4, 12) else 12
        fix = {f"Use {steps} steps a year": {"steps_per_year": str(steps)}}
        raise FixableError(str(error), error.argument, fix) from None


def _copula(state: State) -> cs.Copula | CopulaN | None:
    if state.model in ("single", "pair"):
        return state.copula if state.model == "pair" else None
    if state.model == "several" and not has_matrix(state):
        return cs.ArchimedeanN(cs.families()[state.family].from_tau(state.tau), state.assets)
    if state.model == "several":
        student = state.family == "StudentT"
        copula = cs.StudentTN(state.corr, state.df) if student else cs.GaussianN(state.corr)
    else:
        copula = estimated_market(state).copula if state.model == "data" else state.dependence
    try:
        return tau_shifted(copula, state.tau_shift) if copula and state.tau_shift else copula
    except NotPositiveDefinite:
        raise cs.InputError(
            f"With Δτ = {state.tau_shift:g} the correlations cannot hold together. Move it back "
            "toward 0.",
            "tau_shift",
        ) from None
    except cs.InputError as error:
        raise cs.InputError(f"{error} Move Δτ back toward 0.", "tau_shift") from None
