from collections.abc import Callable

import numpy as np

from engine.arrays import Array, as_numbers
from engine.errors import InputError
from engine.pricing.products.base import (
    Product,
)
from engine.pricing.products.paths import PricePaths


class CustomProduct(Product):
    """A payment at maturity that is any function of the paths.

    Parameters
    ----------
    maturity : float
        In years.
    payoff : callable
        From prices by (path, step, asset), which start at step 1, to one payment for each path.
        It is called on one block of paths at a time.

    Examples
    --------
    >>> highest = cs.CustomProduct(1, lambda prices: prices.max(axis=(1, 2)))
    >>> quote = cs.price(highest, cs.Market((0.2, 0.2), cs.Clayton(2)), tolerance=1e-3)
    >>> round(quote.value, 2)
    1.18
    """

    payoff: Callable[[Array], Array]

    title = "Custom product"
    level = ""
    words = "At maturity it pays a function of the paths."
    formula = r"f\left(S(t_1), \ldots, S(T)\right)"

    def _validate(self) -> None:
        if not callable(self.payoff):
            raise InputError(
                f"payoff must be a function of the prices, not {self.payoff!r:.60}.", "payoff"
            )

    def steps_between_maturities(self, dt: float) -> int:
        # The function may count on the length of its paths.
        return round(self.maturity / dt)

    def cash_flows(self, paths: PricePaths) -> Array:
        # A copy, since the function may change its argument.
        prices = paths.prices.T.copy()
        paid = as_numbers("payoff's result", self.payoff(prices))
        if paid.shape != prices.shape[:1] or not np.isfinite(paid).all():
            found = f"shape {paid.shape}" if np.isfinite(paid).all() else "an infinite payment"
            raise InputError(
                f"payoff gave {found} for prices of shape {prices.shape}, which are by (path, "
                "step, asset). Return one finite number for each path.",
                "payoff",
            )
        return paid[None]
