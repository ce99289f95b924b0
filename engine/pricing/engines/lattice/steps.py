"""What a lattice needs to know of one step: its Fourier transform, and how far its sums reach.

A step moves the log prices by `drift + scale * (along, along + across)`, where `along` and
`along + across` have variance 1. The second scale is negative under negative
dependence.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log1p, ndtr

from engine.arrays import Array
from engine.errors import InputError
from engine.pricing.engines.lattice.barriers import Nodes
from engine.pricing.engines.lattice.cells import StepMasses, copula_cells
from engine.pricing.engines.runs import DRAFT
from engine.pricing.models import BaseMarket, Market, VarianceGammaMarket

Complex = NDArray[np.complexfloating]
# A sum of regions, each with its sign and the barriers that both assets are above in it.
Quadrants = Sequence[tuple[int, Array]]

TOO_HEAVY = (
    "The model's tails are too heavy to price. Raise a, or lower the drifts or volatilities."
)

# A step that is narrower or more ragged than this needs finer cells than a draft has.
_MOST_DRAFT_DOUBT = 1e-4
_EXPONENTS = np.geomspace(0.002, 2000, 56)
# along, across and their sum, each downward and upward.
_DIRECTIONS = np.array([[-1, 0], [1, 0], [0, -1], [0, 1], [-1, -1], [1, 1]])


class Modes(NamedTuple):
    """The waves that fit a periodic box: orders 0, 1, ... along it, and those given across it."""

    along_period: float
    across_period: float
    along_count: int
    across_orders: NDArray[np.intp]


class Transform(NamedTuple):
    """The transform of a measure by (across, along), and that of its ridge alone."""

    total: Complex
    ridge: Complex

    def times(self, other: "Transform") -> "Transform":
        """The convolution. A sum is on the ridge only if both its terms are."""
        return Transform(self.total * other.total, self.ridge * other.ridge)

    def in_single_precision(self) -> "Transform":
        # Waves too small for it would become subnormal numbers, which are very slow.
        return Transform(*(np.where(np.abs(w) > 1e-12, w, 0).astype(np.complex64) for w in self))

    def power(self, count: int) -> "Transform":
        if count == 1:
            return self
        half = self.power(count // 2)
        return half.times(half).times(self) if count % 2 else half.times(half)


class StepLaw:
    """The law of one step."""

    drift: Array
    scale: Array
    # The least spacing at which the transform is known.
    grain = 1e-9
    # How far the standard deviation of `across` may be out, beyond what coarser runs show.
    doubt = 0.0
    # How much one step smooths the law, with a normal step as 1.
    smoothing = 1.0
    # How hard the finest waves across are damped at each cut, from 0 to 1.
    fading = 0.0

    @property
    def sign(self) -> int:
        return 1 if self.scale[1] > 0 else -1

    def spectrum(self, modes: Modes, count: int = 1) -> Transform:
        """The transform of the sum of `count` steps."""
        raise NotImplementedError

    def first_above(self, modes: Modes, quadrants: Quadrants) -> Transform | None:
        """One step's transform, cut at the barriers, if known better than a lattice can cut it."""
        return None

    def cumulant(self, along: Array, across: Array) -> Array:
        """log E exp(t . step) at each t; not finite where there is no such mean."""
        raise NotImplementedError


