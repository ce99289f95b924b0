from engine.arrays import Array
from engine.parameters import choice
from engine.pricing.products.base import TerminalProduct, strike_term
from engine.pricing.products.option import Option, call_or_put
from engine.recipes import register


@register
class RainbowOption(Option, TerminalProduct):
    """A call or put on the worst or the best asset.

    Parameters
    ----------
    maturity : float
        In years.
    strike : float
        A share of each asset's reference level.
    on : {"worst", "best"}
    kind : {"call", "put"}

    Examples
    --------
    >>> put = cs.RainbowOption(1, strike=1, kind="put")
    >>> round(cs.price(put, cs.Market((0.2, 0.2), cs.Gaussian(0.5))).value, 3)
    0.117
    """

    strike: float = strike_term("[0, 1e6]", (0.6, 1.4), 1)
    on: str = choice("On the", {"worst": "Worst", "best": "Best"}, default="worst")
    kind: str = call_or_put()

    title = "Best-of or worst-of option"

    @property
    def underlying(self) -> tuple[str, str]:
        extreme = r"\min" if self.on == "worst" else r"\max"
        return f"the {self.on} asset", rf"{extreme}_i S_i(T)"

    def payoff(self, prices: Array) -> Array:
        chosen = prices.min(axis=0) if self.on == "worst" else prices.max(axis=0)
        return self.exercised(chosen)
