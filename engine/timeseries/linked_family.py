"""How GAS serves any one-parameter family: through a link, and tables along the linked scale f."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline
from scipy.special import expit, logit

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula, rotate
from engine.numerics.compiled import compiled
from engine.timeseries.base import Run, Walk
from engine.timeseries.rows import Uniforms
from engine.values import Value

_TERMS = 14
_NODES = chebyshev.chebpts1(_TERMS)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _TERMS - 1 - k)) for k in range(_TERMS)]
)
_UNRESOLVED = 1e-6
# Nodes to a panel at which draws are made, and at which tau and the tails are computed.
_DRAW_NODES, _MEASURE_NODES = 32, 8


class Link(NamedTuple):
    """f -> the parameter. f stays between `low` and `high`, cut into panels of `width`."""

    value: Callable[[Any], Any]
    inverse: Callable[[float], float]
    low: float
    high: float
    width: float = 1.0


class LinkedFamily(Value):
    """A family at one rotation, as a function of f. Other parameters than the first are `fixed`."""

    family: Any
    rotation: int
    fixed: tuple[float, ...]

    @cached_property
    def link(self) -> Link:
        domain = next(iter(self.family.parameters().values())).domain
        low, high = domain.low, domain.high
        if math.isfinite(high - low):
            span = high - low
            return Link(lambda f: low + span * expit(f), lambda x: logit((x - low) / span), -24, 24)
        if math.isfinite(low):
            # Clayton's negative values leave part of the square without density.
            low = max(low, 0)
            return Link(lambda f: low + np.exp(f), lambda x: np.log(max(x - low, 1e-300)), -16, 7)
        if math.isfinite(high):
            return Link(lambda f: high - np.exp(f), lambda x: np.log(max(high - x, 1e-300)), -16, 7)
        return Link(lambda f: f, lambda x: x, -98, 98, 4.0)

    def copula(self, f: float) -> Copula:
        member = self.family(float(self.link.value(f)), *self.fixed)
        return rotate(member, self.rotation)

    def density_and_score(self, f: float, u: Any, v: Any) -> tuple[Any, Any]:
        """The log density, and its slope in f by differences."""
        step = 1e-5 * self.link.width
        below, above = (self.copula(f + shift).logpdf(u, v) for shift in (-step, step))
        with np.errstate(invalid="ignore"):
            slope = np.nan_to_num((np.asarray(above) - below) / (2 * step), posinf=0, neginf=0)
        return (above + below) / 2, slope

    def measures(self, f: Array) -> Array:
        step = self.link.width / _MEASURE_NODES
        nodes = np.arange(math.floor(f.min() / step) - 2, math.ceil(f.max() / step) + 3) * step
        values = CubicSpline(nodes, [_measures_at(self, node) for node in nodes.tolist()])(f)
        return np.clip(values, [-1, 0, 0], 1)

    def run(self, rows: Uniforms, first: float, omega: float, beta: float, alpha: float) -> Run:
        """The GAS recursion. It pauses where a panel is yet to be filled, or does not serve."""
        link, table = self.link, _table(self, rows)
        f, logliks, t = np.full(len(rows) + 1, first), np.full(len(rows), -np.inf), 0
        ends = float(link.low), float(link.high), link.width
        while True:
            t, panel = _recursion(
                table.powers, table.ready, f, logliks, t, omega, beta, alpha, *ends
            )
            if t == len(rows):
                break
            if not table.ready[panel]:
                table.fill(panel)
                continue
            logliks[t], score = self.density_and_score(f[t], *rows.values[t])
            if t < rows.known and not math.isfinite(logliks[t]):
                break
            f[t + 1] = min(max(omega + beta * f[t] + alpha * score, link.low), link.high)
            t += 1
        return Run(f[:, None], logliks)

    def walk(
        self, f: Array, omega: float, beta: float, alpha: float, rng: np.random.Generator
    ) -> Walk:
        """A family draws at one parameter at a time, so f is rounded at random to a lattice."""
        link, stock = self.link, dict[int, Array]()
        step = link.width / _DRAW_NODES
        while True:
            nodes = np.floor(f / step + rng.random(f.size)).astype(int)
            order, drawn, done = np.argsort(nodes, kind="stable"), np.empty((f.size, 3)), 0
            for node, count in zip(*np.unique(nodes, return_counts=True), strict=True):
                if node not in stock or len(stock[node]) < count:
                    points = self.copula(node * step).sample(count + 256, rng)
                    _, score = self.density_and_score(node * step, *points.T)
                    stock[node] = np.column_stack([points, score])
                drawn[order[done : done + count]] = stock[node][:count]
                stock[node], done = stock[node][count:], done + count
            yield f[:, None], drawn[:, :2]
            f = (omega + beta * f + alpha * drawn[:, 2]).clip(link.low, link.high)


@cached
def _measures_at(family: LinkedFamily, f: float) -> tuple[float, float, float]:
    copula = family.copula(f)
    return (copula.kendall_tau(), *copula.tail_dependence())


class _Table:
    """Each row's log density as a polynomial in f on each panel, filled when f first gets there."""

    def __init__(self, family: LinkedFamily, rows: Uniforms) -> None:
        link, self.family = family.link, family
        self.u, self.v = rows.values.T.copy()
        self.ready = np.zeros(round((link.high - link.low) / link.width), bool)
        self.powers = np.empty((len(self.ready), len(rows), _TERMS))

    def fill(self, panel: int) -> None:
        link = self.family.link
        nodes = link.low + link.width * (panel + (_NODES + 1) / 2)
        values = np.array([self.family.copula(f).logpdf(self.u, self.v) for f in nodes])
        series = np.einsum("kn,kj->nj", values, _TO_CHEBYSHEV)
        powers = np.einsum("nk,kj->nj", series, _TO_POWERS)
        resolved = np.abs(series[:, -2:]).sum(axis=1) < _UNRESOLVED * (1 + np.abs(series[:, 0]))
        powers[~resolved] = np.nan
        self.powers[panel], self.ready[panel] = powers, True


# Not `cached`: a fit needs its table at every step, however large that is.
_table = lru_cache(maxsize=2)(_Table)


@compiled
def _recursion(
    powers: Array,
    ready: Any,
    f: Array,
    logliks: Array,
    start: int,
    omega: float,
    beta: float,
    alpha: float,
    low: float,
    high: float,
    width: float,
) -> tuple[int, int]:
    for t in range(start, len(logliks)):
        place = (f[t] - low) / width
        panel = min(int(place), len(ready) - 1)
        if not ready[panel] or math.isnan(powers[panel, t, 0]):
            return t, panel
        x, value, slope = 2 * (place - panel) - 1, 0.0, 0.0
        for k in range(powers.shape[2] - 1, -1, -1):
            slope = slope * x + value
            value = value * x + powers[panel, t, k]
        logliks[t] = value
        f[t + 1] = min(max(omega + beta * f[t] + alpha * slope * 2 / width, low), high)
    return len(logliks), 0
