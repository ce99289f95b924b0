"""The series that the Quantiles and Lags views work on."""

from functools import cache

import pandas as pd

from components.state import State
from engine.fitting import RotatedFamily, distinct_rotations, usual_families
from pages.dynamics.study import Study, pair_of, residuals


@cache
def families() -> dict[str, RotatedFamily]:
    kinds = (f for f in usual_families().values() if f.parameters())
    found = (RotatedFamily(f, turn) for f in kinds for turn in distinct_rotations(f))
    return {kind.title: kind for kind in found}


def family_code(title: str) -> tuple[str, str]:
    """The family as a first argument, and its rotation as a last."""
    kind = families()[title]
    return f"cs.{kind.family.__name__}", f", rotation={kind.rotation}" * bool(kind.rotation)


def table_of(study: Study, declustered: bool) -> pd.DataFrame:
    return residuals(study) if declustered else study.returns


def series_code(state: State) -> str:
    """Statements that set `x` and `y`, and `own` for the series held against its past."""
    study, (x, y) = Study.of(state), pair_of(state)
    calm = f"returns = cs.garch_residuals(returns, {study.margin_arguments})\n" * state.residuals
    own = f"own = returns[{state.shown!r}]{'.abs()' * (state.serial == 'sizes')}\n"
    return f"{study.code}{calm}x, y = returns[{x!r}], returns[{y!r}]\n{own}"
