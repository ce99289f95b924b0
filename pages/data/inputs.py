"""The controls that choose the data.

They keep a link's text while its table is away, so an expired link loses no setting.
"""

from dataclasses import dataclass
from typing import Any

from components.controls import (
    Choice,
    Control,
    CopulaPicker,
    widgets,
)
from components.controls.base import Widget, resolve
from components.controls.clustering import decluster_toggle
from components.controls.sources import find_source
from components.controls.tables import (
    CHANGE_OPTIONS,
    End,
    OfTable,
    arrived,
    file_controls,
    table_control,
    whole_period,
)
from components.state import State
from engine import Clayton, InputError
from engine.data import CHANGES, data_behind, resolve_changes

ECB_PERIOD = {"start": "2007-01-01", "end": "2011-12-31"}

_AUTOMATIC = {"log": " log returns", "difference": " differences", "none": " it is"}


class OwnCopula(CopulaPicker):
    """Any copula to hold against the data, or None."""

    def read(self, text: str, state: State) -> Any:
        if not text:
            return None
        if state.files:
            find_source(state, "ecb")  # stores the table that the recipe may name
        copula = super().read(text, state)
        data = data_behind(copula)
        if data is None or (state.files and find_source(state, "ecb").table != data.table):
            return copula
        state.values["arrived"] = data
        return None

    def write(self, value: Any) -> str:
        return "" if value is None else repr(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> Any:
        if part in ("add", "drop"):
            return Clayton(1.0) if part == "add" else None
        return super().edit(Clayton(1.0) if value is None else value, part, text, state)

    def widgets(self, value: Any, state: State) -> list[Widget]:
        """Drawn by `Comparison`, lower down, as this control must be read before the table."""
        return []


@dataclass(frozen=True)
class Comparison(Control):
    """The widgets of `picker`."""

    picker: OwnCopula

    def read(self, text: str, state: State) -> str:
        return ""

    def widgets(self, value: str, state: State) -> list[Widget]:
        if state.copula is None:
            return [widgets.button("copula:add", "Compare with your own copula")]
        own = CopulaPicker.widgets(self.picker, state.copula, state)
        return [*own, widgets.button("copula:drop", "Remove your copula")]


class Series(OfTable):
    def edit(self, value: str, part: str, text: str, state: State) -> str:
        if text and state.table.names and text not in state.table.names:
            raise InputError(f"The table has no series {text!r:.60}. Choose one from the list.")
        return text or resolve(self.default, state)

    def widgets(self, value: str, state: State) -> list[Widget]:
        if self.key == "y" or not state.table.names:
            return []
        options = [(name, name) for name in state.table.names]
        selects = (widgets.select(key, f"Series {key}", state[key], options) for key in "xy")
        return [widgets.row(*selects)]


class Changes(OfTable):
    def edit(self, value: str, part: str, text: str, state: State) -> str:
        if text not in ("auto", *CHANGES):
            raise InputError(f"{text!r:.40} is not allowed: give auto, log, difference or none.")
        return text

    def widgets(self, value: str, state: State) -> list[Widget]:
        if self.key != "x_changes":
            return []
        selects = (
            widgets.select(
                f"{key}_changes",
                f"Use {key} as" + _AUTOMATIC.get(found, "") * (state[f"{key}_changes"] == "auto"),
                state[f"{key}_changes"],
                CHANGE_OPTIONS.items(),
            )
            for key, found in zip("xy", _automatic(state), strict=True)
        )
        return [widgets.row(*selects)]


class PeriodEnd(End):
    """It leaves word for `Stretch` of how the period was come by."""

    def read(self, text: str, state: State) -> str:
        before = state.get("period_from")
        value = super().read(text, state)
        state.values["period_from"] = before or "link"
        return value

    def edit(self, value: str, part: str, text: str, state: State) -> str:
        state.values["period_from"] = "edit"
        return super().edit(value, part, text, state)


class Stretch(Choice):
    """A period that the user chose is calibrated whole. Of any other, a stretch that can fit."""

    def read(self, text: str, state: State) -> str:
        return "period" if state.get("period_from") == "edit" else super().read(text, state)


def _automatic(state: State) -> tuple[str, ...]:
    if whole_period(state) is None:
        return "", ""
    return resolve_changes(state.table.table, (state.x, state.y))


def _series(key: str) -> Series:
    def default(state: State) -> str:
        return getattr(arrived(state), key, state.table.pair[key == "y"])

    return Series(key, f"Series {key}", default)


def _end(key: str, label: str) -> End:
    def default(state: State) -> str:
        opening = ECB_PERIOD[key] if state.table.table == "ecb" and not state.files else ""
        return str(getattr(arrived(state), key, opening))

    return PeriodEnd(key, label, default)


def _changes(key: str) -> Changes:
    def default(state: State) -> str:
        changes = getattr(arrived(state), "changes", "auto")
        return changes if isinstance(changes, str) else changes[key == "y"]

    return Changes(f"{key}_changes", f"Use {key} as", default)


OWN_COPULA = OwnCopula("copula", "Your copula", None)

STRETCH = Stretch(
    "stretch",
    "Calibrate on",
    lambda state: "period" if state.get("period_from") or arrived(state) else "steepest",
    {"steepest": "Steepest part", "period": "Whole period"},
    views=("heat",),
)

DATA_CONTROLS: list[Control] = [
    *file_controls(views=("table",)),
    OWN_COPULA,
    table_control(),
    _series("x"),
    _series("y"),
    _end("start", "From"),
    _end("end", "To"),
    _changes("x"),
    _changes("y"),
    decluster_toggle(
        lambda state: hasattr(arrived(state), "fitted_on"),
        views=("fit", "test", "serial", "rolling", "years", "heat"),
    ),
]
