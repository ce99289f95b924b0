"""The dependence between the prices themselves, which is not the one chosen for their returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.checkerboard import Tabulated
from engine.copulas.measures import table_kendall_tau, table_spearman_rho
from engine.errors import InputError
from engine.numerics.estimates import Estimate
from engine.numerics.kendall import sample_kendall
from engine.numerics.sobol import SCRAMBLES, blocks
from engine.pricing.engines.lattice.terminal import PointMasses, log_return_laws
from engine.pricing.engines.runs import Runs, side_by_side
from engine.pricing.greeks import joint_digital
from engine.pricing.models import BaseMarket, Market
from engine.pricing.pricer import CURVE_DATES, Pricer, maturity_dates
from engine.pricing.products.base import Product
from engine.pricing.products.paths import PricePaths
from engine.pricing.quotes import TermStructure
from engine.pricing.sweeps import linked_assets
from engine.supervision import stage

_BINS, _DEPTH = 200, 12
_GRID = np.linspace(0, 1, _BINS + 1)
TAIL_LEVEL = 0.05
# Bounds measured against closed forms and simulation: the cdf, and the measures drawn from it.
KERNEL_ERROR, MEASURE_ERROR = 2e-3, 1e-2
_SKETCH_DEPTH, _SKETCH_ERROR = 8, 3e-2


class LevelDependence(NamedTuple):
    """By date: rank correlations, and the chance that one price is in a tail if the other is."""

    kendall_tau: Array
    spearman_rho: Array
    lower_tail: Array
    upper_tail: Array


def copulas_of_levels(market: BaseMarket, dates: Sequence[int]) -> list[Tabulated]:
    """The copula of the first two prices after each number of steps."""
    linked_assets(market)
    dt = 1 / market.steps_per_year
    if not market.names_copula or market.smiles:
        # Over a short time the law is too sharp a peak for a lattice to rank.
        samples = (x[:2].reshape(2, -1) for x in _log_prices(market, dates, 0))
        return [_ranked(PointMasses(x, np.full(x.shape[1], 1 / x.shape[1]))) for x in samples]
    laws = log_return_laws(Market((0.2, 0.2), market.pair), dt, dates)
    step = Tabulated(market.pair.cdf(_GRID[:, None], _GRID), _GRID, _GRID)
    return [step if date == 1 else _ranked(x) for date, x in zip(dates, laws, strict=True)]


def _log_prices(
    market: BaseMarket, dates: Sequence[int], seed: int, depth: int = _DEPTH
) -> list[Array]:
    """For each date, by (asset, scramble, point), and without their drift."""
    dt = 1 / market.steps_per_year

    def drawn(length: float, steps: int, kept: np.ndarray) -> Array:
        parts = (market.shocks(x, length) for x in blocks(market.streams, steps, depth, seed))
        shape = (market.assets, kept.size, SCRAMBLES, -1)
        return np.concatenate([x.cumsum(axis=1)[:, kept - 1].reshape(shape) for x in parts], -1)

    if market.steps_merge:
        return [drawn(date * dt, 1, np.array([1]))[:, 0] for date in dates]
    return list(drawn(dt, dates[-1], np.array(dates)).swapaxes(0, 1))


@cached
def step_tau(market: BaseMarket, sketch: bool = False) -> Estimate:
    """Kendall's tau of one step's returns, averaged over the pairs."""
    if (tau := market.stated_tau()) is not None:
        return Estimate(tau, 0.0)
    if sketch:
        x, y = _log_prices(market, [1], 0, _SKETCH_DEPTH)[0][:2].reshape(2, -1)
        return Estimate(sample_kendall(x, y), _SKETCH_ERROR)
    return Estimate(copulas_of_levels(market, [1])[0].kendall_tau(), MEASURE_ERROR)


def level_dependence(copulas: Sequence[Tabulated]) -> LevelDependence:
    tails = np.array([c.tail_concentration([TAIL_LEVEL, 1 - TAIL_LEVEL]) for c in copulas])
    return LevelDependence(
        np.array([table_kendall_tau(c.table) for c in copulas]),
        np.array([table_spearman_rho(c.table, c.u, c.v) for c in copulas]),
        *tails.T,
    )


def _ranked(law: PointMasses) -> Tabulated:
    bins = []
    for log_prices in law.log_prices:
        order = np.argsort(log_prices)
        ranks = np.empty(order.size)
        ranks[order] = np.cumsum(law.weights[order]) - law.weights[order] / 2
        bins.append(np.clip((ranks * _BINS).astype(np.intp), 0, _BINS - 1))
    masses = np.bincount(bins[0] * _BINS + bins[1], law.weights, _BINS**2).reshape(_BINS, -1)
    table = np.pad(masses.cumsum(axis=0).cumsum(axis=1), (1, 0))
    # A point falls wholly in one bin, so the margins say where the edges really are.
    for _ in range(2):
        position = np.interp(_GRID, np.maximum.accumulate(table[:, -1]), np.arange(_BINS + 1))
        row = np.minimum(position.astype(np.intp), _BINS - 1)
        table = (table[row] + (position - row)[:, None] * (table[row + 1] - table[row])).T
    return Tabulated(table, _GRID, _GRID)


def observed_at_dates(product: Product, market: BaseMarket) -> Product:
    """The nearest product that a copula on levels can price: it says nothing of paths."""
    return product.without_paths() or joint_digital(product, market)


def price_on_levels(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> TermStructure:
    """The term structure if one step's copula is put on the levels at every date.

    It does not serve memory or barrier monitoring.

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Clayton(2))
    >>> cs.price_on_levels(cs.Altiplano(2, barrier=0.9), market).values.round(2)
    array([0.57, 1.06])
    """
    pricer = Pricer.choose(product, market, method, effort, seed)
    if product.without_paths() != product:
        raise InputError(
            "A copula on levels says nothing of paths. Use a payoff at maturity, or an Altiplano "
            "with European monitoring and no memory.",
            "product",
        )
    dates = maturity_dates(product, market, CURVE_DATES)
    years, estimates = np.array(dates) / market.steps_per_year, []
    # Where one long step is not the sum of the short ones, the margins are drawn step by step.
    drawn = None if market.names_copula else _log_prices(market, [1, *dates], pricer.seed)
    for index, horizon in enumerate(years.tolist()):
        with stage(index, years.size):
            claim = product.claim_at(horizon)
            if drawn is None:
                estimates.append(pricer.curves([claim], market, [1], dt=horizon).at(0))
            else:
                estimates.append(_paired(claim, market, drawn[index + 1], np.argsort(drawn[0])))
    prices = side_by_side(estimates)
    if product.is_strip:
        prices = prices.cumulative()
    return TermStructure(years, prices.value, prices.error, prices.method)


def _paired(claim: Product, market: BaseMarket, shocks: Array, order: np.ndarray) -> Runs:
    """Without a named copula: the date's prices, paired in the `order` of one step's."""
    years = claim.maturity
    ordered = np.sort(shocks) + (np.log(market.start) + market.drift(years))[:, None, None]
    paired = np.empty_like(ordered)
    np.put_along_axis(paired, order, ordered, axis=-1)
    paid = claim.cash_flows(PricePaths(paired.reshape(market.assets, 1, -1), years, market.start))
    floor = np.array([claim.size(market.start) / paired.shape[-1]])
    means = Runs(paid.reshape(SCRAMBLES, -1).mean(axis=1)[:, None], floor, "qmc")
    return means.scaled(np.exp(-market.rate * years))
