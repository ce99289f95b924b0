"""Controls whose value is an engine object, written in the link as its recipe."""

from collections.abc import Container
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from components.controls import widgets
from components.controls.base import Control, Widget
from components.controls.editors import editor_for
from components.state import State
from engine import Copula, CopulaN, InputError, Law, Vine, parse
from engine.values import Value


def copula_of_many(text: str, dims: Container[int], refusal: str) -> CopulaN:
    """A `CopulaN` from its recipe or from vinecopulib's JSON. `refusal` ends "... is not"."""
    value = Vine.from_json(text) if text.lstrip().startswith("{") else parse(text)
    if not isinstance(value, CopulaN) or value.dim not in dims:
        raise InputError(f"{text!r:.60} is not {refusal}")
    return value


@dataclass(frozen=True)
class RecipePicker(Control):
    """Any engine value of one `kind`, with a slider for each parameter that it declares."""

    _: KW_ONLY
    kind: type[Value]
    noun: str

    def read(self, text: str, state: State) -> Any:
        if isinstance(self.default, Value) and text == self._default_recipe:
            return self.default
        value = parse(text)
        if not isinstance(value, self.kind) or not value.has_recipe:
            raise InputError(f"{text!r:.80} is not {self.noun}. Choose one from the list.")
        return value

    def write(self, value: Value) -> str:
        return self._default_recipe if value is self.default else repr(value)

    @cached_property
    def _default_recipe(self) -> str:
        """Most of a link's recipes are defaults, which need not be read or written anew."""
        return repr(self.default)

    def edit(self, value: Value, part: str, text: str, state: State) -> Any:
        if part not in ("", "recipe"):
            # Reading it back holds an edited recipe to the same limits as a link's.
            text = repr(editor_for(value).edit(part.split("."), text, state))
        return self.read(text, state)

    def widgets(self, value: Value, state: State) -> list[Widget]:
        return editor_for(value).widgets(f"{self.key}:", self.label)


@dataclass(frozen=True)
class CopulaPicker(RecipePicker):
    """Any copula. A change of family keeps tau, unless a `Toggle("hold_tau")` above it is off.

    The edit {"copula:family": "Gumbel"} changes family from elsewhere, as from a gallery.
    """

    _: KW_ONLY
    kind: type[Value] = Copula
    noun: str = "a copula"

    def widgets(self, value: Value, state: State) -> list[Widget]:
        recipe = widgets.box(f"{self.key}:recipe", f"Recipe of {self.label}", repr(value), "code")
        return [*super().widgets(value, state), widgets.group("Recipe", [recipe], folded=True)]


@dataclass(frozen=True)
class MarginPicker(RecipePicker):
    """A `Margin` or a smoothed data column."""

    _: KW_ONLY
    kind: type[Value] = Law
    noun: str = "a margin"
