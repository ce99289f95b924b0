"""The `Product` interface: a contract is its cash flows on paths.

Prices are quoted as a share of each asset's reference level, so barriers and strikes stay fixed
when a spot moves.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.parameters import parameter
from engine.pricing.checks import nearest_dates, whole_count
from engine.pricing.products.paths import PricePaths
from engine.recipes import REGISTRY
from engine.values import Value


class Figure(NamedTuple):
    """A number that sums up a product's events, in "years" or as a share ("%")."""

    value: float
    unit: str = "%"


class Product(Value):
    """A contract on the assets of a market, for a notional of 1.

    A subclass supplies `title`, `words`, `formula` and `cash_flows`. It then prices by simulation
    under every market. The other hooks add speed or detail.
    """

    maturity: float = parameter("T", "maturity in years", "(0, 50]", typical=(1, 10), start=3)

    title: ClassVar[str]
    # The term that sets how far in or out of the money it is.
    level: ClassVar[str] = "strike"
    # The term in which the price is linear, and which can so be solved for par.
    par_term: ClassVar[str] = ""
    # What the uncertain part of the price is called.
    risky_part: ClassVar[str] = "option"
    # False where the price leaves out `certain_parts`.
    prices_principal: ClassVar[bool] = True
    # A strip pays the same on each date whatever its maturity, so one pass prices every maturity.
    is_strip: ClassVar[bool] = False
    # A swap pays an amount less its strike, so one strike makes it worth nothing.
    is_swap: ClassVar[bool] = False
    # Those of its `events` that are amounts, and no chances.
    amounts: ClassVar[tuple[str, ...]] = ()

    @property
    def words(self) -> str:
        """The payoff, as a sentence or two."""
        raise NotImplementedError

    @property
    def formula(self) -> str:
        """The payoff, in LaTeX."""
        raise NotImplementedError

    def cash_flows(self, paths: PricePaths) -> Array:
        """Payments by (date, path), if it matures at the paths' last step.

        The dates are evenly spaced and end there, so one row is a payment at maturity.
        """
        raise NotImplementedError

    def events(self, paths: PricePaths) -> dict[str, np.ndarray]:
        """By name, whether something that a holder watches for happens, by (date, path)."""
        return {}

    def figures(self, means: dict[str, Array]) -> dict[str, Figure]:
        """By name, from the mean of each event by date."""
        return {}

    @property
    def sums_up(self) -> bool:
        """Whether it has `figures`."""
        return type(self).figures is not Product.figures

    def with_same_events(self) -> Self:
        """The simplest terms under which `events` stay as they are."""
        return self

    @property
    def marks(self) -> dict[str, float]:
        """The price levels at which the payoff turns, by name."""
        return {}

    @property
    def certain_parts(self) -> dict[str, float]:
        """The amounts that are paid at maturity whatever happens, by name."""
        return {}

    @property
    def gearing(self) -> float:
        """The most that a payment moves when one price moves by 1."""
        return 1.0

    @property
    def bounded(self) -> bool:
        """Whether payments have a ceiling, so that very high prices do not matter."""
        return False

    def size(self, spots: Array) -> float:
        """The unit of a tolerance. Spots in the hundreds are a notional in the hundreds."""
        return max(float(spots.min()), 1)

    def steps_between_looks(self, dt: float) -> int:
        """How often the payments look at the prices, in steps of `dt`; 0 for maturity alone."""
        return 1

    def steps_between_maturities(self, dt: float) -> int:
        """The grid on which the same terms could mature, in steps of `dt`."""
        return 1

    def without_paths(self) -> "Product | None":
        """The nearest product whose payments each depend on one date's prices, if there is one."""
        return None

    def claim_at(self, years: float) -> "Product":
        """For a product without paths: what it pays on that date if it matures then."""
        return self.replace(maturity=years)

    def check_assets(self, count: int) -> None:
        """Refuse a market with a number of assets that the terms do not fit."""

    def check_grid(self, steps_per_year: int) -> None:
        """Refuse a grid of steps that misses a date."""


