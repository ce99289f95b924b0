"""From the page's state to its data, ranks and fits."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from components.controls import clustering
from components.controls.sources import is_other_field, require_source
from components.figures import Note
from components.snippets import printed
from components.state import FixableError, State
from engine import Fit, InputError, cached, data_copula, residual_copula
from engine.data import CHANGES, ECB_CREDIT, DataCopula, returns_at_step
from engine.fitting import (
    PseudoObservations,
    RotatedFamily,
    distinct_rotations,
    fit_all,
    fit_ranks,
    lagged_ranks,
    paired_ranks,
    ranked,
    usual_families,
)
from engine.timeseries import clustered_series

ALL_DATES = {"start": "", "end": ""}
PRINT_NOTES = 'print(*data.notes, sep="\\n")'
SERIAL = {"sizes": "Sizes", "returns": "Returns", "levels": "Levels"}


def chosen_data(state: State, whole: bool = False) -> DataCopula:
    """The chosen series over the chosen period or, with `whole`, over all their dates."""
    data = plain_data(state, whole)
    if not state.declustered or state.view == "table":
        return data
    # These views cut windows out of all the dates, which must then share one volatility fit.
    span = (None, None) if state.view in ("rolling", "heat") else None
    try:
        return residual_copula(data.table, *data.names, data.start, data.end, data.changes, span)
    except InputError as error:
        raise clustering.refusal(error) from None


def plain_data(state: State, whole: bool = False) -> DataCopula:
    """The same, with any volatility clustering left in."""
    source, changes = require_source(state), (state.x_changes, state.y_changes)
    start, end = (None, None) if whole else (state.start or None, state.end or None)
    try:
        return data_copula(source.table, state.x, state.y, start, end, changes)
    except InputError as error:
        fixes = {"Use all dates": ALL_DATES} if start or end else {}
        if error.argument == "changes":
            fixes = {"Choose automatically": {"x_changes": "auto", "y_changes": "auto"}}
        raise FixableError(str(error), None, fixes) from None


@dataclass(frozen=True)
class Study:
    """What is fitted: the pair, the pair at a pricing step, or x against its lag."""

    data: DataCopula
    method: str
    serial: str = ""
    lag: int = 0
    steps_per_year: int = 0

    @classmethod
    def of(cls, state: State) -> "Study":
        if is_serial(state):
            # Paired with itself, x keeps the dates that y lacks.
            alone = state.replace(y=state.x, y_changes=state.x_changes)
            data = plain_data(alone) if state.serial == "levels" else chosen_data(alone)
            return cls(data, state.method, state.serial, int(state.lag))
        return cls(chosen_data(state), state.method)

    @property
    def labels(self) -> tuple[str, str]:
        x, y = self.data.x, self.data.y
        return (x, f"{x}, {self.lag} later") if self.serial else (x, y)

    def series(self) -> np.ndarray:
        data = self.data
        if self.serial == "levels":
            return data.replace(changes="none").returns()["x"].to_numpy()
        returns = data.returns()["x"].to_numpy()
        return np.abs(returns) if self.serial == "sizes" else returns

    def code(self) -> str:
        """Statements that set `data`, and `x` and `y` or, for a lag, `x` alone."""
        data = self.data.replace(changes="none") if self.serial == "levels" else self.data
        values = {
            "": "x, y = data.returns().to_numpy().T",
            "sizes": 'x = data.returns()["x"].abs()',
        }
        return f"data = {data!r}\n{PRINT_NOTES}\n" + values.get(
            self.serial, 'x = data.returns()["x"]'
        )

    def fit_code(self, fitted: Fit) -> str:
        options = f"method={self.method!r}" + f", rotation={fitted.rotation}" * bool(
            fitted.rotation
        )
        family = f"cs.{fitted.family.__name__}"
        if self.serial:
            return f"cs.fit_markov({family}, x, {options}, lag={self.lag})"
        return f"cs.fit({family}, x, y, {options})"


def parameters_code(fitted: Fit) -> str:
    readings = {
        declared.symbol: f"fitted.parameters[{name!r}], '±', fitted.standard_errors[{name!r}]"
        for name, declared in fitted.family.parameters().items()
    }
    return printed({"Family": "fitted.title"} | readings)


def is_serial(state: State) -> bool:
    return state.view == "serial" or (state.view == "test" and state.get("tested") == "serial")


def family_key(state: State) -> str:
    return "lag_family" if is_serial(state) else "family"


@cache
def models() -> dict[str, RotatedFamily]:
    """Every family and rotation, by its text in a link."""
    families = usual_families().values()
    return {
        link_name(m): m
        for f in families
        for m in (RotatedFamily(f, r) for r in distinct_rotations(f))
    }


def link_name(model: RotatedFamily | Fit) -> str:
    return model.family.__name__ + (f"-{model.rotation}" if model.rotation else "")


@cached
def ranks_of(study: Study) -> PseudoObservations:
    if study.serial:
        return lagged_ranks(study.series(), study.lag)
    data, steps = study.data, study.steps_per_year
    returns = returns_at_step(data, steps).returns if steps else data.returns()
    # `data_notes` speaks of levels, by name and with a button.
    return replace(paired_ranks(returns), notes=())


@cached
def _fit(study: Study, model: RotatedFamily) -> Fit:
    # Cached one by one, so that a request that runs out of time leaves its work to the next.
    return fit_ranks(model, ranks_of(study), study.method)


@cached
def _fits(study: Study) -> list[Fit]:
    return fit_all(ranks_of(study), None, study.method, lambda model: _fit(study, model))


def ranking(study: Study, state: State) -> list[Fit]:
    return ranked(_fits(study), state.criterion)


def chosen_fit(study: Study, state: State) -> Fit:
    key = "lag_family" if study.serial else "family"
    if state[key] == "best":
        return ranking(study, state)[0]
    ranks_of(study)
    try:
        return _fit(study, models()[state[key]])
    except InputError as error:
        raise FixableError(str(error), key, {"Use the best fit": {key: "best"}}) from None


def data_notes(data: DataCopula, state: State) -> list[Note]:
    """Where the numbers came from, and what looks wrong about the choice of series."""
    kinds = " and ".join(dict.fromkeys(CHANGES[how] for how in data.resolved_changes))
    span = f"{data.start} to {data.end}" if data.dated else f"rows {data.start} to {data.end}"
    text = f"{len(data.returns()):,} rows of {kinds}, {span}."
    remarks = [*_remarks(data)]
    if hasattr(data, "volatility_notes"):
        text += " Each is divided by its GJR-t volatility."
        remarks += [Note(doubt, warning=True) for doubt in data.volatility_notes]
    elif state.view in ("fit", "test", "years"):
        remarks += _suggestion(data)
    if data.table == "ecb":
        return [Note(f"{text} {ECB_CREDIT}"), *remarks]
    dropped = sum(sum(report.dropped.values()) for report in state.table.reports)
    text += f" Rows dropped in reading: {dropped:,}." if dropped else ""
    actions = {} if state.view == "table" else {"See what was read": {"view": "table"}}
    notes = [Note(text, actions=actions), *remarks]
    prices = [name for name in state.table.names if not is_other_field(name)]
    if len(state.files) == 1 and len(prices) <= 2 and len(prices) < len(state.table.names):
        notes.append(Note("If this file holds one asset, add a second file to pair it with."))
    return notes


@cached
def _suggestion(data: DataCopula) -> list[Note]:
    return clustering.suggestion(clustered_series(data.returns().set_axis(data.names, axis=1)))


@cached
def _remarks(data: DataCopula) -> list[Note]:
    notes = []
    for remark in data.remarks:
        keys = [key for key, name in zip("xy", data.names, strict=True) if name == remark.series]
        actions = {}
        if remark.advice:
            edits = {f"{key}_changes": remark.advice for key in keys}
            actions = {f"Use its {CHANGES[remark.advice]}": edits}
        notes.append(Note(remark.text, warning=remark.doubt, actions=actions))
    return notes
