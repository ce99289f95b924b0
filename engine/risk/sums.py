"""How the risk of a sum splits between its terms, and how far dependence can move it.

Throughout, the sum is a profit and a risk is a loss, so a risk is positive when money is lost.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.batched_quantiles import quantile_under_each
from engine.convolution.half_planes import EXACT, SKETCH, Accuracy
from engine.convolution.level import Sum
from engine.convolution.parts import UPPER, signed
from engine.convolution.sums import checked_weights, weighted
from engine.copulas.base import Copula
from engine.display import tabulated
from engine.errors import InputError
from engine.margins.law import LEVEL_ADVICE, LEVELS, Law, tail_share
from engine.margins.scores import Scores
from engine.numerics.estimates import Estimate
from engine.numerics.roots import solve_increasing

_SPLITS = np.linspace(-30, 30, 601)
_RAYS = 2.5 * np.sinh(np.linspace(-2, 2, 41)) / np.sinh(2)


class Breakdown(NamedTuple):
    """One risk measure of a sum. What is undefined, because a tail has no mean, is None."""

    total: Estimate
    # The same measure of each weighted term on its own.
    alone: tuple[Estimate, Estimate]
    # The terms' own risks less the total: negative where the measure is not subadditive.
    benefit: Estimate | None
    # Euler's split: each weight times the total's derivative in it. The two add up to the total.
    contributions: tuple[Estimate, Estimate] | None


@tabulated()
class RiskReport(NamedTuple):
    value_at_risk: Breakdown
    expected_shortfall: Breakdown

    def summary(self) -> pd.DataFrame:
        """Each measure's total, parts and benefit, with errors. What does not exist is NaN."""
        tables = {}
        for measure, risk in self._asdict().items():
            shares = risk.contributions or (None, None)
            rows = [
                row or (np.nan, np.nan) for row in (risk.total, *risk.alone, risk.benefit, *shares)
            ]
            names = ["total", "X alone", "Y alone", "benefit", "X's part", "Y's part"]
            tables[measure] = pd.DataFrame(rows, pd.Index(names), pd.Index(["value", "error"]))
        return pd.concat(tables, axis=1)


def risk_report(z: Sum, level: float) -> RiskReport:
    """The VaR and expected shortfall of a `convolve` result, with diversification and shares.

    Parameters
    ----------
    z : Law
        From `convolve`.
    level : float
        Such as 0.99.

    Returns
    -------
    RiskReport
        Its `value_at_risk` and `expected_shortfall` each hold the `total`, each term `alone`, the
        `benefit` of diversification, and Euler's `contributions`. Each number has a `value` and an
        `error`, and one that does not exist is None.

    Examples
    --------
    >>> z = cs.convolve(cs.Gaussian(0), cs.Margin("norm", 0, 3), cs.Margin("norm", 0, 4))
    >>> round(cs.risk_report(z, 0.99).value_at_risk.benefit.value, 3)
    4.653
    """
    if not isinstance(z, Sum):
        raise InputError(f"z must be a result of convolve, not {z!r:.60}.", "z")
    return report_within(z, level, EXACT)


def report_within(z: Sum, level: float, accuracy: Accuracy) -> RiskReport:
    (a, b), ends = z.weights, np.array([-1.0, 1.0])
    alone = [Sum(UPPER, z.x, z.y, w).tail_risk(level, accuracy) for w in ((a, 0), (0, b))]
    # The narrower term is differentiated, so that its small share keeps its digits.
    moved = int(np.ptp(z.pair().x.at(ends)) > np.ptp(z.pair().y.at(ends)))
    step, near = accuracy.tolerance ** (1 / 3) / 4, z.risk_line(level, accuracy)
    weights = [(a, b * factor) if moved else (a * factor, b) for factor in (1 - step, 1 + step)]
    nudged = [z.replace(weights=w).tail_risk(level, accuracy, near) for w in weights]
    breakdowns = []
    for total, x, y, less, more in zip(z.tail_risk(level, accuracy), *alone, *nudged, strict=True):
        benefit = Estimate(x.value + y.value - total.value, x.error + y.error + total.error)
        bend = abs(more.value + less.value - 2 * total.value)
        error = bend / 2 + (more.error + less.error) / (2 * step)
        share = Estimate((more.value - less.value) / (2 * step), error)
        rest = Estimate(total.value - share.value, error)
        shares = (rest, share) if moved else (share, rest)
        breakdowns.append(
            Breakdown(
                total,
                (x, y),
                benefit if math.isfinite(total.value) else None,
                shares if math.isfinite(rest.value) else None,
            )
        )
    return RiskReport(*breakdowns)


