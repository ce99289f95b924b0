"""Is a series a level, whose changes are wanted, or already returns? Only its values can tell."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from engine.arrays import Array
from engine.samples import PRICE_LIKE, persistence

# Below these lengths, persistence is a rough guide, and then none at all.
_SHORT, _TOO_SHORT = 40, 8


class Behaviour(NamedTuple):
    """`changes` is what "auto" means for the series. `clear` is False for a close call."""

    changes: str
    clear: bool
    # Returns written as 1.01 for a gain of 1%.
    gross: bool = False


def behaviour(values: Array, dated: bool = True) -> Behaviour:
    """A level stays near its last value, by rank or beside its own size. Returns do neither."""
    n, as_level = values.size, "log" if (values > 0).all() else "difference"
    if n < 3 or np.ptp(values) == 0:
        return Behaviour(as_level if dated else "none", False)
    memory = persistence(rankdata(values))
    if not dated:
        # Rows without dates are separate cases, unless they plainly move like a price.
        level = memory > PRICE_LIKE
        return Behaviour(as_level if level else "none", n >= _SHORT)
    roughness = float(np.abs(np.diff(values)).mean() / np.abs(values).mean())
    near_one = as_level == "log" and abs(np.median(values) - 1) < min(0.2, values.std())
    if n < _TOO_SHORT:
        # Returns take both signs and are seldom all whole numbers.
        returns = values.min() < 0 < values.max() and roughness > 0.7 and (values % 1).any()
        return Behaviour("none" if returns else as_level, roughness < 0.2 and not near_one)
    short = n < _SHORT
    # Smoothed returns, as of hedge funds, reach 0.6. A short random walk often falls to it.
    if memory > np.interp(n, [_SHORT, 200], [0.6, 0.7]):
        return Behaviour(as_level, memory > 0.85 or roughness < 0.2)
    plain = memory < (0.2 if short else 0.5)
    if roughness > (0.2 if as_level == "difference" else 0.5 if short else 0.25):
        return Behaviour("none", plain)
    if near_one and memory < (0.35 if short else 0.6):
        return Behaviour("none", plain and not short, gross=True)
    return Behaviour(as_level, short and not near_one and roughness < 0.2)
