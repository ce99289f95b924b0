"""The controls that pick a part of the model and change it."""

import hashlib
from typing import Any

import numpy as np

import engine as cs
from components.controls import Control, widgets
from components.controls.base import Widget, read_number
from components.controls.editors import editor_for
from components.controls.pickers import copula_of_many
from components.figures.portfolio import link_middles
from components.kept import if_quick
from components.state import State
from engine import Domain
from engine.multivariate import Diagram
from pages.portfolio.study import model_of, returns_of

_PARTS = Domain.of("[0, 1e6]", whole=True)


def subject(state: State) -> str:
    """What an edited model belongs to: these series, in this order, and this kind of model."""
    return hashlib.sha256(repr((state.series, state.model)).encode()).hexdigest()[:8]


class Subject(Control):
    """A hidden stamp, which shows when the link's edited model is for other series."""

    def read(self, text: str, state: State) -> str:
        state.values["outdated"] = text != subject(state)
        return subject(state)

    def widgets(self, value: str, state: State) -> list[Widget]:
        return []


def selection(state: State, model: cs.CopulaN) -> tuple[list[Diagram], int, int]:
    """The model's diagrams, the one on show, and the selected part."""
    diagrams, part = model.diagrams(state.series), state.part
    part = part if part < len(model.parts()) else 0
    shown = (at for at, tree in enumerate(diagrams) if any(k.part == part for k in tree.links))
    return diagrams, next(shown, 0), part


def _on_screen(state: State) -> cs.CopulaN:
    return model_of(state, returns_of(state))


class Part(Control):
    """A place in the model's `parts()`. A click sends `part:x`, then `part:y`."""

    def read(self, text: str, state: State) -> int:
        return _PARTS.check("part", read_number("part", text))

    def edit(self, value: int, part: str, text: str, state: State) -> int:
        if part not in ("x", "y"):
            return self.read(text, state)
        state.values[f"click_{part}"] = read_number("click", text)
        if "click_x" not in state.values or "click_y" not in state.values:
            return value
        model = _on_screen(state)
        diagrams, tree, _ = selection(state.replace(part=value), model)
        if not diagrams:
            return value
        gaps = link_middles(diagrams[tree]) - [state.click_x, state.click_y]
        return diagrams[tree].links[int(np.hypot(*gaps.T).argmin())].part

    def widgets(self, value: int, state: State) -> list[Widget]:
        return []  # they stand above the editor, among the widgets of `Own`


def _part_widgets(diagrams: list[Diagram], tree: int, part: int) -> list[Widget]:
    labels = {str(link.part): link.label[:60] for link in diagrams[tree].links}
    links = widgets.select("part", "Link to edit", str(part), labels.items())
    firsts = [(str(item.links[0].part), str(at)) for at, item in enumerate(diagrams, 1)]
    trees = widgets.select("part:tree", "Tree", firsts[tree][0], firsts) | {"narrow": True}
    return [widgets.row(trees, links) if len(diagrams) > 1 else links]


class Own(Control):
    """The user's own `CopulaN` in place of the fit, or None."""

    def read(self, text: str, state: State) -> cs.CopulaN | None:
        if text and state.get("outdated"):
            state.tell("The series or the model changed, so your edits gave way to a new fit.")
            return None
        return _read_model(text, state)

    def write(self, value: cs.CopulaN | None) -> str:
        return "" if value is None else repr(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> cs.CopulaN | None:
        if part in ("", "recipe", "refit"):
            return _read_model(text, state)
        model, (at, _, part) = _on_screen(state.replace(own=value)), part.partition(".")
        if at in model.parameters() and not model.parts():
            model = model.replace(**{at: read_number(at, text)})
        elif at.isdecimal() and len(at) < 7 and int(at) < len(parts := list(model.parts())):
            parts[int(at)] = editor_for(parts[int(at)]).edit(part.split("."), text, state)
            model = model.with_parts(parts)
        return _read_model(repr(model), state)

    def widgets(self, value: Any, state: State) -> list[Widget]:
        found: list[Widget] = []
        if (model := if_quick(lambda: _on_screen(state))) and (parts := model.parts()):
            diagrams, tree, at = selection(state, model)
            found = _part_widgets(diagrams, tree, at) if len(parts) > 1 else []
            found += editor_for(parts[at]).widgets(f"{self.key}:{at}.", "Its copula")
        elif model:
            declared = model.parameters().items()
            found = [widgets.slider(f"{self.key}:{k}", p, getattr(model, k)) for k, p in declared]
        action = (
            ("keep", "Keep this fit in the link") if value is None else ("refit", "Back to the fit")
        )
        paste = widgets.box(f"{self.key}:recipe", "A recipe, or vinecopulib's JSON", "", "code")
        button = widgets.button(f"{self.key}:{action[0]}", action[1])
        return [*found, button, widgets.group("Paste a model", [paste], folded=True)]

    def describe(self, value: Any, state: State) -> str:
        return "as fitted" if value is None else repr(value)


def _read_model(text: str, state: State) -> cs.CopulaN | None:
    if not text.strip():
        return None
    refusal = (
        f"a copula of the {len(state.series)} chosen series. Give a Vine, a StudentTN or the like, "
        "with one variable for each."
    )
    return copula_of_many(text, [len(state.series)], refusal)
