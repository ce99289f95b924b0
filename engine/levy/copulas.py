"""Lévy copulas, which join the rates of jumps as a copula joins probabilities.

A jump's *level* is the yearly rate of larger jumps of its sign, and carries that sign. A Lévy
copula is a measure on pairs of levels (Kallsen and Tankov, 2006). Those here are all exchangeable.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, as_numbers, as_result, keeps_labels
from engine.errors import InputError
from engine.parameters import Domain, parameter
from engine.recipes import register
from engine.values import Value

_WEIGHTS = Domain.of("[0, 1]")


class LevyCopula(Value):
    """The dependence between the jumps of two processes.

    Examples
    --------
    >>> cs.ClaytonLevy(theta=1).rate(6, 3)
    2.0
    """

    @keeps_labels
    def rate(self, a: ArrayLike, b: ArrayLike) -> Numbers:
        """|F(a, b)|: the yearly rate of joint jumps with levels between 0 and a, and 0 and b."""
        a, b = as_numbers("a", a), as_numbers("b", b)
        if not (np.isfinite(a).all() and np.isfinite(b).all()):
            raise InputError("The levels a and b are rates of jumps, and must be finite.")
        with np.errstate(all="ignore"):
            rates = self._rate(np.abs(a), np.abs(b), (a < 0) == (b < 0))
        return as_result(np.where((a == 0) | (b == 0), 0.0, rates))

    def with_theta(self, theta: float) -> "LevyCopula":
        """This one with every Clayton part at `theta`."""
        return self

    def _rate(self, a: Array, b: Array, alike: np.ndarray) -> Array:
        """For levels of sizes a and b, whose signs are `alike` or not."""
        raise NotImplementedError

    def _partners(self, levels: Array, draws: Array) -> Array:
        """The other level of each jump, infinite if it has none, from three rows of uniforms."""
        raise NotImplementedError


class Signed(LevyCopula):
    """One shape, with a share `eta` of it on jumps of the same sign."""

    def _share(self, alike: np.ndarray) -> Array:
        eta = vars(self)["eta"]
        return np.where(alike, eta, 1 - eta)

    def _signs(self, draws: Array) -> Array:
        return np.where(draws[1] < vars(self)["eta"], 1.0, -1.0)


@register
class ClaytonLevy(Signed):
    """(|a|^-θ + |b|^-θ)^(-1/θ), from independent jumps near θ = 0 to complete dependence.

    Parameters
    ----------
    theta : float
        The strength, above 0.
    eta : float
        The share of the mass on jumps of the same sign. Where a process has no jumps of the
        other sign, that part of its partner's jumps comes alone.

    Examples
    --------
    >>> cs.ClaytonLevy(theta=1, eta=0.75).rate(6, -3)
    0.5
    """

    theta: float = parameter("θ", "strength", "(0, 1e9]", typical=(0.1, 10), start=1.5, log=True)
    eta: float = parameter("η", "share of like signs", "[0, 1]", typical=(0, 1), default=1.0)

    def with_theta(self, theta: float) -> LevyCopula:
        return self.replace(theta=theta)

    def _rate(self, a: Array, b: Array, alike: np.ndarray) -> Array:
        low = np.minimum(a, b)
        ratio = (low / np.maximum(a, b)) ** self.theta
        return self._share(alike) * low * np.exp(-np.log1p(ratio) / self.theta)

    def _partners(self, levels: Array, draws: Array) -> Array:
        theta = self.theta
        stretch = np.expm1(-theta / (1 + theta) * np.log(draws[0])) ** (-1 / theta)
        return self._signs(draws) * levels * stretch


@register
class CompleteLevy(Signed):
    """min(|a|, |b|): the largest jumps of one process come with the largest of the other.

    Parameters
    ----------
    eta : float
        The share of the mass on jumps of the same sign.

    Examples
    --------
    >>> cs.CompleteLevy().rate(6, 3)
    3.0
    """

    eta: float = parameter("η", "share of like signs", "[0, 1]", typical=(0, 1), default=1.0)

    def _rate(self, a: Array, b: Array, alike: np.ndarray) -> Array:
        return self._share(alike) * np.minimum(a, b)

    def _partners(self, levels: Array, draws: Array) -> Array:
        return self._signs(draws) * levels


@register
class IndependentLevy(LevyCopula):
    """The two processes never jump together, which makes them independent.

    Examples
    --------
    >>> cs.IndependentLevy().rate(6, 3)
    0.0
    """

    def _rate(self, a: Array, b: Array, alike: np.ndarray) -> Array:
        return np.zeros(alike.shape)

    def _partners(self, levels: Array, draws: Array) -> Array:
        return np.full_like(levels, np.inf)


@register
class LevyMixture(LevyCopula):
    """Each jump follows `copulas[i]` with probability `weights[i]`.

    Parameters
    ----------
    copulas : list of LevyCopula
    weights : list of float
        They add up to 1.

    Examples
    --------
    >>> cs.LevyMixture([cs.CompleteLevy(), cs.IndependentLevy()], [0.25, 0.75]).rate(6, 3)
    0.75
    """

    copulas: Sequence[LevyCopula]
    weights: Sequence[float]

    def _validate(self) -> None:
        if not isinstance(self.copulas, Iterable) or not isinstance(self.weights, Iterable):
            raise InputError("A mixture takes a list of Lévy copulas and a list of weights.")
        self._set("copulas", tuple(require_levy("Each part", part) for part in self.copulas))
        self._set("weights", tuple(_WEIGHTS.check("weight", weight) for weight in self.weights))
        total = math.fsum(self.weights)
        if len(self.copulas) != len(self.weights) or abs(total - 1) > 1e-9:
            raise InputError(
                f"There are {len(self.weights)} weights that add up to {total:.10g}. Give one for "
                f"each of the {len(self.copulas)} parts, adding up to 1.",
                "weights",
            )

    def with_theta(self, theta: float) -> LevyCopula:
        return self.replace(copulas=[part.with_theta(theta) for part in self.copulas])

    def _rate(self, a: Array, b: Array, alike: np.ndarray) -> Array:
        parts = zip(self.weights, self.copulas, strict=True)
        return np.asarray(sum(weight * part._rate(a, b, alike) for weight, part in parts))

    def _partners(self, levels: Array, draws: Array) -> Array:
        partners, reached = np.empty_like(levels), 0.0
        for weight, part in zip(self.weights, self.copulas, strict=True):
            if weight:
                chosen = draws[2] >= reached
                # What is left of the third draw is uniform again, for a mixture inside this one.
                own = np.vstack([draws[:2, chosen], (draws[2, chosen] - reached) / weight])
                partners[chosen] = part._partners(levels[chosen], own)
                reached += weight
        return partners


def require_levy(name: str, value: object) -> LevyCopula:
    if not isinstance(value, LevyCopula):
        raise InputError(
            f"{name} must be a Lévy copula, such as ClaytonLevy(theta=2), not {value!r:.60}.", name
        )
    return value
