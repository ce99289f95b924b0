"""Pearson's correlation, which depends on the margins as well as on the copula."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula, require_copula
from engine.copulas.catalogue.bounds import Comonotone
from engine.errors import InputError
from engine.margins.margin import as_law
from engine.numerics.estimates import Estimate, richardson
from engine.numerics.normal import normal_pdf

_SCORES = np.linspace(-7.5, 7.5, 129)
_LEVELS = ndtr(_SCORES)


def pearson_correlation(copula: Copula, x: Any, y: Any) -> Estimate | None:
    """The correlation of two laws that `copula` links, or None if a variance is infinite.

    The covariance is Hoeffding's integral of C - uv over both margins, taken in normal scores.

    Parameters
    ----------
    copula : Copula
    x, y : Law or scipy distribution
        The margins.

    Returns
    -------
    Estimate or None
        Its `value` and its `error`.

    Examples
    --------
    >>> narrow, wide = cs.Margin("lognorm", 0.25), cs.Margin("lognorm", 2)
    >>> round(cs.pearson_correlation(cs.Comonotone(), narrow, wide).value, 2)
    0.35
    """
    require_copula("copula", copula)
    x, y = (as_law(n, law) if hasattr(law, "icdf") else law for n, law in (("x", x), ("y", y)))
    for name, law in (("x", x), ("y", y)):
        if not all(hasattr(law, method) for method in ("pdf", "ppf", "isf", "std")):
            raise InputError(
                f"{name} must be a continuous law, such as Margin('norm', 0, 1) or "
                f"scipy.stats.t(4), not {law!r:.60}.",
                name,
            )
    if not (math.isfinite(x.std()) and math.isfinite(y.std())):
        return None
    value, error = _integral(copula, x, y)
    # A law's correlation with itself shows how much variance lies beyond the scores used.
    missed = max(abs(1 - _integral(Comonotone(), law, law).value) for law in (x, y))
    return Estimate(float(np.clip(value, -1, 1)), error + missed)


@cached
def _integral(copula: Copula, x: Any, y: Any) -> Estimate:
    excess, along_x, along_y = _excess(copula), _steps(x), _steps(y)
    fine = along_x @ excess @ along_y
    coarse = 4 * along_x[::2] @ excess[::2, ::2] @ along_y[::2]
    return Estimate(float(richardson(fine, coarse)), float(abs(fine - coarse) / 3))


def _excess(copula: Copula) -> Array:
    return copula.cdf(_LEVELS[:, None], _LEVELS) - np.outer(_LEVELS, _LEVELS)


@cached
def _steps(law: Any) -> Array:
    """How many standard deviations the law moves over each step of the scores."""
    tails = ndtr(-np.abs(_SCORES))
    density = law.pdf(np.where(_SCORES < 0, law.ppf(tails), law.isf(tails)))
    spacing = (_SCORES[1] - _SCORES[0]) / law.std()
    return spacing * normal_pdf(_SCORES) / np.where(density > 0, density, np.inf)
