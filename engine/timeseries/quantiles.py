"""Copula quantile curves, regression (Bouyé and Salmon, 2009) and autoregression."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

from engine import samples
from engine.arrays import Array, Numbers
from engine.caching import cached
from engine.copulas import Copula, rotate, unturned
from engine.copulas.base import require_copula
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting import Fit, RotatedFamily, fit
from engine.margins.margin import as_law
from engine.parameters import Domain
from engine.supervision import checkpoint
from engine.timeseries.clustering import LAGS
from engine.timeseries.rows import one_series
from engine.values import Value

_CHANCES = Domain.of("(0, 1)")
_NODES, _GRID, _FEWEST = 49, 9, 20


def quantile_curve(c: Copula, margin_x: Any, margin_y: Any, p: ArrayLike, x: ArrayLike) -> Numbers:
    """The p-quantile of Y given X = x.

    Parameters
    ----------
    c : Copula
    margin_x, margin_y : Law or scipy distribution
    p, x : float or array

    Examples
    --------
    >>> normal = cs.Margin("norm", 0, 1)
    >>> round(cs.quantile_curve(cs.Gaussian(0.6), normal, normal, 0.5, 2.0), 6)
    1.2
    """
    chances, values = samples.as_observations("p", p), samples.as_observations("x", x)
    for end in (chances.min(initial=0.5), chances.max(initial=0.5)):
        _CHANCES.check("p", end)
    # At a rank of exactly 0 or 1, the conditional law is only a limit.
    u = np.clip(as_law("margin_x", margin_x).cdf(values), 1e-300, 1 - 2**-53)
    v = np.clip(require_copula("c", c).hinv1(u, chances), 1e-300, 1 - 2**-53)
    found: Any = as_law("margin_y", margin_y).ppf(v)
    if isinstance(x, pd.Series) and np.shape(found) == x.shape:
        found = pd.Series(found, x.index)
    return found


class Scatter(Value):
    """Pairs, whose own ranks serve as margins."""

    x: Array
    y: Array

    def ranks(self, x: ArrayLike) -> Array:
        """Between observations, ranks are interpolated. Beyond them they stay."""
        return np.interp(np.asarray(x, float), *_margins(self)[0])

    def values(self, v: ArrayLike) -> Array:
        return np.interp(np.asarray(v), *_margins(self)[1])

    def curve(self, c: Copula, p: ArrayLike, x: ArrayLike) -> Array:
        return self.values(c.hinv1(self.ranks(x), p))


@cached
def _by_x(scatter: Scatter) -> tuple[Array, Array]:
    """Interpolation is several times as quick at rising points."""
    order = np.argsort(scatter.x)
    return scatter.x[order], scatter.y[order]


@cached
def _margins(scatter: Scatter) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    n, (values, counts) = scatter.x.size, np.unique(scatter.x, return_counts=True)
    ranks = (np.cumsum(counts) - (counts - 1) / 2) / (n + 1)
    return (values, ranks), (np.arange(1, n + 1) / (n + 1), np.sort(scatter.y))


@tabulated()
@dataclass(frozen=True, eq=False)
class QuantileFit:
    """`share_below` of the points lie under the curve, which cuts a flat one's loss by `gain`."""

    copula: Copula
    p: float
    loss: float
    gain: float
    share_below: float
    notes: tuple[str, ...]
    scatter: Scatter = field(repr=False)

    def curve(self, x: ArrayLike) -> Array:
        """The fitted quantile at x, under the sample's margins."""
        return self.scatter.curve(self.copula, self.p, x)

    def summary(self) -> pd.DataFrame:
        names = ("copula", "p", "loss", "gain", "share_below")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def quantile_regression(
    family: Any, x: Any, y: Any = None, p: float = 0.05, *, rotation: int = 0
) -> QuantileFit:
    """The member of a family whose p-quantile curve of y on x has the least check loss.

    Parameters
    ----------
    family : class or str
        Its parameter of strength moves. Any others stay at their likelihood estimates.
    x, y : array_like
        As for `fit`.
    p : float
    rotation : {0, 90, 180, 270}

    Examples
    --------
    >>> found = cs.quantile_regression("Clayton", cs.Clayton(2).sample(5000, rng=1), p=0.1)
    >>> round(found.copula.theta), round(found.share_below, 1)
    (2, 0.1)
    """
    sample = samples.paired_sample(x, y)
    start = fit(family, sample.values, rotation=rotation)
    return regress(start, Scatter(*sample.values.T.copy()), p, sample.notes)


def quantile_autoregression(
    family: Any, x: Any, p: float = 0.05, *, lag: int = 1, rotation: int = 0
) -> QuantileFit:
    """`quantile_regression` of a series on its value `lag` rows earlier.

    Parameters
    ----------
    family, x, p, lag, rotation
        As for `quantile_regression`, with one series x.

    Examples
    --------
    >>> sizes = cs.data_returns("ecb", "AUD/JPY", "2004-01-01", "2013-12-31").abs()
    >>> found = cs.quantile_autoregression("Gumbel", sizes, 0.95)
    >>> bool(found.curve(0.04) > 2 * found.curve(0.001))
    True
    """
    lag = LAGS.check("lag", lag)
    sample = one_series(x, "x", lag + _FEWEST)
    pairs = np.column_stack([sample.values[:-lag, 0], sample.values[lag:, 0]])
    start = fit(family, pairs, rotation=rotation)
    return regress(start, Scatter(*pairs.T.copy()), p, sample.notes)


def regress(start: Fit, scatter: Scatter, p: float, notes: tuple[str, ...] = ()) -> QuantileFit:
    """From the likelihood fit of the same pairs."""
    p, kind = _CHANCES.check("p", p), RotatedFamily(start.family, start.rotation)
    if not kind.axes:
        raise InputError(f"{kind.title} has no parameter to fit. Choose another.", "family")
    name, member = start.family.strength or next(iter(kind.axes)), unturned(start.copula)
    x, y = _by_x(scatter)
    axis, scores = kind.axes[name], ndtri(scatter.ranks(x))
    nodes = np.linspace(scores.min(), scores.max(), _NODES)

    def at(z: float) -> Copula:
        return rotate(member.replace(**{name: axis.value(z)}), start.rotation)

    def check_loss(curve: Array) -> float:
        gaps = y - curve
        return float(np.mean(gaps * (p - (gaps < 0))))

    def loss(z: float) -> float:
        checkpoint()
        v = np.clip(at(z).hinv1(ndtr(nodes), p), 1e-15, 1 - 1e-15)
        return check_loss(scatter.values(ndtr(np.interp(scores, nodes, ndtri(v)))))

    ends = axis.stretch(axis.low), axis.stretch(axis.high)
    near = axis.stretch(start.parameters[name]) + np.linspace(-1, 1, _GRID)
    grid = np.unique(np.clip([*ends, *near], *ends))
    losses = [loss(z) for z in grid]
    k = int(np.argmin(losses))
    bounds = grid[max(k - 1, 0)], grid[min(k + 1, grid.size - 1)]
    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-3})
    best = at(found.x if found.fun < losses[k] else grid[k])
    curve, flat = scatter.curve(best, p, x), check_loss(scatter.values(p))
    beyond = min(p, 1 - p) * scatter.x.size
    few = f"Only about {beyond:.2g} points lie beyond this quantile, so its curve is rough."
    notes = (*notes, *start.notes, *[few] * (beyond < 10))
    least, below = check_loss(curve), float(np.mean(y < curve))
    return QuantileFit(best, p, least, 1 - least / flat if flat else 0.0, below, notes, scatter)
