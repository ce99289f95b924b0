"""Everything a link holds: the scene, its pins, the lesson in progress and the way of showing."""

from collections.abc import Mapping
from dataclasses import dataclass

from components.page import Page
from components.shell.lessons import Lesson, Step
from components.shell.pins import Pin, add_pin, edit_pin, read_pins, write_pins
from components.shell.scene import LINK_VERSION, Scene
from components.state import Edits, Link
from engine import InputError

# Link keys that belong to the shell and are carried along unchanged.
_CARRIED = ("present", "compare", "lesson", "step")
SHELL_KEYS = frozenset(
    {"v", "view", "preset", "pin", "name", "camera", "theme", "origins", *_CARRIED}
)


@dataclass(frozen=True)
class Site:
    pages: Mapping[str, Page]
    lessons: Mapping[str, Lesson]

    def lessons_for(self, page: Page) -> list[Lesson]:
        return [lesson for lesson in self.lessons.values() if lesson.route == page.route]


def _opening_on_arrival(page: Page, link: Link, view: str) -> Link:
    """What a change of tab resets: a view's opening values, if the user has left them alone."""
    ends = link.get("view", ""), view
    keys = {key for each in page.views if each.key in ends for key in each.opening}
    if not keys or read_pins(link):
        return {}
    old, new = (Scene.open(page, {"view": end}).link for end in ends)
    if any(link.get(key) != old[key] for key in keys):
        return {}
    return {key: new[key] for key in keys}


@dataclass
class Visit:
    scene: Scene
    pins: list[Pin]
    settings: Link
    lesson: Lesson | None

    @classmethod
    def open(cls, site: Site, page: Page, link: Link, edits: Edits | None = None) -> "Visit":
        edits, problems = edits or {}, []
        if link.get("v", LINK_VERSION) != LINK_VERSION:
            problems.append("This link comes from a later release. Upgrade to see all of it.")
        if "view" in edits:
            link = link | _opening_on_arrival(page, link, edits["view"])
        link = link | {key: edits[key] for key in ("view", *_CARRIED) if key in edits}
        settings = {key: link[key] for key in _CARRIED if link.get(key)}
        lesson = {item.name: item for item in site.lessons_for(page)}.get(link.get("lesson", ""))
        if lesson is None:
            settings.pop("step", None)
            if name := settings.pop("lesson", None):
                problems.append(f"This page has no lesson {name!r:.40}. Choose one under Lesson.")
        visit = cls(Scene.open(page, link, edits), read_pins(link), settings, lesson)
        visit._follow_lesson(fresh="view" not in link or "step" in edits or "lesson" in edits)
        try:
            visit._apply(edits)
        except InputError as error:
            problems.append(str(error))
        if problems:
            visit.scene.errors[""] = " ".join(problems)
        return visit

    @property
    def link(self) -> Link:
        return {"v": LINK_VERSION} | self.scene.link | self.settings | write_pins(self.pins)

    @property
    def step_number(self) -> int:
        numbers = [str(n + 1) for n in range(len(self.lesson.steps))] if self.lesson else []
        return int(self.settings["step"]) if self.settings.get("step") in numbers else 1

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.step_number - 1] if self.lesson else None

    def _follow_lesson(self, fresh: bool) -> None:
        if self.step is not None:
            self.settings["step"] = str(self.step_number)
            if fresh:
                self.scene = Scene.open(self.scene.page, self.step.link)

    def _apply(self, edits: Edits) -> None:
        page = self.scene.page
        for widget_id, text in edits.items():
            if widget_id == "preset":
                self._load_preset(text)
            elif widget_id == "pin":
                self.pins = add_pin(self.pins, self.scene)
            elif widget_id.startswith("pin:"):
                number, _, action = widget_id[4:].partition(".")
                if number not in map(str, range(len(self.pins))):
                    raise InputError("That pin is gone. Choose another.")
                if action == "restore":
                    self.scene = Scene.open(page, self.pins[int(number)].link_within(self.scene))
                self.pins = edit_pin(self.pins, int(number), action, text)

    def _load_preset(self, title: str) -> None:
        """An empty title is the opening scene. The user's own pins stay."""
        page, self.lesson = self.scene.page, None
        self.settings = {k: v for k, v in self.settings.items() if k not in ("lesson", "step")}
        preset = next((preset for preset in page.presets if preset.title == title), None)
        self.scene = Scene.open(page, {"view": page.views[0].key} | (preset.link if preset else {}))
        for name, link in preset.pins.items() if preset else ():
            others = [pin for pin in self.pins if pin.name != name]
            self.pins = add_pin(others, Scene.open(page, self.scene.link | link), name)
