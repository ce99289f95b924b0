"""The controls of a page that works on the returns of many series, and what they choose.

    controls=[*returns_controls(("EUR/USD", "EUR/JPY"), "2007-01-01", "2011-12-31"), ...]

A view then calls `chosen_returns` and `returns_notes`, and its snippet `returns_code`.
"""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from components.controls import Control, clustering, widgets
from components.controls.base import Widget, resolve
from components.controls.sources import Source, likely_prices, require_source
from components.controls.tables import (
    CHANGE_OPTIONS,
    End,
    file_controls,
    table_control,
    whole_period,
)
from components.figures import Note
from components.kept import kept
from components.state import FixableError, Link, State
from engine import InputError, cached, data_returns, garch_residuals
from engine.data import CHANGES, ECB_CREDIT, resolve_changes, tables
from engine.data.series import period_remarks
from engine.timeseries import clustered_series

_MOST_CHIPS, _MOST_NOTES = 10, 4


@dataclass(frozen=True)
class SeriesList(Control):
    """A tuple of column names, written as a JSON list."""

    _: KW_ONLY
    least: int
    most: int

    def read(self, text: str, state: State) -> tuple[str, ...]:
        if state.table.replaced:
            return resolve(self.default, state)
        return self._checked(read_names(text), state.table)

    def write(self, value: tuple[str, ...]) -> str:
        return write_names(value)

    def edit(self, value: tuple[str, ...], part: str, text: str, state: State) -> tuple[str, ...]:
        if part == "add":
            names: Sequence[str] = (*value, text)
        elif part == "remove":
            names = [name for name in value if name != text]
        elif part == "all":
            names = state.table.names[: self.most]
        else:
            names = () if part == "none" else read_names(text)
        return self._checked(names, state.table)

    def _checked(self, names: Sequence[str], source: Source) -> tuple[str, ...]:
        for name in sorted(set(names) - set(source.names or names)):
            raise InputError(f"The table has no series {name!r:.60}. Choose one from the list.")
        if len(set(names)) > self.most:
            raise InputError(f"At most {self.most} series can be used here. Remove one first.")
        return tuple(dict.fromkeys(names))

    def widgets(self, value: tuple[str, ...], state: State) -> list[Widget]:
        left = [name for name in state.table.names if name not in value]
        chips = {"kind": "chips", "id": f"{self.key}:remove", "items": value, "most": _MOST_CHIPS}
        found = [chips | {"label": f"{self.label} ({len(value)})"}]
        options = [("", "Choose…"), *((name, name) for name in left)]
        row = [widgets.select(f"{self.key}:add", "Add a series", "", options)] * bool(left)
        if left and state.table.table != "ecb":
            row.append(widgets.button(f"{self.key}:all", "All"))
        if len(value) > self.least:
            row.append(widgets.button(f"{self.key}:none", "None"))
        return [*found, widgets.row(*row)]

    def describe(self, value: tuple[str, ...], state: State) -> str:
        return ", ".join(value)


class SeriesChanges(Control):
    """What the series are used as: one word for all or, by name, those that are not automatic."""

    def read(self, text: str, state: State) -> str | dict[str, str]:
        return "auto" if state.table.replaced else self.edit("auto", "", text, state)

    def write(self, value: str | dict[str, str]) -> str:
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    def edit(self, value: Any, part: str, text: str, state: State) -> str | dict[str, str]:
        if part in CHANGES:  # the text is a series' name
            return _by_name(value, state) | {text: part}
        try:
            given = text if text in CHANGE_OPTIONS else dict(json.loads(text))
            if isinstance(given, str) or set(given.values()) <= CHANGE_OPTIONS.keys():
                return given
        except (ValueError, TypeError, RecursionError):
            pass
        raise InputError(f"{text!r:.40} is not allowed: give auto, log, difference or none.")

    def widgets(self, value: str | dict[str, str], state: State) -> list[Widget]:
        options, written = dict(CHANGE_OPTIONS), self.write(value)
        if written not in CHANGES and whole_period(state):
            found = Counter(resolve_changes(state.table.table, state.series, _words(state)))
            counts = [
                f"{n} {CHANGES[how]}" if len(found) > 1 else CHANGES[how]
                for how, n in found.items()
            ]
            options[written] = f"{options.get(written, 'By series')}: {', '.join(counts)}"
        return [widgets.select(self.key, self.label, written, options.items())]


def read_names(text: str) -> tuple[str, ...]:
    try:
        names = json.loads(text or "[]")
    except (ValueError, RecursionError):
        names = None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError("The link's list of names is damaged. Choose them again.")
    return tuple(names)


def write_names(names: Sequence[str]) -> str:
    return json.dumps(list(names), separators=(",", ":"), ensure_ascii=False)


def _by_name(changes: str | dict[str, str], state: State) -> dict[str, str]:
    if isinstance(changes, str):
        return {} if changes == "auto" else dict.fromkeys(state.series, changes)
    return {name: word for name, word in changes.items() if name in state.series}


def _words(state: State) -> tuple[str, ...]:
    by_name = _by_name(state.changes, state)
    return tuple(by_name.get(name, "auto") for name in state.series)