class CopulaStep(StepLaw):
    fading = 0.2

    def __init__(self, market: Market, dt: float, cells: StepMasses) -> None:
        self.copula, self.cells, self.grain = market.pair, cells, cells.width
        self.drift, self.doubt = market.drift(dt), cells.doubt
        self.scale = market.volatilities * math.sqrt(dt) * [1, cells.sign]

    def spectrum(self, modes: Modes, count: int = 1) -> Transform:
        return self._transform(self.cells.masses, self.cells.ridge, modes).power(count)

    def first_above(self, modes: Modes, quadrants: Quadrants) -> Transform:
        parts = [[sign * x for x in self._cells_above(barriers)] for sign, barriers in quadrants]
        masses, ridge = (reduce(np.add, terms) for terms in zip(*parts, strict=True))
        return self._transform(masses, ridge, modes)

    def _cells_above(self, barriers: Array) -> tuple[Array, Array]:
        cells = self.cells
        nodes = Nodes(cells.along, cells.across, cells.width, cells.width)
        masses, ridge = cells.masses.copy(), cells.ridge.copy()
        nodes.keep_above(masses, ridge, barriers, cells.sign)
        # The total is known exactly. What the cells miss of it lies at the barriers' corner.
        u, v = ndtr(barriers * [1, cells.sign])
        missed = 1 - u - v + self.copula.cdf(u, v) - masses.sum() - ridge.sum()
        column = np.abs(cells.along - barriers[0]).argmin()
        masses[np.abs(cells.across - (barriers[1] - barriers[0])).argmin(), column] += missed
        return masses, ridge

    def _transform(self, masses: Array, ridge: Array, modes: Modes) -> Transform:
        orders = modes.across_orders
        along = _waves(self.cells.along / modes.along_period, modes.along_count)
        across = _waves(self.cells.across / modes.across_period, np.abs(orders).max() + 1)
        lines = (masses @ along.view(float)).view(complex)
        # Real arithmetic, and each order's cosine and sine serve its negative too.
        parts = (across.view(float).T @ lines.view(float)).view(complex)
        cosines, sines = parts[0::2][np.abs(orders)], parts[1::2][np.abs(orders)]
        on_ridge = (ridge @ along.view(float)).view(complex)
        return Transform(cosines + 1j * np.sign(orders)[:, None] * sines + on_ridge, on_ridge)

    def cumulant(self, along: Array, across: Array) -> Array:
        cells = self.cells
        masses = np.maximum(cells.masses, 0)
        masses[len(masses) // 2] += np.maximum(cells.ridge, 0)
        rates, which = np.unique(across, return_inverse=True)
        lines = np.exp(np.outer(rates, cells.across)) @ (masses / masses.sum())
        return np.log(np.einsum("ij,ij->i", lines[which], np.exp(np.outer(along, cells.along))))


class VarianceGammaStep(StepLaw):
    def __init__(self, market: VarianceGammaMarket, dt: float) -> None:
        model = self.model = market.model
        self.dt, self.smoothing = dt, min(model.a * dt / 4, 1)
        covariance = model.rho * math.prod(model.sigma) + math.prod(model.drift) / model.a
        # Not the mean: when the clock hardly ticks, the lattice should stand still on its nodes.
        self.drift = market.drift(dt)
        self.scale = market.volatilities * math.sqrt(dt) * [1, 1 if covariance >= 0 else -1]

    def spectrum(self, modes: Modes, count: int = 1) -> Transform:
        along = -2j * np.pi / modes.along_period * np.arange(modes.along_count)
        across = -2j * np.pi / modes.across_period * modes.across_orders[:, None]
        return Transform(np.exp(count * self.cumulant(along, across)), np.zeros_like(along))

    def cumulant(self, along: np.ndarray, across: np.ndarray) -> np.ndarray:
        model = self.model
        first, second = (along - across) / self.scale[0], across / self.scale[1]
        mean = model.drift[0] * first + model.drift[1] * second
        x, y = model.sigma[0] * first, model.sigma[1] * second
        growth = mean + (x * x + y * y) / 2 + model.rho * x * y
        return -self.dt * model.a * log1p(-growth / model.a)


def _copula_steps(market: Market, dt: float, effort: int) -> tuple[StepLaw, StepLaw]:
    fine, coarse = copula_cells(market.pair, effort)
    if effort == DRAFT and fine.doubt > _MOST_DRAFT_DOUBT:
        fine, coarse = copula_cells(market.pair, 0)
    return CopulaStep(market, dt, fine), CopulaStep(market, dt, coarse)


# The markets that a lattice serves, and how each gives a fine and a coarse law of its step.
_STEP_LAWS: dict[type, Callable[..., tuple[StepLaw, StepLaw]]] = {
    Market: _copula_steps,
    VarianceGammaMarket: lambda market, dt, _: (VarianceGammaStep(market, dt),) * 2,
}


def has_lattice(market: BaseMarket) -> bool:
    return market.assets == 2 and not market.smiles and type(market) in _STEP_LAWS


def steps_for(market: BaseMarket, dt: float, effort: int) -> list[tuple[StepLaw, float]]:
    """The runs of a lattice: each one's step, and its resolution as a share of the first's."""
    fine, coarse = _STEP_LAWS[type(market)](market, dt, effort)
    return [(fine, 1.0), (fine, 2 / 3), (coarse, 5 / 6)]


class Reach:
    """Chernoff's bounds on sums of steps. `weighted` counts each outcome by its prices too."""

    def __init__(self, step: StepLaw, weighted: bool) -> None:
        tilts = [(0.0, 0.0), (step.scale[0], 0.0), (step.scale[1], step.scale[1])]
        self.weighted, self._cumulants = weighted, []
        for tilt in np.array(tilts if weighted else tilts[:1]):
            points = tilt + _DIRECTIONS[:, None] * np.r_[0, _EXPONENTS][:, None]
            with np.errstate(all="ignore"):
                values = step.cumulant(*points.reshape(-1, 2).T).reshape(len(_DIRECTIONS), -1)
                values = values[:, 1:] - values[:, :1]
            self._cumulants.append(np.where(np.isfinite(values), values, np.inf))

    def after(self, count: int, tail: float) -> Array:
        """(low, high) for along, across and their sum, with at most `tail` beyond each."""
        bounds = (count * np.array(self._cumulants) - math.log(tail)) / _EXPONENTS
        reach = bounds.min(axis=2).max(axis=0).reshape(3, 2)
        if not np.isfinite(reach).all():
            raise InputError(TOO_HEAVY)
        return reach * [-1, 1]


def fade(share: Array) -> Array:
    """A filter on orders, as shares of the highest, that keeps a rough law's ripples close by."""
    return np.exp(-30 * np.abs(share) ** 16)


def _waves(turns: Array, count: int) -> Complex:
    """exp(-2 pi i k turns) by (point, k), from a running product: quicker than exponentials."""
    waves = np.empty((turns.size, count), dtype=complex)
    waves[:, 0], waves[:, 1:] = 1, np.exp(-2j * np.pi * turns)[:, None]
    return np.cumprod(waves, axis=1, out=waves)