def var_bounds(
    x: Any, y: Any, level: float, weights: Sequence[float] = (1.0, 1.0)
) -> tuple[float, float]:
    """The least and the greatest VaR of the weighted sum over all copulas (Makarov, 1981).

    Parameters
    ----------
    x, y : Law or scipy distribution
    level : float
        Such as 0.99.
    weights : pair of float

    Examples
    --------
    >>> best, worst = cs.var_bounds(cs.Margin("norm"), cs.Margin("norm"), 0.99)
    >>> round(best, 3), round(worst, 3)
    (-0.025, 5.152)
    """
    pair = Sum(UPPER, x, y, checked_weights(weights)).pair()
    level = LEVELS.check("level", level, LEVEL_ADVICE)
    with np.errstate(all="ignore"):
        best = _best_split(pair.x, pair.y, level, side=-1)
        return best, -_best_split(pair.x, pair.y, 1 - level, side=1)


def _best_split(x: Scores, y: Scores, tail: float, side: int) -> float:
    """The most that `side` times two quantiles add up to, when their tails add up to `tail`."""
    splits = _SPLITS
    for _ in range(4):
        shares = tail * expit(splits), tail * expit(-splits)
        total = side * (x.at(side * ndtri(shares[0])) + y.at(side * ndtri(shares[1])))
        best = int(total.argmax())
        splits = np.linspace(splits[max(best - 1, 0)], splits[min(best + 1, splits.size - 1)], 41)
    return float(total[best])


@cached
def var_under_each(
    copulas: tuple[Copula, ...], x: Law, y: Law, weights: tuple[float, float], level: float
) -> Array:
    """The sum's VaR under each copula, to the precision of a chart."""
    links = [signed(copula.reduced(), weights) for copula in copulas]
    terms = weighted(x, weights[0]), weighted(y, weights[1])
    with np.errstate(all="ignore"):
        return 0.0 - quantile_under_each(links, *terms, ndtri(1 - level), SKETCH)


def capital_curve(z: Sum, level: float) -> tuple[Array, Array]:
    """Pairs of capital for the two terms that both run out together with probability 1 - level.

    Parameters
    ----------
    z : Law
        From `convolve`.
    level : float
        Such as 0.99.

    Returns
    -------
    tuple of array
        The capital for X, and the capital for Y.

    Examples
    --------
    >>> z = cs.convolve(cs.Clayton(2), cs.Margin("norm"), cs.Margin("norm"))
    >>> for_x, for_y = cs.capital_curve(z, 0.99)
    >>> round(float(for_x.max()), 2)
    2.33
    """
    if not isinstance(z, Sum):
        raise InputError(f"z must be a result of convolve, not {z!r:.60}.", "z")
    return capital_curves(z, (tail_share(level),))[0]


def capital_curves(z: Sum, tails: tuple[float, ...]) -> list[tuple[Array, Array]]:
    """One curve for each chance that both amounts run out."""
    pair, t = z.pair(), _level_scores(signed(z.link, z.weights), tails)
    with np.errstate(all="ignore"):
        return list(zip(0.0 - pair.x.at(t + _RAYS), 0.0 - pair.y.at(t - _RAYS), strict=True))


@cached
def _level_scores(copula: Copula, tails: tuple[float, ...]) -> Array:
    """Where each ray meets each level curve of the copula, by (level, ray)."""
    p, rays = np.repeat(tails, _RAYS.size), np.tile(_RAYS, len(tails))

    def joint_score(t: Array, ray: Array, p: Array) -> Array:
        return ndtri(np.clip(copula.cdf(ndtr(t + ray), ndtr(t - ray)), p / 1e3, 1 - (1 - p) / 1e3))

    # The two Frechet bounds bracket the curve.
    low, high = (np.abs(rays) + ndtri(bound) for bound in (p, (1 + p) / 2))
    t = solve_increasing(joint_score, ndtri(p), low, high, (rays, p), 1e-8)
    return t.reshape(len(tails), -1)
