"""A portfolio's weights, matched to its series, and the level of its VaR."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine import samples
from engine.errors import InputError
from engine.parameters import Domain

LEVELS = Domain.of("[0.5, 0.9999]")
LEVEL_ADVICE = "Write 99% as 0.99."


def checked_weights(weights: Any, names: Sequence[str], dim: int) -> tuple[float, ...]:
    """By position. None is equal weights; given by name, a series that is left out has none."""
    if weights is None:
        return (1 / dim,) * dim
    numbered = isinstance(weights, pd.Series) and weights.index.equals(pd.RangeIndex(dim))
    if isinstance(weights, Mapping | pd.Series) and not numbered:
        by_name = {str(name): weight for name, weight in weights.items()}
        known = list(names or map(str, range(dim)))
        for name in sorted(by_name.keys() - set(known)):
            advice = "Check its spelling." if names else "Give the Joint names, or give a list."
            raise InputError(f"weights names {name!r:.40}, which is no series. {advice}", "weights")
        weights = [by_name.get(name, 0.0) for name in known]
    values = np.atleast_1d(samples.as_observations("weights", weights))
    if values.shape != (dim,):
        count = samples.counted(values.size, "weight")
        raise InputError(f"There are {dim} series and {count}. Give one each.", "weights")
    if not np.abs(values).max() < 1e100 or not values.any():
        raise InputError("The weights must be finite, and not all 0.", "weights")
    return tuple(values.tolist())
