"""VaR and expected shortfall of any law. The law is a profit, and its risk is a loss."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Numbers
from engine.margins.margin import as_law


def value_at_risk(law: Any, level: ArrayLike = 0.99) -> Numbers:
    """The loss that is exceeded with probability 1 - level.

    Parameters
    ----------
    law : Law or scipy distribution
        The law of the profit.
    level : float or array
        The confidence level.

    Examples
    --------
    >>> round(cs.value_at_risk(cs.Margin("norm", 0, 1), 0.99), 4)
    2.3263
    """
    return as_law("law", law).value_at_risk(level)


def expected_shortfall(law: Any, level: ArrayLike = 0.99) -> Numbers:
    """The mean loss in the worst 1 - level of outcomes; infinite if that tail has no mean.

    Parameters
    ----------
    law : Law or scipy distribution
        The law of the profit.
    level : float or array
        The confidence level.

    Examples
    --------
    >>> round(cs.expected_shortfall(cs.Margin("norm", 0, 1), 0.99), 4)
    2.6652
    """
    return as_law("law", law).expected_shortfall(level)


def square_root_rule(one_step: float, mean: float, steps: ArrayLike) -> Numbers:
    """One step's risk about its mean, times the root of the steps, less their mean."""
    return np.sqrt(steps) * (one_step + mean) - np.multiply(steps, mean)
