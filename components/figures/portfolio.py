"""Pictures of a model of many variables, and of a portfolio's risk."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from components.figures.encoding import plain
from components.figures.layers import Bars, Columns, Field, Layer, Line, Points, Rule, Trace
from components.figures.panels import Chart
from components.figures.scales import Axis, Scale, round_up
from components.figures.theme import Theme
from engine import CopulaN, PortfolioRisk
from engine.arrays import Array
from engine.copulas import name_of
from engine.fitting import dendrogram
from engine.multivariate import Diagram

_MOST_LABELS, _MOST_CAPTIONS, _MOST_BARS = 30, 12, 12
_TAU_SCALE = Scale.around_zero(1)


@dataclass(frozen=True, eq=False)
class Marks(Points):
    """The points of a diagram, whose places mean nothing: each tells its name instead."""

    _: KW_ONLY
    tips: Sequence[str] = ()
    side: str = "top center"

    def traces(self, theme: Theme, x: Axis, y: Axis) -> list[Trace]:
        tips = {
            "hovertext": [plain(tip) for tip in self.tips],
            "hoverinfo": "text",
            "hovertemplate": None,
        }
        font = {
            "size": 11 if len(self.tips) <= 20 else 9,
            "color": theme.colour("muted" if self.colour == "muted" else "ink"),
        }
        return [
            super().traces(theme, x, y)[0] | tips | {"textposition": self.side, "textfont": font}
        ]

    def columns(self, x: Axis, y: Axis) -> Columns:
        return [("name", list(self.tips))]


def amount_axis(title: str, span: tuple[float, float], percent: bool) -> Axis:
    """Money is written out, and not in powers of ten."""
    if percent or not 1e3 < (size := max(map(abs, span))) < 1e13:
        return Axis(title, span, percent=percent)
    step = round_up((span[1] - span[0]) / 7)
    unit, suffix = (1e6, "m") if size > 5e6 else (1, "")
    ticks = step * np.arange(np.ceil(span[0] / step), span[1] / step + 1e-9) + 0.0
    return Axis(
        title, span, ticks={t: f"{t / unit:,.10g}{suffix}".replace("-", "−") for t in ticks}
    )


def short_name(name: str) -> str:
    return name if len(name) <= 18 else f"{name[:9]}…{name[-8:]}"


def matrix_chart(
    title: str,
    table: Array,
    names: Sequence[str],
    taus: Array,
    scale: Scale = _TAU_SCALE,
    marked: tuple[int, int] | None = None,
    click: tuple[str, str] | None = None,
) -> Chart:
    """A table of pairs in the cluster order of `taus`, under their dendrogram."""
    order, xs, heights = dendrogram(taus)
    size, places = len(order), np.arange(len(order))
    cells = table[np.ix_(order, order)]
    layers: list[Layer] = [
        Field(places, places, cells, title, scale, contours=False),
        Line(xs, -0.5 - heights / max(heights.max(), 1e-9) * size / 5, colour="muted", width=1.2),
    ]
    if marked:
        x, y = (order.index(k) for k in marked)
        box = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
        layers.append(Line([x + box[0]], [y + box[1]], colour="ink", width=2))
    step = -(-size // _MOST_LABELS)
    ticks = {float(at): short_name(names[order[at]]) for at in places[::step]}
    x_axis = Axis("", (-0.5, size - 0.5), ticks=ticks)
    return Chart(
        title, x_axis, Axis("", (size - 0.5, -0.5 - size / 4.8), ticks=ticks), layers, click=click
    )


def link_middles(diagram: Diagram) -> Array:
    """Where each link is marked. Marks that would stand side by side are staggered."""
    ends = diagram.positions()[[link[:2] for link in diagram.links]]
    middles, steps = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    for height in np.unique(middles[:, 1].round(9)):
        row = np.flatnonzero(middles[:, 1].round(9) == height)
        row = row[np.argsort(middles[row, 0])]
        shares = (np.arange(row.size) - (row.size - 1) / 2) * 0.66 / row.size
        middles[row] += (shares * np.sign(steps[row, 1]))[:, None] * steps[row]
    return middles


def model_chart(
    model: CopulaN,
    names: Sequence[str],
    tree: int = 0,
    selected: int | None = None,
    click: tuple[str, str] | None = None,
) -> Chart:
    """One of the model's trees, with a line's width for its |τ|, or else its table of taus."""
    diagrams = model.diagrams([short_name(name) for name in names])
    if not diagrams:
        taus = model.kendall_matrix()
        return matrix_chart("Kendall's τ in the model", taus, names, taus)
    diagram, parts = diagrams[tree], model.parts()
    places, middles = diagram.positions(), link_middles(diagram)
    own = [parts[link.part] for link in diagram.links]
    taus = np.array([c.kendall_tau() for c in own])
    ends = places[[link[:2] for link in diagram.links]]
    looks = [
        (2 if link.part == selected else int(tau > 0), round(1 + 8 * abs(tau)))
        for link, tau in zip(diagram.links, taus, strict=True)
    ]
    layers: list[Layer] = [
        Line(
            *ends[[item == look for item in looks]].transpose(2, 0, 1),
            colour=look[0],
            width=look[1],
            opacity=0.5,
        )
        for look in sorted(set(looks))
    ]
    # Seen from above, the tree has room beside its links. Seen from the left, it has it above them.
    upright = np.ptp(places[:, 1]) == 1
    few, shown = len({link.part for link in diagram.links}) <= _MOST_CAPTIONS, set()
    captions, tips = [], []
    for link, c, tau in zip(diagram.links, own, taus, strict=True):
        family = name_of(c).replace(", rotated", "").replace("Student ", "")
        captions.append(f"{family} {tau:.2f}" if few and link.part not in shown else "")
        tips.append(f"{link.label[:60]}: {name_of(c)}, τ = {tau:.3f}")
        shown.add(link.part)
    side = "middle right" if upright else "top center"
    layers.append(
        Marks(
            *middles.T,
            colour="muted",
            size=7,
            symbol="diamond",
            texts=captions,
            tips=tips,
            side=side,
        )
    )
    labels = diagram.nodes if len(diagram.nodes) <= 2 * _MOST_LABELS + 1 else None
    side = "middle left" if upright else "middle right"
    layers.append(
        Marks(
            *places.T, colour="ink", size=8, opacity=1, texts=labels, tips=diagram.nodes, side=side
        )
    )
    x, y = (
        Axis("", (-0.1, 1.25 if upright else 1.3), hidden=True),
        Axis("", (-0.04, 1.04), hidden=True),
    )
    caption = "Numbers are τ. Click a diamond to edit. Orange is positive, and blue negative."
    return Chart(diagram.title, x, y, layers, click=click, caption=caption)


def loss_chart(risk: PortfolioRisk, history: Array | None = None, percent: bool = False) -> Chart:
    """The law of the profit, perhaps over the profits of the past."""
    centre = float(risk.profits[np.cumsum(risk.chances).searchsorted(0.5 * risk.chances.sum())])
    far = float(risk.profits[np.cumsum(risk.chances).searchsorted(0.001)])
    reach = 1.25 * (centre - far) or 1.0
    x, density = risk.density(centre - reach, centre + reach, 120)
    layers: list[Layer] = [Line(x, density, "Model")]
    peak = density.max()
    if history is not None:
        counts, edges = np.histogram(history, 60, (x[0], x[-1]))
        heights = counts / history.size / (edges[1] - edges[0])
        peak = max(peak, heights.max())
        layers.insert(
            0, Bars((edges[1:] + edges[:-1]) / 2, heights, "History", colour="muted", opacity=0.35)
        )
    layers.append(Rule("VaR", x=-risk.value_at_risk, colour=1))
    if np.isfinite(risk.expected_shortfall):
        layers.append(
            Points(
                [-risk.expected_shortfall],
                [density.max() / 30],
                colour=1,
                size=9,
                symbol="triangle-down",
                texts=["Shortfall"],
            )
        )
    across, up = (
        amount_axis("profit", (x[0], x[-1]), percent),
        Axis("density", (0, 1.1 * peak), ticks={}),
    )
    return Chart("Profit and loss", across, up, layers)


def contributions_chart(
    risk: PortfolioRisk,
    beside: Sequence[float],
    label: str,
    percent: bool = False,
    reach: float = 0,
    own_label: str = "Contribution",
) -> Chart:
    """Each position's part of the shortfall. Of many, those that are largest in `beside`."""
    held = np.asarray(risk.weights) != 0
    others, table = np.asarray(beside)[held], risk.summary()[held]
    top = np.sort(np.argsort(-np.abs(others), kind="stable")[:_MOST_BARS])
    places, parts = 1 + np.arange(top.size), table["contribution"].to_numpy()[top]
    layers = [
        Bars(places, others[top], label, colour="muted", opacity=0.5),
        Bars(places, parts, own_label),
    ]
    values = np.nan_to_num(np.r_[0, parts, others[top]], posinf=0)
    step = max(reach, np.abs(np.nan_to_num(others, posinf=0)).max() * 1.05, 1e-300) / 4
    span = (step * np.floor(values.min() / step), max(step * np.ceil(values.max() / step), reach))
    ticks = {float(at): short_name(str(table.index[k])) for at, k in enumerate(top, 1)}
    title = "Shortfall by position" + f", the largest {_MOST_BARS}" * (len(table) > _MOST_BARS)
    return Chart(
        title,
        Axis("", (0.5, top.size + 0.5), ticks=ticks),
        amount_axis("loss", span, percent),
        layers,
        bars="group",
    )
