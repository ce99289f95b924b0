"""Work as a pure function of a message, so that any worker or job gives the same answer."""

import logging
import math
import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

import pages
from components.figures.theme import THEMES
from components.kept import keep_in
from components.page import Page
from components.shell import exports, frame, report
from components.shell.lessons import load_lessons
from components.shell.projects import named_hashes
from components.shell.results import Outcome
from components.shell.visit import Site, Visit
from engine import InputError
from engine.data import tables
from engine.data.upload_store import upload_store, use_upload_store
from engine.errors import Interrupted
from engine.recipes import MAX_CHARACTERS
from serving import settings
from serving.store import shared_store
from serving.uploads import SharedUploads

log = logging.getLogger(__name__)

_MAX_KEYS = 300
_MAX_LINK_CHARACTERS = MAX_CHARACTERS

# A worker has many threads, to wait on slow clients with. Only a few of them compute at once.
WORKING = threading.BoundedSemaphore(4)


@cache
def site() -> Site:
    """The pages and lessons, in a process made ready to compute them."""
    use_upload_store(SharedUploads())
    keep_in(shared_store)
    threadpool_limits(1)  # workers already fill the cores, and the matrices are small
    lessons = load_lessons([pages.LESSONS, *settings.lesson_folders()])
    return Site({page.route: page for page in pages.PAGES}, lessons)


@dataclass(frozen=True)
class Message:
    """What the browser asked for. Nothing in it is trusted."""

    fields: dict[str, Any]

    def get(self, name: str, kind: type, default: Any) -> Any:
        value = self.fields.get(name, default)
        if not isinstance(value, kind):
            raise InputError(f"The request's {name} is malformed. Reload the page.")
        return value

    def texts(self, name: str) -> dict[str, str]:
        mapping = self.get(name, dict, {})
        if not all(isinstance(text, str) for text in mapping.values()):
            raise InputError(f"The request's {name} is malformed. Reload the page.")
        size = sum(len(key) + len(text) for key, text in mapping.items())
        if len(mapping) > _MAX_KEYS or size > _MAX_LINK_CHARACTERS:
            raise InputError(
                f"The link is too large: at most {_MAX_KEYS} settings and "
                f"{_MAX_LINK_CHARACTERS:,} characters are allowed. Open the page from the menu."
            )
        return mapping

    @property
    def theme(self) -> Any:
        return THEMES.get(self.get("theme", str, "light"), THEMES["light"])

    def page(self) -> Page:
        route = self.get("route", str, "/")
        if route not in site().pages:
            raise InputError(f"There is no page at {route!r:.60}. Choose one from the menu.")
        return site().pages[route]

    def visit(self) -> Visit:
        page, link = self.page(), self.texts("link")
        if math.isfinite(settings.retention_seconds()):
            # Asking renews them. A pin's result may come from the cache, which asks for nothing.
            for digest in named_hashes(link):
                upload_store().has(digest) or tables.is_available(digest)
        return Visit.open(site(), page, link, self.texts("edits"))


def perform(fields: dict[str, Any]) -> dict[str, Any]:
    """Carry out any task but a live frame. Only `Interrupted` escapes."""
    try:
        return _perform(Message(fields))
    except InputError as error:
        return {"failure": str(error)}
    except Interrupted:
        raise
    except Exception:
        log.exception("A task failed")
        return {"failure": frame.UNEXPECTED}


def _perform(message: Message) -> dict[str, Any]:
    visit, started = message.visit(), message.get("started", list, [])
    match message.get("task", str, ""):
        case "result":
            drawn = frame.result_or_problem(visit, message.theme, message.get("blank", bool, False))
            # The controls too: a file that only a job had time to read can change them.
            return frame.describe(site(), visit) | drawn
        case "later":
            part = Outcome.of(visit).later(message.get("index", int, 0))
            return {"result": part.render(message.theme)}
        case "csv":
            return {
                "text": exports.as_csv(Outcome.of(visit), started, message.get("only", str, ""))
            }
        case "python":
            return {"text": exports.as_python(visit.scene)}
        case "report":
            address, camera = message.get("address", str, ""), message.get("camera", dict, {})
            return {"text": report.as_report(visit, address, started, camera)}
        case "handover":
            return vars(exports.handover(visit.scene, message.get("to", str, "")))
    raise InputError("The request names no known task. Reload the page.")
