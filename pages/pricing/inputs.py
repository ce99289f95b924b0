"""The kinds of control that only this page needs."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import engine as cs
from components.controls import Control, Slider, widgets
from components.controls.base import Widget, read_number, write_number
from components.controls.pickers import copula_of_many
from components.controls.returns import read_names, write_names
from components.state import State
from engine import Domain
from engine.multivariate import CopulaN
from engine.pricing import MAX_ASSETS

_NAME_LENGTH = 60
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
    if state.model == "data":
        return max(len(state.series), 1)
    if state.model == "portfolio":
        return state.dependence.dim
    return state.assets if state.model == "several" else 1 if state.model == "single" else 2


def asset_names(state: State) -> list[str]:
    given = state.series if state.model == "data" else state.names
    return [given[i] if given[i:] else f"Asset {i + 1}" for i in range(asset_count(state))]


def has_matrix(state: State) -> bool:
    return state.model == "several" and state.family in ("Gaussian", "StudentT")


class Names(Control):
    """A JSON list in the link, and a list with commas in its box."""

    def read(self, text: str, state: State) -> tuple[str, ...]:
        return tuple(name[:_NAME_LENGTH] for name in read_names(text)[:MAX_ASSETS])

    def write(self, value: tuple[str, ...]) -> str:
        return write_names(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> tuple[str, ...]:
        if part == "typed":
            text = write_names([name.strip() for name in text.split(",") if name.strip()])
        return self.read(text, state)

    def describe(self, value: tuple[str, ...], state: State) -> str:
        return ", ".join(asset_names(state))

    def widgets(self, value: tuple[str, ...], state: State) -> list[Widget]:
        return [widgets.box(f"{self.key}:typed", self.label, self.describe(value, state))]


@dataclass(frozen=True)
class AssetSlider(Slider):
    """Its label has {} for the asset's name."""

    _: KW_ONLY
    asset: int

    def widgets(self, value: float, state: State) -> list[Widget]:
        label = self.label.format(asset_names(state)[self.asset])
        return [widget | {"label": label} for widget in super().widgets(value, state)]


class Dependence(Control):
    """A `CopulaN` that was built elsewhere."""

    def read(self, text: str, state: State) -> CopulaN:
        refusal = (
            f"a copula of 2 to {MAX_ASSETS} variables. Fit one on the Portfolio page, and choose "
            "Use in… Pricing there."
        )
        return copula_of_many(text, range(MAX_ASSETS + 1), refusal)

    def write(self, value: CopulaN) -> str:
        return repr(value)

    def widgets(self, value: CopulaN, state: State) -> list[Widget]:
        title = f"{type(value).__name__} of {value.dim} assets"
        recipe = widgets.box(self.key, self.label, repr(value), "code")
        return [widgets.group(title, [recipe], folded=True)]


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
