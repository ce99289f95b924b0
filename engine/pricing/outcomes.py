"""What a holder may live through: sample paths, and what each of them pays."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.numerics.sobol import SCRAMBLES
from engine.pricing.engines import simulation
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import SEEDS, checked_steps
from engine.pricing.products.base import Product
from engine.pricing.products.paths import PricePaths

SHOWN_PATHS = 2 * SCRAMBLES
_MOST_DEPTH = 8


class Outcomes(NamedTuple):
    """A few paths in full, and the undiscounted total that each of many paths pays."""

    times: Array
    # By (path, asset, time), from today.
    prices: Array
    # By (path, date): the payments. Those of a strip of coupons are counted.
    payments: Array
    totals: Array
    # By date: the share of paths on which that coupon is missed, and paid later.
    recovered: Array


def simulate_payoffs(
    product: Product, market: BaseMarket, *, seed: int = 0, draft: bool = False
) -> Outcomes:
    """Up to 4,096 paths. Under one seed they move smoothly with the market.

    Parameters
    ----------
    product, market, seed
        As for `price`.
    draft : bool
        Allow fewer paths in `totals`, for speed. Those given in full stay the same.

    Returns
    -------
    Outcomes
        The `times`, `prices` and `payments` of a few paths, and the undiscounted `totals` of all.

    Examples
    --------
    >>> cs.simulate_payoffs(cs.Everest(1), cs.Market((0.2, 0.2), cs.Gaussian(0.5))).totals.shape
    (4096,)
    """
    steps, seed = checked_steps(product, market), SEEDS.check("seed", seed)
    outcomes = cached(_outcomes) if product.has_recipe else _outcomes
    return outcomes(product, market, steps, seed, draft)


def _outcomes(product: Product, market: BaseMarket, steps: int, seed: int, draft: bool) -> Outcomes:
    depth = min(simulation.depth_for(market, steps, effort=0), _MOST_DEPTH)
    counted = product.replace(**{product.par_term: 1}) if product.is_strip else product
    each = getattr(product, product.par_term) if product.is_strip else 1.0
    shown, totals, recovered = None, [], []
    for paths in market.quick_paths(steps, depth, seed, draft):
        payments = counted.cash_flows(paths.plain())
        totals.append(each * payments.sum(axis=0))
        paid_by_the_end = np.arange(len(payments))[:, None] < payments.sum(axis=0)
        late = (payments == 0) & paid_by_the_end & getattr(product, "memory", False)
        recovered.append(late.mean(axis=1) * product.is_strip)
        if shown is None:
            # Two from each scramble, since neighbours within one are far from independent.
            chosen = np.arange(payments.shape[-1]).reshape(SCRAMBLES, -1)[:, :2].T.ravel()
            shown = PricePaths(paths.log_prices[..., chosen], paths.dt, paths.start)
    assert shown is not None
    today = np.broadcast_to(market.start[:, None], (SHOWN_PATHS, market.assets, 1))
    return Outcomes(
        np.arange(steps + 1) / market.steps_per_year,
        np.concatenate([today, shown.prices.transpose(2, 0, 1)], 2),
        counted.cash_flows(shown).T,
        np.concatenate(totals),
        np.mean(recovered, axis=0),
    )


def shown_events(product: Product, outcomes: Outcomes) -> dict[str, np.ndarray]:
    """By name and then (path, date): whether each event happens on the paths given in full."""
    prices = outcomes.prices.transpose(1, 2, 0)
    paths = PricePaths(
        np.log(np.maximum(prices[:, 1:], 1e-300)), outcomes.times[1], prices[:, 0, 0]
    )
    events = product.events(paths).items()
    return {name: on.T > 0.5 for name, on in events if name not in product.amounts}
