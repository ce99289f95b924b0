"""From the controls to the returns, the model and the joint law, each made once."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import engine as cs
from components.controls.returns import chosen_returns, returns_code
from components.kept import kept
from components.state import FixableError, State
from engine import cached
from engine.fitting import MODELS, Dependence

# Past this many series, a whole vine is too long for a recipe.
WHOLE_VINE, FALLBACK_TREES = 60, 3
LINKED = "link"
TITLES = {name: kind.title for name, kind in MODELS.items()} | {LINKED: "One factor, your link"}


@dataclass(frozen=True)
class Returns:
    """A table of returns that can be the key of a cache."""

    digest: str
    frame: pd.DataFrame = field(compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)


def returns_of(state: State) -> Returns:
    frame = chosen_returns(state)
    content = repr(list(frame.columns)).encode() + frame.to_numpy().tobytes()
    return Returns(hashlib.sha256(content).hexdigest(), frame)


@cached
def measured(returns: Returns) -> Dependence:
    try:
        found = cs.dependence(returns.frame)
    except cs.InputError as error:
        name = str(error.argument)
        fixes = {f"Remove {name}": {"series:remove": name}} if name in returns.names else {}
        raise FixableError(str(error), "series", fixes) from None
    return found.with_taus(
        kept((returns.digest, "taus"), 0.3, lambda: {"taus": found.taus})["taus"]
    )


def fit_options(state: State, kind: str) -> tuple[tuple[str, Any], ...]:
    """The arguments of `fit` that are not its defaults."""
    options: dict[str, Any] = {}
    if kind in ("Vine", "FactorCopula") and state.criterion != "aic":
        options["criterion"] = state.criterion
    if kind == "Vine" and (state.trees != "all" or len(state.series) > WHOLE_VINE):
        options["trees"] = FALLBACK_TREES if state.trees == "all" else int(state.trees)
    return tuple(options.items())


def fit_of(state: State, returns: Returns, kind: str) -> cs.FitN:
    return _fit(returns, kind, fit_options(state, kind))


@cached
def _fit(returns: Returns, kind: str, options: tuple[tuple[str, Any], ...]) -> cs.FitN:
    data = measured(returns)
    if twins := data.twins():
        fixes = {f"Remove {second}": {"series:remove": second} for _, second in twins}
        raise FixableError(data.twin_message(), "series", fixes)

    def compute() -> dict[str, Any]:
        fitted = cs.fit(kind, data, **dict(options))
        model = fitted.copula
        # A large matrix is too long for a recipe, so it is kept as numbers.
        fields = {name: getattr(model, name) for name in ("corr", "df") if hasattr(model, name)}
        about = json.dumps(["" if fields else repr(model), fitted.loglik, fitted.notes])
        return fields | {"about": about.encode()}

    fields = kept((returns.digest, kind, options), 0.1, compute)
    recipe, loglik, notes = json.loads(fields.pop("about").item())
    model = (
        cs.parse(recipe) if recipe else MODELS[kind](**{k: v.tolist() for k, v in fields.items()})
    )
    return cs.FitN(model, loglik, data.names, data.u.shape[1], tuple(notes), dict(options), data)


def is_fitted(state: State) -> bool:
    return state.own is None and state.model != LINKED


def model_of(state: State, returns: Returns) -> cs.CopulaN:
    if state.own is not None:
        return state.own
    if state.model == LINKED:
        return cs.FactorCopula([state.copula] * len(returns.names))
    return fit_of(state, returns, state.model).copula


def model_title(state: State) -> str:
    return TITLES[state.model] if state.own is None else f"Your {state.own.title.lower()}"


def model_notes(state: State, returns: Returns) -> tuple[str, ...]:
    if not is_fitted(state):
        return ()
    cut = state.model == "Vine" and state.trees == "all" and len(state.series) > WHOLE_VINE
    note = f"With over {WHOLE_VINE} series, the vine stops after {FALLBACK_TREES} trees."
    return (*fit_of(state, returns, state.model).notes, *[note] * cut)


def joint_of(state: State, returns: Returns, model: cs.CopulaN) -> cs.Joint:
    measured(returns)  # a constant series is named here
    columns = returns.frame.to_numpy().T
    try:
        margins = [_margin(column.tobytes(), state.margins) for column in columns]
    except cs.InputError:
        message = f"{len(columns[0])} rows are too few for this margin. Use a longer period."
        raise FixableError(
            message, "margins", {"Use normal margins": {"margins": "normal"}}
        ) from None
    return cs.Joint(model, margins, returns.names)


@cached
def _margin(column: bytes, kind: str) -> cs.Law:
    return cs.fit_margin(np.frombuffer(column), kind)


def fit_code(state: State) -> str:
    options = "".join(f", {key}={value!r}" for key, value in fit_options(state, state.model))
    return f"fitted = cs.fit(cs.{state.model}, returns{options})\n"


def model_code(state: State) -> str:
    """Statements that set `returns` and `model`."""
    if is_fitted(state):
        return f"{returns_code(state)}{fit_code(state)}model = fitted.copula\n"
    linked = f"cs.FactorCopula([{state.copula!r}] * returns.shape[1])"
    return f"{returns_code(state)}model = {linked if state.own is None else repr(state.own)}\n"
