"""A view as a spreadsheet, as a Python program, and as a copula for another page."""

import ast
import csv
import io
import math
import re
import tokenize
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import engine as cs
from components.figures import Later, Panel, Result, Table
from components.page import Handover
from components.shell.long_values import shorten
from components.shell.origins import write_origins
from components.shell.results import Outcome
from components.shell.scene import Scene
from engine.data import tables
from engine.data.uploads import Origin
from engine.recipes import REGISTRY, syntax_tree
from engine.supervision import stage

_ALIASES = {
    "np": "import numpy as np",
    "stats": "from scipy import stats",
    "cs": "import copulascope as cs",
}
# A spreadsheet runs a cell that starts with one of these signs, in either width. Set to another
# separator than the comma, it ignores our quotes and also starts a cell after that separator.
_SIGN = "[=+\\-@＝＋－＠]"
_FORMULA_START = re.compile(
    rf"""^(?=[\t\r])
    | (?:^|(?<=[;|\t\r\n])) (?=[\s"]*{_SIGN})
    | (?<=[ :]) (?="*{_SIGN}\S) (?![+-][\d.]+(?:e[+-]?\d+)?[%,.;)\]]*(?:\s|$))  # not 'x = -1'
    """,
    re.VERBOSE,
)


def completed(outcome: Outcome, started: Collection[int]) -> Result:
    """The result with its slow parts computed. Those behind a button count only if `started`."""
    panels: list[Panel] = []
    result, shown = outcome.result, outcome.panels()[0]
    for index, panel in enumerate(shown):
        if not isinstance(panel, Later):
            panels.append(panel)
        elif not panel.button or index in started:
            with stage(index, len(shown)):
                part = outcome.later(index)
            panels += [item for item in part.panels()[0] if isinstance(item, Panel)]
            readings = [*result.readings, *part.result.readings]
            result = replace(result, readings=readings, notes=[*result.notes, *part.result.notes])
    return replace(result, panels=panels)


def as_csv(outcome: Outcome, started: Collection[int], only: str = "") -> str:
    """One section for each panel, or the panel titled `only` as a plain table."""
    if only == "Scenarios":
        return _write(outcome.scenarios().rows())
    for panel in outcome.panels()[0] + outcome.panels(side_by_side=True)[0]:
        if isinstance(panel, Panel) and panel.title == only:
            return _write(panel.rows())
    result = completed(outcome, started)
    readings = Table(
        "Readings", ["reading", "value"], [[r.label, r.value] for r in result.readings]
    )
    sections = [readings, *([outcome.scenarios()] if outcome.pinned else []), *result.panels]
    parts = {p.title: _write(p.rows()) for p in sections if isinstance(p, Panel)}
    if only in parts:
        return parts[only]
    return "\r\n".join(_write(iter([[title]])) + rows for title, rows in parts.items() if rows)


def _write(rows: Iterator[Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return _FORMULA_START.sub("'", value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    return value


def as_python(scene: Scene) -> str:
    code = scene.page.view(scene.view_key).python(scene.state).strip()
    body = _read_uploads_by_name(code, scene.state.origins)
    mentions = [node for node in ast.walk(syntax_tree(body)) if isinstance(node, ast.Name)]
    free = {node.id for node in mentions} - {n.id for n in mentions if isinstance(n.ctx, ast.Store)}
    imports = [line for alias, line in _ALIASES.items() if alias in free and line not in body]
    if used := sorted(free & {*cs.__all__, *REGISTRY}):
        imports.append(f"from copulascope import {', '.join(used)}")
    return "\n".join([*imports, "", body, ""])


def _read_uploads_by_name(code: str, origins: Mapping[str, Origin]) -> str:
    """Whole string tokens are replaced, so a hash inside a column's name is left as text."""
    lines = code.split("\n")
    for token in reversed(list(tokenize.generate_tokens(io.StringIO(code).readline))):
        if re.fullmatch("'[0-9a-f]{32}'", token.string) and tables.is_available(token.string[1:-1]):
            row, table = token.start[0] - 1, token.string[1:-1]
            source = origins[table].code() if table in origins else tables.former_source(table)
            source = source or "cs.read_table('the name of your file')"
            lines[row] = lines[row][: token.start[1]] + source + lines[row][token.end[1] :]
    return "\n".join(lines)


def handover(scene: Scene, route: str) -> Handover:
    """What "Use in..." opens on the page at `route`."""
    sent = _handover_in_full(scene, route)
    link = {key: shorten(text) for key, text in sent.link.items()}
    return replace(sent, link=link | write_origins(scene.state.origins, sent.link.values()))


def _handover_in_full(scene: Scene, route: str) -> Handover:
    page = scene.page
    if route in page.handovers:
        return page.handovers[route](scene.state)
    recipe = repr((page.view(scene.view_key).copula or page.copula)(scene.state))
    cs.parse(recipe)  # one that is too long or too deep is refused here, where the user still is
    return Handover({"copula": recipe})
