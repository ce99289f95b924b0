"""The choice of an engine, and the limits of each method."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.caching import cached
from engine.errors import InputError
from engine.parameters import Domain, one_of
from engine.pricing.engines.base import Engine, count_looks
from engine.pricing.engines.lattice.forward import ForwardLattice
from engine.pricing.engines.lattice.terminal import TerminalLattice
from engine.pricing.engines.runs import DRAFT, SKETCH, Method, Quote, Runs, combine
from engine.pricing.engines.simulation import Simulation
from engine.pricing.models import BaseMarket
from engine.pricing.products.base import Product
from engine.samples import warn

# In order of preference.
_ENGINES = (TerminalLattice, ForwardLattice, Simulation)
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
    doublings: int = 0

    @property
    def numerics(self) -> dict[str, Any]:
        """The arguments by which a public function takes this pricer."""
        return {"method": self.method, "effort": self.effort, "seed": self.seed}

    @classmethod
    def choose(
        cls, product: Product, market: BaseMarket, method: str | None, effort: int, seed: int
    ) -> "Pricer":
        """Check a request, and pick the lattice wherever it can serve."""
        steps = checked_steps(product, market)
        seed = SEEDS.check("seed", seed)
        if method is None:
            lattice = cls("lattice")
            serves = lattice._serving(product, market)
            fits = serves and lattice.work(product, market) <= _MOST_WORK["lattice"]
            method = "lattice" if fits else "qmc"
        one_of("method", method, ("lattice", "qmc"))
        effort = Domain.of(f"[{SKETCH}, {MOST_EFFORT[method]}]", whole=True).check("effort", effort)
        pricer = cls("lattice" if method == "lattice" else "qmc", effort, seed)
        if pricer.work(product, market) > _MOST_WORK[method]:
            ways = "less effort, " * (effort > 0) + "Sobol paths, " * (method == "lattice")
            raise InputError(
                f"{steps:,} steps are too many to price this way. Use {ways}fewer steps a year "
                "or a shorter maturity.",
                "steps_per_year",
            )
        return pricer

    def for_drag(self, product: Product, market: BaseMarket, terms: Collection[str]) -> "Pricer":
        """The pricer that follows a change of these terms, or of the market if there are none."""
        if terms and set(terms) <= {product.par_term}:
            return self
        if terms and "maturity" not in terms and self.engine(product, market).keeps_law:
            return replace(self, effort=SKETCH)
        return Pricer("qmc", SKETCH, self.seed)

    @property
    def curve_dates(self) -> int:
        return 4 if self.effort == SKETCH else CURVE_DATES

    def _serving(self, product: Product, market: BaseMarket) -> Engine | None:
        kinds = (kind for kind in _ENGINES if kind.method == self.method)
        effort = max(self.effort, DRAFT) if self.method == "lattice" else self.effort
        engines = (kind(effort, self.seed, self.doublings) for kind in kinds)
        return next((engine for engine in engines if engine.serves(product, market)), None)

    def engine(self, product: Product, market: BaseMarket) -> Engine:
        if engine := self._serving(product, market):
            return engine
        why = f"The lattice prices two assets, and the market has {market.assets}."
        if market.assets == 2:
            why = "The lattice does not price this product under this market."
        raise InputError(f"{why} Use Sobol paths (method 'qmc').", "method")

    def work(self, product: Product, market: BaseMarket) -> float:
        steps = market.steps_to(product.maturity)
        looks = count_looks(product, 1 / market.steps_per_year, steps)
        return self.engine(product, market).work(market, steps, looks)

    def curves(
        self,
        products: Sequence[Product],
        market: BaseMarket,
        dates: Sequence[int],
        dt: float | None = None,
    ) -> Runs:
        """Prices by (product, date), if each matured on each date. `dt` replaces a step."""
        dt, first = dt or 1 / market.steps_per_year, products[0]
        # A user's function may change its mind between calls, so its prices are not kept.
        values = _kept_values if first.has_recipe else _values
        engine, term = self.engine(first, market), first.par_term
        if not term:
            return values(engine, tuple(products), market, dt, tuple(dates))
        # The price is linear in the par term, so one kept calculation serves its every value.
        ends = (1,) if first.certain_parts else (1, 0)
        units = tuple(product.replace(**{term: end}) for end in ends for product in products)
        found, count = values(engine, units, market, dt, tuple(dates)), len(products)
        shares = np.array([[getattr(product, term)] for product in products])
        geared = found.at(slice(count)).scaled(shares)
        if not first.certain_parts:
            return combine([1, 1], [geared, found.at(slice(count, None)).scaled(1 - shares)])
        certain = [sum(p.certain_parts.values()) * p.prices_principal for p in products]
        bonds = np.outer(certain, np.exp(-market.rate * dt * np.array(dates)))
        return geared._replace(runs=geared.runs + (1 - shares) * bonds)

    def value(self, product: Product, market: BaseMarket) -> Runs:
        """The price, as an estimate of one number."""
        # A sketch is asked for beside its term structure, whose kept values then serve.
        dates = maturity_dates(product, market, self.curve_dates if self.effort == SKETCH else 1)
        curve = self.curves([product], market, dates).at(0)
        return curve.at(slice(-1, None))

    def refinements(self, product: Product, market: BaseMarket) -> Iterator[tuple[Quote, float]]:
        """Ever finer quotes, each with the work that the next will take."""
        pricer, dt = self, 1 / market.steps_per_year
        while pricer.method == "lattice":
            finer = replace(pricer, effort=pricer.effort + 1)
            last = finer.effort > MOST_EFFORT["lattice"]
            work = math.inf if last else finer.work(product, market)
            yield pricer.value(product, market).quote(), work
            pricer = finer
        dates, total = tuple(maturity_dates(product, market, 1)), None
        values = _kept_values if product.has_recipe else _values
        while True:
            added = values(pricer.engine(product, market), (product,), market, dt, dates).at(0)
            total = added if total is None else combine([0.5, 0.5], [total, added])
            pricer = replace(pricer, doublings=pricer.doublings + 1)
            yield total.quote(), pricer.work(product, market)

    def chances(self, product: Product, market: BaseMarket) -> dict[str, Runs]:
        """The chance of each of the product's events, by its dates."""
        return _chances(self.engine(product, market), product.with_same_events(), market)


