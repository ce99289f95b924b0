"""How results show in a notebook: their headline numbers, their `summary()` and their notes."""

import dataclasses
import html
import numbers
from collections.abc import Callable
from typing import Any, TypeVar

import pandas as pd

from engine.values import Value

Kind = TypeVar("Kind", bound=type)

_MOST_ROWS, _LONGEST_RECIPE = 30, 160


def tabulated(*properties: str) -> Callable[[Kind], Kind]:
    """Show a class of results as a table, headed by its single values and these `properties`.

    A class with no `summary` of its own gets those values as its summary.
    """

    def single_values(result: Any) -> dict[str, Any]:
        declared = dataclasses.fields(result) if dataclasses.is_dataclass(result) else ()
        fields = getattr(result, "_fields", [field.name for field in declared if field.repr])
        found = {name: getattr(result, name) for name in (*fields, *properties) if name[0] != "_"}
        return {name: cell for name, value in found.items() if (cell := _cell(value)) is not None}

    def summary(result: Any) -> pd.DataFrame:
        """A row for each single value."""
        return pd.DataFrame({"value": pd.Series(single_values(result), dtype=object)})

    def as_html(result: Any) -> str:
        parts = [f"<strong>{html.escape(type(result).__name__)}</strong>"]
        if values := single_values(result):
            parts.append(_html(pd.Series(values, dtype=object).to_frame(), header=False))
        if type(result).summary is not summary:
            parts.append(_html(result.summary()))
        for note in (*getattr(result, "notes", ()), *getattr(result, "messages", ())):
            parts.append(f"<p>{html.escape(note)}</p>")
        return f"<div>{''.join(parts)}</div>"

    def decorate(kind: Any) -> Any:
        kind._repr_html_ = as_html
        if not hasattr(kind, "summary"):
            kind.summary = summary
        return kind

    return decorate


def _cell(value: object) -> object:
    """What a table shows for a single value, and None for anything else."""
    if isinstance(value, Value):
        recipe = repr(value)
        return recipe if len(recipe) <= _LONGEST_RECIPE else type(value).__name__
    return value if isinstance(value, numbers.Real | str | pd.Timestamp) else None


def _html(table: pd.DataFrame, header: bool = True) -> str:
    with pd.option_context("display.max_colwidth", None):
        return table.to_html(
            header=header, max_rows=_MOST_ROWS, na_rep="", float_format="{:.6g}".format, border=0
        )
