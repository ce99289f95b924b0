"""From the page's state to its returns, fits and filtered path."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from components.controls.returns import chosen_returns, returns_code
from components.figures import Note
from components.state import FixableError, State
from engine import InputError, cached, fit_dynamic, fit_garch, garch_residuals, pseudo_observations
from engine.timeseries import DependencePath, DynamicCopula, DynamicFit, GarchFit, dynamic_models

USUAL, CONSTANT = "DCC Student t", "Constant Student t"


class Variant(NamedTuple):
    """A model with the options of its fit. `place` is 0 for the most usual of its kind."""

    kind: type[DynamicCopula]
    options: dict[str, Any]
    place: int

    def options_code(self) -> str:
        return "".join(f", {k}={v!r}" for k, v in self.options.items())


@cache
def variants(many: bool) -> dict[str, Variant]:
    """By title: those that serve two series or, with `many`, more."""
    return {
        f"{kind.title or name} {title}": Variant(kind, options, place)
        for name, kind in sorted(dynamic_models().items())
        if not (many and kind.pairs_only)
        for place, (title, options) in enumerate(kind.variants.items())
    }


def offered(state: State) -> dict[str, Variant]:
    return variants(len(state.series) > 2)


@dataclass(frozen=True)
class Study:
    """Returns, and the margins to filter them by. `code` names the returns in a cache."""

    code: str
    volatility: str
    innovations: str
    returns: pd.DataFrame = field(compare=False)
    percent: bool = field(compare=False)

    @classmethod
    def of(cls, state: State, least: int = 2) -> "Study":
        returns = chosen_returns(state, least)
        percent = set(returns.attrs["changes"].values()) == {"log"}
        returns.attrs.clear()  # pandas would copy them at every step
        return cls(returns_code(state), state.volatility, state.innovations, returns, percent)

    @property
    def margin_arguments(self) -> str:
        return f"{self.volatility!r}, {self.innovations!r}"


def pair_of(state: State) -> tuple[str, str]:
    """The two series on show."""
    return (state.first, state.second) if len(state.series) > 2 else state.series


def columns_of(state: State) -> tuple[int, int]:
    first, second = pair_of(state)
    return state.series.index(first), state.series.index(second)


@cached
def margin(study: Study, name: str) -> GarchFit:
    try:
        return fit_garch(study.returns[name], study.volatility, study.innovations)
    except InputError as error:
        raise FixableError(str(error), None, {"Use all dates": {"start": "", "end": ""}}) from None


def margins(study: Study) -> list[GarchFit]:
    return [margin(study, str(name)) for name in study.returns]


def margin_notes(study: Study) -> list[Note]:
    return [Note(text, warning=True) for fitted in margins(study) for text in fitted.notes][:3]


@cached
def residuals(study: Study) -> pd.DataFrame:
    margins(study)
    found = garch_residuals(study.returns, study.volatility, study.innovations)
    found.attrs.clear()
    return found


@cached
def uniforms(study: Study) -> pd.DataFrame:
    return pseudo_observations(residuals(study))


@cached
def attempt(study: Study, title: str) -> DynamicFit | str:
    """A fit or why there is none. A request that runs out of time leaves those done to the next."""
    ranks, variant = uniforms(study), variants(False)[title]
    try:
        return fit_dynamic(variant.kind, ranks, **variant.options)
    except InputError as error:
        return str(error)


def chosen_fit(state: State) -> DynamicFit:
    found = attempt(Study.of(state), state.model)
    if isinstance(found, str):
        fixes = {f"Use {USUAL}": {"model": USUAL}} if state.model != USUAL else {}
        raise FixableError(found, "model", fixes)
    return found


def chosen_model(state: State) -> DynamicCopula:
    """The fit, with any sliders moved away from it."""
    model, moved = chosen_fit(state).model, state.dials.values
    dials, back = model.dials(), {"Back to the fit": {"dials:reset": ""}}
    try:
        for name in moved.keys() - dials:
            raise InputError(f"{state.model} has no parameter {name!r:.30}.")
        values = {
            name: dials[name].domain.check(dials[name].symbol, x) for name, x in moved.items()
        }
        return model.turned({k: d.start for k, d in dials.items()} | values) if moved else model
    except InputError as error:
        raise FixableError(str(error), "dials", back) from None


@cached
def filtered(study: Study, model: DynamicCopula) -> DependencePath:
    return model.filter(uniforms(study))


def chosen_path(state: State) -> DependencePath:
    return filtered(Study.of(state), chosen_model(state))


def path_code(state: State) -> str:
    """Statements that set `returns`, `U`, `fitted` and `path`."""
    study, variant = Study.of(state), offered(state)[state.model]
    path = f"{chosen_model(state)!r}.filter(U)" if state.dials.values else "fitted.path"
    return (
        f"{study.code}residuals = cs.garch_residuals(returns, {study.margin_arguments})\n"
        "U = cs.pseudo_observations(residuals)\n"
        f"fitted = cs.fit_dynamic(cs.{variant.kind.__name__}, U{variant.options_code()})\n"
        f"path = {path}\n"
    )