def maturity_dates(product: Product, market: BaseMarket, most: int) -> list[int]:
    """In steps: every date of a strip, or else up to `most` dates that end at maturity."""
    steps = market.steps_to(product.maturity)
    unit = product.steps_between_maturities(1 / market.steps_per_year)
    count, stride = steps // unit, 1
    if not product.is_strip:
        least = math.ceil(count / most)
        stride = next((size for size in range(least, 2 * least) if count % size == 0), least)
        stride = least if stride == count else stride
    return list(range(steps, 0, -stride * unit))[::-1]


def checked_steps(product: Product, market: BaseMarket) -> int:
    """The steps to maturity, once the product is known to fit the market."""
    if not isinstance(product, Product):
        raise InputError(
            f"product must be a product, such as Everest(maturity=3), not {product!r:.60}.",
            "product",
        )
    if not isinstance(market, BaseMarket):
        raise InputError(
            f"market must be a market, such as Market(vols, copula), not {market!r:.60}.", "market"
        )
    product.check_assets(market.assets)
    steps = market.steps_to(product.maturity)
    if steps > _MOST_STEPS:
        raise InputError(
            f"{steps:,} steps are too many: the limit is {_MOST_STEPS:,}. Use fewer steps a year "
            "or a shorter maturity.",
            "steps_per_year",
        )
    product.check_grid(market.steps_per_year)
    _warn_of_percent(product, market)
    total = market.volatilities.max() * math.sqrt(product.maturity)
    if total > _MOST_TOTAL_VOLATILITY and not product.is_strip:
        raise InputError(
            f"Volatility times the root of maturity is {total:.3g}, and prices are reliable only "
            f"up to {_MOST_TOTAL_VOLATILITY}. Lower the volatility or shorten the maturity.",
            "maturity",
        )
    return steps


def _warn_of_percent(product: Product, market: BaseMarket) -> None:
    level = getattr(product, product.level, 0)
    if 20 <= level / market.start.max() <= 500:
        warn(
            f"{product.level} = {level:g} is far above today's prices. Levels are shares of the "
            f"reference level: write {level / 100:g} for {level:g}%."
        )


def _values(
    engine: Engine,
    products: tuple[Product, ...],
    market: BaseMarket,
    dt: float,
    dates: tuple[int, ...],
) -> Runs:
    return engine.values(products, market, dt, dates)


_kept_values = cached(_values)


@cached
def _chances(engine: Engine, product: Product, market: BaseMarket) -> dict[str, Runs]:
    return engine.chances(product, market, 1 / market.steps_per_year)
