"""The limit of many small names, in which the factor alone sets the loss, and its adjustment."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine.arrays import Array, Numbers, as_numbers, as_probabilities, as_result, keeps_labels
from engine.credit.contracts import Tranche
from engine.credit.curves import RECOVERIES, RECOVERY_ADVICE
from engine.credit.loss_law import checked_level
from engine.credit.market import CreditMarket, checked_horizon, require_market
from engine.credit.models import Conditional, FactorModel
from engine.credit.pool import distinct
from engine.errors import InputError
from engine.numerics.adaptive import REACH, Panels, normal_mass, normal_means
from engine.numerics.roots import solve_increasing
from engine.parameters import Domain
from engine.pricing import DECIMAL_ADVICE


class _Cells(NamedTuple):
    """The loss `at` scores `z`, and between each two of them the chance and the loss's range."""

    z: Array
    at: Array
    mass: Array
    least: Array
    most: Array


@dataclass(frozen=True, eq=False, repr=False)
class LargePool:
    """The law of Σ size × P(default | factor), over kinds of names with default chances `p`."""

    model: FactorModel
    p: Array
    sizes: np.ndarray
    # The sum of the squared sizes of each kind's names, which the limit sends to 0.
    squares: np.ndarray
    horizon: float
    most_cells: int = 4000
    _adjusted: dict[float, list[float]] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        return f"<large pool of {self.model!r:.60} with mean {self.mean():.4g}>"

    def mean(self) -> float:
        """The expected share."""
        return float(self.p @ self.sizes)

    @keeps_labels
    def cdf(self, x: ArrayLike) -> Numbers:
        """The chance that the share is at most `x`."""
        x = as_numbers("x", x)
        return as_result(self._cdf(x.ravel()).reshape(x.shape))

    @keeps_labels
    def ppf(self, level: ArrayLike) -> Numbers:
        """The share's quantile."""
        level, cells = as_probabilities("level", level), self._cells
        rises = np.diff(cells.at)
        if rises.max() < 1e-14 or rises.min() > -1e-14:
            z = np.clip(ndtri(level.ravel()), -REACH, REACH) * (-1 if rises.sum() < 0 else 1)
            return as_result(self._loss(z).reshape(level.shape))
        low, high = (_quantile(end, cells.mass, level.ravel()) for end in (cells.least, cells.most))
        found = solve_increasing(self._cdf, level.ravel(), low, high, tolerance=1e-11)
        return as_result(found.reshape(level.shape))

    def tranche_loss(self, attach: float, detach: float, recovery: float = 0) -> float:
        """The expected loss of a tranche of (1 - recovery) times this law, as a share of it."""
        kept = 1 - Domain.of(RECOVERIES).check("recovery", recovery, RECOVERY_ADVICE)
        tranche = Tranche(1, attach, detach)
        start, width = tranche.attach, tranche.detach - tranche.attach
        kinks = self._crossings(np.array([start, start + width]) / kept)[2]
        spans = Panels.between([np.append(self._panels.low, kinks)])

        def lost(_: np.ndarray, z: Array) -> Array:
            return np.clip((kept * self._loss(z) - start) / width, 0, 1)[:, None]

        return float(normal_means(lost, spans, 1, 1e-11)[0][0, 0])

    def adjusted_value_at_risk(self, level: float = 0.99) -> float:
        """The VaR with the granularity adjustment for the pool's own names (Martin and Wilde)."""
        if (level := checked_level(level)) not in self._adjusted:
            near = self.ppf(level) * np.array([0.999, 1])
            self._adjusted[level] = (near + self._adjustment(near)).tolist()
        before, adjusted = self._adjusted[level]
        # Where it falls as the level rises, the expansion has broken down.
        if not 0 <= before < adjusted <= self.sizes.sum():
            raise InputError(
                "The granularity adjustment does not hold here: it needs many names, and a loss "
                "that moves smoothly and clearly with the factor. Use the exact law.",
                "model",
            )
        return adjusted

    def tails(self, x: Array) -> tuple[Array, Array]:
        """For a chart: the chance to exceed each rising x, and x adjusted, or NaN if that fails."""
        adjusted = x + self._adjustment(x, polish=False)
        sound = (adjusted >= 0) & (adjusted <= self.sizes.sum())
        sound &= adjusted <= np.fmin.accumulate(np.where(sound, adjusted, np.nan)[::-1])[::-1]
        return 1 - self._cdf(x, polish=False), np.where(sound, adjusted, np.nan)

    def point_masses(self) -> tuple[Array, Array]:
        """The law as many values and their chances."""
        cells = self._cells
        return self._loss((cells.z[1:] + cells.z[:-1]) / 2), cells.mass

    @cached_property
    def _given(self) -> Conditional:
        return self.model.conditional(self.p[None], np.array([[self.horizon]]))

    @cached_property
    def _panels(self) -> Panels:
        return self.model.panels(self.p[None], np.array([[self.horizon]]))

    def _chances(self, z: Array) -> Array:
        return self._given(np.zeros(z.size, int), z)

    def _loss(self, z: Array) -> Array:
        return self._chances(z) @ self.sizes

    @cached_property
    def _cells(self) -> _Cells:
        even = np.linspace(-REACH, REACH, np.clip(2**15 // self.p.size, 400, self.most_cells))
        edges = self._panels.low[1:]
        z = np.unique(np.concatenate([even, edges - 1e-10, edges + 1e-10]))
        at = self._loss(z)
        ends = np.minimum(at[1:], at[:-1]), np.maximum(at[1:], at[:-1])
        return _Cells(z, at, normal_mass(z[:-1], z[1:]), *ends)

    def _crossings(self, x: Array, polish: bool = True) -> tuple[np.ndarray, np.ndarray, Array]:
        """Wherever the loss passes an x: which x, in which cell, and at which score."""
        cells, order = self._cells, np.argsort(x)
        first, last = (np.searchsorted(x[order], end) for end in (cells.least, cells.most))
        cell = np.repeat(np.arange(first.size), last - first)
        which = order[first[cell] + np.arange(cell.size) - np.searchsorted(cell, cell)]
        low, high, rise = cells.z[cell], cells.z[cell + 1], np.diff(cells.at)[cell]
        if not (polish and cell.size):
            return which, cell, low + (high - low) * (x[which] - cells.at[cell]) / rise
        sign = np.sign(rise)
        z = solve_increasing(lambda z, s: s * self._loss(z), sign * x[which], low, high, (sign,))
        return which, cell, z

    def _cdf(self, x: Array, polish: bool = True) -> Array:
        cells, (which, cell, z) = self._cells, self._crossings(x, polish)
        order = np.argsort(cells.most)
        whole = np.append(0, np.cumsum(cells.mass[order]))
        rising = cells.at[cell + 1] > cells.at[cell]
        part = np.where(rising, normal_mass(cells.z[cell], z), normal_mass(z, cells.z[cell + 1]))
        found = whole[np.searchsorted(cells.most[order], x, side="right")]
        return np.minimum((found + np.bincount(which, part, x.size)) / whole[-1], 1)

    def _adjustment(self, x: Array, polish: bool = True) -> Array:
        """-(f σ²)' / 2f, for the limit's density f and the variance σ² given the factor."""
        which, _, z = self._crossings(x, polish)
        step = 2e-3
        if not z.size or self._panels.flat.any():
            return np.full(x.size, np.nan)
        q = self._chances((z + step * np.arange(-2, 3)[:, None]).ravel()).reshape(5, z.size, -1)
        loss, variance = q @ self.sizes, (q * (1 - q))[1:4] @ self.squares
        slope = (loss[2:] - loss[:-2]) / (2 * step)
        with np.errstate(all="ignore"):
            density = np.exp(-((z + step * np.arange(-1, 2)[:, None]) ** 2) / 2) / np.abs(slope)
            change = (density * variance)[2] - (density * variance)[0]
            # A slope that changes by a third within one step is a jump or a turning point.
            smooth = np.abs(slope[2] - slope[0]) < np.abs(slope[1]) / 3
            change = np.where(smooth, change / (2 * step * slope[1]), np.nan)
            return -np.bincount(which, change, x.size) / np.bincount(which, density[1], x.size) / 2


def _quantile(values: Array, masses: Array, level: Array) -> Array:
    order = np.argsort(values)
    place = np.searchsorted(np.cumsum(masses[order]), level)
    return values[order[np.minimum(place, order.size - 1)]]


def require_factor(model: object) -> FactorModel:
    if not isinstance(model, FactorModel):
        raise InputError(
            f"A large pool needs OneFactor, Frailty or CommonShock, not {model!r:.40}.", "model"
        )
    return model


def large_pool(model: FactorModel, p: float, horizon: float = 1) -> LargePool:
    """The law of the defaulted share of very many like names: `cdf`, `ppf` and `tranche_loss`.

    A Gaussian link gives Vasicek's law, and a frailty gives Schönbucher's.

    Parameters
    ----------
    model : OneFactor, Frailty or CommonShock
    p : float
        Each name's chance of default.
    horizon : float
        The years that `p` covers, which only a common shock needs.

    Examples
    --------
    >>> round(cs.large_pool(cs.OneFactor(cs.Gaussian(0.55)), 0.05).ppf(0.999), 4)
    0.5261
    """
    model, horizon = require_factor(model), checked_horizon(horizon)
    p = Domain.of("[0, 1]").check("p", p, DECIMAL_ADVICE)
    if p < (shock := -np.expm1(-model.shared_hazard * horizon)) - 1e-15:
        raise InputError(f"p = {p:g} must include the common shock's chance, {shock:.6g}.", "p")
    return LargePool(model, np.array([p]), np.ones(1), np.zeros(1), horizon)


def large_pool_loss(market: CreditMarket, horizon: float) -> LargePool:
    """The law of a market's loss, were each name split into very many like it.

    Its `adjusted_value_at_risk` adds the granularity adjustment for the names as they are.

    Parameters
    ----------
    market : CreditMarket
    horizon : float
        In years.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.55)))
    >>> limit = cs.large_pool_loss(market, 5)
    >>> round(limit.ppf(0.99), 3), round(limit.adjusted_value_at_risk(0.99), 3)
    (0.195, 0.2)
    """
    model, horizon = require_factor(require_market(market).model), checked_horizon(horizon)
    (p, kinds), losses = distinct(market.pool.chances(np.array([horizon]))), market.pool.losses
    return LargePool(
        model, p[0], np.bincount(kinds, losses), np.bincount(kinds, losses**2), horizon
    )


def basel_capital(market: CreditMarket, maturity: float = 1) -> float:
    """The capital that Basel's IRB formula for corporates asks, as a share of the pool's notional.

    It is a Gaussian large pool's one-year loss at 99.9%, less the expected loss, at the regulator's
    correlations. The market's own model plays no part. Default chances have a floor of 0.05%.

    Parameters
    ----------
    market : CreditMarket
    maturity : float
        From 1 to 5 years. At 1 there is no maturity adjustment, so only defaults count.

    Examples
    --------
    >>> name = cs.CreditMarket([0.01005], cs.OneFactor(cs.Independence()), recovery=0.55)
    >>> round(12.5 * cs.basel_capital(name, maturity=2.5), 3)  # the risk weight
    0.923
    """
    maturity = Domain.of("[1, 5]").check("maturity", maturity)
    p = np.maximum(require_market(market).pool.chances(np.ones(1))[0], 5e-4)
    correlation = 0.24 - 0.12 * np.expm1(-50 * p) / np.expm1(-50)
    stressed = ndtr((ndtri(p) + np.sqrt(correlation) * ndtri(0.999)) / np.sqrt(1 - correlation))
    slope = (0.11852 - 0.05478 * np.log(p)) ** 2
    adjustment = (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope)
    return float(market.pool.losses @ ((stressed - p) * adjustment))
