"""Models of the assets. In each, log returns are independent from one step to the next."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Comonotone, Copula, Gaussian, Independence
from engine.errors import InputError
from engine.fourier.variance_gamma import VarianceGamma
from engine.multivariate import ArchimedeanN, CopulaN, GaussianN, pair_scores
from engine.multivariate.correlation import factor_loadings
from engine.numerics.score_tables import log_gamma_quantile
from engine.numerics.sobol import Block
from engine.parameters import keyword, parameter
from engine.pricing.checks import DECIMAL_ADVICE, nearest_dates, per_asset, whole_count
from engine.recipes import register
from engine.values import Value


def _rate() -> Any:
    return parameter(
        "r", "interest rate", "[-0.5, 1]", typical=(-0.02, 0.1), default=0.0, advice=DECIMAL_ADVICE
    )


def _steps_per_year() -> Any:
    return parameter("n", "steps a year", "[1, 10000]", typical=(1, 252), default=12, whole=True)


class BaseMarket(Value):
    """What the pricers ask of a model. Rates and dividends are continuously compounded."""

    if TYPE_CHECKING:
        # Subclasses declare these as fields, after their own.
        @property
        def vols(self) -> tuple[float, ...]: ...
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
    def start(self) -> Array:
        """Today's prices."""
        return np.array(self.spots or [1.0] * self.assets)

    @property
    def carry(self) -> Array:
        """The rate at which each forward price grows."""
        return self.rate - np.array(self.dividends or [0.0] * self.assets)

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

    def log_returns(self, block: Block, dt: float) -> Array:
        """By (asset, step, path), for steps of `dt` years."""
        raise NotImplementedError

    def with_vols(self, vols: Array) -> Self:
        raise NotImplementedError

    def uncoupled(self) -> Self:
        """The same assets with their dependence removed, as far as the model allows."""
        raise NotImplementedError


@register
class Market(BaseMarket):
    """Lognormal assets whose log returns over each step are linked by a copula."""

    vols: tuple[float, ...] = keyword()
    copula: Copula | CopulaN = keyword()
    rate: float = _rate()
    dividends: tuple[float, ...] | None = keyword(default=None)
    steps_per_year: int = _steps_per_year()
    spots: tuple[float, ...] | None = keyword(default=None)

    def _validate(self) -> None:
        self._set("vols", per_asset("vols", self.vols, "[0.0001, 3]", advice=DECIMAL_ADVICE))
        if not isinstance(self.copula, Copula | CopulaN):
            raise InputError(
                f"copula must be a copula, such as Clayton(theta=2), not {self.copula!r:.60}.",
                "copula",
            )
        linked = self.copula.assets if isinstance(self.copula, CopulaN) else 2
        if linked != self.assets:
            raise InputError(
                f"The copula links {linked} assets, and vols lists {self.assets}. Make them "
                "agree; GaussianN, StudentTN and ArchimedeanN link three or more.",
                "copula",
            )
        super()._validate()

    @property
    def pair(self) -> Copula:
        """The copula of the first two assets' returns over a step."""
        return self.copula.pair() if isinstance(self.copula, CopulaN) else self.copula

    @property
    def streams(self) -> int:
        return 2 if self.assets == 2 or isinstance(self.copula, Copula) else self.copula.streams

    @property
    def steps_merge(self) -> bool:
        if isinstance(self.copula, ArchimedeanN | Copula):
            return isinstance(self.pair.reduced(), Gaussian | Independence | Comonotone)
        return isinstance(self.copula, GaussianN)

    def drift(self, dt: float) -> Array:
        """The mean log return over `dt` years."""
        return (self.carry - np.square(self.vols) / 2) * dt

    def log_returns(self, block: Block, dt: float) -> Array:
        copula = self.pair if self.assets == 2 else self.copula
        scores = (_kept_scores if block.worth_keeping else _scores)(copula, block)
        return self.from_scores(scores, dt)

    def from_scores(self, scores: np.ndarray, dt: float) -> Array:
        """Log returns over `dt` years, from their normal scores by (asset, step, path)."""
        scale = np.array(self.vols) * math.sqrt(dt)
        returns = scale[:, None, None] * scores
        returns += self.drift(dt)[:, None, None]
        return returns

    def with_vols(self, vols: Array) -> Self:
        return self.replace(vols=vols)

    def uncoupled(self) -> Self:
        apart = Independence() if self.assets == 2 else GaussianN(np.eye(self.assets))
        return self.replace(copula=apart)


