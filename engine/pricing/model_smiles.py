"""The smile that a market's own paths give each asset."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_numbers
from engine.numerics.sobol import SCRAMBLES
from engine.parameters import Domain
from engine.pricing.engines.runs import Runs
from engine.pricing.engines.simulation import depth_for
from engine.pricing.models import BaseMarket
from engine.pricing.models.smile import black_spreads


def model_smiles(
    market: BaseMarket, maturity: float, strikes: ArrayLike, *, effort: int = 0, seed: int = 0
) -> tuple[Array, Array]:
    """Black-Scholes volatilities of options priced on Sobol paths, and their errors.

    Parameters
    ----------
    market : Market
    maturity, strikes : float, array
        The results are by (asset, strike).
    effort, seed : int
        As for `price`.

    Examples
    --------
    >>> vols, errors = cs.model_smiles(cs.Market([0.2]), 1, [0.9, 1.1])
    >>> vols.round(3)
    array([[0.2, 0.2]])
    """
    steps = market.steps_to(maturity)
    drawn = 1 if market.steps_merge else steps
    years, depth = steps / market.steps_per_year, depth_for(market, drawn, effort)
    forwards = market.forwards(years)
    ratios = as_numbers("strikes", strikes).ravel() / forwards[:, None]
    Domain.of("(0, inf)").check("strikes", ratios.min())
    sides, totals = np.where(ratios < 1, -1, 1)[..., None], np.zeros((*ratios.shape, SCRAMBLES))
    for paths in market.paths(years / drawn, drawn, depth, seed):
        gains = sides * ((paths.final / forwards[:, None])[:, None] - ratios[..., None])
        totals += np.maximum(gains, 0).reshape(*totals.shape, -1).sum(axis=-1)
    prices = Runs(np.moveaxis(totals, -1, 0) / 2**depth, np.array(1e-7), "qmc")
    middle, low, high = (
        black_spreads(prices.value + side * prices.error, np.log(ratios)) / years**0.5
        for side in (0, -1, 1)
    )
    return middle, np.maximum(high - middle, middle - low)
