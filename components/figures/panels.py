"""The panels of a view: charts, surfaces, tables, galleries and text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from components.figures.encoding import encode, is_numeric, labels, plain
from components.figures.layers import Field, Layer, Rule
from components.figures.scales import Axis
from components.figures.theme import FONT, Theme
from components.formatting import Number
from components.state import Edits, Link

Cell = str | int | float | Number | None
Row = Sequence[Any]

_HISTOGRAM_BINS = 20


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    _: KW_ONLY
    caption: str = ""  # small print under the panel

    def render(self, theme: Theme) -> dict[str, Any]:
        """What assets/results.js draws."""
        raise NotImplementedError

    def rows(self) -> Iterator[Row]:
        """The panel's numbers as rows of a spreadsheet, headers included."""
        return iter(())


def _layout(theme: Theme) -> dict[str, Any]:
    return {
        "font": {"family": FONT, "size": 12, "color": theme.ink},
        "paper_bgcolor": theme.paper,
        "plot_bgcolor": theme.paper,
        "hoverlabel": {"bgcolor": theme.paper, "font": {"color": theme.ink}},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}},
    }


def _layer_rows(layers: Sequence[Layer], x: Axis, y: Axis) -> Iterator[Row]:
    header = None
    for layer in layers:
        columns = layer.columns(x, y)
        if not columns:
            continue
        if header != (header := ["series", *(name for name, _ in columns)]):
            yield header
        values = [np.ravel(v).tolist() if is_numeric(v) else labels(v) for _, v in columns]
        yield from ([layer.name, *row] for row in zip(*values, strict=True))


@dataclass(frozen=True, eq=False)
class Chart(Panel):
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    _: KW_ONLY
    square: bool = False  # one unit is as long on both axes
    legend: bool = True  # a chart beside it may show the same one
    bars: str = "overlay"  # or "group", "relative" (stacked)
    # Widget ids that a click's x and y, or the two ends of a brushed span of x, are sent to.
    click: tuple[str, str] | None = None
    brush: tuple[str, str] | None = None
    # Samples of x and y, drawn as histograms along the top and the right. Needs both ranges.
    histograms: tuple[ArrayLike, ArrayLike] | None = None

    def render(self, theme: Theme) -> dict[str, Any]:
        traces = {layer: layer.traces(theme, self.x, self.y) for layer in self.layers}
        data = [trace for own in traces.values() for trace in own]
        rules = [layer for layer, own in traces.items() if isinstance(layer, Rule) and not own]
        layout: dict[str, Any] = _layout(theme) | {
            "margin": {"l": 44, "r": 14, "t": 8, "b": 38},
            "shapes": [rule.shape(theme) for rule in rules],
            "barmode": self.bars,
            "bargap": 0.08,
            "hovermode": "closest",
            "showlegend": self.legend and any(trace.get("showlegend") for trace in data),
            # A zoom lasts for as long as the axes mean the same.
            "uirevision": plain(f"{self.x.title}{self.x.log}{self.y.title}{self.y.log}"),
        }
        for name, axis in (("xaxis", self.x), ("yaxis", self.y)):
            layout[name] = axis.to_plotly(theme) | {"automargin": True}
            layout[name]["title"]["standoff"] = 6
            layout[name].setdefault("hoverformat", "" if self._dated(name[0], data) else ".5~g")
            if self.square:
                layout[name] |= {"constrain": "domain", "zeroline": False}
        if self.square and self.histograms is None:
            layout["yaxis"]["scaleanchor"] = "x"
        if self.brush:
            layout |= {"dragmode": "select", "selectdirection": "h"}
        if self.histograms is not None:
            self._add_histograms(self.histograms, data, layout, theme)
        figure = {"data": data, "layout": layout}
        return {"kind": "plot", "figure": figure, "click": self.click, "brush": self.brush}

    @staticmethod
    def _dated(letter: str, data: list[dict[str, Any]]) -> bool:
        return any(isinstance(trace.get(letter), list) for trace in data)

    def _add_histograms(
        self, samples: Sequence[Any], data: list[Any], layout: dict[str, Any], theme: Theme
    ) -> None:
        for along, across, axis, sample in zip("xy", "yx", (self.x, self.y), samples, strict=True):
            counts, edges = np.histogram(sample, _HISTOGRAM_BINS, axis.range)
            bars = {along: encode((edges[1:] + edges[:-1]) / 2), across: encode(counts)}
            bars |= {"type": "bar", f"{across}axis": f"{across}2", "hoverinfo": "skip"}
            bars |= {"orientation": "v" if along == "x" else "h", "showlegend": False}
            data.append(bars | {"marker": {"color": theme.colour(0, 0.4), "line": {"width": 0}}})
            layout[f"{along}axis"]["domain"] = [0, 0.88]
            layout[f"{along}axis2"] = {"domain": [0.89, 1], "visible": False, "fixedrange": True}

    def rows(self) -> Iterator[Row]:
        return _layer_rows(self.layers, self.x, self.y)


