"""Editors for copulas: the family, its parameters and tau, rotations and mixtures."""

import contextlib
import math
import re
from typing import Any

import engine as cs
from components.controls import widgets
from components.controls.base import Widget, read_number
from components.controls.editors.fields import FieldEditor, editor_for, words
from components.state import State
from engine.caching import cached
from engine.copulas.family import Family, traits
from engine.copulas.rotation import Turned, turn_of
from engine.parameters import Domain, Parameter

GROUP_ORDER = ["Reference", "Elliptical", "Archimedean", "Extreme value", "Other"]
_BUILT = {
    "Mixture": "Mixture",
    "Khoudraji": "Khoudraji (asymmetric)",
    "data_copula": "Data (empirical)",
}
_TURNS = {"0": "0°", "90": "90°", "180": "180°", "270": "270°", "reflect": "Reflected"}
_WEIGHT = Parameter("w", "weight", Domain.of("[0, 1]"), (0, 1), 0.5)
_TAU_REACH = 0.95
_MAX_PARTS = 6


@editor_for.register(cs.Copula)
class CopulaEditor(FieldEditor):
    """The family and rotation selectors, above whatever the copula's own fields need."""

    def widgets(self, prefix: str, label: str) -> list[Widget]:
        return [self._selectors(prefix, label, "0"), *self._body(prefix, 1)]

    def edit(self, path: list[str], text: str, state: State) -> Any:
        if path == ["family"]:
            return _change_family(self.value, text, state)
        if path == ["turn"]:
            return _turned(self.value, text)
        return super().edit(path, text, state)

    def _body(self, prefix: str, sign: int) -> list[Widget]:
        return self._field_widgets(prefix)

    def _selectors(self, prefix: str, label: str, turn: str) -> Widget:
        name = self.value.call or type(self.value).__name__
        options = _family_options()
        if all(option[0] != name for option in options):
            options = [(name, words(name), "From another page"), *options]
        family = widgets.select(prefix + "family", label, name, options)
        rotation = widgets.select(prefix + "turn", "Rotation", turn, _TURNS.items())
        return widgets.row(family, rotation | {"narrow": True}) | {"traits": _family_traits()}


@editor_for.register(Family)
class FamilyEditor(CopulaEditor):
    def edit(self, path: list[str], text: str, state: State) -> Any:
        if path == ["tau"]:
            return self.value.with_tau(read_number("tau", text))
        return super().edit(path, text, state)

    def _body(self, prefix: str, sign: int) -> list[Widget]:
        if self.value.strength is None:
            return super()._body(prefix, sign)
        low, high = sorted(
            min(max(sign * t, -_TAU_REACH), _TAU_REACH) for t in self.value.tau_range()
        )
        reach = (math.ceil(low * 100 - 1e-6) / 100, math.floor(high * 100 + 1e-6) / 100)
        declared = Parameter("τ", "Kendall's tau", Domain.of("[-1, 1]"), reach, 0)
        tau = widgets.slider(prefix + "tau", declared, round(sign * self.value.kendall_tau(), 4))
        return [*super()._body(prefix, sign), tau | {"step": 0.01}]


@editor_for.register(Turned)
class TurnedEditor(CopulaEditor):
    """A rotation is a setting of the copula inside it, not a level of its own."""

    @property
    def _turn(self) -> str:
        return turn_of(self.value)

    def _inner(self) -> Any:
        inner = self.value.copula
        return CopulaEditor(inner) if isinstance(inner, Turned) else editor_for(inner)

    def widgets(self, prefix: str, label: str) -> list[Widget]:
        inner = self._inner()
        return [inner._selectors(prefix, label, self._turn), *inner._body(prefix, self.value.sign)]

    def edit(self, path: list[str], text: str, state: State) -> Any:
        if path == ["family"]:
            return super().edit(path, text, state)
        if path == ["turn"]:
            return _turned(self.value.copula, text)
        if path == ["tau"]:
            text = repr(self.value.sign * read_number("tau", text))
        return _turned(self._inner().edit(path, text, state), self._turn)


