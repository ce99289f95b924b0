from engine.arrays import Array
from engine.pricing.products.base import (
    Product,
    call_or_put,
    option_formula,
    option_payoff,
    option_words,
    strike_term,
)
from engine.pricing.products.paths import PricePaths
from engine.pricing.products.rainbow import RainbowOption
from engine.recipes import register


@register
class LookbackOption(Product):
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
    def words(self) -> str:
        extreme = "highest" if self.kind == "call" else "lowest"
        return option_words(f"the worst asset's {extreme} price", self.strike, self.kind)

    @property
    def formula(self) -> str:
        extreme = r"\max" if self.kind == "call" else r"\min"
        return option_formula(rf"{extreme}_k \min_i S_i(t_k)", self.kind)

    @property
    def marks(self) -> dict[str, float]:
        return {"strike": self.strike}

    @property
    def bounded(self) -> bool:
        return self.kind == "put"

    def cash_flows(self, paths: PricePaths) -> Array:
        extreme = paths.worst.max(axis=0) if self.kind == "call" else paths.worst.min(axis=0)
        return option_payoff(extreme, self.strike, self.kind)[None]

    def without_paths(self) -> Product:
        return RainbowOption(self.maturity, self.strike, kind=self.kind)
