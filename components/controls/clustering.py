"""The choice to remove volatility clustering before dependence is studied."""

from collections.abc import Sequence
from typing import Any

from components.controls.basic import Toggle
from components.figures import Note
from components.state import FixableError
from engine import InputError

KEY, LABEL = "declustered", "Remove volatility clustering first"
_MOST_NAMES = 2


def decluster_toggle(default: Any = False, **options: Any) -> Toggle:
    return Toggle(KEY, LABEL, default, **options)


def suggestion(clustered: Sequence[str]) -> list[Note]:
    """`clustered` names the series that call for it."""
    names, more = ", ".join(clustered[:_MOST_NAMES]), len(clustered) - _MOST_NAMES
    text = (
        f"Volatility clusters in {names}{f' and {more} more' * (more > 0)}, which can pass for "
        "tail dependence and shrink the errors."
    )
    return [Note(text, actions={LABEL: {KEY: "1"}})] if clustered else []


def refusal(error: InputError) -> FixableError:
    return FixableError(str(error), KEY, {"Keep the returns as they are": {KEY: "0"}})
