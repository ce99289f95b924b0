from engine.arrays import Array
from engine.pricing.products.base import (
    Product,
    call_or_put,
    option_formula,
    option_payoff,
    option_words,
    strike_term,
)
from engine.pricing.products.basket import BasketOption
from engine.pricing.products.paths import PricePaths
from engine.recipes import register


@register
class AsianOption(Product):
    """A call or put on the mean, over the steps, of the equally weighted basket.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        A share of the reference level.
    kind : {"call", "put"}

    Examples
    --------
    >>> round(cs.price(cs.AsianOption(1, strike=1), cs.Market([0.2])).value, 3)
    0.049
    """

    strike: float = strike_term("[-1e6, 1e6]", (0.6, 1.4), 1)
    kind: str = call_or_put()

    title = "Asian option"

    @property
    def words(self) -> str:
        return option_words("the mean over all steps and assets", self.strike, self.kind)

    @property
    def formula(self) -> str:
        return option_formula(r"\frac1{nd}\sum_{k,i} S_i(t_k)", self.kind)

    @property
    def marks(self) -> dict[str, float]:
        return {"strike": self.strike}

    @property
    def bounded(self) -> bool:
        return self.kind == "put"

    def cash_flows(self, paths: PricePaths) -> Array:
        return option_payoff(paths.prices.mean(axis=(0, 1)), self.strike, self.kind)[None]

    def without_paths(self) -> Product:
        return BasketOption(self.maturity, self.strike, kind=self.kind)
