from typing import Self

import numpy as np

from engine.arrays import Array
from engine.parameters import choice, parameter, switch
from engine.pricing.products.base import (
    PER_UNIT,
    CouponProduct,
    Measure,
    Product,
    Recursive,
    coupons_paid,
)
from engine.pricing.products.paths import PricePaths
from engine.recipes import register

EARNED = "Coupon earned"
# Smoothed memory costs the square of the dates. Coupon dates alone are left plain, so that saved
# links keep their digits.
_MOST_SMOOTHED = 60


@register
class Altiplano(CouponProduct, Recursive):
    """The coupon leg of a note that pays while every asset is above a barrier.

    The principal is left out.

    Parameters
    ----------
    maturity : float
        In years.
    barrier : float
        A share of each asset's reference level.
    coupon : float
        Paid on each date.
    coupons_per_year : float
    monitoring : {"european", "barrier"}
        The assets are looked at on the coupon's date alone, or at every step of its period.
    memory : bool
        Whether a paid coupon brings the missed ones.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Clayton.from_tau(0.4))
    >>> round(cs.price(cs.Altiplano(maturity=3, barrier=0.9), market).value, 3)
    1.38
    """

    barrier: float = parameter("B", "barrier", "[0, 1e6]", typical=(0.5, 1.2), start=0.9)
    coupon: float = parameter(
        "c", "each coupon", "[0, 1e12]", typical=(0, 0.1), start=0.015, default=1.0
    )
    coupons_per_year: float = parameter(
        "m", "coupons a year", "(0, 366]", typical=(1, 12), default=1.0
    )
    monitoring: str = choice(
        "Barrier is checked",
        {"european": "On coupon dates", "barrier": "At every step"},
        default="european",
    )
    memory: bool = switch("Memory: missed coupons are recovered", default=False)

    title = "Altiplano note"
    level = "barrier"
    par_term = "coupon"
    risky_part = "coupons"
    prices_principal = False
    is_strip = True
    bounded = True

    @property
    def words(self) -> str:
        when = "that day" if self.monitoring == "european" else "at every step since the last one"
        memory = "paid with the next one that is earned" if self.memory else "lost"
        return (
            f"On each coupon date it pays {100 * self.coupon:.4g}% of the notional if every "
            f"asset is above {100 * self.barrier:.4g}% of its reference level {when}. A missed "
            f"coupon is {memory}."
        )

    @property
    def formula(self) -> str:
        worst = r"\min_i S_i(t_k)"
        if self.monitoring == "barrier":
            worst = r"\min_{t_{k-1} < t \le t_k} \min_i S_i(t)"
        amount = r"c\,(k - k_\text{last paid})" if self.memory else "c"
        return rf"\text{{coupon}}_k = {amount}\,\mathbf{{1}}\left\{{{worst} > B\right\}}"

    @property
    def marks(self) -> dict[str, float]:
        return {"barrier": self.barrier}

    @property
    def certain_parts(self) -> dict[str, float]:
        return {"bond": 1.0}

    def coupons_paid(self, worst: Array) -> Array:
        """How many coupons each date pays, from the worst price by (step, path)."""
        periods = (worst > self.barrier).reshape(self.coupon_count, -1, worst.shape[-1])
        return coupons_paid(self._watched(periods).astype(float), self.memory)

    def _watched(self, periods: np.ndarray) -> np.ndarray:
        return periods.min(axis=1) if self.monitoring == "barrier" else periods[:, -1]

    def _earned(self, paths: PricePaths) -> Array:
        if self.monitoring == "european" or (self.memory and self.coupon_count > _MOST_SMOOTHED):
            paths = paths.plain()
        margins = paths.by_period(paths.margin(self.barrier), self.coupons_per_year)
        return paths.chance(self._watched(margins))

    def cash_flows(self, paths: PricePaths) -> Array:
        return self.coupon * coupons_paid(self._earned(paths), self.memory)

    def events(self, paths: PricePaths) -> dict[str, np.ndarray]:
        return {EARNED: self._earned(paths)}

    def with_same_events(self) -> Self:
        return self.replace(coupon=1, memory=False)

    def march(self, today: Measure, looks: int) -> dict[str, list[float]]:
        period, counts = looks // self.coupon_count, []
        # Probability times the coupons at stake: this period's, and with memory the missed ones.
        at_stake = free = today
        for date in range(1, self.coupon_count + 1):
            alive = at_stake
            for _ in range(period):
                alive = alive.after(1).above(self.barrier)
            counts.append(min(max(alive.mass, 0), date if self.memory else 1))
            free = free.after(period)
            at_stake = at_stake.after(period) - alive + free if self.memory else free
        return {PER_UNIT: counts} | ({} if self.memory else {EARNED: counts})

    def size(self, spots: Array) -> float:
        return self.coupon * self.coupon_count

    def steps_between_looks(self, dt: float) -> int:
        return 1 if self.monitoring == "barrier" else self.steps_between_maturities(dt)

    def without_paths(self) -> Product:
        return self.replace(monitoring="european", memory=False)

    def claim_at(self, years: float) -> Product:
        return self.replace(maturity=years, coupons_per_year=1 / years)
