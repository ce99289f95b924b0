"""Positions, typed or pasted from a spreadsheet."""

import json
import re
from collections.abc import Sequence

from components.controls import widgets
from components.controls.base import Control, Widget
from components.state import State
from engine import InputError

_EXAMPLE = "Give one number for each series, or names and numbers, as in 'A 100; B -50'."
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class Weights(Control):
    """Weights by name. With none, the series share one unit equally."""

    def read(self, text: str, state: State) -> dict[str, float]:
        if state.table.replaced:
            return {}
        try:
            named = {name: _number(str(size)) for name, size in json.loads(text).items()}
        except (ValueError, AttributeError, RecursionError):
            return self.edit({}, "", text, state)
        return named

    def write(self, value: dict[str, float]) -> str:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")) if value else ""

    def edit(self, value: dict[str, float], part: str, text: str, state: State) -> dict[str, float]:
        if part == "equal" or not text.strip():
            return {}
        weights = read_weights(text, state.series)
        if not any(weights.values()):
            raise InputError("Every weight is 0. Give at least one series a position.")
        return weights

    def widgets(self, value: dict[str, float], state: State) -> list[Widget]:
        box = widgets.box(self.key, self.label, self.describe(value, state), "code")
        return [box, *[widgets.button(f"{self.key}:equal", "Equal weights")] * bool(value)]

    def describe(self, value: dict[str, float], state: State) -> str:
        sizes = held(state) if value else [1 / max(len(state.series), 1)] * len(state.series)
        return "; ".join(
            f"{name} {size:.12g}" for name, size in zip(state.series, sizes, strict=True)
        )


def held(state: State) -> tuple[float, ...]:
    """A weight for each series."""
    if not state.weights:
        return (1 / len(state.series),) * len(state.series)
    return tuple(state.weights.get(name, 0.0) for name in state.series)


def read_weights(text: str, names: Sequence[str]) -> dict[str, float]:
    words = [
        word.rstrip(",") for word in re.split(r"[\s;]+", text.strip("[] \n\t;")) if word.strip(",")
    ]
    if len(words) == 1:
        words = words[0].split(",")
    plain = not any(re.search(r"[^\W\deE]", word) for word in words)
    if plain and (len(words) == len(names) or not set(words) & set(names)):
        if len(words) != len(names):
            raise InputError(f"There are {len(words)} numbers for {len(names)} series. {_EXAMPLE}")
        return dict(zip(names, map(_number, words), strict=True))
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    entry, weights, at = re.compile(rf'[\s;,]*"?({known})"?[\s=:;,]+([^\s;]+)'), {}, 0
    while rest := text[at:].strip(" \t\r\n;,"):
        if not (found := entry.match(text, at)):
            raise InputError(
                f"{rest.splitlines()[0]!r:.40} is not a chosen series with its weight. {_EXAMPLE}"
            )
        if found[1] in weights:
            raise InputError(f"{found[1]} is given twice. Add its positions into one.")
        weights[found[1]], at = _number(found[2].rstrip(",")), found.end()
    return weights


def _number(word: str) -> float:
    """As a spreadsheet shows it: 25%, (1,500), $2,000,000 or 0,25."""
    text = re.sub(r"[$€£¥'_]", "", word).replace("−", "-")
    text = f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text
    text, scale = (text[:-1], 100) if text.endswith("%") else (text, 1)
    try:
        value = float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else ".")) / scale
    except ValueError:
        raise InputError(f"{word!r:.40} is not a number. {_EXAMPLE}") from None
    if not (value == 0 or 1e-30 <= abs(value) <= 1e30):
        raise InputError(f"The weight {word!r:.40} is out of range. Give a size up to 1e30.")
    return value
