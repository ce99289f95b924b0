"""The Cramér-von Mises test by parametric bootstrap (Genest, Rémillard and Beaudoin, 2009)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from engine.arrays import Array, Seed, as_generator
from engine.copulas.base import Copula
from engine.copulas.family import Family
from engine.errors import InputError
from engine.fitting import search
from engine.fitting.fits import METHODS, Fit
from engine.fitting.ranks import Ranks
from engine.numerics.dominance import DominanceCounter
from engine.parameters import Domain
from engine.supervision import checkpoint

_REPLICATES = Domain.of("[19, 100000]", whole=True)
_CHAIN_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """A small `p_value` rejects the family. `error` is a 95% bound on its simulation error."""

    statistic: float
    p_value: float
    error: float
    replicates: Array


def goodness_of_fit(fitted: Fit, replicates: int = 200, rng: Seed = 0) -> GoodnessOfFit:
    """Could the data have come from the fitted family? Each replicate is sampled and refitted."""
    if not isinstance(fitted, Fit):
        raise InputError(f"Give the result of fit, not {fitted!r:.60}.", "fitted")
    count, generator = _REPLICATES.check("replicates", replicates), as_generator(rng)
    model, ranks = fitted._model, fitted._ranks
    member = model.family(**fitted.parameters)
    observed, simulated = cramer_von_mises(fitted.copula, ranks), np.empty(count)
    draw = _chains if ranks.lag else _samples
    for index, sample in enumerate(draw(fitted.copula, ranks, count, generator)):
        checkpoint(index / count)
        simulated[index] = cramer_von_mises(model.copula(_refit(fitted, sample, member)), sample)
    p_value = (1 + int(np.sum(simulated >= observed - 1e-12))) / (count + 1)
    # Agresti and Coull's interval keeps its width when no replicate is as far out as the data.
    centre = (p_value * count + 2) / (count + 4)
    error = 1.96 * math.sqrt(centre * (1 - centre) / (count + 4))
    return GoodnessOfFit(observed, p_value, error, simulated)


def cramer_von_mises(copula: Copula, ranks: Ranks) -> float:
    """The sum of squared gaps between the empirical and the fitted copula at the data."""
    i, j = (rankdata(series, "max").astype(int) for series in (ranks.u, ranks.v))
    below = DominanceCounter(j[np.argsort(i, kind="stable")] - 1).count(i, j)
    n = ranks.size
    return float(np.sum((below / n - copula.cdf(i / (n + 1), j / (n + 1))) ** 2))


def _refit(fitted: Fit, sample: Ranks, start: Family) -> Family:
    seen = fitted._model.unturned(sample)
    try:
        return METHODS[fitted.method](fitted._model, seen, start)
    except InputError:
        # This sample's tau is out of the family's reach.
        return search.maximum_likelihood(fitted._model, seen, start)


def _with_ties_of(observed: Array, drawn: Array) -> Array:
    """The observed ranks in the order of `drawn`, so that ties recur (Kojadinovic, 2017)."""
    ranks = np.empty_like(observed)
    ranks[np.argsort(drawn)] = np.sort(observed)
    return ranks


def _samples(copula: Copula, ranks: Ranks, count: int, rng: np.random.Generator) -> Iterator[Ranks]:
    for _ in range(count):
        u, v = copula.sample(ranks.size, rng).T
        yield Ranks(_with_ties_of(ranks.u, u), _with_ties_of(ranks.v, v))


def _chains(copula: Copula, ranks: Ranks, count: int, rng: np.random.Generator) -> Iterator[Ranks]:
    lag = ranks.lag
    series = np.concatenate([ranks.u, ranks.v[-lag:]])
    batch = max(1, _CHAIN_VALUES // series.size)
    for done in range(0, count, batch):
        for chain in markov_chains(copula, series.size, min(batch, count - done), rng, lag).T:
            u = _with_ties_of(series, chain)
            yield Ranks(u[: ranks.size], u[-ranks.size :], lag)


def markov_chains(
    copula: Copula, length: int, count: int, rng: np.random.Generator, lag: int = 1
) -> Array:
    """Columns of uniform values, each linked by `copula` to the one `lag` rows above."""
    chains = rng.random((length, count))
    for row in range(lag, length):
        chains[row] = copula.hinv1(chains[row - lag], chains[row])
    return chains
