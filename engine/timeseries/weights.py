"""A portfolio's weights, matched to its series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine import samples
from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import Domain

LEVELS = Domain.of("[0.5, 0.9999]")
LEVEL_ADVICE = "Write 99% as 0.99."


def checked_weights(weights: Any, names: Sequence[str]) -> Array:
    """From a list in the series' order, or by name. None stands for equal weights."""
    if weights is None:
        return np.full(len(names), 1 / len(names))
    unnamed = isinstance(weights, pd.Series) and isinstance(weights.index, pd.RangeIndex)
    if isinstance(weights, Mapping | pd.Series) and not unnamed:
        by_name = {str(name): weight for name, weight in weights.items()}
        for name in sorted(by_name.keys() - set(names)):
            raise InputError(f"weights names {name!r:.40}, which is not a series.", "weights")
        weights = [by_name.get(name, 0) for name in names]
    values = np.atleast_1d(samples.as_observations("weights", weights))
    if values.shape != (len(names),):
        count = samples.counted(values.size, "weight")
        raise InputError(f"{count} cannot weigh {len(names)} series. Give one each.", "weights")
    if not np.isfinite(values).all() or not values.any():
        raise InputError("The weights must be finite numbers, and not all 0.", "weights")
    return values
