"""The manual's pages, menu and search. Nothing here is built before it is asked for."""

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from flask import Response, send_file
from jinja2 import Environment, FileSystemLoader, Template

from pages import PAGES
from serving.manual import reference
from serving.manual.rendering import Section, as_html, sections

_HERE = Path(__file__).parent
DOCS = _HERE.parents[1] / "docs"

_GROUPS = {
    "guides": "Guides",
    "pages": "Dashboard",
    "api": "API reference",
    "methods": "Methods and accuracy",
    "": "Topics",
}
_FIRST = ("index", "library")
_MOST_HITS, _EXCERPT = 30, 220


class Hit(NamedTuple):
    address: str
    heading: str
    place: str
    excerpt: str


@cache
def sources() -> dict[str, str]:
    """Every page's Markdown by its name, in the order of the menu."""
    order = {page.route[1:]: place for place, page in enumerate(PAGES)}
    paths = sorted(DOCS.rglob("*.md"), key=lambda path: (order.get(path.stem, len(order)), path))
    found = {p.relative_to(DOCS).with_suffix("").as_posix(): p.read_text("utf-8") for p in paths}
    known = reference.entries()
    return found | {f"api/{key}": reference.topic_page(key, known) for key in reference.TOPICS}


@cache
def _api() -> dict[str, str]:
    known = reference.entries().items()
    return {name: f"api/{reference.topic_of(item)}#{name}" for name, item in known}


def _title(name: str) -> str:
    return sources()[name].partition("\n")[0].removeprefix("# ")


def _group(name: str) -> str:
    return "Start" if name in _FIRST else _GROUPS.get(name.rpartition("/")[0], _GROUPS[""])


@cache
def _menu() -> dict[str, dict[str, str]]:
    menu: dict[str, dict[str, str]] = {group: {} for group in ("Start", *_GROUPS.values())}
    for name in sources():
        short = name.startswith(("pages/", "methods/"))  # their titles repeat the group's
        menu[_group(name)][name] = name.rpartition("/")[2].capitalize() if short else _title(name)
    return menu


@cache
def _sections(name: str) -> list[Section]:
    return sections(sources()[name], name)


def search(query: str) -> list[Hit]:
    """The sections that hold every word, those with the words in their heading first."""
    words = re.findall(r"\w+", query.casefold().replace("cs.", ""))[:12]
    phrase, scored = " ".join(words), []
    finders = [re.compile(rf"(?<![a-z]){word}").findall for word in words]
    for name in sources() if words else ():
        for place, (anchor, heading, text) in enumerate(_sections(name)):
            head, body, title = heading.casefold(), text.casefold(), _title(name).casefold()
            is_list = name.startswith("api/") and not place  # it repeats the entries below it
            if not all(word in f"{title} {head} {'' if is_list else body}" for word in words):
                continue
            score = 20 * (head == phrase)
            score += 10 * (len(words) > 1 and phrase in f"{head} {body}")
            for starts in finders:
                score += 6 * bool(starts(head)) + min(len(starts(body)), 4)
            start = text.rfind(" ", 0, max(body.find(words[0]) - 60, 0)) + 1
            excerpt = "…" * bool(start) + text[start : start + _EXCERPT]
            excerpt += "…" * (len(text) > start + _EXCERPT)
            where = f"{_group(name)} › {_title(name)}"
            scored.append((score, Hit(f"{name}#{anchor}", heading, where, excerpt)))
    return [hit for _, hit in sorted(scored, key=lambda pair: -pair[0])[:_MOST_HITS]]


@cache
def _template() -> Template:
    return Environment(loader=FileSystemLoader(_HERE), autoescape=True).get_template("page.html")


@cache
def _body(name: str, root: str) -> str:
    return as_html(sources()[name], name, root, _api())


def answer(prefix: str, name: str, query: str) -> Response:
    root, name, status = f"{prefix}manual/", name.removesuffix("/").removesuffix(".md"), 200
    files = {path.name: path for path in (_HERE / "manual.css", *DOCS.glob("*.png"))}
    if name in files:
        return send_file(files[name])
    if name in _GROUPS:  # a folder opens on its first page
        name = next(iter(_menu()[_GROUPS[name]]))
    content: dict[str, Any]
    if name in sources():
        content = {"title": _title(name), "body": _body(name, root), "group": _group(name)}
    elif name == "search":
        content = {"title": "Search", "hits": search(query), "query": query}
    else:
        content, status = {"title": "No such page", "hits": search(name), "query": name}, 404
    page = _template().render(content, prefix=prefix, root=root, name=name, menu=_menu())
    return Response(page, status, mimetype="text/html")
