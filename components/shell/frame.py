"""The reply to one change of a page: its link, its controls and its result."""

import logging
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any

from components.controls.base import Widget, resolve
from components.figures.theme import Theme
from components.shell.results import Outcome
from components.shell.scene import Scene
from components.shell.visit import Site, Visit
from engine import InputError
from engine.errors import Interrupted

log = logging.getLogger(__name__)

UNEXPECTED = (
    "These settings could not be computed, which is a fault in Copulascope. Go back a step, and "
    "please report this link."
)


def describe(site: Site, visit: Visit) -> dict[str, Any]:
    """All of a frame but its result."""
    scene, page = visit.scene, visit.scene.page
    view, controls = page.view(scene.view_key), list(_controls(visit))
    return {
        "link": visit.link,
        "title": page.title,
        "summary": page.summary,
        "hint": view.hint or page.hint,
        "views": [[item.key, item.title, item.group] for item in page.views],
        "formula": resolve(view.formula, scene.state),
        "presets": [preset.title for preset in page.presets],
        "lessons": [[lesson.name, lesson.title] for lesson in site.lessons_for(page)],
        "lesson": _lesson(visit),
        "controls": controls,
        "pins": [pin.name for pin in visit.pins],
        "errors": _place_errors(scene.errors, controls),
        "notices": scene.state.notices,
    }


def result_or_problem(visit: Visit, theme: Theme, must_draw: bool) -> dict[str, Any]:
    """The rendered result, or why there is none. With `must_draw`, a stand-in comes as well."""
    try:
        return {"result": _render(visit, theme)}
    except Interrupted:
        raise
    except InputError as error:
        problem = {"message": str(error), "fixes": getattr(error, "fixes", {})}
        culprit = error.argument
    except Exception:
        log.exception("Failed to draw %s", visit.scene.page.route)
        problem, culprit = {"message": UNEXPECTED, "fixes": {}}, None
    shown = {control.key for control in visit.scene.shown_controls()}
    problem["control"] = culprit if culprit in shown else None
    return {"problem": problem, "result": _stand_in(visit, theme, culprit) if must_draw else None}


def without_known(result: dict[str, Any], digests: Collection[str]) -> dict[str, Any]:
    """The result less the panels that the browser already holds."""
    panels = [
        {"digest": panel["digest"]} if panel.get("digest") in digests else panel
        for panel in result["panels"]
    ]
    return result | {"panels": panels}


def _render(visit: Visit, theme: Theme) -> dict[str, Any]:
    return Outcome.of(visit).render(theme, visit.settings.get("compare") == "beside")


def _stand_in(visit: Visit, theme: Theme, culprit: str | None) -> dict[str, Any] | None:
    """For a link that cannot be drawn: the scene with as few values reset as will do."""
    scene = visit.scene
    defaults = Scene.open(scene.page, {"view": scene.view_key}).link
    changed = [key for key, text in scene.link.items() if defaults.get(key) != text]
    for reset in [
        *({key} for key in sorted(changed, key=lambda key: key != culprit)),
        set(changed),
    ]:
        link = {key: text for key, text in scene.link.items() if key not in reset}
        try:
            return _render(Visit(Scene.open(scene.page, link), [], {}, None), theme)
        except Interrupted:
            raise
        except Exception:  # the first failure is the one reported
            continue
    return None


def _controls(visit: Visit) -> Iterator[Widget]:
    state, step = visit.scene.state, visit.step
    # Folded sections go last, in their listed order, wherever their controls had to be read.
    folded = (*visit.scene.page.view(state.view).folded, *visit.scene.page.folded)
    places = {section: place for place, section in enumerate(folded)}
    shown = sorted(visit.scene.shown_controls(), key=lambda c: places.get(c.section, -1))
    for section, controls in groupby(shown, lambda c: c.section):
        found = []
        for control in controls:
            widgets = control.widgets(state[control.key], state)
            if step is not None and control.key not in step.controls:
                widgets = [widget for widget in leaves(widgets) if widget["id"] in step.controls]
            if widgets:
                found.append({"kind": "control", "id": control.key, "widgets": widgets})
        if step is not None or not section or not found:
            yield from found
        elif section in folded:
            yield {
                "kind": "section",
                "id": f"section {section}",
                "label": section,
                "widgets": found,
            }
        else:
            yield from ({"kind": "heading", "label": section}, *found)


def leaves(widgets: list[Widget]) -> Iterator[Widget]:
    for widget in widgets:
        if "widgets" in widget:
            yield from leaves(widget["widgets"])
        elif "id" in widget:
            yield widget


def _place_errors(errors: dict[str, str], controls: list[Widget]) -> dict[str, str]:
    """Each message goes to its widget, else to its control, else to the top of the page."""
    folded = [inner for item in controls if item["kind"] == "section" for inner in item["widgets"]]
    visible = {widget.get("id") for widget in (*controls, *folded, *leaves(controls))}
    placed: dict[str, str] = {}
    for widget_id, message in errors.items():
        place = next((id for id in (widget_id, widget_id.partition(":")[0]) if id in visible), "")
        placed[place] = f"{placed.get(place, '')} {message}".strip()
    return placed


def _lesson(visit: Visit) -> dict[str, Any] | None:
    if visit.lesson is None or visit.step is None:
        return None
    progress = {
        "name": visit.lesson.title,
        "step": visit.step_number,
        "of": len(visit.lesson.steps),
    }
    return progress | {"title": visit.step.title, "idea": visit.step.idea, "task": visit.step.task}
