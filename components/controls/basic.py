"""Sliders, choices, switches, dates and seeds."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from components.controls import widgets
from components.controls.base import Control, Widget, read_number, resolve, write_number
from components.state import State
from engine import InputError
from engine.data import iso_date
from engine.parameters import Domain, Parameter


@dataclass(frozen=True)
class Slider(Control):
    """A number. The slider covers `range`; its box takes anything in `domain`."""

    _: KW_ONLY
    symbol: str = ""
    range: tuple[float, float] | Callable[[State], tuple[float, float]]
    # The server's limit too, so bound whatever sets an amount of work.
    domain: str = "(-inf, inf)"
    log: bool | Callable[[State], bool] = False
    whole: bool = False
    step: float | Callable[[State], float] | None = None
    play: bool = False
    advice: str = ""
    # Other scales that a click on a chart may set it in, as the id "key:scale".
    scales: Mapping[str, Callable[[float], float]] = field(default_factory=dict)

    @classmethod
    def of(cls, key: str, declared: Parameter, **options: Any) -> "Slider":
        """The slider of a parameter that the engine declares."""
        settings: dict[str, Any] = {
            "label": declared.meaning,
            "default": declared.start,
            "symbol": declared.symbol,
            "range": declared.typical,
            "domain": str(declared.domain),
            "log": declared.log,
            "whole": declared.domain.whole,
            "advice": declared.advice,
        }
        return cls(key, **settings | options)

    def read(self, text: str, state: State) -> float:
        name = self.symbol or self.label
        return Domain.of(self.domain, self.whole).check(name, read_number(name, text), self.advice)

    def write(self, value: float) -> str:
        return write_number(value)

    def edit(self, value: float, part: str, text: str, state: State) -> float:
        if part in self.scales:
            text = f"{self.scales[part](read_number(self.label, text)):.4g}"
        return self.read(text, state)

    def widgets(self, value: float, state: State) -> list[Widget]:
        domain, typical = Domain.of(self.domain, self.whole), resolve(self.range, state)
        declared = Parameter(
            self.symbol, self.label, domain, typical, value, resolve(self.log, state)
        )
        widget = widgets.slider(self.key, declared, value, self.play)
        return [widget | {"step": resolve(self.step, state) or widget["step"]}]


@dataclass(frozen=True)
class Choice(Control):
    """One of `options`, given as value -> label. A few short ones show as buttons."""

    options: Mapping[str, str] | Callable[[State], Mapping[str, str]]

    def read(self, text: str, state: State) -> str:
        options = list(resolve(self.options, state))
        if text not in options:
            listed = ", ".join(options[:12]) + (", …" if len(options) > 12 else "")
            raise InputError(f"{self.label} cannot be {text!r:.40}. Choose from: {listed}.")
        return text

    def widgets(self, value: str, state: State) -> list[Widget]:
        options = resolve(self.options, state)
        short = 1 < len(options) <= 4 and sum(len(label) + 3 for label in options.values()) <= 38
        kind = "buttons" if short and not callable(self.options) else "select"
        return [widgets.select(self.key, self.label, value, options.items()) | {"kind": kind}]

    def describe(self, value: str, state: State) -> str:
        return resolve(self.options, state).get(value, value)


@dataclass(frozen=True)
class Toggle(Control):
    def read(self, text: str, state: State) -> bool:
        if text.lower() not in ("0", "1", "true", "false"):
            raise InputError(f"{self.label} cannot be {text!r:.40}. Write 1 for on or 0 for off.")
        return text.lower() in ("1", "true")

    def write(self, value: bool) -> str:
        return "1" if value else "0"

    def widgets(self, value: bool, state: State) -> list[Widget]:
        return [{"kind": "toggle", "id": self.key, "label": self.label, "value": self.write(value)}]

    def describe(self, value: bool, state: State) -> str:
        return "on" if value else "off"


@dataclass(frozen=True)
class Date(Control):
    """A day, as ISO text."""

    def read(self, text: str, state: State) -> str:
        return iso_date(self.label, text)

    def widgets(self, value: str, state: State) -> list[Widget]:
        return [widgets.box(self.key, self.label, value, "date")]


@dataclass(frozen=True)
class Seed(Control):
    key: str = "seed"
    label: str = "Random seed"
    default: int = 0

    def read(self, text: str, state: State) -> int:
        return Domain.of("[0, 4294967295]", whole=True).check("seed", read_number("seed", text))

    def edit(self, value: int, part: str, text: str, state: State) -> int:
        return self.read(str(value + 1) if part == "next" else text, state)

    def widgets(self, value: int, state: State) -> list[Widget]:
        box = widgets.box(self.key, self.label, str(value))
        return [widgets.row(box, widgets.button(f"{self.key}:next", "Draw again"))]
