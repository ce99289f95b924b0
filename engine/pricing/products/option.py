"""What calls and puts share, whatever they are written on."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.arrays import Array
from engine.parameters import choice
from engine.pricing.products.base import Product


def call_or_put() -> Any:
    return choice("Option", {"call": "Call", "put": "Put"}, default="call")


class Option(Product):
    if TYPE_CHECKING:
        # Subclasses declare these as fields, in their own order.
        @property
        def strike(self) -> float: ...
        @property
        def kind(self) -> str: ...

    @property
    def underlying(self) -> tuple[str, str]:
        """In words, and in LaTeX."""
        raise NotImplementedError

    @property
    def words(self) -> str:
        side, name = "above" if self.kind == "call" else "below", self.underlying[0]
        return f"At maturity it pays the amount by which {name} ends {side} {self.strike:.4g}."

    @property
    def formula(self) -> str:
        symbol = self.underlying[1]
        gain = f"{symbol} - K" if self.kind == "call" else f"K - {symbol}"
        return rf"\max\left({gain},\ 0\right)"

    @property
    def marks(self) -> dict[str, float]:
        return {"strike": self.strike}

    @property
    def bounded(self) -> bool:
        return self.kind == "put"

    def exercised(self, underlying: Array) -> Array:
        gain = underlying - self.strike
        return np.maximum(gain if self.kind == "call" else -gain, 0)
