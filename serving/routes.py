"""What the server answers besides Dash: health, uploads, the manual and Plotly."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import resources
from typing import Any

from flask import Flask, Response, jsonify, request, send_file
from flask_compress import Compress
from werkzeug.exceptions import RequestEntityTooLarge

from components.shell.projects import MAX_PROJECT_BYTES
from serving.settings import PLOTLY_PATH
from serving.upload_routes import data_routes

_MAX_REQUEST_BYTES = 2**20
_YEAR = 365 * 86_400


def add_routes(server: Flask, prefix: str) -> None:
    server.config.update(
        MAX_CONTENT_LENGTH=_MAX_REQUEST_BYTES,
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_LEVEL=3,
    )
    Compress(server)
    server.add_url_rule("/healthz", view_func=_health)
    server.register_blueprint(data_routes)
    for rule in ("/manual", "/manual/", "/manual/<path:name>"):
        server.add_url_rule(rule, f"manual {rule}", partial(_manual, prefix))
    server.add_url_rule(f"/{PLOTLY_PATH}", view_func=_plotly)
    server.register_error_handler(RequestEntityTooLarge, _too_large)
    server.after_request(_add_headers)
    server.wsgi_app = _strip_prefix(server.wsgi_app, prefix.rstrip("/"))  # type: ignore[method-assign]


def _health() -> Response:
    return jsonify(status="ok")


def _manual(prefix: str, name: str = "index") -> Response:
    from serving.manual.site import answer  # it is built on its first visit, not at start-up

    return answer(prefix, name, request.args.get("q", ""))


def _plotly() -> Response:
    return send_file(str(resources.files("plotly") / "package_data" / "plotly.min.js"))


def _too_large(error: Exception) -> tuple[Response, int]:
    if request.path == "/upload":
        return jsonify(failure="The file is over 50 MB. Keep fewer rows or columns."), 413
    if request.path == "/project/open":
        limit = f"{MAX_PROJECT_BYTES >> 20} MB"
        return jsonify(failure=f"The file is over {limit}, which no project is."), 413
    return jsonify(failure="The request is over 1 MB. Open the page from the menu."), 413


def _add_headers(response: Response) -> Response:
    # Links hold the hashes of uploads, which no other site should learn.
    response.headers["Referrer-Policy"] = "no-referrer"
    response.headers["X-Content-Type-Options"] = "nosniff"
    if response.direct_passthrough:  # a streamed file would not be offered gzip
        response.direct_passthrough = False
        response.make_sequence()
    stamped = request.path.startswith("/assets/") and "m" in request.args
    if response.status_code == 200 and (stamped or request.path == f"/{PLOTLY_PATH}"):
        response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
    return response


def _strip_prefix(app: Callable[..., Any], prefix: str) -> Callable[..., Any]:
    """Serve the same whether or not the proxy in front removes the prefix."""

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if prefix and (path == prefix or path.startswith(f"{prefix}/")):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return app(environ, start_response)

    return serve
