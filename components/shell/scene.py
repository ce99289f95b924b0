"""From a link, and edits to it, to a page's checked state."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, urlencode

from components.controls import Control
from components.controls.base import resolve
from components.page import Page
from components.shell.long_values import is_long, shorten, spell_out
from components.shell.origins import read_origins, write_origins
from components.state import Edits, Link, State
from engine import InputError
from engine.errors import Interrupted

# Written in every link as `v`. A change of format raises it and migrates older links here.
LINK_VERSION = "1"


def to_query(link: Link) -> str:
    return urlencode(link, quote_via=quote, safe="(),/:")


def from_query(query: str) -> Link:
    return dict(parse_qsl(query, keep_blank_values=True))


@dataclass
class Scene:
    """A page with a value for every control."""

    page: Page
    state: State
    # The controls' part of the link. A bad value stays in it until its control is edited.
    link: Link
    # Widget id -> message; the id "" is the page as a whole.
    errors: dict[str, str] = field(default_factory=dict)
    # The keys whose text a control wrote. Only these are worth storing, if they are long.
    _written: set[str] = field(default_factory=set)

    @classmethod
    def open(cls, page: Page, link: Link, edits: Edits | None = None) -> "Scene":
        scene = cls(page, State(), {})
        scene._choose_view(link)
        if not any(control.key in link for control in page.controls):
            link = link | page.opening | page.view(scene.view_key).opening
        for control in page.controls:
            absent = control.before if "v" in link else None
            scene._settle(control, link.get(control.key, absent), edits or {})
        # A page that reads the files itself has their names in its link already.
        carried = {t: o for t, o in read_origins(link).items() if t not in scene.state.origins}
        scene.state.origins |= carried
        scene.link |= write_origins(carried, scene.link.values())
        for key, text in scene.link.items():
            if key in scene._written and is_long(text):
                with scene._blame(key):  # a full store leaves the text in the link, however long
                    scene.link[key] = shorten(text)
        return scene

    @property
    def view_key(self) -> str:
        return self.state.view

    def shown_controls(self) -> list[Control]:
        return [control for control in self.page.controls if control.shown(self.state)]

    def _choose_view(self, link: Link) -> None:
        keys = [view.key for view in self.page.views]
        key = link.get("view")
        if key is None and "copula" in link:
            # A copula sent from another page lands in a view that uses it.
            pickers = (control for control in self.page.controls if control.key == "copula")
            key = next((control.views[0] for control in pickers if control.views), None)
        if key is not None and key not in keys:
            self.errors[""] = f"This page has no view {key!r:.40}. Its views: {', '.join(keys)}."
        self.link["view"] = self.state.values["view"] = key if key in keys else keys[0]

    def _settle(self, control: Control, text: str | None, edits: Edits) -> None:
        state, key = self.state, control.key
        value = default = resolve(control.default, state)
        if text is not None:
            with self._blame(key):
                value, text = control.read(spell_out(text), state), None
        for widget_id, entered in edits.items():
            target, _, part = widget_id.partition(":")
            if target == key:
                with self._blame(widget_id):
                    value, text = control.edit(value, part, spell_out(entered), state), None
                    self.errors.pop(key, None)
        state.values[key] = value
        if text is not None:
            self.errors[key] += " The default stands in for it."
            self.link[key] = text
        # Defaults are written too, so a link keeps its picture if a later release changes them.
        elif control.applies(state) or (
            value is not default and control.write(value) != control.write(default)
        ):
            self.link[key] = control.write(value)
            self._written.add(key)

    @contextmanager
    def _blame(self, widget_id: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors[widget_id] = str(error)
        except Interrupted:
            self.errors[widget_id] = "This takes too long to build. Use a recipe with fewer levels."
