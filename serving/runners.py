"""Where jobs run: in processes of this machine, or on Celery workers."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import cache
from typing import Any

from serving import settings

CELERY_TASK = "copulascope.job"
# Two at once, so that a long test does not hold up the short sweeps behind it. They are threads
# of one process, since a second would take 150 MB for its own numba and heap.
_JOBS_AT_ONCE = 2

_lock = threading.Lock()
_pool: ProcessPoolExecutor | None = None


def fork_early(listeners: Sequence[Any]) -> None:
    """For a web worker that has no threads yet. Its job process then shares what it imported."""
    global _pool
    if not settings.redis_url():
        _pool = _new_pool("fork", listeners)
        _pool.submit(int)  # the first task starts it


def submit(run: Callable[[dict[str, Any]], None], fields: dict[str, Any]) -> None:
    global _pool
    with _lock:
        if settings.redis_url():
            celery_app().send_task(CELERY_TASK, args=[fields], expires=60)
            return
        if _pool is not None:
            with suppress(BrokenProcessPool):
                _pool.submit(_start, run, fields)
                return
        # Forking a threaded web worker could copy a held lock, and Windows cannot fork at all.
        _pool = _new_pool("spawn")
        _pool.submit(_start, run, fields)


def _start(run: Callable[[dict[str, Any]], None], fields: dict[str, Any]) -> None:
    _threads().submit(run, fields)


@cache
def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_JOBS_AT_ONCE)


@cache
def celery_app() -> Any:
    from celery import Celery  # only the `redis` extra installs it

    app = Celery("copulascope", broker=settings.redis_url())
    app.conf.update(
        task_ignore_result=True,
        task_default_queue="copulascope",
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
    )
    return app


def _new_pool(method: str, listeners: Sequence[Any] = ()) -> ProcessPoolExecutor:
    context = multiprocessing.get_context(method)
    return ProcessPoolExecutor(1, context, _prepare_process, (listeners,))


def _prepare_process(listeners: Sequence[Any]) -> None:
    for listener in listeners:
        listener.close()
    # A forked process has the handlers of gunicorn's master.
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)  # sliders come first
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(0)


def stop() -> None:
    """End this process's job process, which would otherwise hold up its exit."""
    for child in multiprocessing.active_children():
        child.terminate()
