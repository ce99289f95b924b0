import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import parameter
from engine.pricing.products.base import (
    AT_MATURITY,
    Measure,
    Recursive,
)
from engine.pricing.products.paths import PricePaths
from engine.recipes import register


@register
class NoTouch(Recursive):
    """It pays 1 at maturity if every asset has stayed strictly between two bounds, at every step.

    Parameters
    ----------
    maturity : float
        In years.
    lower, upper : float
        Shares of each asset's reference level.

    Examples
    --------
    >>> market = cs.Market((0.25, 0.25), cs.Gaussian(0.6), rate=0.02, dividends=(0, 0.03))
    >>> round(cs.price(cs.NoTouch(1, lower=0.75, upper=1.4), market).value, 3)
    0.483
    """

    lower: float = parameter("L", "lower bound", "[0, 1e12]", typical=(0.4, 0.95), start=0.7)
    upper: float = parameter("U", "upper bound", "(0, 1e12]", typical=(1.05, 2.5), start=1.6)

    title = "No-touch option"
    level = "lower"
    bounded = True
    formula = r"\mathbf{1}\left\{L < S_i(t) < U \text{ for every } i \text{ and } t \le T\right\}"

    def _validate(self) -> None:
        if self.lower >= self.upper:
            raise InputError(
                f"lower = {self.lower:.6g} is not below upper = {self.upper:.6g}, so no price "
                "lies between them. Swap the two bounds, or widen them.",
                "lower",
            )

    @property
    def words(self) -> str:
        return (
            "At maturity it pays the notional if every asset has stayed between "
            f"{100 * self.lower:.4g}% and {100 * self.upper:.4g}% of its reference level at "
            "every step."
        )

    @property
    def marks(self) -> dict[str, float]:
        return {"lower bound": self.lower, "upper bound": self.upper}

    def size(self, spots: Array) -> float:
        return 1.0

    def cash_flows(self, paths: PricePaths) -> Array:
        held = paths.chance(paths.margin(self.lower).min(axis=0))
        burst = paths.chance(paths.margin(self.upper, best=True).max(axis=0))
        return np.maximum(held - burst, 0)[None]

    def march(self, today: Measure, looks: int) -> dict[str, list[float]]:
        alive, chances = today, []
        for _ in range(looks):
            alive = alive.after(1).above(self.lower, self.upper)
            chances.append(min(max(alive.mass, 0), 1))
        return {AT_MATURITY: chances}
