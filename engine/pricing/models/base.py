"""The `BaseMarket` interface: a model of the assets is its paths."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula
from engine.errors import InputError
from engine.multivariate import CopulaN
from engine.numerics.sobol import MAX_DIMENSIONS, Block, blocks
from engine.parameters import parameter
from engine.pricing.checks import DECIMAL_ADVICE, nearest_dates, per_asset, whole_count
from engine.pricing.products.paths import CommonFactor, PricePaths
from engine.values import Value


def rate_term() -> Any:
    return parameter(
        "r", "interest rate", "[-0.5, 1]", typical=(-0.02, 0.1), default=0.0, advice=DECIMAL_ADVICE
    )


def steps_term() -> Any:
    return parameter("n", "steps a year", "[1, 10000]", typical=(1, 252), default=12, whole=True)


class Draw(NamedTuple):
    """Steps by (asset, step, path). Their steady part is left out, beside which small ones tie."""

    shocks: Array
    # Where the model is Gaussian given its clock: the normals behind the shocks, and the clock's
    # increments by (step, path).
    scores: Array
    clock: Array | float


class Diffusion(NamedTuple):
    """The Brownian motions that run on a model's clock."""

    sigma: Array
    corr: Array


class BaseMarket(Value):
    """What the pricers ask of a model. Rates and dividends are continuously compounded."""

    # True where steps of any length are linked by a copula that the market names.
    names_copula: ClassVar[bool] = False
    # What the assets are called once `uncoupled`.
    uncoupled_name: ClassVar[str] = "Uncorrelated"

    if TYPE_CHECKING:
        # Subclasses declare these as fields, after their own.
        @property
        def vols(self) -> tuple[Any, ...]: ...
        @property
        def rate(self) -> float: ...
        @property
        def dividends(self) -> tuple[float, ...] | None: ...
        @property
        def steps_per_year(self) -> int: ...
        @property
        def spots(self) -> tuple[float, ...] | None: ...

    def _validate(self) -> None:
        if self.dividends is not None:
            given = per_asset("dividends", self.dividends, "[-0.5, 1]", self.assets, DECIMAL_ADVICE)
            self._set("dividends", given if any(given) else None)
        if self.spots is not None:
            given = per_asset("spots", self.spots, "[1e-9, 1e9]", self.assets)
            self._set("spots", None if set(given) == {1} else given)

    @property
    def assets(self) -> int:
        return len(self.vols)

    @property
    def volatilities(self) -> Array:
        """The yearly standard deviations of log returns."""
        return np.array(self.vols)

    @property
    def smiles(self) -> dict[int, Any]:
        """By asset, the law of the returns of those that have a smile."""
        return {}

    @property
    def diffusion(self) -> Diffusion | None:
        """None unless the model is Gaussian given its clock."""
        return None

    @property
    def start(self) -> Array:
        """Today's prices."""
        return np.array(self.spots or [1.0] * self.assets)

    @property
    def carry(self) -> Array:
        """The rate at which each forward price grows."""
        return self.rate - np.array(self.dividends or [0.0] * self.assets)

    def forwards(self, years: float) -> Array:
        return self.start * np.exp(self.carry * years)

    def steps_to(self, maturity: float) -> int:
        steps = whole_count(maturity, self.steps_per_year)
        if steps is None:
            raise InputError(
                f"maturity = {maturity:.6g} is not on the grid of {self.steps_per_year} steps a "
                f"year. Use {nearest_dates(maturity, self.steps_per_year)}, or change the steps "
                "a year.",
                "maturity",
            )
        return steps

    @property
    def streams(self) -> int:
        """How many independent normals one step takes."""
        raise NotImplementedError

    @property
    def steps_merge(self) -> bool:
        """Whether several steps add up to one longer step of the same model."""
        raise NotImplementedError

    @property
    def pair(self) -> Copula:
        """The copula of the first two assets' returns over a step."""
        raise NotImplementedError

    def drift(self, dt: float) -> Array:
        """The steady part of each log return over `dt` years."""
        raise NotImplementedError

    def _draw(self, block: Block, dt: float) -> Draw:
        raise NotImplementedError

    def shocks(self, block: Block, dt: float) -> Array:
        return self._draw(block, dt).shocks

    def log_returns(self, block: Block, dt: float) -> Array:
        returns = self.shocks(block, dt)
        returns += self.drift(dt)[:, None, None]
        return returns

    def paths(
        self, dt: float, steps: int, depth: int, seed: int, added: bool = False
    ) -> Iterator[PricePaths]:
        """Blocks of Sobol paths: `2**depth` from each scramble, or the `added` half of them."""
        if self.streams * steps > MAX_DIMENSIONS:
            raise InputError(
                f"{steps:,} steps of {self.assets} assets are too many to simulate: the limit is "
                f"{MAX_DIMENSIONS // self.streams:,}. Use fewer steps a year or a shorter "
                "maturity.",
                "steps_per_year",
            )
        mix = _even_mix(self)
        for block in blocks(self.streams, steps, depth, seed, added):
            draw = self._draw(block, dt)
            returns = draw.shocks
            returns += self.drift(dt)[:, None, None]
            yield self._walk(returns, dt, mix and partial(_common_factor, draw, *mix))

    def quick_paths(self, steps: int, depth: int, seed: int, draft: bool) -> Iterator[PricePaths]:
        """Paths for a picture, which need not be even. A draft may keep each scramble's first."""
        return self.paths(1 / self.steps_per_year, steps, depth, seed)

    def _walk(self, returns: Array, dt: float, factor: Any = None) -> PricePaths:
        """Add up the log returns, in place."""
        returns[:, 0] += np.log(self.start)[:, None]
        for step in range(1, returns.shape[1]):  # several times quicker than cumsum on this axis
            returns[:, step] += returns[:, step - 1]
        return PricePaths(returns, dt, self.start, factor)

    def stated_tau(self) -> float | None:
        """Kendall's tau of a step, averaged over the pairs, where the model states it."""
        return None

    def with_spots(self, spots: Array) -> Self:
        """The same returns from other prices."""
        return self.replace(spots=spots)

    def with_vols(self, vols: Array) -> Self:
        raise NotImplementedError

    def with_tau_moved(self, size: float) -> tuple[Self, float]:
        """The market with about `size` added to tau, and how much that really was."""
        raise NotImplementedError

    def linked_by(self, copula: Copula | CopulaN) -> "BaseMarket":
        """The most similar assets whose returns over a step have this copula."""
        raise NotImplementedError

    def uncoupled(self) -> Self:
        """The same assets with their dependence removed, as far as the model allows."""
        raise NotImplementedError


