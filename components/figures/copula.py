"""The standard pictures of a copula, so that it looks the same on every page."""

from collections.abc import Sequence
from urllib.parse import quote

import numpy as np
from scipy.special import ndtr, ndtri

from components.controls import Choice
from components.figures.layers import Field, Layer, Line, Points
from components.figures.panels import Chart, Surface
from components.figures.result import Note, Reading
from components.figures.scales import Axis, Scale
from components.formatting import Number
from engine import Copula
from engine.arrays import Array
from engine.caching import cached
from engine.copulas.measures import cell_masses
from engine.copulas.rotation import at_tau

CELLS = 48
SCORE_REACH = 3.0

QUANTITIES = {"density": "Density", "cdf": "C", "excess": "C − uv"}

_SCALES = {
    "density": Scale(1 / 16, 16, diverging=True, log=True),
    "joint density": Scale(0, 0.4),
    "cdf": Scale(0, 1),
    "excess": Scale.around_zero(0.25),
}
_TITLES = {
    "density": "Density",
    "joint density": "Density with normal margins",
    "cdf": "C(u, v)",
    "excess": "C − uv",
}
_HEIGHTS = {"density": (0, 8), "joint density": (0, 0.6), "cdf": (0, 1), "excess": (-0.25, 0.25)}


def quantity_choice(*views: str, default: str = "density") -> Choice:
    """The control that feeds `quantity` below."""
    return Choice("quantity", "Show", default, QUANTITIES, views=views, display=True)


def square_axes(scores: bool = False) -> tuple[Axis, Axis]:
    if scores:
        reach = (-SCORE_REACH, SCORE_REACH)
        return Axis("score of u", reach), Axis("score of v", reach)
    return Axis("u", (0, 1)), Axis("v", (0, 1))


def grid_nodes(scores: bool = False, cells: int = CELLS) -> Array:
    """Where the pictures sample the unit interval."""
    if scores:
        return ndtr(np.linspace(-SCORE_REACH, SCORE_REACH, cells + 1))
    return np.linspace(0, 1, cells + 1)


def cdf_table(copula: Copula, scores: bool = False, cells: int = CELLS) -> Array:
    return _cdf_table(copula, scores, cells)  # one key, however the caller spells the defaults


@cached
def _cdf_table(copula: Copula, scores: bool, cells: int) -> Array:
    nodes = grid_nodes(scores, cells)
    return copula.cdf(nodes[:, None], nodes)


def table_field(table: Array, quantity: str, scores: bool = False) -> Field:
    """A quantity from a table of the cdf at `grid_nodes`.

    The density is each cell's mass over its area. So it is finite in the corners, shows mass on a
    curve, and means the same for an empirical copula as for a smooth one.
    """
    nodes = grid_nodes(scores, len(table) - 1)
    x = ndtri(nodes) if scores else nodes
    if quantity == "density":
        centres, scale = (x[1:] + x[:-1]) / 2, _SCALES["joint density" if scores else "density"]
        density = np.maximum(cell_masses(table), 0) / (x[1] - x[0]) ** 2
        return Field(centres, centres, density, "density", scale, contours=not _rough(density))
    z = table - np.outer(nodes, nodes) if quantity == "excess" else table
    return Field(x, x, z, QUANTITIES[quantity], _SCALES[quantity])


def _rough(density: Array) -> bool:
    """Contours of a speckled or knife-edged density are clutter, and slow to draw."""
    return bool(np.abs(np.diff(density, 2, axis=0)).sum() > 0.8 * density.sum())


def copula_field(copula: Copula, quantity: str = "density", scores: bool = False) -> Field:
    return table_field(cdf_table(copula, scores), quantity, scores)


def field_surface(field: Field, quantity: str, scores: bool = False, title: str = "") -> Surface:
    kind = "joint density" if scores and quantity == "density" else quantity
    cut = np.max(field.z) > _HEIGHTS[kind][1] * 1.001
    caption = f"Peaks are levelled at {_HEIGHTS[kind][1]:g}. " if cut else ""
    height = Axis(field.name, _HEIGHTS[kind])
    caption += "Drag to turn, scroll to zoom."
    return Surface(title or _TITLES[kind], *square_axes(scores), height, field, caption=caption)


def field_map(
    field: Field, quantity: str, scores: bool = False, title: str = "", over: Sequence[Layer] = ()
) -> Chart:
    kind = "joint density" if scores and quantity == "density" else quantity
    caption = {
        "density": "Mean density of each cell; 1 is independence.",
        "joint density": "Mean density of each cell.",
        "excess": "0 is independence.",
    }.get(kind, "")
    title = title or f"{_TITLES[kind]}: contours"
    return Chart(title, *square_axes(scores), [field, *over], square=True, caption=caption)


def copula_surface(
    copula: Copula, quantity: str = "density", scores: bool = False, title: str = ""
) -> Surface:
    return field_surface(copula_field(copula, quantity, scores), quantity, scores, title)


def copula_map(
    copula: Copula,
    quantity: str = "density",
    scores: bool = False,
    title: str = "",
    over: Sequence[Layer] = (),
) -> Chart:
    """Contours, with any singular curves and the layers `over` drawn on top."""
    field = copula_field(copula, quantity, scores)
    return field_map(field, quantity, scores, title, [*singular_lines(copula, scores), *over])


def singular_lines(copula: Copula, scores: bool = False) -> list[Line]:
    return [
        Line(
            on_axes(curve.u, scores),
            on_axes(curve.v, scores),
            f"{curve.mass:.1%} of the mass lies on this curve",
            colour="ink",
            compare=False,
        )
        for curve in copula.singular_curves()
        if curve.mass > 0
    ]


def singular_notes(copula: Copula) -> list[Note]:
    share = copula.singular_share()
    text = f"{share:.1%} of the probability lies on a curve, where no density describes it."
    return [Note(text)] if share > 0 else []


def on_axes(p: Array, scores: bool) -> Array:
    """Probabilities as coordinates."""
    return ndtri(np.clip(p, 1e-12, 1 - 1e-12)) if scores else p


def pair_points(points: Array, name: str = "", scores: bool = False) -> Points:
    """An (n, 2) sample in the unit square, styled to lie over a map."""
    u, v = on_axes(points, scores).T
    return Points(u, v, name, colour="ink", size=3, opacity=0.45)


def rank_readings(copula: Copula, error: float | None = None) -> list[Reading]:
    return [
        Reading("Kendall's τ", Number(copula.kendall_tau(), error)),
        Reading("Spearman's ρ", Number(copula.spearman_rho(), error)),
    ]


@cached
def thumbnail(copula: Copula, count: int = 420) -> str:
    """A small picture of a sample as a data URI, legible in both themes."""
    points = np.rint(copula.sample(count, rng=0) * 96 + 2).astype(int)
    dots = "".join(f"M{u} {100 - v}h0" for u, v in points)
    return "data:image/svg+xml," + quote(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 100 100'>"
        f"<path d='{dots}' stroke='#2f8fd0' stroke-width='2.6' stroke-linecap='round'/></svg>",
        safe=" =:/'.",
    )


def same_tau_offer(copula: Copula, other: Copula, key: str, name: str) -> list[Note]:
    """A button that moves `other`, which the picker `key` holds, to the tau of `copula`."""
    tau = round(copula.kendall_tau(), 6)
    if abs(tau - other.kendall_tau()) < 5e-4 or at_tau(other, tau) is None:
        return []
    text = "The two differ in τ, so the picture mixes strength with shape."
    return [Note(text, actions={f"Give {name} the same τ": {f"{key}:tau": repr(tau)}})]
