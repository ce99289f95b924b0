"""The page's own controls."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from components.controls import Choice, Control, CopulaPicker, Slider, widgets
from components.controls.base import Widget, read_number, resolve, write_number
from components.controls.returns import chosen_returns
from components.figures.dated import position
from components.state import State
from engine import Clayton, InputError, Interrupted
from pages.dynamics.study import USUAL, chosen_fit, offered, variants


class ModelChoice(Choice):
    def read(self, text: str, state: State) -> str:
        if text in variants(False) and text not in offered(state):
            state.tell(f"{text} joins two series only, so {USUAL} took its place.")
            return USUAL
        return super().read(text, state)

    def widgets(self, value: str, state: State) -> list[Widget]:
        options = [(title, title, title.partition(" ")[0]) for title in offered(state)]
        return [widgets.select(self.key, self.label, value, options)]


class Member(Choice):
    """One of the chosen series. It gives way to its default when that series is removed."""

    def read(self, text: str, state: State) -> str:
        return text if text in resolve(self.options, state) else resolve(self.default, state)


class Moved(NamedTuple):
    """The parameters that were moved away from the fit of the model with this title."""

    model: str
    values: dict[str, float]


class Dials(Control):
    """A slider for each of the fitted model's parameters. A link has "model;name=value;..."."""

    def read(self, text: str, state: State) -> Moved:
        model, *parts = text.split(";")
        pairs = [part.partition("=") for part in parts] if model == state.model else []
        return Moved(state.model, {name: read_number(name[:30], x) for name, _, x in pairs})

    def write(self, value: Moved) -> str:
        parts = [f"{name}={write_number(x)}" for name, x in value.values.items()]
        return ";".join([value.model, *parts]) if parts else ""

    def edit(self, value: Moved, part: str, text: str, state: State) -> Moved:
        if part in ("", "reset"):
            return self.read("" if part else text, state)
        return Moved(state.model, value.values | {part: read_number(part[:30], text)})

    def widgets(self, value: Moved, state: State) -> list[Widget]:
        try:
            dials = chosen_fit(state).model.dials()
        except (InputError, Interrupted):  # the view says why, or a job brings the sliders
            return []
        found = []
        for name, dial in dials.items():
            (low, high), fitted = dial.typical, dial.start
            wide = replace(dial, typical=(min(low, fitted), max(high, fitted)))
            at = value.values.get(name, float(f"{fitted:.4g}"))
            found.append(widgets.slider(f"{self.key}:{name}", wide, at if math.isfinite(at) else 0))
        return found + [widgets.button(f"{self.key}:reset", "Back to the fit")] * bool(value.values)

    def describe(self, value: Moved, state: State) -> str:
        return self.write(value).partition(";")[2] or "as fitted"


def row_of(state: State, rows: int) -> int:
    """At 100% it is the row after the last: the forecast."""
    return round(state.moment / 100 * rows)


def row_label(index: pd.Index, row: int) -> str:
    return str(position(index[row])) if row < len(index) else f"after {position(index[-1])}"


class Moment(Slider):
    """A place in the period, in percent. Its part "at" takes a date or a row's number."""

    def edit(self, value: float, part: str, text: str, state: State) -> float:
        if part != "at":
            return value if part else self.read(text, state)
        index = chosen_returns(state).index
        try:
            if isinstance(index, pd.DatetimeIndex):
                row = index.searchsorted(pd.Timestamp(text).tz_localize(index.tz))
            else:
                row = index.searchsorted(round(float(text)))
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"{text!r:.40} is not a date. Write it as in 2008-10-24.") from None
        return round(100 * int(row) / len(index), len(str(len(index))) - 1)

    def widgets(self, value: float, state: State) -> list[Widget]:
        found = super().widgets(value, state)
        try:
            index = chosen_returns(state).index
        except (InputError, Interrupted):
            return found
        label = row_label(index, min(row_of(state, len(index)), len(index) - 1))
        kind = "date" if len(label) == len("2008-10-24") else "text"
        return [*found, widgets.box(f"{self.key}:at", "Go to", label, kind)]


class OptionalCopula(CopulaPicker):
    def read(self, text: str, state: State) -> Any:
        return super().read(text, state) if text else None

    def write(self, value: Any) -> str:
        return "" if value is None else repr(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> Any:
        if part in ("add", "drop"):
            return Clayton(2.0) if part == "add" else None
        return super().edit(Clayton(2.0) if value is None else value, part, text, state)

    def widgets(self, value: Any, state: State) -> list[Widget]:
        if value is None:
            return [widgets.button(f"{self.key}:add", "Compare with your own copula")]
        remove = widgets.button(f"{self.key}:drop", "Remove your copula")
        return [*super().widgets(value, state), remove]
