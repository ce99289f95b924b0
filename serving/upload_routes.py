"""The routes that carry data: uploads, their list, and project files."""

import hashlib
import math
import re
import secrets
import shutil
import tempfile

from flask import Blueprint, Response, g, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge, UnsupportedMediaType

from components.controls.upload import MAX_UPLOAD_BYTES
from components.shell.projects import MAX_PROJECT_BYTES, Project
from engine import InputError
from engine.data.upload_store import StoreFull, content_hash
from serving import settings, tasks, upload_lists

data_routes = Blueprint("data", __name__)

_COOKIE = "copulascope-owner"
_COOKIE_SECONDS = 400 * 86_400  # the most that browsers allow; each visit renews it


@data_routes.post("/upload")
def upload() -> Response:
    _expect_bytes(MAX_UPLOAD_BYTES + 1)
    content = request.get_data(cache=False)
    if len(content) > MAX_UPLOAD_BYTES:
        raise RequestEntityTooLarge
    if not content:
        raise InputError("The file is empty. Choose one that holds a table.")
    digest = content_hash(content)
    name = request.args.get("name") or f"File {digest[:6]}"
    upload_lists.add(_owner(), {digest: name}, {digest: content})
    return jsonify(hash=digest)


@data_routes.get("/uploads")
def list_uploads() -> Response:
    days = settings.retention_seconds() / 86_400
    return jsonify(
        uploads=upload_lists.listed(_owner()),
        days=None if math.isinf(days) else days,
        everyone=settings.single_user(),
    )


@data_routes.delete("/uploads/<digest>")
def delete_upload(digest: str) -> Response:
    upload_lists.delete(_owner(), digest)
    return list_uploads()


@data_routes.post("/project/save")
def save_project() -> Response:
    fields = request.get_json(silent=True)
    message = tasks.Message(fields if isinstance(fields, dict) else {})
    with tasks.WORKING:
        project, complete = Project.gather(message.page().route, message.texts("link"))
        response = Response(project.pack(), mimetype="application/zip")
    response.headers["Project-Complete"] = str(int(complete))
    return response


@data_routes.post("/project/open")
def open_project() -> Response:
    _expect_bytes(MAX_PROJECT_BYTES)
    with tempfile.TemporaryFile() as file:
        shutil.copyfileobj(request.stream, file)
        with tasks.WORKING:
            project = Project.unpack(file)
            _store(project)
    return jsonify(route=project.route, link=project.link)


def _store(project: Project) -> None:
    page = tasks.site().pages.get(project.route)
    if page is None:
        raise InputError(
            f"This project is for the page {project.route!r:.60}, which this release lacks. "
            "Upgrade Copulascope to open it."
        )
    tasks.Message({"link": project.link}).texts("link")
    names, entries = project.file_names(page), project.entries()
    for table, parts in project.tables.items():
        if project.files:
            entries |= upload_lists.tie(table, project.files)
        else:
            names[table] = upload_lists.table_name(parts["header"])
    if entries:
        upload_lists.add(_owner(), names, entries)


def _expect_bytes(most: int) -> None:
    # A form on another site cannot send this type without asking first, and is then refused.
    if request.mimetype != "application/octet-stream":
        raise UnsupportedMediaType
    request.max_content_length = most


def _secret() -> str:
    if "secret" not in g:
        sent = request.cookies.get(_COOKIE, "")
        g.secret = sent if re.fullmatch(r"[\w-]{43}", sent) else secrets.token_urlsafe(32)
    return g.secret


def _owner() -> str:
    """The store holds no secret, so a copy of it gives nobody another's list on the server."""
    return f"owner_{hashlib.sha256(_secret().encode()).hexdigest()}"


@data_routes.before_app_request
def _prepare() -> None:
    tasks.site()
    upload_lists.keep_tidy()


@data_routes.after_app_request
def _remember_owner(response: Response) -> Response:
    if "secret" in g or (response.mimetype == "text/html" and _COOKIE in request.cookies):
        response.set_cookie(_COOKIE, _secret(), _COOKIE_SECONDS, httponly=True, samesite="Lax")
        response.headers["Cache-Control"] = "private, no-cache"
    return response


@data_routes.errorhandler(InputError)
def _refuse(error: InputError) -> tuple[Response, int]:
    return jsonify(failure=str(error)), 507 if isinstance(error, StoreFull) else 400


@data_routes.errorhandler(UnsupportedMediaType)
def _wrong_type(error: Exception) -> tuple[Response, int]:
    return jsonify(failure="Send the file's bytes as application/octet-stream."), 415
