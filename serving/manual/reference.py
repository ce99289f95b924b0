"""The API reference, as Markdown made from the docstrings."""

import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import copulascope as cs

# By the engine's package. A name that is in none of them belongs to the first.
TOPICS = {
    "basics": "Plots, links and errors",
    "copulas": "Copulas",
    "families": "Families",
    "margins": "Margins",
    "multivariate": "Many variables",
    "data": "Data",
    "fitting": "Fitting",
    "timeseries": "Dynamics",
    "risk": "Risk",
    "pricing": "Pricing",
    "credit": "Credit",
    "evolution": "Evolution",
    "processes": "Processes",
    "convolution": "Convolution",
    "fourier": "Fourier",
    "levy": "Jumps",
}
# Not public names, yet public classes get their methods from them.
_BASES = ("Value", "Family", "ClockModel", "DynamicCopula", "SurvivalCurve", "LargePool")
_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.M)


def entries() -> dict[str, Any]:
    """The public names, and then the classes of what they return or inherit from."""
    found = {name: getattr(cs, name) for name in sorted(cs.__all__, key=_natural) if name[0] != "_"}
    modules = [module for name, module in sorted(sys.modules.items()) if name.startswith("engine.")]
    for name, item in (pair for module in modules for pair in vars(module).items()):
        own = isinstance(item, type) and item.__module__.startswith("engine.")
        if own and (hasattr(item, "_repr_html_") or name in _BASES):
            found.setdefault(item.__name__, item)
    return found


def topic_of(item: Any) -> str:
    parts = item.__module__.split(".")
    return "families" if "catalogue" in parts else parts[1] if parts[1] in TOPICS else "basics"


def topic_page(topic: str, known: dict[str, Any]) -> str:
    own = {name: item for name, item in known.items() if topic_of(item) == topic}
    rows = [f"| [`{name}`](#{name}) | {_gist(item)} |" for name, item in own.items()]
    parts = [f"# {TOPICS[topic]}", "\n".join(["| Name | What it is |", "|---|---|", *rows])]
    for name, item in own.items():
        parts += _entry(name, item, known)
    return "\n\n".join(parts)


def _natural(name: str) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def _docstring(item: Any) -> str:
    text = inspect.cleandoc(item.__doc__ or "")
    return "" if text.startswith(f"{getattr(item, '__name__', '')}(") else text


def _gist(item: Any) -> str:
    return " ".join(_docstring(item).partition("\n\n")[0].split()).replace("|", "\\|")


def _arguments(function: Any) -> str:
    signature = inspect.signature(function)
    listed = [p for p in signature.parameters.values() if p.name not in ("self", "cls")]
    bare = [p.replace(annotation=p.empty) for p in listed]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _entry(name: str, item: Any, known: dict[str, Any]) -> Iterator[str]:
    yield f"## {name}"
    text = _docstring(item)
    if name in cs.__all__ and ("Parameters\n---" in text or topic_of(item) == "families"):
        call = textwrap.fill(f"cs.{name}{_arguments(item)}", 88, subsequent_indent="    ")
        yield f"```python\n{call}\n```"
    intro, *sections = _SECTION.split(text)
    # What a subclass must supply is for contributors, who read the source.
    yield from (part for part in intro.split("\n\n") if not re.search(r"subclass|Hooks|`_", part))
    if isinstance(formula := vars(item).get("formula"), str):
        yield f"$$\n{formula}\n$$"
    if isinstance(tails := vars(item).get("tails"), str):
        yield f"Tail dependence: {tails[:1].lower()}{tails[1:]}"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        yield f"**{title}**"
        yield f"```pycon\n{body.strip()}\n```" if title == "Examples" else _definitions(body)
    if isinstance(item, type):
        yield from _members(item, known)


def _definitions(body: str) -> str:
    items = []
    for head, lines in re.findall(r"^(\S.*)\n?((?:^ +.*\n?)*)", body, re.M):
        names, _, kind = head.partition(" : ")
        meaning = " ".join(lines.split())
        items.append(f"- `{names}`" + f" ({kind})" * bool(kind) + f": {meaning}" * bool(meaning))
    return "\n".join(items)


def _members(kind: type, known: dict[str, Any]) -> Iterator[str]:
    if kind.__name__ not in cs.__all__ and hasattr(kind, "_repr_html_"):
        fields = getattr(kind, "_fields", None) or getattr(kind, "__dataclass_fields__", ())
        yield "Fields: " * bool(fields) + ", ".join(f"`{field}`" for field in fields)
    items = []
    for name, member in vars(kind).items():
        is_property = isinstance(member, property | cached_property)
        if name[0] != "_" and (
            is_property or inspect.isfunction(getattr(member, "__func__", member))
        ):
            found = member if is_property else getattr(kind, name)
            if meaning := " ".join(_SECTION.split(_docstring(found))[0].split()):
                items.append(f"- `.{name}{'' if is_property else _arguments(found)}`: {meaning}")
    if items:
        yield from ("**Methods and properties**", "\n".join(items))
    if bases := [f"`{base.__name__}`" for base in kind.__mro__[1:] if base.__name__ in known]:
        yield f"It has the methods of {' and '.join(bases[:2])}."
