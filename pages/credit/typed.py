"""The lists that a user types: tranches, their quotes, and one name's spreads."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import engine as cs
from components.controls import Control, widgets
from components.controls.base import Widget
from components.state import State
from engine import InputError
from engine.credit import BASIS_POINT

_NUMBER = r"(\d+\.?\d*|\.\d+)"
_MOST_ITEMS = 12


@dataclass(frozen=True)
class Typed(Control):
    """Text, which `check` refuses if it cannot be read."""

    _: KW_ONLY
    check: Callable[[str], object] = str
    box: str = "text"

    def read(self, text: str, state: State) -> str:
        self.check(text)
        return text.strip()

    def widgets(self, value: str, state: State) -> list[Widget]:
        return [widgets.box(self.key, self.label, value, self.box)]


def _items(text: str, pattern: str, example: str) -> list[re.Match[str]]:
    items = [item.strip() for item in re.split(r"[,;\n]", text[:2000]) if item.strip()]
    if not 0 < len(items) <= _MOST_ITEMS:
        raise InputError(f"Give 1 to {_MOST_ITEMS} entries with commas between, as in {example}.")
    found = []
    for item in items:
        if not (match := re.fullmatch(pattern, re.sub("[–−]", "-", item[:60]), re.I)):
            raise InputError(f"{item!r:.40} cannot be read. Write entries as in {example}.")
        found.append(match)
    return found


def _decimal(text: str | None, unit: float) -> float:
    return round(float(text or 0) * unit, 12)


def tranche_points(text: str) -> list[tuple[float, float]]:
    items = _items(text, rf"{_NUMBER} ?%? ?- ?{_NUMBER} ?%?", "0-3, 3-7")
    points = [(_decimal(item[1], 0.01), _decimal(item[2], 0.01)) for item in items]
    if max(map(max, points)) > 1:
        raise InputError("A tranche ends at 100% of the pool at most.")
    if max(map(max, points)) <= 0.01 and "%" not in text:
        raise InputError("These look like decimals. Write 0-3 for 0% to 3%, or add a % sign.")
    for attach, detach in points:
        cs.Tranche(1, attach, detach)
    return list(dict.fromkeys(points))


def tranche_quotes(text: str) -> list[tuple[float, float]]:
    """Each upfront and running spread, as decimals."""
    pattern = rf"(?:(-?[\d]+\.?\d*) ?% ?(?:\+|$) ?)?(?:{_NUMBER} ?(?:bp)?)?"
    items = _items(text, pattern, "36% + 500, 390, 180: an upfront, and running basis points")
    quotes = [(_decimal(item[1], 0.01), _decimal(item[2], BASIS_POINT)) for item in items]
    if any(abs(upfront) > 1 or running > 1 for upfront, running in quotes):
        raise InputError("An upfront is at most 100%, and a running spread at most 10,000 bp.")
    if 0 < max(running for _, running in quotes) < BASIS_POINT and "bp" not in text:
        raise InputError("These look like decimals. Write 390 for 390 basis points, or add bp.")
    return quotes


def cds_quotes(text: str) -> tuple[list[float], list[float]]:
    """Maturities in years, and spreads as decimals."""
    items = _items(text, rf"{_NUMBER} ?([ym]):? *{_NUMBER} ?(?:bp)?", "6m 40, 1y 60, 5y 120")
    quotes = sorted(
        (float(item[1]) / (12 if item[2] in "mM" else 1), _decimal(item[3], BASIS_POINT))
        for item in items
    )
    maturities, spreads = (list(column) for column in zip(*quotes, strict=True))
    if 0 < max(spreads) < BASIS_POINT and "bp" not in text:
        raise InputError("These look like decimals. Write 120 for 120 basis points, or add bp.")
    if max(spreads) >= 1:
        raise InputError("A spread must be below 10,000 basis points.")
    return maturities, spreads
