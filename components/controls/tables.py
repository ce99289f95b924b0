"""The controls that choose a table and a period of it: the user's files, or the ECB's rates.

They keep a link's text while its table is away, so such a link loses no setting. For a page on
many series, `components.controls.returns` puts them together.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from components.controls import Choice, Control, Toggle, Upload, UploadedFile, widgets
from components.controls.base import Widget, resolve
from components.controls.sources import MARKS, Source, find_source
from components.state import State
from engine import InputError
from engine.data import DATE_ORDERS, DECIMALS, DataCopula, period

CHANGE_OPTIONS = {
    "auto": "Automatic",
    "log": "Log returns",
    "difference": "Differences",
    "none": "As they are",
}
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


def arrived(state: State) -> DataCopula | None:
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


class Table(Control):
    """A `Source`. The link holds its hash, which shows when new files have replaced it."""

    def read(self, text: str, state: State) -> Source:
        source: Source = resolve(self.default, state)
        if state.files or state.get("files_edited") or arrived(state):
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
        sent = arrived(state)
        state.values["source"] = find_source(state, sent.table if sent else "ecb")
    return state.values["source"]


@dataclass(frozen=True)
class OfTable(Control):
    """Text that belongs to one table, and gives way to its default when that is replaced."""

    def read(self, text: str, state: State) -> str:
        stale = state.table.replaced or arrived(state)
        return resolve(self.default, state) if stale else self.edit("", "", text, state)

    def widgets(self, value: str, state: State) -> list[Widget]:
        return []


class End(OfTable):
    """One end of the period. Without a value, it is the first or last date."""

    def edit(self, value: str, part: str, text: str, state: State) -> str:
        if not text or whole_period(state) is None:
            return text[:40]
        if not state.table.dated and text.lstrip("-").isdecimal():
            text = str(max(int(text[:12]), 1))  # a brush may start left of the first row
        ends = period(state.table.table, chosen_series(state), **{self.key: text})
        return str(ends[self.key == "end"])

    def widgets(self, value: str, state: State) -> list[Widget]:
        whole = whole_period(state)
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


def whole_period(state: State) -> tuple[Any, Any] | None:
    known = state.table.names and chosen_series(state)
    try:
        return period(state.table.table, chosen_series(state)) if known else None
    except InputError:
        return None


def _choices(labels: dict[str, str]) -> dict[str, str]:
    return {"auto": "Detect"} | {key: label.capitalize() for key, label in labels.items()}


def chosen_series(state: State) -> tuple[str, ...]:
    return state.series if "series" in state.values else (state.x, state.y)


def file_controls(
    when: Callable[[State], bool] = lambda state: True,
    section: str = "",
    views: tuple[str, ...] = (),
    files_views: tuple[str, ...] = (),
) -> list[Control]:
    """The upload, shown in `files_views`, and the reader's settings, shown in `views`."""
    reading: dict[str, Any] = {
        "views": views,
        "section": section,
        "when": lambda state: bool(state.files) and when(state),
    }
    return [
        Files("files", "Your files", when=when, section=section, views=files_views),
        Answer("date_order", "Ambiguous dates", "auto", _choices(DATE_ORDERS), **reading),
        Answer(
            "decimal",
            "Ambiguous numbers",
            "auto",
            _choices({key: DECIMALS[mark] for key, mark in MARKS.items()}),
            **reading,
        ),
        Answer("encoding", "Text that is not UTF-8", "auto", _ENCODINGS, **reading),
        Sheet("sheet", "Sheet", "", **reading),
        Toggle("skip_unreadable", "Skip unreadable cells", False, **reading),
    ]


def table_control(**options: Any) -> Table:
    """Its value is a `Source`. It comes after `file_controls`."""
    return Table("table", "Table", _default_table, **options)
