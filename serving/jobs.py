"""Background jobs. A job is named by its message, and lives only while some page asks after it.

All of its state is in the shared store, so any worker can start, watch or cancel it.
"""

import hashlib
import threading
import time
from dataclasses import dataclass
from typing import Any

import orjson

from engine import caching
from engine.errors import Interrupted
from engine.supervision import supervised
from serving import memory, right_of_way, runners, tasks
from serving.store import shared_store

JOB_SECONDS = 300
# How long a job goes on after the last question about it. Hidden tabs ask once a second.
_LEASE_SECONDS = 6
# A job silent for this long has lost its process, and the next question starts it again.
_SILENCE_SECONDS = 5
_RESULT_SECONDS, _FAILURE_SECONDS = 60, 3
_BEAT_SECONDS = 0.2
# Successive jobs seldom share tables, so a job process keeps little between them: enough
# for the latest tables of a job that is still running.
_KEPT_BYTES = 24 * 2**20


@dataclass(frozen=True)
class Job:
    fields: dict[str, Any]

    def _key(self, part: str) -> str:
        message = orjson.dumps(self.fields, option=orjson.OPT_SORT_KEYS)
        return f"job:{hashlib.sha256(message).hexdigest()[:32]}:{part}"

    def poll(self) -> dict[str, Any]:
        """The answer if there is one; otherwise the progress, starting the job if need be."""
        store = shared_store()
        if (answer := store.get(self._key("answer"))) is not None:
            return orjson.loads(answer)
        store.set(self._key("lease"), b"", _LEASE_SECONDS)
        progress = store.get(self._key("progress"))
        if progress is None and store.add(self._key("queued"), b"", _SILENCE_SECONDS):
            runners.submit(run, self.fields)
        return {"running": True, "progress": float(progress) if progress else None}

    def cancel(self) -> None:
        shared_store().delete(self._key("lease"))

    def run(self) -> None:
        store, watch = shared_store(), _Watch()
        lease, progress = self._key("lease"), self._key("progress")
        wanted = store.get(lease) is not None and store.get(self._key("answer")) is None
        if not wanted or not store.add(progress, b"", _SILENCE_SECONDS):
            store.delete(self._key("queued"))
            return

        def keep_in_touch() -> None:
            while not watch.finished.wait(_BEAT_SECONDS):
                store.set(progress, watch.report(), _SILENCE_SECONDS)
                watch.abandoned = store.get(lease) is None

        heartbeat = threading.Thread(target=keep_in_touch, daemon=True)
        heartbeat.start()
        try:
            if (answer := watch.perform(self.fields)) is not None:
                seconds = (
                    _FAILURE_SECONDS if answer.keys() & {"failure", "problem"} else _RESULT_SECONDS
                )
                content = orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)
                store.set(self._key("answer"), content, seconds)
        finally:
            watch.finished.set()
            heartbeat.join()
            store.delete(progress)
            store.delete(self._key("queued"))


class _Watch:
    """What a running job and its heartbeat tell each other."""

    def __init__(self) -> None:
        self.done: float | None = None
        self.abandoned = False
        self.finished = threading.Event()
        self._deadline = time.monotonic() + JOB_SECONDS

    def report(self) -> bytes:
        return b"" if self.done is None else f"{self.done:.3f}".encode()

    def perform(self, fields: dict[str, Any]) -> dict[str, Any] | None:
        try:
            with supervised(self._check):
                return tasks.perform(fields)
        except Interrupted:
            advice = "Use fewer steps, paths or levels of nesting, or run it in Python."
            failure = f"This takes more than {JOB_SECONDS // 60} minutes. {advice}"
            return None if self.abandoned else {"failure": failure}

    def _check(self, done: float | None) -> None:
        right_of_way.give_way()
        self.done = self.done if done is None else min(max(done, 0), 1)
        if self.abandoned or time.monotonic() > self._deadline:
            raise Interrupted


def run(fields: dict[str, Any]) -> None:
    Job(fields).run()
    caching.shrink_cache(_KEPT_BYTES)
    memory.hand_back()
