"""One product priced over a range of terms, or of dependence."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.copulas import Comonotone, Copula, Countermonotone, Gaussian, Independence
from engine.copulas.family import families
from engine.display import tabulated
from engine.errors import InputError
from engine.multivariate import ArchimedeanN, CopulaN, GaussianN, StudentTN
from engine.multivariate.correlation import equicorrelation
from engine.pricing.engines.runs import Quote
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import Pricer
from engine.pricing.products.base import Product
from engine.supervision import stage

STUDENT_DF = 4
TAUS = (-0.9, -0.75, -0.5, -0.25, 0.0, 0.2, 0.4, 0.6, 0.75, 0.9)
FAMILIES = ("Gaussian", "StudentT", "Clayton", "Gumbel", "Frank")


def level_grid(product: Product, count: int) -> Array:
    """Barriers or strikes over their usual range, stretched to hold the product's own."""
    name = product.level
    (low, high), now = product.parameters()[name].typical, getattr(product, name)
    ends = [min(low, now), max(high, now)]
    for side, end in enumerate(ends):
        try:
            product.replace(**{name: end})
        except InputError:  # it would pass another of the terms
            ends[side] = now
    return np.linspace(ends[0], ends[1], count)


def price_surface(
    pricer: Pricer,
    product: Product,
    market: BaseMarket,
    dates: Sequence[int],
    levels: Sequence[float],
) -> tuple[Array, Array]:
    """Prices and their errors by (level, date), where the level is the product's own kind."""
    variants = [product.replace(**{product.level: level}) for level in levels]
    surface = pricer.curves(variants, market, dates)
    return surface.value, surface.error


def vol_sweep(pricer: Pricer, product: Product, market: BaseMarket) -> dict[float, Quote]:
    """Prices by the first asset's volatility, with every one scaled by up to a half each way."""
    quotes, scales = {}, np.linspace(0.5, 1.5, 11)
    for index, scale in enumerate(scales):
        with stage(index, scales.size), suppress(InputError):
            moved = market.with_vols(market.volatilities * scale)
            quotes[float(moved.volatilities[0])] = pricer.value(product, moved).quote()
    return quotes


@tabulated()
class TauSweep(NamedTuple):
    """Quotes by family and tau, and those at the two extremes of dependence."""

    lines: dict[str, dict[float, Quote]]
    # For more than two assets, no copula is perfectly negative: this is then the Gaussian one
    # with the most negative correlation that every pair can share.
    negative: Quote
    positive: Quote

    def summary(self) -> pd.DataFrame:
        """Prices, with a row for each tau and a column for each family."""
        prices = {name: {t: q.value for t, q in line.items()} for name, line in self.lines.items()}
        return pd.DataFrame(prices).sort_index().rename_axis("tau")


def tau_sweep(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> TauSweep:
    """The price with the market's volatilities and each of several families in turn.

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`.

    Returns
    -------
    TauSweep
        `lines[family][tau]`, and the quotes at the `negative` and `positive` extremes.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Gaussian(0.5), steps_per_year=1)
    >>> round(cs.tau_sweep(cs.BasketOption(1, 1), market, "qmc", effort=-1).positive.value, 2)
    0.08
    """
    pricer, size = Pricer.choose(product, market, method, effort, seed), linked_assets(market)
    members = {(name, tau): family_member(name, tau, size) for name in FAMILIES for tau in TAUS}
    copulas = {key: copula for key, copula in members.items() if copula is not None}
    negative = Countermonotone() if size == 2 else _most_negative(size)
    positive = Comonotone() if size == 2 else ArchimedeanN(Comonotone(), size)
    quotes, wanted = [], [*copulas.values(), negative, positive]
    for index, copula in enumerate(wanted):
        with stage(index, len(wanted)):
            quotes.append(pricer.value(product, market.linked_by(copula)).quote())
    lines: dict[str, dict[float, Quote]] = {name: {} for name in FAMILIES}
    for (name, tau), quote in zip(copulas, quotes, strict=False):
        lines[name][tau] = quote
    return TauSweep(lines, *quotes[-2:])


def linked_assets(market: BaseMarket) -> int:
    if market.assets == 1:
        raise InputError("One asset has no dependence to vary. Add a second.", "market")
    return market.assets


def _most_negative(size: int) -> GaussianN:
    return GaussianN(equicorrelation(1e-6 - 1 / (size - 1), size).tolist())


def family_member(name: str, tau: float, size: int) -> Copula | CopulaN | None:
    """The copula of so many assets in which every pair has this tau, if the family has one."""
    if tau < 0 and (name == "Gumbel" or (size > 2 and name in ("Clayton", "Frank"))):
        return None
    if size > 2 and name in ("Gaussian", "StudentT"):
        rho = Gaussian.from_tau(tau).rho
        if rho <= -1 / (size - 1):
            return None
        corr = equicorrelation(rho, size).tolist()
        return GaussianN(corr) if name == "Gaussian" else StudentTN(corr, STUDENT_DF)
    pair: Copula
    if name == "StudentT":
        pair = families()[name].from_tau(tau, df=STUDENT_DF)
    else:
        pair = families()[name].from_tau(tau) if tau else Independence()
    return pair if size == 2 else ArchimedeanN(pair, size)
