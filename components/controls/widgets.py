"""Descriptions of the widgets that assets/controls.js draws."""

import math
from collections.abc import Iterable

from components.controls.base import Widget
from engine.parameters import Parameter


def slider(id: str, declared: Parameter, value: float, play: bool = False) -> Widget:
    low, high = declared.typical
    step = 10.0 ** math.floor(math.log10(max(high - low, 1e-12) / 60))
    return {
        "kind": "slider",
        "id": id,
        "symbol": declared.symbol,
        "label": declared.meaning,
        "value": float(value),
        "min": low,
        "max": high,
        "step": 1 if declared.domain.whole else step,
        "log": declared.log,
        "whole": declared.domain.whole,
        # A logarithmic slider's left stop is 0, where that is allowed.
        "zero": declared.log and 0 in declared.domain,
        "play": play,
    }


def select(id: str, label: str, value: str, options: Iterable[tuple[str, ...]]) -> Widget:
    """Each option is (value, label) or (value, label, group)."""
    return {"kind": "select", "id": id, "label": label, "value": value, "options": list(options)}


def box(id: str, label: str, value: str, type: str = "text") -> Widget:
    """A box whose text counts once it is entered. `type` is text, date, code or lines."""
    return {"kind": "box", "id": id, "label": label, "value": value, "type": type}


def button(id: str, label: str) -> Widget:
    return {"kind": "button", "id": id, "label": label}


def row(*widgets: Widget) -> Widget:
    return {"kind": "row", "widgets": list(widgets)}


def group(label: str, widgets: list[Widget], folded: bool = False) -> Widget:
    return {"kind": "group", "label": label, "widgets": widgets, "folded": folded}
