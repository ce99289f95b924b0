from engine.arrays import Array
from engine.pricing.products.base import Product, strike_term
from engine.pricing.products.option import Option, call_or_put
from engine.pricing.products.paths import PricePaths
from engine.pricing.products.rainbow import RainbowOption
from engine.recipes import register


@register
class LookbackOption(Option):
    """A call on the highest value that the worst asset takes, or a put on its lowest.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        A share of the reference level.
    kind : {"call", "put"}

    Examples
    --------
    >>> round(cs.price(cs.LookbackOption(1, strike=1), cs.Market([0.2])).value, 3)
    0.135
    """

    strike: float = strike_term("[0, 1e6]", (0.6, 1.4), 1)
    kind: str = call_or_put()

    title = "Lookback option"

    @property
    def underlying(self) -> tuple[str, str]:
        word, symbol = ("highest", r"\max") if self.kind == "call" else ("lowest", r"\min")
        return f"the worst asset's {word} price", rf"{symbol}_k \min_i S_i(t_k)"

    def cash_flows(self, paths: PricePaths) -> Array:
        extreme = paths.worst.max(axis=0) if self.kind == "call" else paths.worst.min(axis=0)
        return self.exercised(extreme)[None]

    def without_paths(self) -> Product:
        return RainbowOption(self.maturity, self.strike, kind=self.kind)
