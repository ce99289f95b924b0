"""What a model must supply: a moment generating function and its domain."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array, Seed, as_generator
from engine.errors import InputError
from engine.fourier.clocks import NormalMixture
from engine.parameters import Domain
from engine.supervision import checkpoint
from engine.values import Value

Pair = tuple[float, float]

HORIZONS = "[1e-6, 1e6]"
LOCATIONS = "[-1e6, 1e6]"
SCALES = "[1e-6, 1e6]"
_COUNTS = Domain.of("[1, 1e7]", whole=True)


class TransformModel(Value):
    """A pair (X_t, Y_t) that is known by its moment generating function."""

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        """log E exp(z1 X_t + z2 Y_t), for complex arrays that broadcast."""
        raise NotImplementedError

    def in_domain(self, r1: Array, r2: Array, t: float) -> Any:
        """Whether the expectation is finite at each real (r1, r2)."""
        return np.full(np.broadcast(r1, r2).shape, True)


class MGFModel(TransformModel):
    """A user's own model.

    `mgf(z1, z2, t)` is E exp(z1 X_t + z2 Y_t) for complex arrays that broadcast. `domain(r1, r2,
    t)` says for real arrays where that is finite; leave it out if that is everywhere.

    Raise each factor to its power separately, so that none crosses a branch cut. Results are cached
    by the functions' identity, so they must not read values that change. The copula has no recipe.
    Read its `error`, which grows where the function decays slowly; past 1e-3 it refuses.

    Parameters
    ----------
    mgf : callable
    domain : callable, optional
        It must hold a neighbourhood of (0, 0).

    Examples
    --------
    >>> def mgf(z1, z2, t):  # two sums that share one of three gamma processes
    ...     return (1 - z1 - z2) ** (-6 * t) * ((1 - z1) ** (-8 * t)) * (1 - z2) ** (-8 * t)
    >>> def domain(r1, r2, t):
    ...     return (r1 < 1) & (r2 < 1) & (r1 + r2 < 1)
    >>> round(cs.fourier_copula(cs.MGFModel(mgf, domain), t=1).cdf(0.5, 0.5), 3)
    0.321
    """

    mgf: Callable[..., Any]
    domain: Callable[..., Any] | None = None

    def _validate(self) -> None:
        if not callable(self.mgf):
            raise InputError(f"mgf must be a function of (z1, z2, t), not {self.mgf!r:.60}.", "mgf")
        if self.domain is not None and not callable(self.domain):
            raise InputError(
                f"domain must be a function of (r1, r2, t), not {self.domain!r:.60}.", "domain"
            )

    def log_mgf(self, z1: Any, z2: Any, t: float) -> Any:
        return np.log(_called("mgf", self.mgf, z1, z2, t).astype(complex))

    def in_domain(self, r1: Array, r2: Array, t: float) -> Any:
        if self.domain is None:
            return super().in_domain(r1, r2, t)
        return _called("domain", self.domain, r1, r2, t).astype(bool)


def _called(name: str, function: Callable[..., Any], first: Any, second: Any, t: float) -> Any:
    first, second = np.broadcast_arrays(first, second)
    try:
        return np.broadcast_to(function(first, second, t), first.shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must take two numpy arrays and t, and return an array of their shape. "
            f"It failed with: {error!s:.120}",
            name,
        ) from error


class ClockModel(TransformModel):
    """A Lévy process that is normal once its clock, or its count of jumps, is known."""

    # How to move toward a model that the numerics can resolve.
    milder: ClassVar[str] = ""

    def mixture(self, t: float, offset: float = 0.0) -> NormalMixture:
        """The law at t. `offset` moves the clock's nodes by that share of a step."""
        raise NotImplementedError

    def perfect_dependence(self) -> int:
        """1 if Y rises with X for certain, -1 if it falls, and otherwise 0."""
        return 0

    def correlation(self) -> float:
        """Pearson's correlation, which is the same at every horizon."""
        covariance = self._covariance()
        return float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]))

    def simulate(self, t: float, n: int, steps: int = 1, rng: Seed = None) -> Array:
        """n exact paths from 0, at the times t/steps ... t, as an (n, steps, 2) array."""
        t = Domain.of(HORIZONS).check("t", t)
        n, steps = _COUNTS.check("n", n), _COUNTS.check("steps", steps)
        _COUNTS.check("n * steps", n * steps, "Simulate in batches.")
        checkpoint()
        return np.cumsum(self._increments(t / steps, (n, steps), as_generator(rng)), axis=1)

    def _covariance(self) -> Array:
        """Of the pair at t = 1."""
        raise NotImplementedError

    def _increments(self, dt: float, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        raise NotImplementedError


def checked_pair(name: str, values: Any, domain: str) -> Pair:
    """One number for each variable."""
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(listed, tuple | list) or len(listed) != 2:
        raise InputError(
            f"{name} must be two numbers, one for each variable, not {values!r:.60}.", name
        )
    try:
        first, second = (Domain.of(domain).check(name, value) for value in listed)
    except InputError as error:
        raise InputError(f"In {name} = {listed!r:.60}, {error}", name) from None
    return first, second


def covariance_matrix(sigma: Pair, rho: float) -> Array:
    return np.outer(sigma, sigma) * np.array([[1, rho], [rho, 1]])


def normal_exponent(z1: Any, z2: Any, drift: Pair, sigma: Pair, rho: float) -> Any:
    """The logarithm of a normal pair's moment generating function."""
    a, b = sigma[0] * z1, sigma[1] * z2
    return (drift[0] * z1 + a * a / 2) + (drift[1] * z2 + b * b / 2) + (rho * a) * b


def on_clock(clock: Array, drift: Pair, sigma: Pair, rho: float, rng: np.random.Generator) -> Array:
    """Draws of drift G + sigma W(G) for each G in `clock`, along a new last axis."""
    first, second = rng.standard_normal((2, *clock.shape))
    noise = np.stack([first, rho * first + np.sqrt(1 - rho * rho) * second], axis=-1)
    return clock[..., None] * np.array(drift) + np.sqrt(clock)[..., None] * noise * sigma
