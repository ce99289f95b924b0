"""The choice of a method, the limits of each, and discounting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.caching import cached
from engine.errors import InputError
from engine.numerics.sobol import SCRAMBLES
from engine.parameters import Domain
from engine.pricing import lattice, simulation
from engine.pricing.checks import one_of, whole_count
from engine.pricing.estimates import DRAFT, Estimate, Method
from engine.pricing.markets import BaseMarket
from engine.pricing.products import Altiplano, Everest, Product, TerminalProduct

CURVE_DATES = 12
SEEDS = Domain.of("[0, 1e15]", whole=True)
MOST_EFFORT = {"lattice": 2, "qmc": 5}
# Nodes times looks at the barrier, or numbers drawn: each limit is about a minute's work.
_MOST_WORK = {"lattice": 1.2e9, "qmc": 6e8}
_MOST_STEPS = 20_000
# Past this, the mean of a price rests on outcomes too rare for either method to weigh.
_MOST_TOTAL_VOLATILITY = 3.5


@dataclass(frozen=True)
class Pricer:
    """A method at a fixed resolution, so that prices move smoothly with their inputs."""

    method: Method
    effort: int = 0
    seed: int = 0

    @classmethod
    def choose(
        cls, product: Product, market: BaseMarket, method: str | None, effort: int, seed: int
    ) -> "Pricer":
        """Check a request, and pick the lattice wherever it can serve."""
        steps = checked_steps(product, market)
        seed = SEEDS.check("seed", seed)
        if method is None:
            fits = Pricer("lattice").work(product, market, steps) <= _MOST_WORK["lattice"]
            method = "lattice" if market.assets == 2 and fits else "qmc"
        one_of("method", method, ("lattice", "qmc"))
        if method == "lattice" and market.assets != 2:
            raise InputError(
                f"The lattice prices two assets, and the market has {market.assets}. Use Sobol "
                "paths (method 'qmc').",
                "method",
            )
        effort = Domain.of(f"[{DRAFT}, {MOST_EFFORT[method]}]", whole=True).check("effort", effort)
        pricer = cls("lattice" if method == "lattice" else "qmc", effort, seed)
        if pricer.work(product, market, steps) > _MOST_WORK[method]:
            ways = "less effort, " * (effort > 0) + "Sobol paths, " * (method == "lattice")
            raise InputError(
                f"{steps:,} steps are too many to price this way. Use {ways}fewer steps a year "
                "or a shorter maturity.",
                "steps_per_year",
            )
        return pricer

    def work(self, product: Product, market: BaseMarket, steps: int) -> float:
        """The size of the job, in units of 20 to 50 nanoseconds."""
        looks = lattice.observations(product, steps) if isinstance(product, Altiplano) else 1
        if self.method == "lattice":
            return looks * lattice.nodes_a_side(looks, self.effort) ** 2
        drawn = looks if market.steps_merge else steps
        paths = SCRAMBLES * 2 ** simulation.depth_for(market, drawn, self.effort)
        return paths * drawn * market.streams

    def coupons(self, note: Altiplano, market: BaseMarket, dt: float | None = None) -> Estimate:
        """The mean number of coupons paid on each date. `dt` replaces the market's step."""
        dt = dt or 1 / market.steps_per_year
        unit_note = note.replace(coupon=1)
        return _coupons(self, unit_note, market, dt, round(note.maturity / dt))

    def payoffs(
        self,
        products: Sequence[TerminalProduct],
        market: BaseMarket,
        dates: Sequence[int],
        dt: float | None = None,
    ) -> Estimate:
        """Discounted payoffs by (product, date), with dates counted in steps."""
        dt = dt or 1 / market.steps_per_year
        mean = _payoffs(self, tuple(products), market, dt, tuple(dates))
        return mean.scaled(np.exp(-market.rate * dt * np.array(dates)))

    def curve(self, product: Product, market: BaseMarket, dates: Sequence[int]) -> Estimate:
        """The price if the product matured on each of `dates`: an Altiplano's are its coupons'."""
        discounts = np.exp(-market.rate * np.array(dates) / market.steps_per_year)
        if isinstance(product, Altiplano):
            return self.coupons(product, market).scaled(product.coupon * discounts).cumulative()
        if isinstance(product, Everest) and product.participation != 1:
            # The price is linear in the participation, so one cached calculation serves them all.
            share = product.participation
            geared = self.curve(product.replace(participation=1), market, dates).scaled(share)
            certain = (1 + product.guarantee) * discounts
            return geared._replace(runs=geared.runs + (1 - share) * certain)
        assert isinstance(product, TerminalProduct)
        runs, floor, method = self.payoffs([product], market, dates)
        return Estimate(runs[:, 0], floor[0], method)

    def value(self, product: Product, market: BaseMarket) -> Estimate:
        """The price, as an estimate of one number."""
        runs, floor, method = self.curve(product, market, maturity_dates(product, market, 1))
        return Estimate(runs[:, -1:], floor[-1:], method)


