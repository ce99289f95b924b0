"""Each day's VaR about the mean. `exposures` are weights times volatilities, by (day, series)."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import chdtri, fdtri, ndtr, ndtri

from engine.arrays import Array
from engine.numerics.compiled import compiled
from engine.numerics.sobol import normal_points
from engine.numerics.student import student_cdf, student_quantile
from engine.supervision import checkpoint
from engine.timeseries import elliptical
from engine.timeseries.base import DynamicCopula
from engine.timeseries.innovations import Innovation

# From some days, the ranks u of one series, and the other's v by (day, u): P(V <= v | U = u).
Conditional = Callable[[np.ndarray, Array, Array], Array]

_POINTS, _TABLE, _SQUEEZE = 8192, 2000, 4.0
_DAYS_AT_ONCE = 256


def daily_losses(
    model: DynamicCopula, states: Array, exposures: Array, laws: Sequence[Innovation], p: float
) -> Array:
    """The loss that has chance p on each day, under the copula of that day's state."""
    losses = []
    for first in range(0, len(states), _DAYS_AT_ONCE):
        checkpoint()
        days = slice(first, first + _DAYS_AT_ONCE)
        found = model._correlations(states[days])
        if found is not None and len(laws) > 2:
            losses.append(sampled_losses(exposures[days], laws, *found, p))
            continue
        # The series that matters less on the first day is integrated over.
        minor = int(np.abs(exposures[first]).argmin())
        order = [minor, 1 - minor]
        given = _conditional(model, states[days], minor)
        tau = model._measures(states[first : first + 1], 0, 1)[0, 0]
        step = min(max(math.cos(math.pi * tau / 2) / 5, 0.008), 0.08)
        losses.append(
            _pair_losses(exposures[days, order], [laws[i] for i in order], given, step, p)
        )
    return np.concatenate(losses)


def _conditional(model: DynamicCopula, states: Array, column: int) -> Conditional:
    found = model._correlations(states)
    if found is None:
        copulas = [model._copula(state) for state in states]
        return lambda days, u, v: np.array(
            [
                copulas[t].hfunc2(other, u) if column else copulas[t].hfunc1(u, other)
                for t, other in zip(days, v, strict=True)
            ]
        )
    rhos, df = found[0][:, 0, [1]].clip(-1 + 1e-12, 1 - 1e-12), found[1]

    def given(days: np.ndarray, u: Array, v: Array) -> Array:
        x, y = (ndtri(w) if df is None else student_quantile(w, df) for w in (u, v))
        z = (y - rhos[days] * x) / np.sqrt(1 - rhos[days] ** 2)
        return ndtr(z) if df is None else student_cdf(z * np.sqrt((df + 1) / (df + x * x)), df + 1)

    return given


def _pair_losses(
    exposures: Array, laws: Sequence[Innovation], given: Conditional, step: float, p: float
) -> Array:
    scores = np.arange(-5.6, 5.6, step)
    u, weights = ndtr(scores), np.exp(-(scores**2) / 2)
    first, weights = laws[0].quantile(u), weights / weights.sum()

    def excess(profit: Array, index: Array) -> Array:
        checkpoint()
        days = index.astype(int)
        small, large = exposures[days].T
        v = laws[1].cdf((profit[:, None] - small[:, None] * first) / large[:, None])
        below = np.sum(given(days, u, v.clip(1e-16, 1 - 1e-16)) * weights, axis=1)
        return ndtri(np.where(large > 0, below, 1 - below).clip(1e-15, 1 - 1e-15)) - ndtri(p)

    # Whatever the copula, the quantile lies between these sums (Bonferroni).
    tails = (np.array([law.quantile(np.array([q, 1 - q])) for law in laws]) for q in (p / 4, 0.1))
    far, near = (exposures[:, :, None] * ends for ends in tails)
    ends = far.min(axis=2).sum(axis=1), near.max(axis=2).sum(axis=1)
    return -find_root(excess, ends, args=(np.arange(len(far)),), tolerances={"fatol": 2e-4}).x