@dataclass(frozen=True, eq=False)
class Surface(Panel):
    """A field in 3D. What rises above the range of `z` is levelled off, and flattens nothing."""

    x: Axis
    y: Axis
    z: Axis
    field: Field
    _: KW_ONLY
    colour_bar: bool = False  # a map beside it usually shows the scale

    def render(self, theme: Theme) -> dict[str, Any]:
        scale, (low, high) = self.field.scale, self.field.scale.ends
        hover = f"{self.x.hover('x:.4~g')}<br>{self.y.hover('y:.4~g')}<br>"
        values = heights = np.transpose(self.field.z)
        z_range: dict[str, list[float]] = {}
        if self.z.range and not self.z.log:
            # Plotly leaves out a peak on the range's edge, and speckles a floor there.
            bottom, top = self.z.range
            margin = 1e-3 * (top - bottom)
            heights = np.clip(values, bottom, top - margin)
            z_range = {"range": [bottom - margin, top]}
        cut = not np.array_equal(values, heights, equal_nan=True)
        value = "customdata" if cut else "z"
        trace = self.field.grid() | {
            "type": "surface",
            "z": encode(heights),
            "colorscale": scale.colours(theme, solid=True),
            "cmin": low,
            "cmax": high,
            "showscale": self.colour_bar,
            "colorbar": scale.bar(theme) | {"len": 0.7},
            "lighting": {"ambient": 0.84, "diffuse": 0.24, "specular": 0.05, "roughness": 0.9},
            "contours": {letter: {"highlight": False} for letter in "xyz"},
            "hovertemplate": f"{hover}{plain(self.field.name)}: %{{{value}:.4~g}}<extra></extra>",
        }
        if cut:
            trace["customdata"] = encode(values)
        if scale.log or cut:
            trace["surfacecolor"] = self.field.positions()
        scene: dict[str, Any] = {"aspectmode": "manual", "aspectratio": {"x": 1, "y": 1, "z": 0.7}}
        for letter, axis in zip("xyz", (self.x, self.y, self.z), strict=True):
            scene[f"{letter}axis"] = axis.to_plotly(theme) | {
                "showbackground": False,
                "showspikes": False,
                "gridcolor": theme.wire,
                "nticks": 6,
            }
        scene["zaxis"] |= z_range
        # Plotly would write it upside down, so the panel's title names the height.
        scene["zaxis"]["title"]["text"] = ""
        layout = _layout(theme) | {"scene": scene, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
        return {"kind": "plot", "figure": {"data": [trace], "layout": layout}}

    def rows(self) -> Iterator[Row]:
        return _layer_rows([self.field], self.x, self.y)


def as_number(cell: Cell) -> Number | None:
    if isinstance(cell, int | np.integer):
        return Number(int(cell), digits=0)
    if isinstance(cell, float | np.floating):
        return Number(float(cell))
    return cell if isinstance(cell, Number) else None


@dataclass(frozen=True, eq=False)
class Table(Panel):
    """The first column names the row. `picks` makes each row a button that sends those edits."""

    columns: Sequence[str]
    cells: Sequence[Sequence[Cell]]
    _: KW_ONLY
    picks: Sequence[Edits] | None = None
    selected: int | None = None
    changes: Mapping[tuple[int, int], Number] = field(default_factory=dict)  # filled in by Pin

    def render(self, theme: Theme) -> dict[str, Any]:
        rows = [
            [self._cell(cell, self.changes.get((i, j))) for j, cell in enumerate(row)]
            for i, row in enumerate(self.cells)
        ]
        table = {"kind": "table", "columns": list(self.columns), "rows": rows}
        return table | {"picks": self.picks, "selected": self.selected}

    @staticmethod
    def _cell(cell: Cell, change: Number | None) -> dict[str, Any]:
        number = as_number(cell)
        if number is None:
            return {"text": "–" if cell is None else str(cell)}
        shown = {"text": number.text(), "error": number.error_text(), "numeric": True}
        return shown | ({"change": change.text(signed=True)} if change else {})

    def rows(self) -> Iterator[Row]:
        numbers = [[as_number(cell) for cell in row] for row in self.cells]
        inexact = sorted({j for row in numbers for j, n in enumerate(row) if n and n.error})
        yield [*self.columns, *(f"{self.columns[j]} error" for j in inexact)]
        for cells, row in zip(self.cells, numbers, strict=True):
            values = [n.value if n else cell for cell, n in zip(cells, row, strict=True)]
            yield [*values, *(getattr(row[j], "error", None) for j in inexact)]


@dataclass(frozen=True)
class Card:
    """A button in a gallery. It sends `edits`, or opens `route` with `link`."""

    title: str
    _: KW_ONLY
    text: str = ""
    image: str = ""  # a data URI, as from `components.figures.thumbnail`
    selected: bool = False
    traits: str | None = None  # words that a search finds it by; a gallery with any has filters
    edits: Edits | None = None
    route: str | None = None
    link: Link | None = None


@dataclass(frozen=True, eq=False)
class Gallery(Panel):
    cards: Sequence[Card]

    def render(self, theme: Theme) -> dict[str, Any]:
        return {"kind": "gallery", "cards": [vars(card) for card in self.cards]}


@dataclass(frozen=True, eq=False)
class Text(Panel):
    """Markdown with $...$ formulas. It is rendered, so a user's text belongs in a `Note`."""

    markdown: str

    def render(self, theme: Theme) -> dict[str, Any]:
        return {"kind": "text", "markdown": self.markdown}
