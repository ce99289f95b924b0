"""The two callbacks: live frames, and tasks that may outlast a request."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any

from components.shell import frame
from components.shell.long_values import is_long
from engine import InputError
from engine.errors import Interrupted
from engine.supervision import time_limit
from serving import right_of_way, tasks
from serving.jobs import Job

log = logging.getLogger(__name__)

# Work that needs longer than this moves to a job, which has progress and can be cancelled.
REQUEST_SECONDS = 1.0
# Controls cannot be left to a job, and the longest recipe takes seconds to read.
_LONG_VALUE_SECONDS = 8.0
_JOB_TASKS = ("result", "later", "report")

Reply = dict[str, Any]


def _replying(answer: Callable[[tasks.Message], Reply]) -> Callable[[Any], Reply]:
    """Echo the request's serial number, and turn any failure into a message."""

    @wraps(answer)
    def reply(request: Any) -> Reply:
        fields = dict(request) if isinstance(request, dict) else {}
        serial = {"serial": fields.pop("serial", None)}
        try:
            with tasks.WORKING:
                return serial | answer(tasks.Message(fields))
        except InputError as error:
            return serial | {"failure": str(error)}
        except Exception:
            log.exception("A request failed")
            return serial | {"failure": frame.UNEXPECTED}

    return reply


def _seconds_for(message: tasks.Message) -> float:
    texts = [*message.texts("link").values(), *message.texts("edits").values()]
    return _LONG_VALUE_SECONDS if any(map(is_long, texts)) else REQUEST_SECONDS


@_replying
def frame_reply(message: tasks.Message) -> Reply:
    with right_of_way.claimed() as give_way:
        return _frame(message, give_way)


def _frame(message: tasks.Message, give_way: Callable[[], None]) -> Reply:
    with time_limit(_seconds_for(message)):
        visit = message.visit()
    reply, state = frame.describe(tasks.site(), visit), visit.scene.state
    if message.get("dragging", bool, False):
        state.dragged = frozenset(key.partition(":")[0] for key in message.texts("edits"))
    try:
        with time_limit(REQUEST_SECONDS, give_way):
            reply |= frame.result_or_problem(
                visit, message.theme, message.get("blank", bool, False)
            )
    except Interrupted:
        return reply | {"deferred": True}
    if reply["result"] is not None:
        reply["result"] = frame.without_known(reply["result"], message.get("have", list, []))
    return reply | {"draft": state.drafted}


@_replying
def task_reply(message: tasks.Message) -> Reply:
    """The task's answer, or {"running": True}, upon which the browser asks again."""
    fields = dict(message.fields)
    step = fields.pop("step", "start")
    if step == "cancel":
        Job(fields).cancel()
        return {}
    if step == "start" and fields.get("task") not in _JOB_TASKS:
        try:
            with time_limit(_seconds_for(message)):
                return tasks.perform(fields)
        except Interrupted:
            pass
    return Job(fields).poll()
