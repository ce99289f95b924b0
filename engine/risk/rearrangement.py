"""Bounds on the VaR of many positions whose dependence is unknown."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.arrays import Array
from engine.display import tabulated
from engine.errors import InputError
from engine.margins.discrete import as_margin
from engine.margins.law import tail_share
from engine.numerics.estimates import Estimate
from engine.risk.draws import values_at
from engine.supervision import checkpoint
from engine.weights import checked_weights

_CELLS, _MOST_NUMBERS, _SWEEPS = 2**14, 2**22, 30


@tabulated()
class Bounds(NamedTuple):
    best: Estimate
    worst: Estimate

    def summary(self) -> pd.DataFrame:
        """The least and the greatest VaR, each with its error."""
        return pd.DataFrame(list(self), pd.Index(self._fields))


def rearrangement_bounds(margins: Any, weights: Any, level: float = 0.99) -> Bounds:
    """The least and the greatest VaR over all copulas (Embrechts, Puccetti and Rüschendorf, 2013).

    Parameters
    ----------
    margins : list, or dictionary by name
        The law of each return.
    weights : list, or dictionary by name
    level : float

    Returns
    -------
    Bounds
        `best` and `worst`. Each error is half the gap between quantiles rounded down and up.

    Examples
    --------
    >>> bounds = cs.rearrangement_bounds([cs.Margin("uniform", -1, 1)] * 3, [1, 1, 1], 0.9)
    >>> round(bounds.best.value, 2), round(bounds.worst.value, 2)
    (1.35, 2.85)
    """
    names = tuple(map(str, margins)) if isinstance(margins, Mapping) else ()
    if not isinstance(margins, Iterable):
        raise InputError(f"margins must be a list of laws, not {margins!r:.60}.", "margins")
    listed = margins.values() if isinstance(margins, Mapping) else margins
    laws = [as_margin("margins", law) for law in listed]
    tail, held = tail_share(level), checked_weights(weights, names, len(laws))
    cells = min(_CELLS, _MOST_NUMBERS // len(laws))
    shares = np.clip(np.linspace(0, 1, cells + 1), 1e-3 / cells, 1 - 1e-3 / cells)

    def losses(chances: Array) -> Array:
        """Each position's losses that are exceeded with these chances."""
        scores = ndtri(chances)
        return np.array(
            [
                -w * values_at(law, scores if w >= 0 else -scores)
                for law, w in zip(laws, held, strict=True)
            ]
        )

    worst = _bracket(losses(tail * (1 - shares)))
    best = _bracket(-losses(tail + (1 - tail) * shares * np.r_[0, np.ones(cells)]))
    return Bounds(Estimate(-best.value, best.error), worst)


def _bracket(rising: Array) -> Estimate:
    low, high = _greatest_least_sum(rising[:, :-1]), _greatest_least_sum(rising[:, 1:])
    return Estimate((low + high) / 2, abs(high - low) / 2)


def _greatest_least_sum(rising: Array) -> float:
    """Order each row against the sum of the others, until the least total stops growing."""
    table = np.random.default_rng(0).permuted(rising, axis=1)
    least, size = (
        -np.inf,
        np.abs(np.median(rising, axis=1)).sum() + np.ptp(np.median(rising, axis=0)) / 1e3,
    )
    for _ in range(_SWEEPS):
        total = table.sum(axis=0)
        for row, values in zip(table, rising, strict=True):
            checkpoint()
            total -= row
            row[np.argsort(-total)] = values
            total += row
        least, before = float(total.min()), least
        if least - before <= 1e-7 * size:
            break
    return least
