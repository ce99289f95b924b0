"""The market and the contracts that the controls describe, and the same as Python."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

import engine as cs
from components.figures import Later, Note, Number, Reading, Result, round_up
from components.state import FixableError, State
from engine import InputError, cached
from engine.credit import BASIS_POINT, SKETCH, CreditContract
from pages.credit.typed import tranche_points

_BASKET_RANKS = 5
# An exact price at this effort is good to a tenth of a basis point, and follows a slider.
_EXACT_EFFORT, _DRAFT_EFFORT = -1, -2
_DRAFTED_VIEWS = ("loss", "tranches", "correlation")


@contextmanager
def blamed_on(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error), key) from None


def _pool_call(state: State) -> tuple[Callable[..., pd.DataFrame], tuple[Any, ...]]:
    if state.source == "index":
        spread = round(state.spread * BASIS_POINT, 12)
        return cs.example_pool, (state.names, spread, state.recovery, state.rate, state.slope)
    if state.source == "file" and not state.files:
        raise InputError(
            "Add a CSV file or a workbook with a row for each name, and a header such as: name, "
            "spread (bp), recovery (%), notional."
        )
    content = state.pool.encode(errors="replace") if state.source == "typed" else None
    table = state.files[-1].content() if content is None else content
    return cs.read_pool, (table, state.recovery, state.rate)


@cached
def _read(
    read: Callable[..., pd.DataFrame], arguments: tuple[Any, ...], rate: float
) -> tuple[cs.CreditMarket, list[str]]:
    pool, model = read(*arguments), cs.OneFactor(cs.Independence())
    market = cs.CreditMarket(pool.hazard, model, pool.recovery, rate, pool.notional)
    return market, pool.attrs.get("notes", [])


def names_alone(state: State) -> tuple[cs.CreditMarket, list[str]]:
    """The pool with no dependence, and what was understood of its table."""
    with blamed_on({"index": "spread", "typed": "pool", "file": "files"}[state.source]):
        return _read(*_pool_call(state), state.rate)


def is_simulated(state: State) -> bool:
    return state.model == "simulated"


def model_of(state: State) -> Any:
    pool = names_alone(state)[0]
    if state.model == "factor":
        return cs.OneFactor(state.copula)
    if state.model == "shock":
        return cs.CommonShock(min(state.shock * float(pool.least_hazards.min()), 1))
    if state.model == "frailty":
        try:
            return cs.Frailty(state.frailty)
        except InputError as error:
            as_link = {"model": "factor", "copula": repr(state.frailty)}
            fixes = {"Use it as a link": as_link, "Use Clayton": {"frailty": "Clayton(theta=0.5)"}}
            raise FixableError(str(error), "frailty", fixes) from None
    if pool.size < 2:
        raise InputError("A copula of all the names needs two names or more.", "model")
    return _student(pool.size, state.correlation, state.df)


@cached
def _student(size: int, correlation: float, df: float) -> cs.CopulaN:
    return cs.StudentTN(np.where(np.eye(size), 1, correlation), df)


def market_of(state: State) -> cs.CreditMarket:
    return _linked(names_alone(state)[0], model_of(state))


_linked = cached(lambda pool, model: pool.replace(model=model))


def shown_copula(state: State) -> cs.Copula:
    """The link, or else the copula of two names; under a shock, of two of the safest."""
    if state.model == "shock":
        return cs.rotate(cs.CuadrasAuge(state.shock), 180)
    if is_simulated(state):
        return cs.StudentT(state.correlation, state.df)
    return state.frailty if state.model == "frailty" else state.copula


def tranches_of(state: State) -> list[cs.Tranche]:
    return _tranches(state.maturity, state.tranches)


@cached
def _tranches(maturity: float, text: str) -> list[cs.Tranche]:
    return [cs.Tranche(maturity, *points) for points in tranche_points(text)]


def is_basket(state: State) -> bool:
    return state.contracts == "basket" and state.view == "tranches"


def contracts_of(state: State) -> list[CreditContract]:
    if not is_basket(state):
        return [*tranches_of(state)]
    ranks = range(1, min(names_alone(state)[0].size, _BASKET_RANKS) + 1)
    return [cs.KthToDefault(state.maturity, k) for k in ranks]


def accuracy(state: State, exact: int = _EXACT_EFFORT) -> dict[str, int]:
    if not is_simulated(state):
        drafted = state.view in _DRAFTED_VIEWS and state.wants_draft()
        # A delta is a small difference of two prices, which a sketch would blur.
        prices = state.view == "correlation" or (
            state.view == "tranches" and state.measure != "delta"
        )
        return {"effort": SKETCH if drafted and prices else exact - drafted}
    return {"effort": state.get("draft", 0), "seed": state.seed}


def refined(draw: Callable[[State], Result]) -> Callable[[State], Result]:
    """A simulated view follows a slider on a few paths, and is then done again on many."""

    def in_two_steps(state: State) -> Result:
        if not is_simulated(state):
            return draw(state)
        draft = draw(state.replace(draft=SKETCH if state.wants_draft() else _DRAFT_EFFORT))
        panels = [panel for panel in draft.panels if not isinstance(panel, Later)]
        titles = [panel.title for panel in panels]
        return Result([Later(titles, lambda: draw(state), drafts=panels)], layout=draft.layout)

    return in_two_steps


def ceiling(values: Any) -> float:
    """The top of an axis: closer than `round_up`, and it still seldom moves."""
    most = 1.03 * max(float(np.max(values)), 1e-6)
    return next(top for top in round_up(most) * np.array([0.6, 0.8, 1.001]) if top >= most)


def chosen(state: State, key: str, count: int) -> int:
    """The place, from 0, that a `Place` control picks in a list."""
    return min(int(state[key]), count) - 1


def percent(value: float, error: float = 0, digits: int = 2) -> Number:
    """An error too small to touch the digits shown is left out."""
    return Number(
        round(value, 9), error * (error > 10.0**-digits / 200), digits=digits, percent=True
    )


def basis_points(value: float, error: float = 0) -> Number:
    digits, error = 1 if value >= 10 * BASIS_POINT else 2, error / BASIS_POINT
    return Number(
        round(value / BASIS_POINT, 6), error * (error > 10.0**-digits / 2), digits=digits, unit="bp"
    )


def dependence_readings(state: State) -> list[Reading]:
    """The loading and its square are easily confused, so a Gaussian link shows both."""
    if state.model == "factor" and (squared := model_of(state).asset_correlation) is not None:
        help = f"The asset correlation is the square of the loading, ρ = {state.copula.rho:g}."
        return [Reading("Asset corr., ρ²", percent(squared, digits=1), help)]
    return []


def pool_notes(state: State) -> list[Note | str]:
    market, notes = names_alone(state)
    if state.source == "index":
        return []
    chance = float(market.default_chances(1).mean())
    several = (
        [f"Only the last file, {state.files[-1].name}, is read."] if len(state.files) > 1 else []
    )
    text = " ".join([*notes, f"On average {chance:.2%} default in the first year."])
    return [text, *(several if state.source == "file" else [])]


def market_code(state: State) -> str:
    read, (first, *others) = _pool_call(state)
    source = state.files[-1].name if state.source == "file" else first
    model = repr(model_of(state)) if not is_simulated(state) else ""
    model = (
        model or f"cs.StudentTN(np.where(np.eye(len(pool)), 1, {state.correlation}), {state.df})"
    )
    return (
        f"pool = cs.{read.__name__}({', '.join(map(repr, [source, *others]))})\n"
        f"model = {model}\n"
        "market = cs.CreditMarket(pool.hazard, model, pool.recovery, "
        f"rate={state.rate}, notionals=pool.notional)\n"
    ) + "".join(
        f"print('{reading.label}:', model.asset_correlation)\n"
        for reading in dependence_readings(state)
    )


def seed_code(state: State) -> str:
    return f", seed={state.seed}" * is_simulated(state)
