"""A control: one value of a page's state, its text in the link, and its widgets."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from components.state import State
from engine import InputError

# What the browser draws; assets/controls.js lists the kinds.
Widget = dict[str, Any]


def resolve(setting: Any, state: State) -> Any:
    """A setting may be a function of the state, to follow other controls."""
    return setting(state) if callable(setting) else setting


@dataclass(frozen=True)
class Control:
    key: str
    label: str
    default: Any
    _: KW_ONLY
    views: tuple[str, ...] = ()  # where it shows; empty means in every view
    when: Callable[[State], bool] | None = None
    section: str = ""  # a heading, shared by neighbours
    # It changes how a result is shown rather than what is computed, so a pin does not freeze it.
    display: bool = False
    # For a control that is younger than the page: its text in a saved link that lacks it.
    before: str | None = None

    def read(self, text: str, state: State) -> Any:
        """The value that a link's text stands for. Raises `InputError`."""
        raise NotImplementedError

    def write(self, value: Any) -> str:
        return str(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> Any:
        """The value after the widget with id "key" or "key:part" was set to `text`."""
        return self.read(text, state)

    def widgets(self, value: Any, state: State) -> list[Widget]:
        raise NotImplementedError

    def describe(self, value: Any, state: State) -> str:
        """The value as a report lists it."""
        return self.write(value)

    def applies(self, state: State) -> bool:
        return self.when is None or self.when(state)

    def shown(self, state: State) -> bool:
        return (not self.views or state.view in self.views) and self.applies(state)


def read_number(name: str, text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise InputError(
            f"{name} = {text!r:.40} is not a number. Write it as in 0.25 or 1e-3.", name
        ) from None


def write_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
