from engine.arrays import Array
from engine.pricing.products.base import Product, strike_term
from engine.pricing.products.basket import BasketOption
from engine.pricing.products.option import Option, call_or_put
from engine.pricing.products.paths import PricePaths
from engine.recipes import register


@register
class AsianOption(Option):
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
    def underlying(self) -> tuple[str, str]:
        return "the mean over all steps and assets", r"\frac1{nd}\sum_{k,i} S_i(t_k)"

    def cash_flows(self, paths: PricePaths) -> Array:
        return self.exercised(paths.prices.mean(axis=(0, 1)))[None]

    def without_paths(self) -> Product:
        return BasketOption(self.maturity, self.strike, kind=self.kind)
