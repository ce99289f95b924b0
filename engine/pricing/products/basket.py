import numpy as np

from engine.arrays import Array
from engine.parameters import keyword
from engine.pricing.checks import per_asset
from engine.pricing.products.base import TerminalProduct, strike_term
from engine.pricing.products.option import Option, call_or_put
from engine.recipes import register


@register
class BasketOption(Option, TerminalProduct):
    """A call or put on a weighted sum of the assets: their average, unless weights are given.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        A share of the reference level.
    weights : sequence of float, optional
        One for each asset.
    kind : {"call", "put"}

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Gaussian(0.5))
    >>> round(cs.price(cs.BasketOption(1, strike=1), market).value, 3)
    0.069
    """

    strike: float = strike_term("[-1e6, 1e6]", (0.6, 1.4), 1)
    weights: tuple[float, ...] | None = keyword(default=None)
    kind: str = call_or_put()

    title = "Basket option"

    def _validate(self) -> None:
        if self.weights is not None:
            self._set("weights", per_asset("weights", self.weights, "[-1e6, 1e6]"))

    @property
    def underlying(self) -> tuple[str, str]:
        total = "average" if self.weights is None else "weighted sum"
        return f"the {total} of the assets", r"\sum_i w_i S_i(T)"

    @property
    def gearing(self) -> float:
        return 1.0 if self.weights is None else max(map(abs, self.weights))

    @property
    def bounded(self) -> bool:
        return self.kind == "put" and min(self.weights or [0]) >= 0

    def check_assets(self, count: int) -> None:
        if self.weights is not None:
            per_asset("weights", self.weights, "[-1e6, 1e6]", count)

    def payoff(self, prices: Array) -> Array:
        basket = prices.mean(axis=0) if self.weights is None else np.array(self.weights) @ prices
        return self.exercised(basket)
