import math
from functools import cached_property
from typing import Self

import numpy as np

from engine.arrays import Array
from engine.parameters import choice, parameter, switch
from engine.pricing.checks import DECIMAL_ADVICE
from engine.pricing.products.altiplano import EARNED, Altiplano
from engine.pricing.products.base import (
    AT_MATURITY,
    PAID,
    PER_UNIT,
    CouponProduct,
    Figure,
    Measure,
    Product,
    Recursive,
    coupons_paid,
)
from engine.pricing.products.paths import PricePaths
from engine.recipes import register

CALLED, LOSS, AMOUNT_LOST = "Called", "Loss of principal", "Amount lost"


@register
class Autocall(CouponProduct, Recursive):
    """A worst-of autocallable note. Its price includes the principal.

    Parameters
    ----------
    maturity, coupons_per_year : float
        The years to the last date, and the dates in a year.
    coupon, coupon_barrier : float
        Each date pays `coupon` if the worst asset is above the barrier.
    call_barrier : float
        Above it on a coupon date, the note repays 1 and ends.
    protection : float
        At maturity it repays 1 above this level, and else the worst asset's price, up to 1.
    memory : bool
        Whether a paid coupon brings the missed ones.
    knock_in : {"european", "barrier"}
        Whether the protection is checked at maturity, or at every step.
    step_down, first_call : float
        How far the call barrier falls at each date after the first call, and the years before
        which there is no call.

    Examples
    --------
    >>> note = cs.Autocall(2, 0.02, 0.8, 1.0, 0.65, coupons_per_year=4)
    >>> market = cs.Market((0.2, 0.3), cs.Clayton(2), rate=0.03, dividends=(0.01, 0.02))
    >>> round(cs.price(note, market).value, 3)
    0.949
    """

    coupon: float = parameter(
        "c", "each coupon", "[0, 1]", typical=(0, 0.1), start=0.02, advice=DECIMAL_ADVICE
    )
    coupon_barrier: float = parameter(
        "B", "coupon barrier", "[0, 1e12]", typical=(0.4, 1.1), start=0.8
    )
    call_barrier: float = parameter("A", "call barrier", "[0, 1e12]", typical=(0.7, 1.3), start=1.0)
    protection: float = parameter("P", "protection", "[0, 1e12]", typical=(0.3, 1), start=0.65)
    coupons_per_year: float = parameter("m", "coupons a year", "(0, 366]", typical=(1, 12), start=4)
    memory: bool = switch("Memory: missed coupons are recovered", default=False)
    knock_in: str = choice(
        "Protection is checked",
        {"european": "At maturity", "barrier": "At every step"},
        default="european",
    )
    step_down: float = parameter(
        "s",
        "fall of the call barrier at each date",
        "[0, 1]",
        typical=(0, 0.05),
        default=0.0,
        advice=DECIMAL_ADVICE,
    )
    first_call: float = parameter(
        "T₁", "years before the first call", "[0, 50]", typical=(0, 3), default=0.0
    )

    title = "Autocall note"
    level = "protection"
    par_term = "coupon"
    risky_part = "coupons"
    bounded = True
    amounts = (AMOUNT_LOST,)

    @property
    def words(self) -> str:
        memory = "paid with the next one that is earned" if self.memory else "lost"
        start = f" from year {self.first_call:.4g}" if self.first_call else ""
        falling = f", less {100 * self.step_down:.4g} points at each later date" * bool(
            self.step_down
        )
        when = "ends" if self.knock_in == "european" else "has stayed"
        return (
            f"{self.coupons_per_year:.4g} times a year for {self.maturity:.4g} years, it pays "
            f"{100 * self.coupon:.4g}% of the notional if the worst asset is above "
            f"{100 * self.coupon_barrier:.4g}% of its reference level. A missed coupon is "
            f"{memory}. On each of those dates{start}, it repays 100% and ends if the worst is "
            f"above {100 * self.call_barrier:.4g}%{falling}. Otherwise it repays 100% at maturity "
            f"if the worst {when} above {100 * self.protection:.4g}%, and else that asset's level, "
            "up to 100%."
        )

    @property
    def formula(self) -> str:
        watched = "W_T" if self.knock_in == "european" else r"\min_t W_t"
        return (
            rf"\text{{if never called: }} 1 - (1 - W_T)^+\,\mathbf{{1}}\{{{watched} \le P\}},"
            r"\quad W_t = \min_i S_i(t)"
        )

    @property
    def marks(self) -> dict[str, float]:
        return {
            "coupon barrier": self.coupon_barrier,
            "call barrier": self.call_barrier,
            "protection": self.protection,
        }

    def _call_levels(self, count: int) -> list[float]:
        """Infinite before the first call."""
        first = max(math.ceil(self.first_call * self.coupons_per_year - 1e-3), 1)
        return [
            max(self.call_barrier - self.step_down * (date - first), 0)
            if date >= first
            else math.inf
            for date in range(1, count + 1)
        ]

    def _outcome(self, paths: PricePaths) -> tuple[Array, Array, Array, Array, Array]:
        """Chances by date, of a coupon and of a call before and by then; and the loss's own."""

        def at_dates(level: float) -> Array:
            return paths.by_period(paths.margin(level), self.coupons_per_year)[:, -1]

        earned = paths.chance(at_dates(self.coupon_barrier))
        margins = np.full((len(earned) + 1, earned.shape[1]), -np.inf)
        for date, level in enumerate(self._call_levels(len(earned))):
            if level < math.inf:
                np.maximum(margins[date], at_dates(level)[date], out=margins[date + 1])
        called, final = paths.chance(margins), paths.last()
        safe = (paths if self.knock_in == "barrier" else final).margin(self.protection).min(axis=0)
        repaid = paths.chance(np.maximum(np.maximum(safe, margins[-1]), final.margin(1.0)[0]))
        lost = (1 - repaid) * np.maximum(1 - paths.worst_unless(repaid), 0)
        return earned, called[:-1], called[1:], 1 - repaid, lost

    @cached_property
    def _events_key(self) -> Self:
        return self.with_same_events()

    def cash_flows(self, paths: PricePaths) -> Array:
        if paths.outcome[0] != self._events_key:
            paths.outcome = self._events_key, self._outcome(paths)
        earned, ended, called, _, lost = paths.outcome[1]
        flows = called - ended
        flows[-1] += 1 - called[-1] - lost
        return (
            flows + self.coupon * coupons_paid(earned, self.memory, ended) if self.coupon else flows
        )

    def events(self, paths: PricePaths) -> dict[str, np.ndarray]:
        earned, ended, called, loss, lost = self._outcome(paths)
        last = np.arange(len(called))[:, None] == len(called) - 1
        return {
            EARNED: np.maximum(earned - ended, 0),
            CALLED: called - ended,
            LOSS: last * loss,
            AMOUNT_LOST: last * lost,
        }

    def with_same_events(self) -> Self:
        return self.replace(coupon=1)

    def figures(self, means: dict[str, Array]) -> dict[str, Figure]:
        spared = np.arange(self.coupon_count)[::-1] / self.coupons_per_year
        loss = means[LOSS][-1]
        return {
            "Expected life": Figure(self.maturity - float(spared @ means[CALLED]), "years"),
            "Chance of a loss": Figure(loss),
            "Mean loss, if any": Figure(
                min(means[AMOUNT_LOST][-1] / loss, 1) if loss > 1e-9 else 0
            ),
        }

    def march(self, today: Measure, looks: int) -> dict[str, list[float]]:
        rows: dict[str, list[float]] = {
            name: [] for name in (CALLED, EARNED, PER_UNIT, AT_MATURITY)
        }
        period, watched = looks // self.coupon_count, self.knock_in == "barrier"
        # The notes still alive; those of them never knocked in; and those times the coupons owed.
        alive, safe, owed = today, today, today - today
        for call in self._call_levels(self.coupon_count):
            alive = alive.after(period)
            for _ in range(period - 1):
                safe = safe.after(1).above(self.protection)
            safe = safe.after(1) if watched else alive
            called, earning = alive.above(call), alive.above(self.coupon_barrier)
            count = earning.mass
            if self.memory:
                owed = owed.after(period)
                settled = owed.above(self.coupon_barrier)
                count += settled.mass
                # Coupons stay owed below both barriers.
                gone = (
                    settled + earning if call >= self.coupon_barrier else owed.above(call) + called
                )
                owed = owed + alive - gone
            kept = safe.above(self.protection)
            safe = kept - safe.above(call) if call > self.protection else kept - kept
            alive -= called
            exposed = alive - safe
            lost = max(exposed.mean(lambda prices: np.maximum(1 - prices.min(axis=0), 0)), 0)
            for name, mean in zip(
                rows, (called.mass, earning.mass, count, alive.mass - lost), strict=True
            ):
                rows[name].append(max(mean, 0))
        # Knocked in, a note still repays in full if its worst asset is back above 100%.
        spared = exposed.above(1.0).mass if call > 1 and (watched or self.protection > 1) else 0
        before = [0.0] * (self.coupon_count - 1)
        loss = {LOSS: [*before, max(exposed.mass - spared, 0)], AMOUNT_LOST: [*before, lost]}
        return {EARNED: rows.pop(EARNED)} | rows | loss | {PAID: rows[CALLED]}

    def steps_between_looks(self, dt: float) -> int:
        return 1 if self.knock_in == "barrier" else self.steps_between_maturities(dt)

    def without_paths(self) -> Product:
        return Altiplano(self.maturity, self.coupon_barrier, self.coupon, self.coupons_per_year)
