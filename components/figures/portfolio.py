"""Pictures of a model of many variables, and of a portfolio's risk."""

from collections.abc import Sequence

import numpy as np

from components.figures.layers import Bars, Field, Layer, Line, Points, Rule
from components.figures.panels import Chart
from components.figures.scales import Axis, Scale
from engine import CopulaN, PortfolioRisk
from engine.arrays import Array
from engine.copulas import name_of
from engine.fitting import dendrogram
from engine.multivariate import Diagram

_MOST_LABELS, _MOST_CAPTIONS, _MOST_BARS = 30, 12, 12
_TAU_SCALE = Scale.around_zero(1)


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
    places = diagram.positions()
    return np.array([(places[link.start] + places[link.end]) / 2 for link in diagram.links])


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
    few, shown = len(own) <= _MOST_CAPTIONS, set()
    captions = []
    for link, c, tau in zip(diagram.links, own, taus, strict=True):
        wanted = (few or link.part == selected) and link.part not in shown
        captions.append(f"{name_of(c).replace(', rotated', '')} {tau:.2f}" if wanted else "")
        shown.add(link.part)
    layers.append(Points(*middles.T, colour="muted", size=7, symbol="diamond", texts=captions))
    labels = diagram.nodes if len(diagram.nodes) <= 2 * _MOST_LABELS + 1 else None
    layers.append(Points(*places.T, colour="ink", size=9, opacity=1, texts=labels))
    x, y = Axis("", (-0.15, 1.15), hidden=True), Axis("", (-0.03, 1.07), hidden=True)
    caption = "Numbers are τ. Orange is positive, blue negative, and green selected."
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
        Axis("profit", (x[0], x[-1]), percent=percent),
        Axis("density", (0, 1.1 * peak)),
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
    others, table = np.asarray(beside), risk.summary()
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
        Axis("loss", span, percent=percent),
        layers,
        bars="group",
    )
