"""The Gaussian correlations that tranche quotes imply: compound and base."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Gaussian
from engine.credit.contracts import Tranche
from engine.credit.curves import BASIS_POINT, as_list, numbers_in
from engine.credit.laws import Accuracy
from engine.credit.market import CreditMarket, require_market
from engine.credit.models import OneFactor
from engine.credit.pool import Pool
from engine.display import tabulated
from engine.errors import InputError
from engine.supervision import stage

MOST_CORRELATION = 0.999
# A correlation that the prices cannot fix this closely is not reported.
_RESOLUTION = 5e-4
# Prices are smooth in the angle whose sine is the loading.
_LAST_ANGLE = math.asin(math.sqrt(MOST_CORRELATION))
_FINE = np.linspace(0, _LAST_ANGLE, 1601)


@tabulated()
@dataclass(frozen=True, eq=False)
class ImpliedCorrelations:
    """For each tranche, every compound correlation that fits, and the base correlation or NaN.

    `messages` explains each one that is missing or not unique. `curves` holds each tranche's
    Gaussian upfront, less its quote, at `correlations`.
    """

    tranches: tuple[Tranche, ...]
    compound: tuple[tuple[float, ...], ...]
    base: tuple[float, ...]
    messages: tuple[str, ...]
    correlations: Array
    curves: Array

    def summary(self) -> pd.DataFrame:
        columns = {
            "compound": [(*found, np.nan)[0] for found in self.compound],
            "second compound": [(*found, np.nan, np.nan)[1] for found in self.compound],
            "base": self.base,
        }
        table = pd.DataFrame(columns, [tranche.label for tranche in self.tranches])
        table.attrs["notes"] = list(self.messages)
        return table


def implied_correlations(
    tranches: Sequence[Tranche], market: CreditMarket, upfronts: Any = None
) -> ImpliedCorrelations:
    """The asset correlations at which a Gaussian factor gives the quotes: the loadings' squares.

    A compound correlation prices its tranche alone, so there may be none or two. A base correlation
    prices all losses up to the detachment point, so it needs tranches that follow on from 0.

    Parameters
    ----------
    tranches : list of Tranche
        Of one maturity. A quote is a tranche's `running` spread with its upfront.
    market : CreditMarket
    upfronts : list of float, optional
        As shares of each tranche's notional. By default, the market's own model gives them.

    Returns
    -------
    ImpliedCorrelations
        With `compound`, `base`, `messages` and `summary()`.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Clayton(0.5)))
    >>> tranches = [cs.Tranche(5, 0, 0.03), cs.Tranche(5, 0.03, 0.06)]
    >>> [round(base, 2) for base in cs.implied_correlations(tranches, market).base]
    [0.25, 0.31]
    """
    market, tranches = require_market(market), tuple(as_list(tranches))
    if (
        not all(isinstance(t, Tranche) for t in tranches)
        or len({t.maturity for t in tranches}) != 1
    ):
        raise InputError("Give one Tranche or more, all of one maturity.", "tranches")
    if upfronts is None:
        upfronts = [t.legs(market).upfront(t.running) for t in tranches]
    else:
        advice = "Write it as a share of the tranche's notional: 0.3 for 30%."
        upfronts = numbers_in("upfronts", upfronts, "[-1, 1]", advice)
    if len(upfronts) != len(tranches):
        raise InputError(f"Give an upfront for each of the {len(tranches)} tranches.", "upfronts")
    points = tuple(sorted({point for t in tranches for point in (t.attach, t.detach)} - {0}))
    table, errors = _base_legs(market.pool, market.rate, tranches[0].maturity, points)

    def value(point: float, running: float) -> Array:
        """Of protection from 0 to `point`, per unit of the pool, at each fine angle."""
        return point * (table[:, points.index(point)] @ [1, -running]) if point else 0 * _FINE

    def error(t: Tranche) -> float:
        ends = [p * errors[points.index(p)] @ [1, t.running] for p in (t.attach, t.detach) if p]
        return sum(ends) / (t.detach - t.attach)

    curves, compound, messages = [], [], []
    for t, upfront in zip(tranches, upfronts, strict=True):
        values = (value(t.detach, t.running) - value(t.attach, t.running)) / (t.detach - t.attach)
        curves.append(values - upfront)
        compound.append(_correlations(_roots(curves[-1], error(t))))
        if len(compound[-1]) != 1:
            messages.append(_why(t, upfront, values, compound[-1], error(t)))
    angles, top = {0.0: 0.0}, market.pool.losses.sum()
    for t, upfront in sorted(zip(tranches, upfronts, strict=True), key=lambda q: q[0].attach):
        if t.attach not in angles or t.detach >= top - 1e-12:
            continue
        below = np.interp(angles[t.attach], _FINE, value(t.attach, t.running))
        gap = (value(t.detach, t.running) - below) / (t.detach - t.attach) - upfront
        if len(roots := _roots(gap, error(t))) == 1:
            angles.setdefault(t.detach, roots[0])
        else:
            messages.append(
                f"No one base correlation from 0 to {MOST_CORRELATION:.1%} stands out for the "
                f"{t.label} quote beside those below it, so those above it have none either."
            )
    if not {t.attach for t in tranches} <= {0.0, *(t.detach for t in tranches)}:
        messages.append("Base correlations need tranches that follow on from 0 without a gap.")
    base = _correlations([angles.get(t.detach, np.nan) for t in tranches])
    return ImpliedCorrelations(
        tranches, tuple(compound), base, tuple(messages), np.sin(_FINE) ** 2, np.array(curves)
    )


def _correlations(angles: Sequence[float]) -> tuple[float, ...]:
    return tuple(math.sin(angle) ** 2 for angle in angles)


def _roots(gap: Array, error: float) -> list[float]:
    """The angles at which a gap is 0, but for those that its error leaves in doubt."""
    near = np.abs(gap) <= error
    crossing = near[:-1] | near[1:] | (gap[:-1] * gap[1:] < 0)
    found = []
    for low, high in np.flatnonzero(np.diff(crossing, prepend=False, append=False)).reshape(-1, 2):
        ends, heights = _FINE[[low, high]], gap[[low, high]]
        fitting = np.sin(_FINE[low : high + 1][near[low : high + 1]]) ** 2
        if fitting.size and np.ptp(fitting) > 2 * _RESOLUTION:
            continue
        if near[0] and low == 0:
            found.append(0.0)
        elif heights[0] * heights[1] < 0:
            found.append(float(ends[0] - heights[0] * np.diff(ends)[0] / np.diff(heights)[0]))
    return found


def _why(
    tranche: Tranche, upfront: float, values: Array, found: tuple[float, ...], error: float
) -> str:
    start = f"The {tranche.label} quote"
    if found:
        listed = " and ".join(f"{correlation:.1%}" for correlation in found)
        return (
            f"{start} has {'two' if len(found) == 2 else 'several'} compound correlations, "
            f"{listed}: its value rises, then falls."
        )
    if np.abs(values - upfront).min() <= error:
        return f"{start} has no compound correlation: its value hardly depends on it there."
    return (
        f"{start} has no compound correlation. At {tranche.running / BASIS_POINT:,.1f} bp running "
        f"its upfront is {upfront:.2%}, and a Gaussian factor gives only {values.min():.2%} to "
        f"{values.max():.2%}."
    )


@cached
def _base_legs(
    pool: Pool, rate: float, maturity: float, points: tuple[float, ...]
) -> tuple[Array, Array]:
    """Of tranches from 0, by (fine angle, point, leg), and their errors by (point, leg)."""
    # The larger the pool, the faster its prices turn near independence.
    count = 25 if len(pool.hazards) <= 200 else 33
    nodes, legs = np.polynomial.chebyshev.chebpts2(count), []
    for i, x in enumerate(nodes):
        with stage(i, nodes.size):
            legs.append(_gaussian_legs(pool, rate, maturity, points, _LAST_ANGLE * (x + 1) / 2))
    series = np.polynomial.chebyshev.chebfit(nodes, np.array(legs), nodes.size - 1)
    fine = np.polynomial.chebyshev.chebval(2 * _FINE / _LAST_ANGLE - 1, series)
    errors = 2 * np.abs(series[-2:]).sum(axis=0).reshape(-1, 2) + 1e-8
    return fine.T.reshape(_FINE.size, len(points), 2).astype(float), errors


@cached
def _gaussian_legs(
    pool: Pool, rate: float, maturity: float, points: tuple[float, ...], angle: float
) -> Array:
    model = OneFactor(Gaussian(math.sin(angle)))
    found = (
        Tranche(maturity, 0, point).legs_on(pool, model, rate, Accuracy(-1)) for point in points
    )
    return np.array([legs[:2] for legs in found]).ravel()
