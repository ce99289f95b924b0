"""Fair strikes of variance and volatility swaps, when squared returns depend on their sum."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.arrays import Array
from engine.convolution.array_rqmc import GRAIN, Sketch, sketch
from engine.convolution.propagation import last_level
from engine.copulas.base import Copula
from engine.display import tabulated
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.scores import Scores
from engine.numerics.normal import normal_pdf
from engine.parameters import Domain

_SCORES = np.linspace(-6, 6, 97)
_WEIGHTS = normal_pdf(_SCORES) / normal_pdf(_SCORES).sum()


@tabulated()
class SwapStrikes(NamedTuple):
    """As yearly volatilities. `error` is that of the last volatility strike."""

    variance: float
    volatility: Array
    error: float

    def summary(self) -> pd.DataFrame:
        """The volatility strikes, in their order."""
        return pd.DataFrame({"volatility": self.volatility})


def swap_strikes(c: Copula, increment: Any, steps: int, per_year: float) -> SwapStrikes:
    """Fair strikes when `c` links the variance so far to the next squared return.

    Parameters
    ----------
    c : Copula
        Of the sum so far and the next squared return.
    increment : Law or scipy distribution
        The law of one step's squared return.
    steps, per_year : int
        The steps to the last maturity, and the steps in a year.

    Returns
    -------
    SwapStrikes
        The `variance` strike, which no copula moves, and the `volatility` strike at each step.

    Examples
    --------
    >>> weekly = cs.Margin("gamma", 0.5, 0, 0.0015)
    >>> round(cs.swap_strikes(cs.Gumbel(1.2), weekly, 26, 52).variance, 4)
    0.1975
    """
    last = last_level(c, increment, steps, False)
    if last.increment.support()[0] < 0:
        raise InputError(
            "Squared returns cannot be negative, and this increment can. Choose a law that "
            "starts at 0, such as the gamma.",
            "increment",
        )
    per_year = Domain.of("(0, inf)").check("per_year", per_year)
    return sketched_strikes(sketch(last), last.increment, per_year)


def sketched_strikes(quick: Sketch, increment: Law, per_year: float) -> SwapStrikes:
    scales = np.sqrt(per_year / np.arange(1, len(quick.laws) + 1))
    roots = np.array([_mean_root(law) for law in quick.laws])
    low, high = np.sqrt(np.maximum(quick.laws[-1].at(ndtri([0.05, 0.95])), 0))
    # The two point sets may agree by luck.
    error = abs(roots[-1] - _mean_root(quick.rougher)) + GRAIN * (high - low) / 6
    volatility = scales * (roots if increment.tail_indices()[1] > 0.5 else math.inf)
    return SwapStrikes(
        math.sqrt(per_year * increment.mean()), volatility, float(scales[-1] * error)
    )


def _mean_root(law: Scores) -> float:
    return float(np.sqrt(np.maximum(law.at(_SCORES), 0)) @ _WEIGHTS)