class TerminalProduct(Product):
    """A product that pays once, on the prices at its maturity."""

    def payoff(self, prices: Array) -> Array:
        """From prices by (asset, path)."""
        raise NotImplementedError

    def cash_flows(self, paths: PricePaths) -> Array:
        return self.payoff(paths.final)[None]

    def steps_between_looks(self, dt: float) -> int:
        return 0

    def without_paths(self) -> Product:
        return self


class CouponProduct(Product):
    """A product with `coupons_per_year` dates a year, the last at its maturity."""

    if TYPE_CHECKING:
        # Subclasses declare it as a field, after their own.
        @property
        def coupons_per_year(self) -> float: ...

    def _validate(self) -> None:
        if whole_count(self.maturity, self.coupons_per_year) is None:
            raise InputError(
                f"maturity = {self.maturity:.6g} is not a coupon date, with "
                f"{self.coupons_per_year:.6g} a year. Use "
                f"{nearest_dates(self.maturity, self.coupons_per_year)}, or change the coupons "
                "a year.",
                "maturity",
            )

    @property
    def coupon_count(self) -> int:
        return round(self.maturity * self.coupons_per_year)

    def steps_between_maturities(self, dt: float) -> int:
        return round(1 / (self.coupons_per_year * dt))

    def check_grid(self, steps_per_year: int) -> None:
        if whole_count(1 / self.coupons_per_year, steps_per_year) is None:
            raise InputError(
                f"{self.coupons_per_year:.6g} coupons a year do not fall on the grid of "
                f"{steps_per_year} steps a year. Make the steps a multiple of the coupons.",
                "coupons_per_year",
            )


class Measure(Protocol):
    """Weights on the prices at one look: probability, or probability times an amount owed."""

    @property
    def mass(self) -> float: ...

    def after(self, looks: int) -> Self:
        """The same paths, so many looks later."""

    def above(self, level: float, below: float = math.inf) -> Self:
        """The part in which every asset is above `level`, and below the other."""

    def mean(self, payoff: Callable[[Array], Array]) -> float:
        """The weighted sum of a continuous function of the prices by (asset, ...)."""

    def __add__(self, other: Self) -> Self: ...
    def __sub__(self, other: Self) -> Self: ...


# The rows of `Recursive.march` that make the price: what is paid on each date, the same for each
# unit of the par term, and what is paid if it matures then. Other rows are the means of `events`.
PAID, PER_UNIT, AT_MATURITY = PRICE_ROWS = "paid", "per unit", "at maturity"


class Recursive(Product):
    """A path-dependent product that can also carry the law of the prices forward, look by look."""

    def march(self, today: Measure, looks: int) -> dict[str, list[float]]:
        """Rows of means by evenly spaced date: some of `PRICE_ROWS`, and the events."""
        raise NotImplementedError


def product_kinds() -> dict[str, type[Product]]:
    """Every registered product, by name."""
    return {
        name: builder
        for name, builder in REGISTRY.items()
        if isinstance(builder, type) and issubclass(builder, Product)
    }


def strike_term(domain: str, typical: tuple[float, float], start: float) -> Any:
    return parameter("K", "strike", domain, typical=typical, start=start)


def coupons_paid(earned: Array, memory: bool, ended: Array | float = 0.0) -> Array:
    """The mean count on each date, from the chances that it is earned and that the note has ended.

    With memory, an earned coupon brings those missed since the last one.
    """
    paid = np.maximum(earned - ended, 0)
    if not memory:
        return paid
    if np.ndim(ended) == 0 and np.isin(earned, (0, 1)).all():
        settled = np.maximum.accumulate(paid * np.arange(1.0, len(paid) + 1)[:, None], axis=0)
        return np.diff(settled, axis=0, prepend=0)
    # The chance that the coupon so many dates back is no longer owed.
    settled = np.array(np.broadcast_to(ended, earned.shape))
    for back in range(1, len(earned)):
        np.maximum(settled[back:], earned[:-back], out=settled[back:])
        paid[back:] += np.maximum(earned[back:] - settled[back:], 0)
    return paid
