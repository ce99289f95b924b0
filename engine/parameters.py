"""Parameters, declared once: validation, recipes and sliders all read the declaration."""

import dataclasses
import math
import numbers
from collections.abc import Collection
from dataclasses import MISSING, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.errors import InputError


@dataclass(frozen=True)
class Domain:
    """An interval of finite numbers, such as `Domain.of("[-1, inf)")`."""

    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    includes_high: bool = False
    whole: bool = False

    @classmethod
    @lru_cache(1024)
    def of(cls, interval: str, whole: bool = False) -> "Domain":
        low, high = (float(end) for end in interval[1:-1].split(","))
        return cls(low, high, interval[0] == "[", interval[-1] == "]", whole)

    def __str__(self) -> str:
        left, right = "(["[self.includes_low], ")]"[self.includes_high]
        return f"{left}{self.low:.12g}, {self.high:.12g}{right}"

    def __contains__(self, value: float) -> bool:
        above = value >= self.low if self.includes_low else value > self.low
        below = value <= self.high if self.includes_high else value < self.high
        return above and below and math.isfinite(value) and (not self.whole or value % 1 == 0)

    def check(self, name: str, value: object, advice: str = "") -> Any:
        """`value` as a float, or as an int in a whole domain."""
        if type(value) is float and not self.whole and value in self:
            return value + 0.0
        if getattr(value, "shape", None) == ():
            value = value.item()  # type: ignore[attr-defined]
        shown = ""
        if isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool):
            try:
                number = float(value) + 0.0  # turns -0.0 into 0.0, so equal values print alike
            except OverflowError:
                number = math.inf
            if number in self:
                return int(number) if self.whole else number
            shown = f"{number:.12g}"
        shown = shown or f"{value!r:.60}"
        kind = "a whole number" if self.whole else "a number"
        message = f"{name} = {shown} is not allowed: it must be {kind} in {self}. {advice}"
        raise InputError(message.strip(), name)


@dataclass(frozen=True)
class Parameter:
    """What a number means, where it may lie, and the range that a slider offers."""

    symbol: str
    meaning: str
    domain: Domain
    typical: tuple[float, float]
    start: float
    log: bool = False
    advice: str = ""

    def check(self, name: str, value: object) -> Any:
        return self.domain.check(name, value, self.advice)


def parameter(
    symbol: str,
    meaning: str,
    domain: str,
    *,
    typical: tuple[float, float],
    start: float | None = None,
    default: Any = MISSING,
    log: bool = False,
    whole: bool = False,
    advice: str = "",
) -> Any:
    """Declare a numeric field of a `Value`. It is checked, and prints as `name=value`.

    `start` is where a picker opens. A field with a `default` may be left out of a call, and is
    left out of the recipe when it has that value.
    """
    opening = default if start is None else start
    declared = Parameter(symbol, meaning, Domain.of(domain, whole), typical, opening, log, advice)
    return dataclasses.field(default=default, metadata={"parameter": declared, "keyword": True})


def keyword(*, default: Any = MISSING) -> Any:
    """Declare a field that is no slider, yet prints as `name=value`."""
    return dataclasses.field(default=default, metadata={"keyword": True})


def choice(label: str, options: dict[str, str], *, default: str) -> Any:
    """Declare a field that is one of `options`, given as value -> what a page calls it."""
    metadata = {"label": label, "options": options, "keyword": True}
    return dataclasses.field(default=default, metadata=metadata)


def switch(label: str, *, default: bool) -> Any:
    """Declare a field that is on or off. A recipe writes it as 1 or 0."""
    return dataclasses.field(default=default, metadata={"label": label, "keyword": True})


def one_of(name: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        choices = " or ".join(repr(option) for option in allowed)
        raise InputError(f"{name} = {value!r:.60} is not allowed: it must be {choices}.", name)


def checked_field(field: dataclasses.Field[Any], value: Any) -> Any:
    """`value`, held to the field's declaration."""
    if "parameter" in field.metadata:
        return field.metadata["parameter"].check(field.name, value)
    if "options" in field.metadata:
        one_of(field.name, value, field.metadata["options"])
    elif isinstance(field.default, bool):
        if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
            raise InputError(f"{field.name} must be True or False, not {value!r:.60}.", field.name)
        return bool(value)
    return value