def returns_controls(
    series: Sequence[str],
    start: str = "",
    end: str = "",
    *,
    least: int = 2,
    most: int = 1000,
    when: Callable[[State], bool] = lambda state: True,
    section: str = "",
    decluster: bool = False,
) -> list[Control]:
    """The keys files, table, series, start, end, changes and, with `decluster`, declustered.

    The first arguments open the ECB table.
    """

    def opening(state: State) -> tuple[str, ...]:
        return tuple(series) if state.table.table == "ecb" else likely_prices(state.table)[:most]

    def on_ecb(day: str) -> Callable[[State], str]:
        return lambda state: day if state.table.table == "ecb" and not state.files else ""

    shared: dict[str, Any] = {"when": when, "section": section}
    return [
        *file_controls(when, section),
        table_control(**shared),
        SeriesList("series", "Series", opening, least=least, most=most, **shared),
        End("start", "From", on_ecb(start), **shared),
        End("end", "To", on_ecb(end), **shared),
        SeriesChanges("changes", "Use them as", "auto", **shared),
        *[clustering.decluster_toggle(**shared)] * decluster,
    ]


def returns_arguments(state: State) -> tuple[Any, ...]:
    changes = state.changes if isinstance(state.changes, str) else _by_name(state.changes, state)
    table = require_source(state).table
    return table, list(state.series), state.start or None, state.end or None, changes


def chosen_returns(state: State, least: int = 2) -> pd.DataFrame:
    key = _key(state)
    if len(state.series) < least:
        raise InputError(f"Choose at least {least} series.", "series")
    try:
        tables.require(key[0])
        returns = _kept_returns(*key)
    except InputError as error:
        fixes = {"Use all dates": {"start": "", "end": ""}} if state.start or state.end else {}
        if error.argument == "changes":
            fixes = {"Choose automatically": {"changes": "auto"}}
        raise FixableError(str(error), "series", fixes) from None
    try:
        return (_declustered(key) if state.get(clustering.KEY) else returns).copy()
    except InputError as error:
        raise clustering.refusal(error) from None


# A view asks for them many times.
_kept_returns = cached(data_returns)


def _key(state: State) -> tuple[Any, ...]:
    table, names, start, end, _ = returns_arguments(state)
    return table, tuple(names), start, end, _words(state)


@cached
def _declustered(key: tuple[Any, ...]) -> pd.DataFrame:
    """Rescaled, so that risk figures stay in the returns' own unit."""
    returns = _kept_returns(*key).copy()
    returns.attrs["notes"] = []  # `returns_notes` gives those with their buttons

    def compute() -> dict[str, Any]:
        found = garch_residuals(returns, rescale=True)
        return {"values": found.to_numpy(), "notes": np.array(found.attrs["notes"], str)}

    arrays = kept((key, "declustered"), 0.5, compute)
    rescaled = pd.DataFrame(arrays["values"], returns.index, returns.columns)
    rescaled.attrs = returns.attrs | {"notes": arrays["notes"].tolist()}
    return rescaled


@cached
def _clustering_notes(key: tuple[Any, ...], removed: bool) -> list[Note]:
    if not removed:
        return clustering.suggestion(clustered_series(_kept_returns(*key)))
    doubts = _declustered(key).attrs["notes"]
    text = (
        "Each return is rescaled from its own day's GJR-t volatility to the one forecast after the "
        "last row, so risk figures are for the next row."
    )
    return [Note(text), *[Note(" ".join(doubts[:_MOST_NOTES]), warning=True)] * bool(doubts)]


def returns_code(state: State) -> str:
    """A statement that sets `returns`."""
    code = f"returns = cs.data_returns({', '.join(map(repr, returns_arguments(state)))})\n"
    rescaled = "returns = cs.garch_residuals(returns, rescale=True)\n"
    return code + rescaled * bool(state.get(clustering.KEY))


def returns_link(state: State) -> Link:
    """These controls' part of the link, for "Use in..." on another page that has them."""
    controls = returns_controls((), decluster=True)
    return {c.key: c.write(state[c.key]) for c in controls if c.key in state.values}


def returns_notes(state: State) -> list[Note]:
    """Where the numbers came from, and what was left out or looks wrong."""
    table, names, start, end, _ = returns_arguments(state)
    remarks = sorted(
        period_remarks(table, tuple(names), start, end, _words(state)), key=lambda r: not r.doubt
    )
    notes = [
        Note(
            remark.text,
            warning=remark.doubt,
            actions={
                f"Use its {CHANGES[remark.advice]}": {f"changes:{remark.advice}": remark.series}
            }
            if remark.advice
            else {},
        )
        for remark in remarks[:_MOST_NOTES]
    ]
    if rest := remarks[_MOST_NOTES:]:
        notes.append(Note(" ".join(r.text for r in rest), warning=rest[0].doubt))
    if clustering.KEY in state.values:
        notes += _clustering_notes(_key(state), state[clustering.KEY])
    return [Note(ECB_CREDIT)] * (table == "ecb") + notes