@cached
def _even_mix(market: BaseMarket) -> tuple[Array, Array] | None:
    """The weights of the normal that all assets share alike, and each log price's slope in it."""
    if (diffusion := market.diffusion) is None:
        return None
    weights = np.linalg.lstsq(diffusion.corr, np.ones(len(diffusion.corr)), rcond=1e-9)[0]
    if np.abs(diffusion.corr @ weights - 1).max() > 1e-5 or weights.sum() > 400:
        return None  # opposed assets share next to nothing
    return weights / weights.sum() ** 0.5, diffusion.sigma / weights.sum() ** 0.5


def _common_factor(draw: Draw, weights: Array, slopes: Array) -> CommonFactor:
    """A weighted sum over the steps of the shared normal. Early steps bear on more dates."""
    steps = draw.scores.shape[1]
    root = np.sqrt(np.maximum(draw.clock * np.ones((steps, 1)), 1e-200))
    share = root * np.linspace(1, 1 / steps, steps)[:, None]
    share /= np.linalg.norm(share, axis=0)
    shared = np.tensordot(weights.astype(draw.scores.dtype), draw.scores, axes=1)
    score = np.einsum("kp,kp->p", np.broadcast_to(share, shared.shape), shared)
    return CommonFactor(score, slopes, np.cumsum(root * share, axis=0))
