import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.pricing.products.base import (
    TerminalProduct,
    strike_term,
)
from engine.recipes import register


@register
class SpreadOption(TerminalProduct):
    """A call on the first asset less the second.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        It pays max(S1 - S2 - strike, 0).

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Gaussian(0.5))
    >>> round(cs.price(cs.SpreadOption(1, strike=0), market).value, 3)
    0.08
    """

    strike: float = strike_term("[-1e6, 1e6]", (-0.3, 0.3), 0)

    title = "Spread option"
    formula = r"\max\left(S_1(T) - S_2(T) - K,\ 0\right)"

    @property
    def words(self) -> str:
        return (
            "At maturity it pays the first asset's lead over the second, less "
            f"{self.strike:.4g}, if that is positive."
        )

    def check_assets(self, count: int) -> None:
        if count != 2:
            raise InputError(
                f"A spread is between two assets, and the market has {count}. Use two, or a "
                "basket with weights of both signs.",
                "product",
            )

    def payoff(self, prices: Array) -> Array:
        return np.maximum(prices[0] - prices[1] - self.strike, 0)
