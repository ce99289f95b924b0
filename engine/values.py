"""Immutable values that print as the call which rebuilds them."""

import dataclasses
import hashlib
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np

from engine.parameters import Parameter, checked_field, choice, keyword, parameter, switch
from engine.recipes import REGISTRY


@dataclass_transform(
    frozen_default=True, eq_default=False, field_specifiers=(parameter, keyword, choice, switch)
)
class Value:
    """Every subclass is a frozen dataclass, equal by value, whose `repr` is its recipe.

    Fields made by `parameter` or `keyword` print by name and the others by position. A class
    that a function builds names it in `call`, and has that function's arguments as its fields.
    """

    call: ClassVar[str] = ""
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        writes_init = "__init__" in vars(cls)
        dataclasses.dataclass(cls, frozen=True, eq=False, repr=False, init=not writes_init)

    def __post_init__(self) -> None:
        for field in _fields(type(self)):
            if field.metadata:
                self._set(field.name, checked_field(field, getattr(self, field.name)))
        self._validate()

    def _validate(self) -> None:
        """Check what no single domain can, and normalise fields with `_set`."""

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        """The declared numeric parameters, by name."""
        fields = _fields(cls)
        return {f.name: f.metadata["parameter"] for f in fields if "parameter" in f.metadata}

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked anew."""
        return dataclasses.replace(self, **changes)

    @property
    def has_recipe(self) -> bool:
        """False for what a program built from its own arrays or functions."""
        return self._call_name in REGISTRY and _printable(self._field_values())

    @property
    def _call_name(self) -> str:
        return self.call or type(self).__name__

    def _field_values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in _fields(type(self)))

    def _arguments(self) -> list[str]:
        """The recipe's arguments, as text."""
        printed, by_name = [], False
        for field in _fields(type(self)):
            value = getattr(self, field.name)
            by_name = by_name or field.metadata.get("keyword", False)
            if field.default is not dataclasses.MISSING and _key(value) == _key(field.default):
                by_name = True
            else:
                printed.append(f"{field.name}={literal(value)}" if by_name else literal(value))
        return printed

    def __repr__(self) -> str:
        return f"{self._call_name}({', '.join(self._arguments())})"

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        return (type(self), _key(self._field_values()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self._identity == other._identity

    @cached_property
    def _hash(self) -> int:
        return hash(self._identity)

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        """A hash holds in one process only."""
        return {name: value for name, value in vars(self).items() if name != "_hash"}


_fields: Callable[[type], tuple[dataclasses.Field[Any], ...]] = cache(dataclasses.fields)


def literal(value: object) -> str:
    """One argument of a recipe. Tuples print as lists, and arrays by their shape alone."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(literal(item) for item in value)}]"
    if isinstance(value, np.ndarray):
        return f"<array of {' x '.join(map(str, value.shape))}>"
    value = value.item() if isinstance(value, np.generic) else value
    return repr(int(value) if isinstance(value, bool) else value)


def _printable(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(_printable(item) for item in value)
    if isinstance(value, Value):
        return value.has_recipe
    return value is None or isinstance(value, str | int | float)


def _key(value: object) -> object:
    if isinstance(value, (tuple, list)):
        return tuple([item if type(item) is float else _key(item) for item in value])
    if isinstance(value, np.ndarray):
        return (value.shape, hashlib.sha256(value.tobytes()).digest())
    return value