def sampled_losses(
    exposures: Array, laws: Sequence[Innovation], corr: Array, df: float | None, p: float
) -> Array:
    """For an elliptical copula, by weighted Sobol points.

    A point is a score along the portfolio's own direction, most often near the quantile, and a
    radius across it, most often large: a hedge's losses come from there.
    """
    dim = len(laws)
    normals, grid = normal_points(dim + 2, _POINTS, 0), np.linspace(-7, 7, 2801)
    density = np.exp(-((grid / 2) ** 2) / 2) / 2 + np.exp(-(((grid - ndtri(p)) / 0.5) ** 2) / 2)
    lead = np.interp(ndtr(normals[0]) * density.sum(), density.cumsum() - density / 2, grid)
    beyond = ndtr(normals[1])
    weights = np.exp(-(lead**2) / 2) / np.interp(lead, grid, density) * beyond
    if df is None:
        radius = np.sqrt(chdtri(dim - 1, beyond**2))
    else:
        lead = student_quantile(ndtr(lead), df)
        radius = np.sqrt((df + lead**2) * (dim - 1) / (df + 1) / fdtri(df + 1, dim - 1, beyond**2))
    squeezed = np.linspace(-1, 1, _TABLE + 1).clip(-0.9999, 0.9999)
    ranks = elliptical.uniforms_of(_SQUEEZE * squeezed / (1 - np.abs(squeezed)), df)
    tables = np.array([law.quantile(ranks.clip(1e-16, 1 - 1e-16)) for law in laws])
    points = lead, radius, normals[2:].copy(), weights / weights.sum()
    roots = np.linalg.cholesky(corr).astype(float)
    directions = np.einsum("tij,ti->tj", roots, exposures, order="C")
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return -_quantiles(exposures.copy(), roots, directions, *points, tables, p)


@compiled
def _quantiles(
    exposures: Array,
    roots: Array,
    directions: Array,
    lead: Array,
    radius: Array,
    normals: Array,
    weights: Array,
    tables: Array,
    p: float,
) -> Array:
    # Plain loops: array expressions would take several times as long to compile.
    (dim, count), found = normals.shape, np.empty(len(roots))
    for t in range(len(roots)):
        along, stretch, profits = np.zeros(count), np.zeros(count), np.zeros(count)
        for j in range(dim):
            for k in range(count):
                along[k] += directions[t, j] * normals[j, k]
                stretch[k] += normals[j, k] * normals[j, k]
        for k in range(count):
            stretch[k] = radius[k] / math.sqrt(max(stretch[k] - along[k] * along[k], 1e-12))
        for i in range(dim):
            spread, shift = np.zeros(count), 0.0
            for j in range(i + 1):
                shift += roots[t, i, j] * directions[t, j]
                for k in range(count):
                    spread[k] += roots[t, i, j] * normals[j, k]
            for k in range(count):
                x = shift * lead[k] + (spread[k] - shift * along[k]) * stretch[k]
                place = (x / (_SQUEEZE + abs(x)) + 1) * _TABLE / 2
                j = min(int(place), _TABLE - 1)
                value = tables[i, j] + (place - j) * (tables[i, j + 1] - tables[i, j])
                profits[k] += exposures[t, i] * value
        low = high = profits[0]
        for profit in profits:
            low, high = min(low, profit), max(high, profit)
        # Histograms, each of one bin of the last, find the weighted quantile without a sort.
        width, wanted = (high - low) * 1.001, p
        for _ in range(3):
            width /= 1024
            bins, j = np.zeros(1024), 0
            for k in range(count):
                place = (profits[k] - low) / width
                if 0 <= place < 1024:
                    bins[int(place)] += weights[k]
            while j < 1023 and bins[j] < wanted:
                wanted, j = wanted - bins[j], j + 1
            low += j * width
        found[t] = low
    return found
