"""The `copulascope` command."""

import argparse
import errno
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from flask import Flask

from engine import InputError
from serving import memory, runners, settings, upload_lists, uploads
from serving.store import shared_store

_THREADS = 16


def serve(server: Flask, arguments: Sequence[str] | None = None) -> None:
    options = _parse(arguments)
    _check_store()
    listener = _listen(options.host, options.port)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(options.host, options.host)
    host = f"[{host}]" if ":" in host else host
    address = f"http://{host}:{listener.getsockname()[1]}{settings.path_prefix()}"
    print(f"Copulascope is at {address} (Ctrl+C stops it)", flush=True)
    if options.open and _has_screen():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    (_serve_by_waitress if sys.platform == "win32" else _serve_by_gunicorn)(
        server, listener, options.workers
    )


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="copulascope", description="Serve the dashboard.")
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("PORT", "8050"), help="default: $PORT or 8050"
    )
    parser.add_argument("--workers", type=int, default=2, help="web processes; default: 2")
    parser.add_argument("--open", action="store_true", help="also open it in a browser")
    options = parser.parse_args(arguments)
    if not 0 <= options.port <= 65535:
        parser.error(f"--port is {options.port}; it must lie between 0 and 65535")
    if options.workers < 1:
        parser.error(f"--workers is {options.workers}; it must be 1 or more")
    return options


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser in the server's terminal."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())


def _check_store() -> None:
    if settings.redis_url() and find_spec("celery") is None:
        sys.exit("COPULASCOPE_REDIS_URL is set, but Celery is missing. Install the [redis] extra.")
    try:
        settings.store_bytes(), settings.retention_seconds()
        shared_store().get("probe")
        uploads.entries()
    except InputError as error:
        sys.exit(str(error))
    except Exception as error:
        setting = "COPULASCOPE_REDIS_URL" if settings.redis_url() else "COPULASCOPE_STORE"
        sys.exit(f"The store for uploads and jobs cannot be opened ({error}). Check {setting}.")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            other = port % 65535 + 1
            sys.exit(f"Port {port} is already in use. Stop what uses it, or add --port {other}.")
        sys.exit(f"Cannot listen on {host}:{port} ({error.strerror}). Check --host and --port.")


def _serve_by_gunicorn(server: Flask, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    configuration = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "serving.connections.Worker",
        "threads": _THREADS,
        # A kept connection ties a user to one worker, however busy. This way the idle one answers.
        "keepalive": 0,
        "limit_request_line": 0,  # a link holds the whole state, pins included
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_fork": _prepare_worker,
        "post_worker_init": lambda worker: upload_lists.keep_tidy(),
        "worker_exit": lambda arbiter, worker: runners.stop(),
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name in configuration.keys() & self.cfg.settings.keys():
                self.cfg.set(name, configuration[name])

        def load(self) -> Any:
            return server

    Application().run()


def _prepare_worker(arbiter: Any, worker: Any) -> None:
    memory.share_one_heap()
    runners.fork_early(worker.sockets)
    memory.keep_a_little()


def _serve_by_waitress(server: Flask, listener: socket.socket, workers: int) -> None:
    import waitress

    upload_lists.keep_tidy()
    try:
        waitress.serve(server, sockets=[listener], threads=workers * _THREADS)
    finally:
        runners.stop()
