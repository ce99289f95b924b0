"""Two Brownian motions with drift on one gamma clock."""

import math
from typing import Any

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.fourier.clocks import NormalMixture, check_size, gamma_clock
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


@register
class VarianceGamma(ClockModel):
    """drift G + sigma W(G), with G gamma of shape a t and scale 1/a, and W of correlation rho.

    Parameters
    ----------
    a : float
        The steadiness of the clock.
    drift, sigma : pair of float
        For each unit of the clock.
    rho : float

    Examples
    --------
    >>> model = cs.VarianceGamma(a=4, drift=(-0.1, -0.1), sigma=(0.2, 0.25), rho=0.5)
    >>> round(model.correlation(), 3)
    0.523
    """

    a: float = parameter(
        "a", "steadiness of the clock", "(0, inf)", typical=(0.5, 50), start=4, log=True
    )
    drift: Pair = keyword()
    sigma: Pair = keyword()
    rho: float = parameter("ρ", "correlation", "[-1, 1]", typical=(-0.95, 0.95), start=0)

    milder = "Move rho toward 0, raise sigma or a, or move the drifts toward 0."

    def _validate(self) -> None:
        self._set("drift", checked_pair("drift", self.drift, LOCATIONS))
        self._set("sigma", checked_pair("sigma", self.sigma, SCALES))

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        return -self.a * t * special.log1p(self._exponent(z1, z2) / -self.a)

    def in_domain(self, r1: Array, r2: Array, t: float) -> Any:
        return self._exponent(r1, r2) < self.a

    def _exponent(self, z1: Any, z2: Any) -> Any:
        return normal_exponent(z1, z2, self.drift, self.sigma, self.rho)

    def _slopes(self) -> tuple[float, float]:
        """The first drift in units of its noise, and the part of the second that it leaves."""
        first, second = (drift / sigma for drift, sigma in zip(self.drift, self.sigma, strict=True))
        rest = second - self.rho * first
        return first, 0.0 if abs(rest) <= 1e-15 * abs(second) else rest

    def perfect_dependence(self) -> int:
        return int(self.rho) if self._slopes()[1] == 0 else 0

    def mixture(self, t: float, offset: float = 0.0) -> NormalMixture:
        first, rest = self._slopes()
        sharpness = 2 * self.a + first**2
        if rest and abs(self.rho) == 1:
            check_size(math.inf, self.milder)
        elif rest:
            sharpness += rest**2 / (1 - self.rho**2)
        clock = gamma_clock(self.a * t, t, sharpness, offset, self.milder)
        return clock.mixture(self.drift, self.sigma, self.rho)

    def _covariance(self) -> Array:
        return covariance_matrix(self.sigma, self.rho) + np.outer(self.drift, self.drift) / self.a

    def _increments(self, dt: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        # By inversion, so that under one seed the paths move smoothly with the parameters.
        clock = special.gammaincinv(self.a * dt, rng.random(shape)) / self.a
        return on_clock(clock, self.drift, self.sigma, self.rho, rng)
