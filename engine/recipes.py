"""The registry of names that a recipe may call, and the parser that never runs its text."""

import ast
import difflib
import inspect
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from engine.caching import cached
from engine.errors import InputError
from engine.supervision import checkpoint

MAX_CHARACTERS = 1_000_000
MAX_LEVELS = 12
_PARSING = threading.RLock()
_WORTH_CACHING = 4000
_UPLOAD = re.compile(r"[0-9a-f]{32}")

REGISTRY: dict[str, Callable[..., Any]] = {}

Builder = TypeVar("Builder", bound=Callable[..., Any])


def register(builder: Builder) -> Builder:
    """Let recipes call this class or function. Links hold recipes, so it must check its input."""
    REGISTRY[builder.__name__] = builder
    return builder


def parse(recipe: str) -> Any:
    """The value that `recipe` describes, so that `parse(repr(c)) == c`.

    Parameters
    ----------
    recipe : str
        Calls to the package's names, with numbers, strings and lists. It is never run as Python.

    Examples
    --------
    >>> cs.parse("rotate(Clayton(theta=2), 180)") == cs.rotate(cs.Clayton(2), 180)
    True
    """
    if not isinstance(recipe, str):
        raise InputError(f"A recipe is text, such as 'Clayton(theta=2)', not {recipe!r:.60}.")
    if len(recipe) > MAX_CHARACTERS:
        raise InputError(
            f"The recipe has {len(recipe):,} characters, and at most {MAX_CHARACTERS:,} are "
            "allowed. Use fewer parts."
        )
    # One that names an upload is read anew, since the upload may have been deleted meanwhile.
    remember = len(recipe) > _WORTH_CACHING and not _UPLOAD.search(recipe)
    return (cached(_read) if remember else _read)(recipe)


def syntax_tree(source: str, mode: str = "exec") -> Any:
    """`ast.parse`, which in Python 3.11 can fail when another thread parses meanwhile."""
    with _PARSING:
        for _ in range(3):  # numba, for one, does not take this lock
            with suppress(SystemError):
                return ast.parse(source, mode=mode)
        return ast.parse(source, mode=mode)


def _read(recipe: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = syntax_tree(recipe.strip(), "eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"The recipe {recipe!r:.80} cannot be read. Check its brackets and commas, and use "
            f"at most {MAX_LEVELS} levels; an example is Clayton(theta=2)."
        ) from None
    if not isinstance(tree, ast.Call):
        raise InputError(f"The recipe {recipe!r:.80} must be a call, such as Clayton(theta=2).")
    return _build(tree, calls=0, lists=0)


def _build(node: ast.expr, calls: int, lists: int) -> Any:
    if max(calls + isinstance(node, ast.Call), lists) > MAX_LEVELS:
        raise InputError(f"The recipe nests more than {MAX_LEVELS} levels deep. Use fewer.")
    match node:
        case ast.Constant(value=value) if type(value) in (int, float, str):
            return value
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=ast.Constant(value=int() | float())):
            number = _build(node.operand, calls, lists)
            return -number if isinstance(node.op, ast.USub) else number
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return tuple(_build(item, calls, lists + 1) for item in items)
        case ast.Call(func=ast.Name(id=name)) if all(word.arg for word in node.keywords):
            builder = _registered(name)
            args = [_build(item, calls + 1, lists) for item in node.args]
            kwargs = {str(word.arg): _build(word.value, calls + 1, lists) for word in node.keywords}
            if len(kwargs) < len(node.keywords):
                raise InputError(f"{name} is given the same argument twice. Remove one.")
            return _call(builder, args, kwargs)
    raise InputError(
        "A recipe holds only calls to registered names, with numbers, strings, lists and tuples. "
        f"Remove the part that starts at character {node.col_offset + 1}."
    )


def _registered(name: str) -> Callable[..., Any]:
    if name in REGISTRY:
        return REGISTRY[name]
    spelled = {known.lower(): known for known in REGISTRY}
    close = difflib.get_close_matches(name.lower(), spelled, n=1)
    advice = f"Did you mean {spelled[close[0]]}?" if close else "Try Gaussian, Clayton or Gumbel."
    raise InputError(f"Unknown name {name!r:.60} in the recipe. {advice}")


def _call(builder: Callable[..., Any], args: list[Any], kwargs: dict[str, Any]) -> Any:
    checkpoint()
    try:
        return builder(*args, **kwargs)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        signature = inspect.signature(builder)
        usage = f"{builder.__name__}({', '.join(signature.parameters)})"
        try:
            signature.bind(*args, **kwargs)
        except TypeError as misfit:
            raise InputError(f"The call does not fit {usage}: {misfit!s:.100}.") from None
        raise InputError(f"An argument of {usage} is of the wrong kind. Check each.") from error
