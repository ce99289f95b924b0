"""The Cramér-von Mises test by parametric bootstrap (Genest, Rémillard and Beaudoin, 2009)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from engine.arrays import Array, Seed, as_generator
from engine.copulas.base import Copula
from engine.copulas.family import Family
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting import many_goodness, search
from engine.fitting.fits import METHODS, Fit
from engine.fitting.many import FitN
from engine.fitting.observations import PseudoObservations
from engine.numerics.dominance import DominanceCounter
from engine.parameters import Domain
from engine.supervision import checkpoint

_REPLICATES = Domain.of("[19, 100000]", whole=True)
_CHAIN_VALUES = 2_000_000


@tabulated()
@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """A small `p_value` rejects the family. `error` is a 95% bound on its simulation error."""

    statistic: float
    p_value: float
    error: float
    replicates: Array
    notes: tuple[str, ...] = ()

    @property
    def exceedances(self) -> int:
        """How many replicates lie as far from their fit as the data do."""
        return round(self.p_value * (self.replicates.size + 1)) - 1


def goodness_of_fit(fitted: Fit | FitN, replicates: int = 200, rng: Seed = 0) -> GoodnessOfFit:
    """Could the data have come from the fitted family? Each replicate is sampled and refitted.

    A model of many variables is tested on its Rosenblatt transform.

    Parameters
    ----------
    fitted : Fit or FitN
    replicates : int
    rng : int or Generator

    Returns
    -------
    GoodnessOfFit
        A small `p_value` rejects the family, and `error` bounds its simulation error.

    Examples
    --------
    >>> wrong = cs.fit("gumbel", cs.Clayton(3).sample(200, rng=0))
    >>> cs.goodness_of_fit(wrong, replicates=39).p_value < 0.05
    True
    """
    if not isinstance(fitted, Fit | FitN):
        raise InputError(f"Give the result of fit, not {fitted!r:.60}.", "fitted")
    count, generator = _REPLICATES.check("replicates", replicates), as_generator(rng)
    if isinstance(fitted, FitN):
        observed, simulated = many_goodness.bootstrap(fitted, count, generator)
        notes = fitted.data.notes
    else:
        (observed, simulated), notes = _bootstrap(fitted, count, generator), fitted._ranks.notes
    p_value = (1 + int(np.sum(simulated >= observed - 1e-12))) / (count + 1)
    # Agresti and Coull's interval keeps its width when no replicate is as far out as the data.
    centre = (p_value * count + 2) / (count + 4)
    error = 1.96 * math.sqrt(centre * (1 - centre) / (count + 4))
    return GoodnessOfFit(observed, p_value, error, simulated, notes)


def _bootstrap(fitted: Fit, count: int, rng: np.random.Generator) -> tuple[float, Array]:
    model, ranks = fitted._model, fitted._ranks
    member = model.named(fitted.parameters)
    observed, simulated = cramer_von_mises(fitted.copula, ranks), np.empty(count)
    draw = _chains if ranks.lag else _samples
    for index, sample in enumerate(draw(fitted.copula, ranks, count, rng)):
        checkpoint(index / count)
        simulated[index] = cramer_von_mises(model.copula(_refit(fitted, sample, member)), sample)
    return observed, simulated


def cramer_von_mises(copula: Copula, ranks: PseudoObservations) -> float:
    """The sum of squared gaps between the empirical and the fitted copula at the data."""
    i, j = (rankdata(series, "max").astype(int) for series in (ranks.u, ranks.v))
    below = DominanceCounter(j[np.argsort(i, kind="stable")] - 1).count(i, j)
    n = ranks.size
    return float(np.sum((below / n - copula.cdf(i / (n + 1), j / (n + 1))) ** 2))


def _refit(fitted: Fit, sample: PseudoObservations, start: Family) -> Family:
    seen = sample.unrotated(fitted.rotation)
    try:
        return METHODS[fitted.method](fitted._model, seen, start)
    except InputError:
        # This sample's tau is out of the family's reach.
        return search.maximum_likelihood(fitted._model, seen, start)


def _with_ties_of(observed: Array, drawn: Array) -> Array:
    """The observed ranks in the order of `drawn`, so that ties recur (Kojadinovic, 2017)."""
    ranks = np.empty_like(observed)
    ranks[:, np.argsort(drawn)] = observed[:, np.argsort(observed[0])]
    return ranks


def _samples(
    copula: Copula, ranks: PseudoObservations, count: int, rng: np.random.Generator
) -> Iterator[PseudoObservations]:
    for _ in range(count):
        u, v = copula.sample(ranks.size, rng).T
        yield PseudoObservations(_with_ties_of(ranks.x, u), _with_ties_of(ranks.y, v))


def _chains(
    copula: Copula, ranks: PseudoObservations, count: int, rng: np.random.Generator
) -> Iterator[PseudoObservations]:
    assert ranks.steps is not None
    steps = np.concatenate([ranks.steps, ranks.steps + ranks.lag])
    seen, first, place = np.unique(steps, return_index=True, return_inverse=True)
    series, length = np.hstack([ranks.x, ranks.y])[:, first], int(seen[-1]) + 1
    batch = max(1, _CHAIN_VALUES // length)
    for done in range(0, count, batch):
        for chain in markov_chains(copula, length, min(batch, count - done), rng, ranks.lag).T:
            x, y = np.hsplit(_with_ties_of(series, chain[seen]).take(place, axis=1), 2)
            yield PseudoObservations(x, y, ranks.lag, ranks.steps)


def markov_chains(
    copula: Copula, length: int, count: int, rng: np.random.Generator, lag: int = 1
) -> Array:
    """Columns of uniform values, each linked by `copula` to the one `lag` rows above."""
    chains = rng.random((length, count))
    for row in range(lag, length):
        chains[row] = copula.hinv1(chains[row - lag], chains[row])
    return chains
