"""The bivariate normal inverse Gaussian process, as in Papapantoleon (2015)."""

import math
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.fourier.clocks import NormalMixture, inverse_gaussian_clock
from engine.fourier.model import (
    LOCATIONS,
    SCALES,
    ClockModel,
    Pair,
    checked_pair,
    normal_exponent,
    on_clock,
)
from engine.parameters import keyword, parameter
from engine.recipes import register


@register
class NIG(ClockModel):
    """A Brownian pair of covariance S and drift S beta, on an inverse Gaussian clock.

    S is `structure`. The clock's mean at t is delta t / gamma, with gamma² = alpha² - beta' S beta.

    Parameters
    ----------
    alpha : float
        The lightness of the tails. Its square must exceed beta' S beta.
    beta : pair of float
        The skews.
    delta : float
        The scale.
    structure : array_like
        A positive definite 2 x 2 matrix.

    Examples
    --------
    >>> model = cs.NIG(alpha=10.2, beta=(-3.8, -2.5), delta=0.15, structure=[[1, -1], [-1, 2]])
    >>> round(model.correlation(), 3), model.simulate(t=1, n=100, steps=50, rng=0).shape
    (-0.687, (100, 50, 2))
    """

    alpha: float = parameter(
        "α", "lightness of the tails", SCALES, typical=(2, 50), start=10.2, log=True
    )
    beta: Pair = keyword()
    delta: float = parameter("δ", "scale", SCALES, typical=(0.02, 2), start=0.15, log=True)
    structure: tuple[Pair, Pair] = keyword(default=((1.0, 0.0), (0.0, 1.0)))

    milder = "Raise alpha, or move beta toward 0."

    def _validate(self) -> None:
        self._set("beta", checked_pair("beta", self.beta, LOCATIONS))
        self._set("structure", _checked_structure(self.structure))
        least = least_alpha(self.beta, self.structure)
        if self.alpha <= least:
            raise InputError(
                f"alpha = {self.alpha:.6g} is too small for this skew: alpha² must exceed "
                f"beta' structure beta = {least**2:.6g}. Raise alpha above {least:.6g}, or move "
                f"beta toward 0, to less than {math.floor(100 * self.alpha / least)}% of its size.",
                "alpha",
            )

    @property
    def _gamma(self) -> float:
        least = least_alpha(self.beta, self.structure)
        return math.sqrt((self.alpha - least) * (self.alpha + least))

    @property
    def _brownian(self) -> tuple[Pair, Pair, float]:
        """The drift, sigma and rho of the motion that the clock runs."""
        (first, cross), (_, second) = self.structure
        (b1, b2), sigma = self.beta, (math.sqrt(first), math.sqrt(second))
        drift = (first * b1 + cross * b2, cross * b1 + second * b2)
        return drift, sigma, cross / math.sqrt(first * second)

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        gamma, rise = self._gamma, 2 * normal_exponent(z1, z2, *self._brownian)
        return self.delta * t * rise / (gamma + np.sqrt(gamma**2 - rise))

    def in_domain(self, r1: Array, r2: Array, t: float) -> Any:
        return 2 * normal_exponent(r1, r2, *self._brownian) < self._gamma**2

    def mixture(self, t: float, offset: float = 0.0) -> NormalMixture:
        scale, gamma = self.delta * t, self._gamma
        if scale * gamma > 1e8:
            raise InputError(
                f"delta t gamma = {scale * gamma:.4g} is out of reach: it must be at most 1e8, "
                "where the law is already normal. Lower t or delta.",
                "t",
            )
        clock = inverse_gaussian_clock(
            scale * gamma, scale / gamma, self.alpha**2, offset, self.milder
        )
        return clock.mixture(*self._brownian)

    def _covariance(self) -> Array:
        drift, gamma = self._brownian[0], self._gamma
        return self.delta / gamma * (np.array(self.structure) + np.outer(drift, drift) / gamma**2)

    def _increments(self, dt: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        # Michael, Schucany and Haas (1976), with the root that loses no digits at short steps.
        scale, gamma = self.delta * dt, self._gamma
        half = rng.standard_normal(shape) ** 2 / (2 * scale * gamma)
        root = 1 + half + np.sqrt(half * (2 + half))
        clock = scale / gamma * np.where(rng.random(shape) * (1 + root) < 1, root, 1 / root)
        return on_clock(clock, *self._brownian, rng)


def least_alpha(beta: Pair, structure: tuple[Pair, Pair]) -> float:
    return math.sqrt(max(np.array(beta) @ np.array(structure) @ np.array(beta), 0))


def _checked_structure(structure: Any) -> tuple[Pair, Pair]:
    rows = structure.tolist() if isinstance(structure, np.ndarray) else structure
    if not isinstance(rows, tuple | list) or len(rows) != 2:
        raise InputError(
            f"structure must be a 2 x 2 matrix, such as [[1, 0], [0, 1]], not {structure!r:.60}.",
            "structure",
        )
    (first, cross), (mirror, second) = (checked_pair("structure", row, LOCATIONS) for row in rows)
    if abs(cross - mirror) > 1e-12 * abs(cross):
        problem = f"symmetric. Give {cross:.6g} and {mirror:.6g} one value"
    elif min(first, second) < 1e-12:
        problem = "positive definite. Raise its diagonal above 0"
    elif cross**2 >= first * second * (1 - 1e-12):
        problem = (
            f"positive definite. Move its cross term {cross:.6g} toward 0, to within "
            f"±{math.sqrt(first * second):.6g}, or raise its diagonal"
        )
    else:
        return (first, cross), (cross, second)
    raise InputError(f"structure must be {problem}.", "structure")
