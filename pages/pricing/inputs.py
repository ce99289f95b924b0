"""Two kinds of control that only this page needs."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import engine as cs
from components.controls import Control, Slider, widgets
from components.controls.base import Widget, read_number, write_number
from components.state import State
from engine import Domain
from engine.pricing import MAX_ASSETS

_FREQUENCIES = {
    1: "Yearly",
    2: "Half-yearly",
    4: "Quarterly",
    12: "Monthly",
    52: "Weekly",
    252: "Daily",
}


@dataclass(frozen=True)
class Frequency(Slider):
    """Times a year, from a list or a box: a drag would pass through counts that fit no calendar."""

    def widgets(self, value: float, state: State) -> list[Widget]:
        usual = {
            count: name for count, name in _FREQUENCIES.items() if count in Domain.of(self.domain)
        }
        options = [
            (write_number(count), name) for count, name in ({value: "Other"} | usual).items()
        ]
        options.sort(key=lambda option: float(option[0]))
        listed = widgets.select(self.key, self.label, self.write(value), options)
        return [widgets.row(listed, widgets.box(f"{self.key}:count", "a year", self.write(value)))]


def asset_count(state: State) -> int:
    return state.assets if state.model == "several" else 2


def has_matrix(state: State) -> bool:
    return state.model == "several" and state.family in ("Gaussian", "StudentT")


@dataclass(frozen=True)
class PerAsset(Control):
    """A number for each asset, in one box. The last one given stands for any that are left out."""

    _: KW_ONLY
    domain: str
    advice: str = ""

    def read(self, text: str, state: State) -> tuple[float, ...]:
        items = text.replace(",", " ").split() or [""]
        if len(items) > MAX_ASSETS:
            raise cs.InputError(f"{len(items)} numbers are too many. Give one for each asset.")
        allowed, name = Domain.of(self.domain), self.key.removesuffix("s")
        return tuple(allowed.check(name, read_number(name, item), self.advice) for item in items)

    def edit(self, value: Any, part: str, text: str, state: State) -> tuple[float, ...]:
        given = self.read(text, state)
        if len(given) > asset_count(state):
            raise cs.InputError(
                f"There are {asset_count(state)} assets and {len(given)} numbers. Give one for "
                "each, with a point for decimals."
            )
        return given

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(write_number, value))

    def describe(self, value: tuple[float, ...], state: State) -> str:
        return ", ".join(map(write_number, for_each_asset(value, state)))

    def widgets(self, value: tuple[float, ...], state: State) -> list[Widget]:
        return [widgets.box(self.key, self.label, self.describe(value, state))]


def for_each_asset(given: tuple[float, ...], state: State) -> tuple[float, ...]:
    return (given + given[-1:] * MAX_ASSETS)[: asset_count(state)]