@editor_for.register(cs.Mixture)
class MixtureEditor(CopulaEditor):
    def _body(self, prefix: str, sign: int) -> list[Widget]:
        copulas, found = self.value.copulas, []
        for index, (part, weight) in enumerate(zip(copulas, self.value.weights, strict=True)):
            inner = editor_for(part).widgets(f"{prefix}copulas.{index}.", f"Part {index + 1}")
            inner.append(widgets.slider(f"{prefix}weights.{index}", _WEIGHT, weight))
            if len(copulas) > 1:
                inner.append(widgets.button(f"{prefix}remove.{index}", f"Remove part {index + 1}"))
            found.append(widgets.group("", inner))
        if len(copulas) < _MAX_PARTS:
            found.append(widgets.button(prefix + "add", "Add a part"))
        return found

    def edit(self, path: list[str], text: str, state: State) -> Any:
        copulas, weights = list(self.value.copulas), list(self.value.weights)
        index = next((i for i in range(len(copulas)) if path[1:] == [str(i)]), None)
        if path == ["add"]:
            share = round(1 / (len(copulas) + 1), 2)
            return cs.Mixture([*copulas, cs.Independence()], [*_scaled(weights, 1 - share), share])
        if index is None or path[0] not in ("weights", "remove"):
            return super().edit(path, text, state)
        del weights[index]
        if path[0] == "remove":
            del copulas[index]
            return copulas[0] if len(copulas) == 1 else cs.Mixture(copulas, _scaled(weights, 1))
        weight = _WEIGHT.check("weight", read_number("weight", text))
        weights = _scaled(weights, 1 - weight)
        return cs.Mixture(copulas, [*weights[:index], weight, *weights[index:]])


def _scaled(weights: list[float], total: float) -> list[float]:
    """The same proportions with another total."""
    present = sum(weights)
    return [round(total * (w / present if present else 1 / len(weights)), 10) for w in weights]


@cached
def _family_options() -> list[tuple[str, str, str]]:
    def place(option: tuple[str, str, str]) -> tuple[int, str, list[int]]:
        number = [int(digits) for digits in re.findall(r"\d+", option[0])]
        return [*GROUP_ORDER, option[2]].index(option[2]), option[2], number

    named = [(name, family.title, family.group) for name, family in cs.families().items()]
    return [*sorted(named, key=place), *((name, title, "Build") for name, title in _BUILT.items())]


@cached
def _family_traits() -> dict[str, str]:
    return {name: " ".join(traits(family)) for name, family in cs.families().items()}


def _turned(copula: cs.Copula, turn: str) -> cs.Copula:
    if turn not in _TURNS:
        raise cs.InputError(f"The rotation cannot be {turn!r:.40}. Choose 0, 90, 180 or 270.")
    return cs.reflect(copula) if turn == "reflect" else cs.rotate(copula, int(turn))


def _change_family(old: cs.Copula, name: str, state: State) -> cs.Copula:
    if name == "Mixture":
        return cs.Mixture([old, cs.Independence()], [0.7, 0.3])
    if name == "Khoudraji":
        return cs.Khoudraji(old, 0.9, 0.5)
    if name == "data_copula":
        return cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", start="2014-10-01", end="2015-01-14")
    if name not in cs.families():
        raise cs.InputError(f"There is no family {name!r:.40}. Choose one from the list.")
    family = cs.families()[name]
    if family.strength is None or not state.get("hold_tau", True):
        return family.example()
    tau = round(old.kendall_tau(), 6)
    # From independence or a bound, every family would open on that same copula.
    if abs(tau) == 1 or (tau == 0 and state.get("hold_tau") is None):
        return family.example()
    return _at_tau(family, tau, state)


def _at_tau(family: type[Family], tau: float, state: State) -> cs.Copula:
    with contextlib.suppress(cs.InputError):
        return family.from_tau(tau)
    with contextlib.suppress(cs.InputError):
        rotated = cs.rotate(family.from_tau(-tau), 90)
        state.tell(f"{family.title} is rotated by 90° to reach τ = {tau:.3g}.")
        return rotated
    low, high = family.example().tau_range()
    nearest = math.trunc(min(max(tau, low), high) * 1000) / 1000
    state.tell(f"{family.title} cannot reach τ = {tau:.3g}; it stops at {nearest:.3g}.")
    with contextlib.suppress(cs.InputError):
        return family.from_tau(nearest)
    return family.example()
