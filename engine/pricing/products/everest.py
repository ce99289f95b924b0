import numpy as np

from engine.arrays import Array
from engine.parameters import parameter
from engine.pricing.products.base import (
    TerminalProduct,
)
from engine.pricing.products.paths import PricePaths
from engine.recipes import register


@register
class Everest(TerminalProduct):
    """A note that repays 1 + guarantee, and a share of the worst performance above that.

    QuantLib's Everest at a guarantee of 0 is this one at `guarantee=-1`.

    Parameters
    ----------
    maturity : float
        In years.
    guarantee : float
        The guaranteed return.
    participation : float
        The share of the worst performance that is paid.

    Examples
    --------
    >>> round(cs.price(cs.Everest(maturity=1), cs.Market((0.2, 0.2), cs.Gaussian(0.5))).value, 3)
    1.037
    """

    guarantee: float = parameter(
        "g", "guaranteed return", "[-1, 1e6]", typical=(-0.3, 0.3), start=0.02, default=0.0
    )
    participation: float = parameter("p", "participation", "[0, 1e6]", typical=(0, 3), default=1.0)

    title = "Everest note"
    level = "guarantee"
    par_term = "participation"
    formula = r"1 + g + p\,\max\left(\min_i S_i(T) - 1 - g,\ 0\right)"

    @property
    def words(self) -> str:
        return (
            f"At maturity it repays {100 * (1 + self.guarantee):.4g}% of the notional, and "
            f"{100 * self.participation:.4g}% of whatever the worst asset has gained above that."
        )

    @property
    def marks(self) -> dict[str, float]:
        return {"guarantee": 1 + self.guarantee}

    @property
    def certain_parts(self) -> dict[str, float]:
        return {"bond": 1.0, "guarantee": self.guarantee}

    @property
    def gearing(self) -> float:
        return self.participation

    def cash_flows(self, paths: PricePaths) -> Array:
        return self.payoff(np.exp(paths.log_prices[:, -1:].min(axis=0)))[None]

    def payoff(self, prices: Array) -> Array:
        floor = 1 + self.guarantee
        return floor + self.participation * np.maximum(prices.min(axis=0) - floor, 0)