def _scores(copula: Copula | CopulaN, block: Block) -> np.ndarray:
    normals = block.normals()
    if isinstance(copula, Copula):
        return pair_scores(copula, normals).astype(np.float32)
    # In pieces that stay in the processor's cache.
    pieces = np.array_split(normals, min(normals.size // 2**15 + 1, block.steps), axis=1)
    return np.concatenate([copula.scores(piece) for piece in pieces], axis=1, dtype=np.float32)


_kept_scores = cached(_scores)


@register
class VarianceGammaMarket(BaseMarket):
    """Two assets on one gamma clock, each shifted to a martingale (Luciano and Schoutens, 2006)."""

    model: VarianceGamma
    rate: float = _rate()
    dividends: tuple[float, ...] | None = keyword(default=None)
    steps_per_year: int = _steps_per_year()
    spots: tuple[float, ...] | None = keyword(default=None)

    def _validate(self) -> None:
        if not isinstance(self.model, VarianceGamma):
            raise InputError(
                f"model must be a VarianceGamma(a, drift, sigma, rho), not {self.model!r:.60}.",
                "model",
            )
        per_asset("sigma", self.model.sigma, "[0.0001, 3]", 2, DECIMAL_ADVICE)
        if self._growth.max() >= self.model.a:
            raise InputError(
                f"Asset {self._growth.argmax() + 1} has no finite mean, so no shift makes it a "
                f"martingale: drift + sigma^2 / 2 is {self._growth.max():.4g}, and must be below "
                f"a = {self.model.a:.4g}. Raise a, or lower the drift or sigma.",
                "model",
            )
        super()._validate()

    @property
    def _growth(self) -> Array:
        return np.array(self.model.drift) + np.square(self.model.sigma) / 2

    @property
    def correction(self) -> Array:
        """The yearly drift that makes the exponential of each process a martingale."""
        return self.model.a * np.log1p(-self._growth / self.model.a)

    @property
    def vols(self) -> tuple[float, ...]:
        """The yearly standard deviation of log returns, the clock's share included."""
        variances = np.square(self.model.sigma) + np.square(self.model.drift) / self.model.a
        return tuple(np.sqrt(variances).tolist())

    @property
    def streams(self) -> int:
        return 3

    @property
    def steps_merge(self) -> bool:
        return True

    def log_returns(self, block: Block, dt: float) -> Array:
        return ((self.carry + self.correction) * dt)[:, None, None] + self.shocks(block, dt)

    def shocks(self, block: Block, dt: float) -> Array:
        """Log returns less their steady part, in whose rounding the smallest would tie."""
        model, normals = self.model, block.normals()
        clock = np.exp(log_gamma_quantile(model.a * dt, normals[2])) / model.a
        loadings = factor_loadings([[1, model.rho], [model.rho, 1]]) * np.c_[list(model.sigma)]
        noise = np.tensordot(loadings, normals[:2], axes=1) * np.sqrt(clock)
        return np.multiply.outer(model.drift, clock) + noise

    def with_vols(self, vols: Array) -> Self:
        sigma = np.sqrt(np.maximum(vols**2 - np.square(self.model.drift) / self.model.a, 1e-8))
        return self.replace(model=self.model.replace(sigma=tuple(sigma.tolist())))

    def uncoupled(self) -> Self:
        return self.replace(model=self.model.replace(rho=0))
