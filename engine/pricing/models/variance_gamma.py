"""Two assets on one gamma clock."""

import math
from typing import Self

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula
from engine.errors import InputError
from engine.fourier import fourier_copula
from engine.fourier.variance_gamma import VarianceGamma
from engine.multivariate import CopulaN
from engine.multivariate.correlation import factor_loadings
from engine.numerics.score_tables import beta_log_odds, log_gamma_quantile
from engine.numerics.sobol import Block, halvings
from engine.parameters import keyword
from engine.pricing.checks import DECIMAL_ADVICE, per_asset
from engine.pricing.models.base import BaseMarket, Diffusion, Draw, rate_term, steps_term
from engine.pricing.models.copula_market import Market
from engine.recipes import register


@register
class VarianceGammaMarket(BaseMarket):
    """Two assets on one gamma clock, each shifted to a martingale (Luciano and Schoutens, 2006).

    Parameters
    ----------
    model : VarianceGamma
    rate, dividends, steps_per_year, spots
        As for `Market`.

    Examples
    --------
    >>> model = cs.VarianceGamma(a=4, drift=(-0.1, -0.1), sigma=(0.2, 0.25), rho=0.5)
    >>> round(cs.price(cs.SpreadOption(1, strike=0), cs.VarianceGammaMarket(model)).value, 3)
    0.088
    """

    model: VarianceGamma
    rate: float = rate_term()
    dividends: tuple[float, ...] | None = keyword(default=None)
    steps_per_year: int = steps_term()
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

    @property
    def pair(self) -> Copula:
        return fourier_copula(self.model, 1 / self.steps_per_year)

    def drift(self, dt: float) -> Array:
        return (self.carry + self.correction) * dt

    @property
    def diffusion(self) -> Diffusion:
        rho = self.model.rho
        return Diffusion(np.array(self.model.sigma), np.array([[1, rho], [rho, 1]]))

    def _draw(self, block: Block, dt: float) -> Draw:
        model, (sigma, corr) = self.model, self.diffusion
        ticks, normals = (_kept_bridge if block.worth_keeping else _bridge)(model.a * dt, block)
        clock, scores = ticks / model.a, np.tensordot(factor_loadings(corr), normals, axes=1)
        # A clock that underflows to 0 would tie the returns, and spoil their ranks.
        noise = sigma[:, None, None] * scores * np.sqrt(np.maximum(clock, 1e-300))
        return Draw(np.multiply.outer(model.drift, clock) + noise, scores, clock)

    def with_vols(self, vols: Array) -> Self:
        sigma = np.sqrt(np.maximum(vols**2 - np.square(self.model.drift) / self.model.a, 1e-8))
        return self.replace(model=self.model.replace(sigma=tuple(sigma.tolist())))

    def with_tau_moved(self, size: float) -> tuple[Self, float]:
        before = math.asin(self.model.rho)
        after = min(max(before + math.pi / 2 * size, -math.pi / 2), math.pi / 2)
        moved = self.replace(model=self.model.replace(rho=math.sin(after)))
        return moved, 2 / math.pi * (after - before)

    def linked_by(self, copula: Copula | CopulaN) -> Market:
        return Market(self.vols, copula, self.rate, self.dividends, self.steps_per_year, self.spots)

    def uncoupled(self) -> Self:
        return self.replace(model=self.model.replace(rho=0))


def _bridge(shape: float, block: Block) -> tuple[Array, Array]:
    """Gamma increments by (step, path), and two Brownian motions' normal scores over them.

    The first coordinates fix the totals, and each next one splits a span: the clock by a beta
    share, and the motions by a Brownian bridge in the clock's time (Ribeiro and Webber, 2004).
    """
    first, *rest = block.coordinates()
    ticks, scores = (
        np.empty((block.steps, first.shape[1])),
        np.empty((2, block.steps, len(first.T))),
    )
    ticks[0] = np.exp(log_gamma_quantile(shape * block.steps, first[2].astype(float)))
    scores[:, 0] = first[:2]
    for (left, middle, right), normals in zip(halvings(block.steps), rest, strict=True):
        odds = beta_log_odds(shape * (middle - left), shape * (right - middle), normals[2])
        odds = np.exp(odds.clip(-300, 300))
        after = 1 / (1 + odds)
        before = odds * after
        ticks[left], ticks[middle] = ticks[left] * before, ticks[left] * after
        cos, sin, whole = np.sqrt(before), np.sqrt(after), scores[:, left]
        scores[:, middle] = sin * whole - cos * normals[:2]
        scores[:, left] = cos * whole + sin * normals[:2]
    return ticks, scores


_kept_bridge = cached(_bridge)
