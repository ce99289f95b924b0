"""Convex combinations of copulas."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import logsumexp

from engine.arrays import Array
from engine.copulas import measures
from engine.copulas.base import Copula, Curve, Quantity, require_copula
from engine.errors import InputError
from engine.parameters import Domain
from engine.recipes import register

_WEIGHTS = Domain.of("[0, 1]")


@register
class Mixture(Copula):
    """Draw from `copulas[i]` with probability `weights[i]`.

    Parameters
    ----------
    copulas : sequence of Copula
    weights : sequence of float
        One for each copula. They add up to 1.

    Examples
    --------
    >>> both = cs.Mixture([cs.Clayton(1), cs.rotate(cs.Clayton(1), 180)], [0.6, 0.4])
    >>> both.tail_dependence()
    (0.3, 0.2)
    """

    copulas: Sequence[Copula]
    weights: Sequence[float]

    def _validate(self) -> None:
        if not isinstance(self.copulas, Iterable) or not isinstance(self.weights, Iterable):
            raise InputError("A mixture takes a list of copulas and a list of weights.")
        self._set("copulas", tuple(require_copula("Each part", part) for part in self.copulas))
        self._set("weights", tuple(_WEIGHTS.check("weight", weight) for weight in self.weights))
        if len(self.copulas) != len(self.weights):
            raise InputError(
                f"The mixture has {len(self.copulas)} copulas and {len(self.weights)} weights. "
                "Give one weight for each."
            )
        if abs(math.fsum(self.weights) - 1) > 1e-9:
            raise InputError(
                f"The weights add up to {math.fsum(self.weights):.10g}; they must add up to 1.",
                "weights",
            )

    @property
    def parts(self) -> list[tuple[float, Copula]]:
        """The parts that have weight, with their weights."""
        total = math.fsum(self.weights)
        return [(w / total, c) for w, c in zip(self.weights, self.copulas, strict=True) if w > 0]

    def _special_case(self) -> Copula | None:
        return self.parts[0][1] if len(self.parts) == 1 else None

    def _blend(self, quantity: Quantity, u: Array, v: Array) -> Array:
        # A running sum, as a long recipe may have thousands of parts.
        return np.asarray(sum(w * getattr(part, quantity)(u, v) for w, part in self.parts))

    def _ingredients(self) -> tuple[Copula, ...]:
        return tuple(part for _, part in self.parts)

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._blend("cdf", u, v)

    def _pdf(self, u: Array, v: Array) -> Array:
        return self._blend("pdf", u, v)

    def _logpdf(self, u: Array, v: Array) -> Array:
        return logsumexp([math.log(w) + part.logpdf(u, v) for w, part in self.parts], axis=0)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._blend("hfunc1", u, v)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._blend("hfunc2", u, v)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        linear = quantity in ("cdf", "pdf", "hfunc1", "hfunc2")
        return self._blend(quantity, u[:, None], v[None, :]) if linear else None

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        # Every part draws all n points, so a point keeps its place while the weights move.
        choice, seed = rng.random(n), int(rng.integers(2**62))
        points, reached = np.empty((n, 2)), 0.0
        for weight, part in self.parts:
            chosen = choice >= reached
            points[chosen] = part.sample(n, seed)[chosen]
            reached += weight
        return points

    def _singular_curves(self) -> tuple[Curve, ...]:
        return tuple(
            curve._replace(mass=weight * curve.mass)
            for weight, part in self.parts
            for curve in part.singular_curves()
        )

    def _kendall_tau(self) -> float:
        parts = self.parts
        total = sum(weight**2 * part.kendall_tau() for weight, part in parts)
        for index, (weight, part) in enumerate(parts):
            for other_weight, other in parts[:index]:
                total += 2 * weight * other_weight * measures.concordance(part, other)
        return total

    def _spearman_rho(self) -> float:
        return sum(weight * part.spearman_rho() for weight, part in self.parts)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        a, b, c, d = np.sum([w * np.array(part.corner_dependence()) for w, part in self.parts], 0)
        return a, b, c, d
