"""What a holder may live through: sample paths, and what each of them pays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.numerics.score_tables import normal_scores
from engine.numerics.sobol import SCRAMBLES
from engine.pricing import simulation
from engine.pricing.markets import BaseMarket, Market
from engine.pricing.pricer import SEEDS, checked_steps
from engine.pricing.products import Altiplano, Product, TerminalProduct
from engine.supervision import checkpoint

SHOWN_PATHS = 2 * SCRAMBLES
_MOST_DEPTH = 8
_BLOCK_STEPS = 2**20


class Outcomes(NamedTuple):
    """A few paths in full, and the undiscounted total that each of many paths pays."""

    times: Array
    # By (path, asset, time), from today.
    prices: Array
    # By (path, date): an Altiplano's coupons, counted, or the one payoff at maturity.
    payments: Array
    totals: Array
    # By date: the share of paths on which that coupon is missed, and paid later.
    recovered: Array


def simulate_payoffs(product: Product, market: BaseMarket, *, seed: int = 0) -> Outcomes:
    """Up to 4,096 paths. Under one seed they move smoothly with the market."""
    steps, seed = checked_steps(product, market), SEEDS.check("seed", seed)
    depth = min(simulation.depth_for(market, steps, effort=0), _MOST_DEPTH)
    shown, totals, recovered = None, [], []
    for levels in _log_paths(market, steps, depth, seed):
        if isinstance(product, Altiplano):
            payments = product.coupons_paid(np.exp(levels.min(axis=0)))
            totals.append(product.coupon * payments.sum(axis=0))
        else:
            assert isinstance(product, TerminalProduct)
            payments = product.payoff(np.exp(levels[:, -1]))[None]
            totals.append(payments[0])
        paid_by_the_end = np.arange(len(payments))[:, None] < payments.sum(axis=0)
        late = (payments == 0) & paid_by_the_end & getattr(product, "memory", False)
        recovered.append(late.mean(axis=1))
        if shown is None:
            # Two from each scramble, since neighbours within one are far from independent.
            chosen = np.arange(levels.shape[-1]).reshape(SCRAMBLES, -1)[:, :2].T.ravel()
            shown = np.exp(levels[..., chosen]).transpose(2, 0, 1), payments[:, chosen].T
    assert shown is not None
    today = np.broadcast_to(market.start[:, None], (SHOWN_PATHS, market.assets, 1))
    times = np.arange(steps + 1) / market.steps_per_year
    return Outcomes(
        times,
        np.concatenate([today, shown[0]], 2),
        shown[1],
        np.concatenate(totals),
        np.mean(recovered, axis=0),
    )


def _log_paths(market: BaseMarket, steps: int, depth: int, seed: int) -> Iterator[Array]:
    dt = 1 / market.steps_per_year
    if not isinstance(market, Market) or market.assets > 2:
        yield from simulation.log_paths(market, dt, steps, depth, seed)
        return
    # A copula's own sampler can be far quicker than the inversion that Sobol points need.
    rng, count = np.random.default_rng(seed), SCRAMBLES * 2**depth
    size = min(count, 2 ** int(np.log2(_BLOCK_STEPS / steps)))
    for start in range(0, count, size):
        checkpoint(start / count)
        scores = normal_scores(market.pair.sample(steps * size, rng)).T.reshape(2, steps, size)
        yield np.log(market.start)[:, None, None] + market.from_scores(scores, dt).cumsum(axis=1)
