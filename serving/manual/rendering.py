"""Markdown to HTML, with links that lead inside the site, and the text that search reads."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

_COLOURED = ("python", "pycon", "toml", "html")
# A bare lower-case word may be a link's key or an argument, so it must look like a call.
_API_NAME = re.compile(r"cs\.(\w+)(?:\(.*)?|([A-Z]\w+|[a-z]+_\w+|\w+(?=\())(?:\(.*)?")


class Section(NamedTuple):
    anchor: str
    heading: str
    text: str


def _coloured(code: str, language: str, _: str) -> str:
    if language not in _COLOURED:
        return ""
    return highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))


def _formula(tex: str, options: dict[str, Any]) -> str:
    return convert(tex, display="block" if options["display_mode"] else "inline")


def _parser(name: str) -> MarkdownIt:
    # Anchors in the reference keep their case, since `fit` and `Fit` are two entries.
    return (
        MarkdownIt("commonmark", {"html": False, "highlight": _coloured})
        .enable("table")
        .use(anchors_plugin, max_level=3, slug_func=_as_is if name.startswith("api/") else None)
        .use(dollarmath_plugin, allow_space=False, renderer=_formula)
    )


def _as_is(heading: str) -> str:
    return re.sub(r"\W+", "-", heading)


def as_html(text: str, name: str, root: str, api: Mapping[str, str]) -> str:
    """The page `name` of the site at `root`. `api` has the address of each name in the API."""
    parser = _parser(name)
    tokens = parser.parse(text)
    for token in tokens:
        if token.type == "inline":
            token.children = list(_linked(token.children or [], name, root, api))
    page = parser.renderer.render(tokens, parser.options, {})
    return re.sub("<(pre|table)>", r'<\1 tabindex="0">', page)  # they may scroll sideways


def _linked(tokens: list[Token], name: str, root: str, api: Mapping[str, str]) -> Iterator[Token]:
    in_link = False
    for token in tokens:
        in_link = token.type == "link_open" or (in_link and token.type != "link_close")
        for key in token.attrs.keys() & {"href", "src"}:
            target = str(token.attrs[key])
            if not re.match(r"\w+:|#", target):
                path = posixpath.normpath(posixpath.join(posixpath.dirname(name), target))
                token.attrs[key] = root + re.sub(r"\.md(?=#|$)", "", path)
        call = token.type == "code_inline" and not in_link and _API_NAME.fullmatch(token.content)
        if call and (address := api.get(call[1] or call[2])):
            yield Token("link_open", "a", 1, attrs={"href": root + address})
            yield from (token, Token("link_close", "a", -1))
        else:
            yield token


def sections(text: str, name: str) -> list[Section]:
    """The text under each heading. The first is the page's title."""
    found: list[tuple[str, list[str]]] = []
    for token in _parser(name).parse(text):
        if token.type == "heading_open":
            found.append((str(token.attrs.get("id", "")), []))
        elif found and token.content:
            words = (
                part.content or " " * ("break" in part.type) for part in token.children or [token]
            )
            found[-1][1].append("".join(words))
    return [Section(anchor, heading, " ".join(rest)) for anchor, (heading, *rest) in found]
