"""Sklar's theorem: the joint law that a copula gives to chosen margins."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Field,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Scale,
    Surface,
)
from components.page import View
from components.snippets import printed
from components.state import State
from components.wording import figure, quoted
from engine import Array
from engine.copulas import cell_masses
from pages.families import about

_CELLS = 60
# A correlation whose error exceeds this says nothing.
_USELESS_ERROR = 0.2


def _window(law: cs.Law, key: str) -> Array:
    """Cell edges over most of the law. Heavy tails are cut short, or they would fill the chart."""
    low, first, third, high = law.ppf([0.002, 0.25, 0.75, 0.998])
    reach = 3.5 * (third - first)
    low, high = max(low, first - reach), min(high, third + reach)
    start, end = law.support()
    near = (high - low) / 10
    low, high = start if low - start < near else low, end if end - high < near else high
    # Charts hold single-precision numbers.
    size = max(abs(low), abs(high))
    if not (high - low > 1e-12 and 1e-4 * size < high - low < 1e12):
        raise cs.InputError(
            f"The margin of {key.upper()} is too narrow or too wide to draw. Choose a scale and a "
            "shape nearer 1, and a location nearer 0.",
            key,
        )
    return np.linspace(low, high, _CELLS + 1)


def joint_density(c: cs.Copula, x: cs.Law, y: cs.Law) -> tuple[Axis, Axis, Field]:
    """Each cell's mass over its area. Axes and colours follow the margins alone, so a drag of the
    copula leaves them still."""
    across, up = _window(x, "x"), _window(y, "y")
    u, v = x.cdf(across), y.cdf(up)
    area = (across[1] - across[0]) * (up[1] - up[0])
    density = np.maximum(cell_masses(c.cdf(u[:, None], v)), 0) / area
    typical = np.sum(np.diff(u) ** 2) * np.sum(np.diff(v) ** 2) / area
    scale = Scale(0, float(f"{4 * typical:.2g}"))
    rough = np.abs(np.diff(density, 2, axis=0)).sum() > 0.8 * density.sum()
    centres = [(edges[1:] + edges[:-1]) / 2 for edges in (across, up)]
    field = Field(centres[0], centres[1], density, "density", scale, contours=not rough)
    return Axis("x", (across[0], across[-1])), Axis("y", (up[0], up[-1])), field


def _relief(field: Field) -> Field:
    """Smoothed over a cell, since a narrow ridge would show teeth in 3D."""
    return replace(field, z=gaussian_filter(np.asarray(field.z), 0.9))


def _placed(law: cs.Law, axis: Axis, p: Array) -> Array:
    """Quantiles, with those far off the chart brought to just beyond it."""
    low, high = axis.range or (0, 1)
    return np.clip(law.ppf(p), 2 * low - high, 2 * high - low)


def _pearson(c: cs.Copula, x: cs.Law, y: cs.Law) -> Number | str:
    estimate = cs.pearson_correlation(c, x, y)
    if estimate is None:
        return "undefined"
    if not estimate.error < _USELESS_ERROR:
        return "unknown"
    value, error = estimate
    return Number(about.rounded(value).value, error if error > 5e-4 else None, digits=about.DIGITS)


def draw(state: State) -> Result:
    c, x, y = state.copula, state.x, state.y
    across, up, field = joint_density(c, x, y)
    u, v = c.sample(state.n, state.seed).T
    sample = _placed(x, across, u), _placed(y, up, v)
    curves: list[Layer] = [
        Line(
            _placed(x, across, curve.u),
            _placed(y, up, curve.v),
            f"{curve.mass:.1%} of the mass lies on this curve",
            colour="ink",
            compare=False,
        )
        for curve in c.singular_curves()
    ]
    top = 1.2 * field.scale.high
    cut = f"Peaks are levelled at {top:.3g}. " if np.max(field.z) > top else ""
    dots = Points(*sample, size=3.5 if state.n <= 2000 else 2.5, opacity=0.55)
    panels = [
        Surface(
            "Joint density",
            across,
            up,
            Axis("density", (0, top)),
            _relief(field),
            caption=cut + "Smoothed over one cell. Drag to turn.",
        ),
        Chart(
            "Joint density: contours",
            across,
            up,
            [field, *curves],
            caption="Mean density of each cell.",
        ),
        Chart(
            "Sample",
            across,
            up,
            [dots],
            histograms=sample,
            caption="The histograms show the margins.",
        ),
    ]
    pearson, least, most = (_pearson(k, x, y) for k in (c, cs.Countermonotone(), cs.Comonotone()))
    readings = [
        Reading("Pearson's correlation", pearson, "It depends on the margins too"),
        Reading("Kendall's τ", about.rounded(c.kendall_tau()), "The margins do not change it"),
        Reading("Spearman's ρ", about.rounded(c.spearman_rho()), "The margins do not change it"),
        Reading("Least Pearson possible", least, "With these margins"),
        Reading("Most Pearson possible", most, "With these margins"),
    ]
    excuses = {
        "undefined": "A margin has infinite variance, so Pearson's correlation does not exist; "
        "τ and ρ still do.",
        "unknown": "A margin's variance lies so far out in its tail that Pearson's correlation "
        "cannot be computed; τ and ρ are unaffected.",
    }
    verdict = excuses.get(quoted(pearson)) or (
        f"Pearson's correlation is {quoted(pearson)}, where these margins allow {quoted(least)} to "
        f"{quoted(most)}; τ is {figure(c.kendall_tau(), 3)} under any margins."
    )
    return Result(panels, readings, [Note(verdict, verdict=True)], layout="ab/ac")


def python(state: State) -> str:
    readings = {
        "Pearson's correlation": "cs.pearson_correlation(c, x, y)",
        "Kendall's τ": "c.kendall_tau()",
        "Spearman's ρ": "c.spearman_rho()",
        "Least Pearson possible": "cs.pearson_correlation(cs.Countermonotone(), x, y)",
        "Most Pearson possible": "cs.pearson_correlation(cs.Comonotone(), x, y)",
    }
    return (
        f"c, x, y = {state.copula!r}, {state.x!r}, {state.y!r}\n"
        "a, b = x.ppf([0.1, 0.5, 0.9])[:, None], y.ppf([0.1, 0.5, 0.9])\n"
        "print('joint density', c.pdf(x.cdf(a), y.cdf(b)) * x.pdf(a) * y.pdf(b))\n"
        f"{printed(readings)}"
        f"u, v = c.sample({state.n}, rng={state.seed}).T\n"
        "print(np.column_stack([x.ppf(u), y.ppf(v)]))"
    )


view = View(
    "sklar",
    "Sklar's theorem",
    draw,
    formula=r"""
$$H(x,y) = C(F(x), G(y)),\qquad h(x,y) = c(F(x), G(y))\,f(x)\,g(y)$$
Pearson's correlation comes from Hoeffding's formula:
$$\operatorname{Cov}(X,Y) = \iint \left[H(x,y) - F(x)\,G(y)\right] dx\,dy$$
""",
    python=python,
    hint="Make Y lognormal and drag its spread: Pearson falls, τ stays.",
    folded=("Sample",),
)
