"""Increments that depend on the level and yet have no drift."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.copulas.base import Copula, require_copula
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import reflect
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.margin import Margin, as_law
from engine.margins.scores import Affine, Scores
from engine.recipes import register

_SYMMETRY_CHECKS = np.linspace(0.2, 4, 20)
_SCORES = np.linspace(-6, 6, 97)


@register
class Centred(Law):
    """A law moved so that its median is 0.

    Parameters
    ----------
    law : Law

    Examples
    --------
    >>> round(cs.Centred(cs.Margin("norm", 5, 1)).ppf(0.975), 2)
    1.96
    """

    law: Law

    def _validate(self) -> None:
        self._set("law", as_law("law", self.law))

    def scores(self) -> Scores:
        return Affine(self.law.scores(), 1.0, -self.law.median())

    def support(self) -> tuple[float, float]:
        (low, high), median = self.law.support(), self.law.median()
        return low - median, high - median

    def tail_indices(self) -> tuple[float, float]:
        return self.law.tail_indices()

    def _mean(self) -> float:
        return self.law.mean() - self.law.median()

    def _std(self) -> float:
        return self.law.std()


def martingale_copula(c: Copula) -> Copula:
    """Half `c` and half its reflection: given the level, an increment's law stays symmetric."""
    return Mixture([require_copula("c", c), reflect(c)], [0.5, 0.5])


def centred_increment(increment: Any) -> Law:
    """The increment with its mean removed. It must be symmetric, and have a mean."""
    law = as_law("increment", increment)
    if min(law.tail_indices()) <= 1:
        raise InputError(
            "A martingale needs increments with a mean, and these have tails too heavy for one. "
            "Choose a lighter tail, such as a Student t with more than 1 degree of freedom.",
            "increment",
        )
    median = law.median()
    with np.errstate(all="ignore"):
        low, high = law.scores().at(-_SYMMETRY_CHECKS), law.scores().at(_SYMMETRY_CHECKS)
    if (np.abs(low + high - 2 * median) > 1e-4 * (high - low)).any():
        raise InputError(
            "A martingale needs symmetric increments, and these are skewed. Choose a symmetric "
            "law, such as the normal, Student t or uniform, or switch the martingale off.",
            "increment",
        )
    if median == 0:
        return law
    if isinstance(law, Margin):
        return Margin(law.name, *law.shapes, law.loc - median, law.scale)
    return Centred(law)


def mean_by_band(c: Copula, increment: Law, edges: Array) -> Array:
    """The increment's mean, given that the level's rank lies between two neighbouring `edges`."""
    v = ndtr(_SCORES)
    # The band's law less the increment's own, integrated over values, is what moves the mean.
    excess = np.diff(c.cdf(edges[:, None], v), axis=0) / np.diff(edges)[:, None] - v
    with np.errstate(all="ignore"):
        slope = increment.scores().slope(_SCORES)
    return increment.mean() - np.trapezoid(excess * slope, _SCORES, axis=1)
