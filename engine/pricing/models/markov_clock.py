"""Assets on a Markov clock (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, 5.5 to 5.7)."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.propagation import chain
from engine.copulas import Copula, Independence
from engine.copulas.base import require_copula
from engine.errors import InputError
from engine.margins import Margin
from engine.numerics.score_tables import log_gamma_quantile, normal_scores
from engine.numerics.sobol import SKETCH_DEPTH, Block
from engine.parameters import keyword, parameter
from engine.pricing.models.base import Draw
from engine.pricing.models.copula_market import Market
from engine.recipes import register

_MOST_STEPS = 600


@register
class MarkovClockMarket(Market):
    """A `Market` whose assets share a random clock, so that their volatility clusters.

    Given the clock, the copula links each step's normal returns. The other arguments are a
    `Market`'s.

    Parameters
    ----------
    vols, copula, rate, dividends, steps_per_year, spots
        As for `Market`.
    link : Copula
        It ties the clock's level to its next increment.
    shape : float
        Increments are gamma, with the step's length as their mean. 1 makes them exponential.

    Examples
    --------
    >>> market = cs.MarkovClockMarket((0.2, 0.3), cs.Gaussian(0.5), link=cs.Clayton(0.222))
    >>> round(cs.price(cs.BasketOption(1, strike=0), market, tolerance=1e-3).value, 2)
    1.0
    """

    link: Copula = keyword(default=Independence())
    shape: float = parameter(
        "k", "steadiness of the clock", "[0.1, 1e4]", typical=(0.3, 20), default=1.0, log=True
    )

    names_copula = False
    uncoupled_name = "Unlinked"

    def _validate(self) -> None:
        super()._validate()
        require_copula("link", self.link)
        if self.smiles:
            raise InputError(
                "The clock makes its own smile. Give each asset one volatility.", "vols"
            )

    @property
    def streams(self) -> int:
        return super().streams + 1

    @property
    def steps_merge(self) -> bool:
        return False

    def drift(self, dt: float) -> Array:
        return self.carry * dt

    def _draw(self, block: Block, dt: float) -> Draw:
        if block.steps > _MOST_STEPS:
            raise InputError(
                f"The clock takes {block.steps:,} steps, and at most {_MOST_STEPS} are allowed. "
                "Use fewer steps a year or a shorter maturity.",
                "steps_per_year",
            )
        ticks = (_kept_ticks if block.worth_keeping else _ticks)(self.link, self.shape, block)
        scores, sigma = self._normal_scores(block), self.volatilities[:, None, None]
        spreads = sigma * np.sqrt(dt * ticks)
        # Half the clock's variance keeps each price a martingale.
        return Draw(spreads * (scores - spreads / 2), scores, dt * ticks)


@np.errstate(all="ignore")
def _ticks(link: Copula, shape: float, block: Block) -> Array:
    """The clock's increments by (step, path), each of mean 1."""
    normals = block.normals()[-1]
    # A sketch ranks each level among its own few paths, as the exact laws take far longer.
    exact = block.depth > SKETCH_DEPTH
    laws = chain(link, Margin("gamma", shape), max(block.steps - 1, 1)) if exact else []
    ticks, level = np.empty_like(normals), np.zeros(normals.shape[1])
    # Its ranks lie inside (0, 1), so they need none of the public method's checks.
    hinv1 = link.hinv1 if exact else link.reduced()._hinv1
    for step, (scores, draw) in enumerate(zip(normals, ndtr(normals), strict=True)):
        if step:
            rank = ndtr(laws[step - 1].scores.of(level)) if exact else _ranks(level)
            scores = normal_scores(hinv1(rank, draw).clip(0.0, 1.0))
        ticks[step] = np.exp(log_gamma_quantile(shape, scores))
        level += ticks[step]
    return ticks / shape


def _ranks(values: Array) -> Array:
    ranks = np.empty(values.size)
    ranks[values.argsort()] = np.arange(0.5, values.size) / values.size
    return ranks


_kept_ticks = cached(_ticks)
