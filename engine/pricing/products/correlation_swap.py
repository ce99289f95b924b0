import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import parameter
from engine.pricing.checks import DECIMAL_ADVICE
from engine.pricing.products.base import (
    Product,
)
from engine.pricing.products.paths import PricePaths
from engine.recipes import register


@register
class CorrelationSwap(Product):
    """At maturity, the realised correlation of log returns, averaged over pairs, less the strike.

    The returns are not demeaned. `fair_strikes` gives the strike at which it is worth nothing.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        A correlation.

    Examples
    --------
    >>> market = cs.Market((0.25, 0.25), cs.Gaussian(0.6), rate=0.02, dividends=(0, 0.03))
    >>> round(cs.price(cs.CorrelationSwap(1, strike=0.3), market).value, 3)
    0.278
    """

    strike: float = parameter(
        "K", "strike", "[-1, 1]", typical=(-0.5, 1), start=0.5, advice=DECIMAL_ADVICE
    )

    title = "Correlation swap"
    risky_part = "swap"
    is_swap = True
    bounded = True
    formula = (
        r"\frac2{d(d-1)}\sum_{i<j}"
        r"\frac{\sum_k r_{ik} r_{jk}}{\sqrt{\sum_k r_{ik}^2 \sum_k r_{jk}^2}} - K"
    )

    @property
    def words(self) -> str:
        return (
            "At maturity it pays the realised correlation of the assets' returns, averaged over "
            f"the pairs, less {self.strike:.4g}. If that is negative, the holder pays."
        )

    def size(self, spots: Array) -> float:
        return 1.0

    def check_assets(self, count: int) -> None:
        if count < 2:
            raise InputError("A correlation needs two assets or more. Add one.", "product")

    def cash_flows(self, paths: PricePaths) -> Array:
        returns, count = paths.log_returns, len(paths.start)
        squares = np.einsum("ikp,ikp->ip", returns, returns)
        total = np.einsum("ikp,ip->kp", returns, np.maximum(squares, 1e-300) ** -0.5)
        # The square of a sum of unit vectors holds every pair's correlation twice.
        pairs = np.einsum("kp,kp->p", total, total) - np.count_nonzero(squares, axis=0)
        return pairs[None] / (count * (count - 1)) - self.strike
