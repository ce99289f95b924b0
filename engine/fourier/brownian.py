"""A Brownian pair with drift, alone and with common normal jumps."""

import math
from typing import Any

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.errors import InputError
from engine.fourier.clocks import NormalMixture, check_size
from engine.fourier.model import (
    LOCATIONS,
    SCALES,
    ClockModel,
    Pair,
    checked_pair,
    covariance_matrix,
    normal_exponent,
    on_clock,
)
from engine.parameters import keyword, parameter
from engine.recipes import register

_LEAST_WEIGHT = 1e-17
_MOST_REMOTE = 1e8


@register
class BrownianWithDrift(ClockModel):
    """drift t + sigma W(t), with W of correlation rho. Its copula is the Gaussian at every t.

    Parameters
    ----------
    drift, sigma : pair of float
    rho : float

    Examples
    --------
    >>> round(cs.BrownianWithDrift(drift=(0, 0.1), sigma=(0.2, 0.3), rho=0.5).correlation(), 3)
    0.5
    """

    drift: Pair = keyword()
    sigma: Pair = keyword()
    rho: float = parameter("ρ", "correlation", "[-1, 1]", typical=(-0.95, 0.95), start=0.5)

    def _validate(self) -> None:
        self._set("drift", checked_pair("drift", self.drift, LOCATIONS))
        self._set("sigma", checked_pair("sigma", self.sigma, SCALES))

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        return t * normal_exponent(z1, z2, self.drift, self.sigma, self.rho)

    def perfect_dependence(self) -> int:
        return int(self.rho)

    def mixture(self, t: float, offset: float = 0.0) -> NormalMixture:
        deviations = math.sqrt(t) * np.array(self.sigma)[:, None]
        origin = (self.drift[0] * t, self.drift[1] * t)
        return NormalMixture(np.ones(1), np.zeros((2, 1)), deviations, np.full(1, self.rho), origin)

    def _covariance(self) -> Array:
        return covariance_matrix(self.sigma, self.rho)

    def _increments(self, dt: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return on_clock(np.full(shape, dt), self.drift, self.sigma, self.rho, rng)


@register
class JumpDiffusion(ClockModel):
    """A Brownian pair with drift, and normal jumps that strike both at the same Poisson times.

    Parameters
    ----------
    drift, sigma : pair of float
        Of the Brownian pair.
    rho : float
        Its correlation.
    intensity : float
        Jumps in a unit of time.
    jump_mean, jump_sigma : pair of float
        Of a jump's two sizes.
    jump_rho : float
        Their correlation.

    Examples
    --------
    >>> model = cs.JumpDiffusion((0, 0), (0.2, 0.2), 0, 1, (-0.2, -0.2), (0.1, 0.1), 0.5)
    >>> round(model.correlation(), 3)
    0.5
    """

    drift: Pair = keyword()
    sigma: Pair = keyword()
    rho: float = parameter("ρ", "correlation", "(-1, 1)", typical=(-0.95, 0.95), start=0)
    intensity: float = parameter("λ", "jumps per unit of time", "[0, 1e6]", typical=(0, 5), start=1)
    jump_mean: Pair = keyword()
    jump_sigma: Pair = keyword()
    jump_rho: float = parameter(
        "ρⱼ", "correlation of the jumps", "[-1, 1]", typical=(-0.95, 0.95), start=0.5
    )

    milder = "Lower the intensity or t."

    def _validate(self) -> None:
        for name, domain in (
            ("drift", LOCATIONS),
            ("sigma", SCALES),
            ("jump_mean", LOCATIONS),
            ("jump_sigma", "[0, 1e6]"),
        ):
            self._set(name, checked_pair(name, getattr(self, name), domain))

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        exponent = normal_exponent(z1, z2, self.drift, self.sigma, self.rho)
        if self.intensity:
            jump = normal_exponent(z1, z2, self.jump_mean, self.jump_sigma, self.jump_rho)
            exponent = exponent + self.intensity * np.expm1(jump)
        return t * exponent

    def _counts(self, t: float) -> tuple[Array, Array]:
        """The numbers of jumps that can occur by t, and their probabilities."""
        mean = self.intensity * t
        reach = 9 * math.sqrt(mean) + 25
        check_size(2 * reach, self.milder)
        counts = np.arange(max(math.floor(mean - reach), 0), mean + reach)
        weights = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
        kept = weights > _LEAST_WEIGHT
        return counts[kept], weights[kept] / weights[kept].sum()

    def mixture(self, t: float, offset: float = 0.0) -> NormalMixture:
        counts, weights = self._counts(t)
        steady = t * covariance_matrix(self.sigma, self.rho)[..., None]
        covariance = steady + covariance_matrix(self.jump_sigma, self.jump_rho)[..., None] * counts
        deviations = np.sqrt(covariance[[0, 1], [0, 1]])
        rho = np.clip(covariance[0, 1] / deviations.prod(axis=0), -1 + 1e-15, 1 - 1e-15)
        origin = (self.drift[0] * t, self.drift[1] * t)
        mixture = NormalMixture(weights, np.outer(self.jump_mean, counts), deviations, rho, origin)
        if mixture.remoteness() > _MOST_REMOTE:
            raise InputError(
                "The jumps are too large beside the noise for floating point. Raise sigma or "
                "jump_sigma, or move jump_mean toward 0."
            )
        return mixture

    def _covariance(self) -> Array:
        jumps = covariance_matrix(self.jump_sigma, self.jump_rho)
        jumps += np.outer(self.jump_mean, self.jump_mean)
        return covariance_matrix(self.sigma, self.rho) + self.intensity * jumps

    def _increments(self, dt: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        counts, weights = self._counts(dt)
        jumps = counts[np.searchsorted(np.cumsum(weights)[:-1], rng.random(shape))]
        steady = on_clock(np.full(shape, dt), self.drift, self.sigma, self.rho, rng)
        return steady + on_clock(jumps, self.jump_mean, self.jump_sigma, self.jump_rho, rng)
