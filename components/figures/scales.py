"""Axes and colour scales. Their ranges are fixed, so that the eye can compare frames."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from components.figures.encoding import plain
from components.figures.theme import Theme
from engine.arrays import Array


def round_up(value: ArrayLike) -> float:
    """The next 1, 2 or 5 above the largest magnitude: a range that seldom moves in a drag."""
    sizes = np.abs(np.asarray(value, dtype=float))
    largest = max(float(sizes[np.isfinite(sizes)].max(initial=0)), 1e-12)
    decade = 10.0 ** math.floor(math.log10(largest))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= largest * (1 - 1e-12))


@dataclass(frozen=True)
class Axis:
    title: str = ""
    range: tuple[Any, Any] | None = None  # in data units, also on a log axis
    _: KW_ONLY
    log: bool = False
    percent: bool = False
    ticks: Mapping[float, str] | None = None
    hidden: bool = False

    def to_plotly(self, theme: Theme) -> dict[str, Any]:
        axis: dict[str, Any] = {
            "title": {"text": plain(self.title), "font": {"size": 12}},
            "gridcolor": theme.grid,
            "linecolor": theme.grid,
            "zerolinecolor": theme.colour("muted", 0.5),
            "tickfont": {"size": 11, "color": theme.muted},
            "exponentformat": "B" if self._large() else "power",
            "visible": not self.hidden,
        }
        ends = self._ends()
        if ends is not None:
            axis["range"] = ends
        if self.log:
            axis["type"] = "log"
            if ends is not None and 2 <= ends[1] - ends[0] <= 8:
                axis["dtick"] = 1
        if self.percent:
            axis |= {"tickformat": ".4~p", "hoverformat": ".4~p"}
        if self.ticks is not None:
            axis["tickvals"] = [float(tick) for tick in self.ticks]
            axis["ticktext"] = [plain(text) for text in self.ticks.values()]
        return axis

    def _large(self) -> bool:
        """Amounts of money read better as 1.5M than as a power of ten."""
        top = self.range[1] if self.range else 0
        return not self.log and not isinstance(top, str) and 1e4 < abs(top) < 1e12

    def _ends(self) -> list[Any] | None:
        """The range in Plotly's units. One that overflowed is left for Plotly to choose."""
        if self.range is None or isinstance(self.range[0], str):
            return list(self.range) if self.range else None
        with np.errstate(all="ignore"):
            ends = np.log10(self.range) if self.log else np.array(self.range, dtype=float)
        return ends.tolist() if np.isfinite(ends).all() else None

    def hover(self, letter: str) -> str:
        """This axis's line of a hover label."""
        return f"{plain(self.title)}: %{{{letter}}}" if self.title else f"%{{{letter}}}"


@dataclass(frozen=True)
class Scale:
    """A colour scale. A diverging one is neutral midway: 0 for (-a, a), 1 for log (1/a, a)."""

    low: float
    high: float
    _: KW_ONLY
    diverging: bool = False
    log: bool = False
    percent: bool = False

    @classmethod
    def around_zero(cls, reach: float) -> "Scale":
        return cls(-reach, reach, diverging=True)

    def position(self, values: ArrayLike) -> Array:
        """Values in the units that the colours are spread over."""
        values = np.asarray(values, dtype=float)
        return np.log2(np.clip(values, self.low, self.high)) if self.log else values

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.position([self.low, self.high])
        return float(low), float(high)

    def colours(self, theme: Theme, solid: bool = False) -> list[list[Any]]:
        """A `solid` scale has no colour that would let a surface fade into the paper."""
        stops = list(theme.diverging if self.diverging else theme.sequential)
        if solid and self.diverging:
            stops[len(stops) // 2] = theme.ground
        elif solid:
            stops[0] = theme.lowland
        return [[index / (len(stops) - 1), colour] for index, colour in enumerate(stops)]

    def bar(self, theme: Theme) -> dict[str, Any]:
        bar = {
            "thickness": 10,
            "outlinewidth": 0,
            "xpad": 6,
            "ypad": 0,
            "exponentformat": "power",
            "tickfont": {"size": 11, "color": theme.muted},
        }
        ticks = np.linspace(*self.ends, 5).tolist()
        if not self.log:
            texts = [f"{100 * t:.4g}%" if self.percent else f"{t:.3g}" for t in ticks]
            return bar | {"tickvals": ticks, "ticktext": [t.replace("-", "−") for t in texts]}
        texts = [f"{'1/' * (tick < 0)}{float(f'{2 ** abs(tick):.3g}'):g}" for tick in ticks]
        texts = [f"≤{texts[0]}", *texts[1:-1], f"≥{texts[-1]}"]
        return bar | {"tickvals": ticks, "ticktext": texts}
