"""Market quotes as they are typed or pasted: a smile's strikes and volatilities, and prices."""

import re
from dataclasses import KW_ONLY, dataclass

import engine as cs
from components.controls import Control, widgets
from components.controls.base import Widget, read_number, write_number
from components.state import State
from pages.pricing.inputs import asset_count, asset_names

Pairs = tuple[tuple[float, float], ...]

_NUMBER = re.compile(r"(?<![\w.])[-−]?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?(?: ?%)?", re.I)
_MOST_NUMBERS = 400


def read_share(name: str, text: str) -> float:
    """A decimal, or a percentage with its sign."""
    text = text.strip()
    return round(read_number(name, text.removesuffix("%")) / 100 ** text.endswith("%"), 12)


def _rows(text: str) -> list[list[float]]:
    """The numbers of each line that has any. Beside tabs or semicolons, a comma is a point."""
    if re.search(r"[\t;]", text) and "." not in text:
        text = text.replace(",", ".")
    rows = [[read_share("quote", x) for x in _NUMBER.findall(line)] for line in text.splitlines()]
    if sum(map(len, rows)) > _MOST_NUMBERS:
        raise cs.InputError(f"At most {_MOST_NUMBERS} numbers can be read here. Paste fewer.")
    return [row for row in rows if row]


@dataclass(frozen=True)
class SmileQuotes(Control):
    """Two columns or two rows: strikes, and volatilities. The link holds 0.8:0.21,0.9:0.19."""

    _: KW_ONLY
    asset: int

    def read(self, text: str, state: State) -> Pairs:
        rows = _rows(text)
        if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
            rows = [list(pair) for pair in zip(*rows, strict=True)]
        elif len(rows) == 1:
            rows = [rows[0][i : i + 2] for i in range(0, len(rows[0]), 2)]
        if any(len(row) != 2 for row in rows) or (text.strip() and not rows):
            raise cs.InputError(
                "Give a strike and its volatility on each line, as in 0.9 0.21 or 90% 21%."
            )
        return tuple((strike, vol) for strike, vol in rows)

    def write(self, value: Pairs) -> str:
        return ",".join(":".join(map(write_number, pair)) for pair in value)

    def widgets(self, value: Pairs, state: State) -> list[Widget]:
        label = f"{asset_names(state)[self.asset]}: strike, volatility"
        text = "\n".join("  ".join(map(write_number, pair)) for pair in value)
        return [widgets.box(self.key, label, text, "lines")]


def typed_smiles(state: State) -> dict[int, cs.Smile]:
    smiles = {}
    for asset in range(asset_count(state)):
        if pairs := state[key := f"smile{asset + 1}"]:
            try:
                smiles[asset] = cs.Smile(state.smile_maturity, *zip(*pairs, strict=True))
            except cs.InputError as error:
                raise cs.InputError(str(error), key) from None
    return smiles


class Prices(Control):
    """Any number of prices, for a notional of 1."""

    def read(self, text: str, state: State) -> tuple[float, ...]:
        prices = tuple(price for row in _rows(text) for price in row)
        if text.strip() and not prices:
            raise cs.InputError(f"{text!r:.40} is not a price. Write it as in 0.985 or 98.5%.")
        return prices

    def write(self, value: tuple[float, ...]) -> str:
        return ", ".join(map(write_number, value))

    def widgets(self, value: tuple[float, ...], state: State) -> list[Widget]:
        return [widgets.box(self.key, self.label, self.write(value))]
