"""The controls that choose the data.

They keep a link's text while its table is away, so an expired link loses no setting.
"""

from dataclasses import dataclass
from typing import Any

from components.controls import (
    Choice,
    Control,
    CopulaPicker,
    Toggle,
    Upload,
    UploadedFile,
    widgets,
)
from components.controls.base import Widget, resolve
from components.state import State
from engine import Clayton, InputError
from engine.data import CHANGES, DATE_ORDERS, DECIMALS, DataCopula, period, resolve_changes
from pages.data.source import MARKS, Source, find_source

ECB_PERIOD = {"start": "2007-01-01", "end": "2011-12-31"}

_CHANGE_OPTIONS = {
    "auto": "Automatic",
    "log": "Log returns",
    "difference": "Differences",
    "none": "As they are",
}
_AUTOMATIC = {"log": " log returns", "difference": " differences", "none": " it is"}
_ENCODINGS = {
    "auto": "Detect",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Old Mac",
}


def _arrived(state: State) -> DataCopula | None:
    """An empirical copula sent from another page, which sets the series and the period."""
    return state.get("arrived")


class Files(Upload):
    def edit(self, value: Any, part: str, text: str, state: State) -> tuple[UploadedFile, ...]:
        state.values["files_edited"] = True
        # A file that is added again keeps its first name, which its columns may carry.
        known = {file.hash: file for file in value}
        return tuple(known.get(f.hash, f) for f in super().edit(value, part, text, state))


class Answer(Choice):
    """Settles a question about the files, and is forgotten with them."""

    def read(self, text: str, state: State) -> str:
        return super().read(text, state) if state.files else self.default


class Sheet(Control):
    def read(self, text: str, state: State) -> str:
        return text[:100] if state.files else ""

    def widgets(self, value: str, state: State) -> list[Widget]:
        names = dict.fromkeys(name for report in state.table.reports for name in report.sheets)
        options = [("", "Detect"), *((name, name) for name in names)]
        return [widgets.select(self.key, self.label, value, options)] if len(names) > 1 else []


class OwnCopula(CopulaPicker):
    """Any copula to hold against the data, or None."""

    def read(self, text: str, state: State) -> Any:
        if not text:
            return None
        if state.files:
            find_source(state, "ecb")  # stores the table that the recipe may name
        copula = super().read(text, state)
        if not isinstance(copula, DataCopula):
            return copula
        if state.files and find_source(state, "ecb").table != copula.table:
            return copula
        state.values["arrived"] = copula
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


class Table(Control):
    """A `Source`. The link holds its hash, which shows when new files have replaced it."""

    def read(self, text: str, state: State) -> Source:
        source: Source = resolve(self.default, state)
        if state.files or state.get("files_edited") or _arrived(state):
            return source.for_link(text)
        return find_source(state, text or "ecb")

    def write(self, value: Source) -> str:
        return value.table

    def widgets(self, value: Source, state: State) -> list[Widget]:
        return []

    def describe(self, value: Source, state: State) -> str:
        return "ECB reference rates" if value.table == "ecb" else "uploaded"


def _default_table(state: State) -> Source:
    # The default is asked for twice, and reading may be slow.
    if "source" not in state.values:
        arrived = _arrived(state)
        state.values["source"] = find_source(state, arrived.table if arrived else "ecb")
    return state.values["source"]


@dataclass(frozen=True)
class OfTable(Control):
    """Text that belongs to one table, and gives way to its default when that is replaced."""

    def read(self, text: str, state: State) -> str:
        stale = state.table.replaced or _arrived(state)
        return resolve(self.default, state) if stale else self.edit("", "", text, state)

    def widgets(self, value: str, state: State) -> list[Widget]:
        return []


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


class End(OfTable):
    """One end of the period. Without a value, it is the first or last date."""

    def edit(self, value: str, part: str, text: str, state: State) -> str:
        if not text or _whole_period(state) is None:
            return text[:40]
        if not state.table.dated and text.lstrip("-").isdecimal():
            text = str(max(int(text[:12]), 1))  # a brush may start left of the first row
        ends = period(state.table.table, (state.x, state.y), **{self.key: text})
        return str(ends[self.key == "end"])

    def widgets(self, value: str, state: State) -> list[Widget]:
        whole = _whole_period(state)
        if self.key == "end" or whole is None:
            return []
        kind = "date" if len(str(whole[0])) == len("2015-01-14") else "text"
        labels = ("From", "To") if state.table.dated else ("From row", "To row")
        boxes = (
            widgets.box(key, label, state[key] or str(end), kind)
            for key, label, end in zip(("start", "end"), labels, whole, strict=True)
        )
        return list(boxes) if state.table.dated and kind == "text" else [widgets.row(*boxes)]

    def describe(self, value: str, state: State) -> str:
        return value or "all"


def _whole_period(state: State) -> tuple[Any, Any] | None:
    try:
        return period(state.table.table, (state.x, state.y)) if state.table.names else None
    except InputError:
        return None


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
                _CHANGE_OPTIONS.items(),
            )
            for key, found in zip("xy", _automatic(state), strict=True)
        )
        return [widgets.row(*selects)]


def _automatic(state: State) -> tuple[str, ...]:
    if _whole_period(state) is None:
        return "", ""
    return resolve_changes(state.table.table, (state.x, state.y))


def _series(key: str) -> Series:
    def default(state: State) -> str:
        return getattr(_arrived(state), key, state.table.pair[key == "y"])

    return Series(key, f"Series {key}", default)


def _end(key: str, label: str) -> End:
    def default(state: State) -> str:
        opening = ECB_PERIOD[key] if state.table.table == "ecb" and not state.files else ""
        return str(getattr(_arrived(state), key, opening))

    return End(key, label, default)


def _changes(key: str) -> Changes:
    def default(state: State) -> str:
        changes = getattr(_arrived(state), "changes", "auto")
        return changes if isinstance(changes, str) else changes[key == "y"]

    return Changes(f"{key}_changes", f"Use {key} as", default)


def _choices(labels: dict[str, str]) -> dict[str, str]:
    return {"auto": "Detect"} | {key: label.capitalize() for key, label in labels.items()}


_READING: dict[str, Any] = {"views": ("table",), "when": lambda state: bool(state.files)}
OWN_COPULA = OwnCopula("copula", "Your copula", None)

DATA_CONTROLS: list[Control] = [
    Files("files", "Your files"),
    Answer("date_order", "Ambiguous dates", "auto", _choices(DATE_ORDERS), **_READING),
    Answer(
        "decimal",
        "Ambiguous numbers",
        "auto",
        _choices({key: DECIMALS[mark] for key, mark in MARKS.items()}),
        **_READING,
    ),
    Answer("encoding", "Text that is not UTF-8", "auto", _ENCODINGS, **_READING),
    Sheet("sheet", "Sheet", "", **_READING),
    Toggle("skip_unreadable", "Skip unreadable cells", False, **_READING),
    OWN_COPULA,
    Table("table", "Table", _default_table),
    _series("x"),
    _series("y"),
    _end("start", "From"),
    _end("end", "To"),
    _changes("x"),
    _changes("y"),
]
