"""The one figure that stands for each kind of object, which `cs.plot` shows."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

import engine as cs
from components.figures.copula import QUANTITIES, copula_map, copula_surface, pair_points
from components.figures.credit import loss_law_chart
from components.figures.dynamics import TAU, backtest_chart, path_chart, volatility_chart
from components.figures.layers import Layer, Line
from components.figures.panels import Chart, Panel
from components.figures.portfolio import loss_chart, model_chart
from components.figures.scales import Axis
from engine.credit.curves import SurvivalCurve
from engine.credit.limits import LargePool
from engine.credit.loss_law import LossLaw
from engine.credit.through_time import CumulativeLoss
from engine.fitting.calibration import Calibration
from engine.margins.margin import as_law
from engine.parameters import Domain, one_of
from engine.pricing.quotes import TermStructure
from engine.pricing.sweeps import TauSweep
from engine.processes.base import Paths
from engine.processes.chains import Decay
from engine.timeseries import Backtest, DependencePath, VolatilityPath
from engine.timeseries.convolution_fits import ConvolutionFit
from engine.timeseries.fits import DynamicFit
from engine.timeseries.garch_fits import GarchFit

_MOST_POINTS, _MOST_PATHS = 3000, 50


def standard_panel(x: Any, **options: Any) -> Panel | None:
    """The figure of `x`, or None if its kind has none."""
    if isinstance(x, GarchFit | DynamicFit):
        x = x.path
    elif isinstance(x, ConvolutionFit | cs.Joint):
        x = x.copula
    elif type(x).__module__.startswith("scipy.stats"):
        x = as_law("x", x)
    build = next((build for kind, build in _BUILDERS.items() if isinstance(x, kind)), None)
    if build is None:
        return None
    known = list(inspect.signature(build).parameters)[1:]
    for name in options.keys() - known:
        offered = ", ".join(known) or "none"
        raise cs.InputError(f"This figure has no option {name!r:.40}; it has {offered}.", name)
    return build(x, **options)


def _copula(
    c: cs.Copula,
    quantity: str = "density",
    surface: bool = False,
    scores: bool = False,
    title: str = "",
    over: Sequence[Layer] = (),
) -> Panel:
    one_of("quantity", quantity, QUANTITIES)
    if surface:
        return copula_surface(c, quantity, scores, title)
    return copula_map(c, quantity, scores, title, over)


def _fit(
    fitted: cs.Fit, quantity: str = "density", surface: bool = False, scores: bool = False
) -> Panel:
    ranks = fitted.ranks[:: -(-fitted.size // _MOST_POINTS)]
    points = [pair_points(ranks, "data", scores)]
    return _copula(fitted.copula, quantity, surface, scores, f"The fitted {fitted.title}", points)


def _model(model: cs.CopulaN, names: Sequence[str] | None = None, tree: int = 0) -> Panel:
    names = [str(name) for name in (range(model.dim) if names is None else names)]
    if len(names) != model.dim:
        raise cs.InputError(f"Give {model.dim} names, one for each variable.", "names")
    last = max(len(model.diagrams(names)) - 1, 0)
    return model_chart(model, names, Domain.of(f"[0, {last}]", whole=True).check("tree", tree))


def _law(law: cs.Law) -> Panel:
    x = np.linspace(law.ppf(0.002), law.ppf(0.998), 301)
    return Chart("Density", Axis("x"), Axis("density"), [Line(x, law.pdf(x))])


def _curves(title: str, along: str, up: str, table: pd.DataFrame) -> Panel:
    columns = [(str(name), column.dropna()) for name, column in table.items()]
    lines = [Line(own.index, own, name, colour=k) for k, (name, own) in enumerate(columns)]
    return Chart(title, Axis(along), Axis(up), lines)


def _survival(curve: SurvivalCurve, years: float = 10) -> Panel:
    t = np.linspace(0, Domain.of("(0, 50]").check("years", years), 201)
    return Chart("Survival", Axis("years"), Axis("chance"), [Line(t, curve.survival(t))])


def _large_pool(pool: LargePool) -> Panel:
    levels = np.linspace(0.001, 0.999, 300)
    line = Line(pool.ppf(levels), levels)
    return Chart("The large pool's cdf", Axis("share", percent=True), Axis("chance"), [line])


def _paths(paths: Paths) -> Panel:
    lines = Line(paths.times, paths.values[:_MOST_PATHS], width=1)
    return Chart("Paths", Axis("time"), Axis("value"), [lines])


_BUILDERS: dict[type, Callable[..., Panel]] = {
    cs.Copula: _copula,
    cs.Fit: _fit,
    cs.CopulaN: _model,
    cs.FitN: lambda fitted, tree=0: _model(fitted.copula, fitted.names, tree),
    cs.Law: _law,
    cs.PortfolioRisk: loss_chart,
    VolatilityPath: volatility_chart,
    DependencePath: path_chart,
    Backtest: backtest_chart,
    LossLaw: loss_law_chart,
    LargePool: _large_pool,
    SurvivalCurve: _survival,
    Paths: _paths,
    CumulativeLoss: lambda x, level=0.99: _curves(
        "Loss by year", "years", "share", x.summary(level)
    ),
    TermStructure: lambda x: _curves("Price by maturity", "years", "price", x.summary()[["value"]]),
    TauSweep: lambda x: _curves("Price by family", TAU, "price", x.summary()),
    Decay: lambda x: _curves("Dependence by lag", "lag", "", x.summary()[["tau", "beta"]]),
    Calibration: lambda x: _curves("The heat equation's fit", "", TAU, x.summary()),
}