def maturity_dates(product: Product, market: BaseMarket, most: int) -> list[int]:
    """In steps: every coupon date of an Altiplano, or up to `most` dates that end at maturity."""
    steps = market.steps_to(product.maturity)
    if isinstance(product, Altiplano):
        stride = steps // product.coupon_count
    else:
        least = math.ceil(steps / most)
        stride = next((size for size in range(least, 2 * least) if steps % size == 0), least)
        stride = least if stride == steps else stride
    return list(range(steps, 0, -stride))[::-1]


def checked_steps(product: Product, market: BaseMarket) -> int:
    """The steps to maturity, once the product is known to fit the market."""
    if not isinstance(product, Product):
        raise InputError(
            f"product must be a product, such as Everest(maturity=3), not {product!r:.60}.",
            "product",
        )
    if not isinstance(market, BaseMarket):
        raise InputError(
            f"market must be a Market or a VarianceGammaMarket, not {market!r:.60}.", "market"
        )
    product.check_assets(market.assets)
    steps = market.steps_to(product.maturity)
    if steps > _MOST_STEPS:
        raise InputError(
            f"{steps:,} steps are too many: the limit is {_MOST_STEPS:,}. Use fewer steps a year "
            "or a shorter maturity.",
            "steps_per_year",
        )
    if isinstance(product, Altiplano):
        if whole_count(1 / product.coupons_per_year, market.steps_per_year) is None:
            raise InputError(
                f"{product.coupons_per_year:.6g} coupons a year do not fall on the grid of "
                f"{market.steps_per_year} steps a year. Make the steps a multiple of the coupons.",
                "coupons_per_year",
            )
    elif (total := max(market.vols) * math.sqrt(product.maturity)) > _MOST_TOTAL_VOLATILITY:
        raise InputError(
            f"Volatility times the root of maturity is {total:.3g}, and prices are reliable only "
            f"up to {_MOST_TOTAL_VOLATILITY}. Lower the volatility or shorten the maturity.",
            "maturity",
        )
    return steps


@cached
def _coupons(
    pricer: Pricer, note: Altiplano, market: BaseMarket, dt: float, steps: int
) -> Estimate:
    if pricer.method == "lattice":
        return lattice.expected_coupons(note, market, dt, steps, pricer.effort)
    return simulation.expected_coupons(note, market, dt, steps, pricer.effort, pricer.seed)


@cached
def _payoffs(
    pricer: Pricer,
    products: tuple[TerminalProduct, ...],
    market: BaseMarket,
    dt: float,
    dates: tuple[int, ...],
) -> Estimate:
    if pricer.method == "lattice":
        return lattice.expected_payoffs(products, market, dt, dates, pricer.effort)
    return simulation.expected_payoffs(products, market, dt, dates, pricer.effort, pricer.seed)
