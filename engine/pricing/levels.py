"""The dependence between the prices themselves, which is not the one chosen for their returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.copulas.checkerboard import Tabulated
from engine.copulas.measures import table_kendall_tau, table_spearman_rho
from engine.errors import InputError
from engine.numerics.sobol import SCRAMBLES, blocks
from engine.pricing.estimates import Estimate, side_by_side
from engine.pricing.lattice import Cloud, log_return_clouds
from engine.pricing.markets import BaseMarket, Market, VarianceGammaMarket
from engine.pricing.pricer import CURVE_DATES, Pricer, maturity_dates
from engine.pricing.products import Altiplano, Product, TerminalProduct
from engine.pricing.quotes import TermStructure
from engine.supervision import stage

_BINS = 200
_GRID = np.linspace(0, 1, _BINS + 1)
TAIL_LEVEL = 0.05
# Bounds measured against closed forms and simulation: the cdf, and the measures drawn from it.
KERNEL_ERROR, MEASURE_ERROR = 2e-3, 1e-2


class LevelDependence(NamedTuple):
    """By date: rank correlations, and the chance that one price is in a tail if the other is."""

    kendall_tau: Array
    spearman_rho: Array
    lower_tail: Array
    upper_tail: Array


def copulas_of_levels(market: BaseMarket, dates: Sequence[int]) -> list[Tabulated]:
    """The copula of the first two prices after each number of steps."""
    dt = 1 / market.steps_per_year
    if isinstance(market, VarianceGammaMarket):
        # Over a short time the law is too sharp a peak for a lattice to rank.
        samples = (_shocks(market, date * dt, 0).reshape(2, -1) for date in dates)
        return [_ranked(Cloud(x, np.full(x.shape[1], 1 / x.shape[1]))) for x in samples]
    assert isinstance(market, Market)
    clouds = log_return_clouds(Market((0.2, 0.2), market.pair), dt, dates)
    step = Tabulated(market.pair.cdf(_GRID[:, None], _GRID), _GRID, _GRID)
    return [step if date == 1 else _ranked(x) for date, x in zip(dates, clouds, strict=True)]


def _shocks(market: VarianceGammaMarket, years: float, seed: int) -> Array:
    """By (asset, scramble, point)."""
    drawn = (market.shocks(block, years) for block in blocks(market.streams, 1, 12, seed))
    return np.concatenate([shocks.reshape(2, SCRAMBLES, -1) for shocks in drawn], axis=-1)


def level_dependence(copulas: Sequence[Tabulated]) -> LevelDependence:
    tails = np.array([c.tail_concentration([TAIL_LEVEL, 1 - TAIL_LEVEL]) for c in copulas])
    return LevelDependence(
        np.array([table_kendall_tau(c.table) for c in copulas]),
        np.array([table_spearman_rho(c.table, c.u, c.v) for c in copulas]),
        *tails.T,
    )


def _ranked(cloud: Cloud) -> Tabulated:
    bins = []
    for log_prices in cloud.log_prices:
        order = np.argsort(log_prices)
        ranks = np.empty(order.size)
        ranks[order] = np.cumsum(cloud.weights[order]) - cloud.weights[order] / 2
        bins.append(np.clip((ranks * _BINS).astype(np.intp), 0, _BINS - 1))
    masses = np.bincount(bins[0] * _BINS + bins[1], cloud.weights, _BINS**2).reshape(_BINS, -1)
    table = np.pad(masses.cumsum(axis=0).cumsum(axis=1), (1, 0))
    # A point falls wholly in one bin, so the margins say where the edges really are.
    for _ in range(2):
        position = np.interp(_GRID, np.maximum.accumulate(table[:, -1]), np.arange(_BINS + 1))
        row = np.minimum(position.astype(np.intp), _BINS - 1)
        table = (table[row] + (position - row)[:, None] * (table[row + 1] - table[row])).T
    return Tabulated(table, _GRID, _GRID)


def observed_at_dates(product: Product) -> Product:
    """The nearest product that a copula on levels can price: it says nothing of paths."""
    if isinstance(product, Altiplano):
        return product.replace(monitoring="european", memory=False)
    return product


def price_on_levels(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> TermStructure:
    """The term structure if one step's copula is put on the levels at every date."""
    pricer = Pricer.choose(product, market, method, effort, seed)
    if observed_at_dates(product) != product:
        raise InputError(
            "A copula on levels says nothing of paths. Use European monitoring, without memory.",
            "product",
        )
    years = np.array(maturity_dates(product, market, CURVE_DATES)) / market.steps_per_year
    estimates = []
    for index, horizon in enumerate(years.tolist()):
        with stage(index, years.size):
            estimates.append(_shortcut(pricer, product, market, horizon))
    prices = side_by_side(estimates)
    if isinstance(product, Altiplano):
        prices = prices.scaled(product.coupon).cumulative()
    return TermStructure(years, prices.value, prices.error, prices.method)


def _shortcut(pricer: Pricer, product: Product, market: BaseMarket, years: float) -> Estimate:
    discount = np.exp(-market.rate * years)
    if isinstance(market, VarianceGammaMarket):
        return _reranked(product, market, years, pricer.seed).scaled(discount)
    if isinstance(product, Altiplano):
        digital = Altiplano(years, product.barrier, coupons_per_year=1 / years)
        return pricer.coupons(digital, market, dt=years).scaled(discount)
    assert isinstance(product, TerminalProduct)
    runs, floor, method = pricer.payoffs([product], market, [1], dt=years)
    return Estimate(runs[:, 0], floor[0], method)


def _reranked(product: Product, market: VarianceGammaMarket, years: float, seed: int) -> Estimate:
    """For a model without a named copula: the date's prices, paired as one step's are."""
    steady = np.log(market.start) + (market.carry + market.correction) * years
    ordered = np.exp(steady[:, None, None] + np.sort(_shocks(market, years, seed)))
    prices = np.empty_like(ordered)
    order = np.argsort(_shocks(market, 1 / market.steps_per_year, seed))
    np.put_along_axis(prices, order, ordered, axis=-1)
    if isinstance(product, Altiplano):
        payoffs = prices.min(axis=0) > product.barrier
    else:
        assert isinstance(product, TerminalProduct)
        payoffs = product.payoff(prices.reshape(market.assets, -1)).reshape(SCRAMBLES, -1)
    return Estimate(payoffs.mean(axis=1)[:, None], np.array([1 / prices.shape[-1]]), "qmc")
