"""What a basket pays when its names have unequal recoveries."""

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.credit.laws import Accuracy, Model, factor_laws, simulated_scores
from engine.credit.models import FactorModel
from engine.credit.pool import Pool
from engine.multivariate import CopulaN
from engine.numerics.quadrature import gauss_panels


@cached
def excess_severity(
    pool: Pool, model: Model, dates: tuple[float, ...], accuracy: Accuracy
) -> tuple[Array, Array]:
    """By (date, k): the k-th default's expected loss above the names' mean, and its error.

    Name i is the k-th at the rate at which P(k defaults or more) grows when its clock alone runs.
    So the sum over names is one derivative, with each clock run on by the name's excess.
    """
    excess, edges = np.array(pool.severities) - np.mean(pool.severities), np.array((0, *dates))
    if not isinstance(model, FactorModel):
        return _simulated_excess(pool, model, edges, excess, accuracy), np.zeros(
            (len(dates), excess.size)
        )
    # The rate is not smooth at the start, so the first period is cut ever finer toward it.
    cuts = np.concatenate([[0], edges[1] / [64, 16, 4], edges[1:]])
    t, weights = gauss_panels(cuts, 2)
    lattice, steps = pool.counted().lattice, np.minimum(t, 1) * 0.01
    sides = []
    for sign in (1, -1):
        shift = sign * steps[:, None] * excess
        hazards = pool.cumulative_hazards(t[:, None] + shift) - model.shared_hazard * shift
        sides.append(factor_laws(lattice, model, -np.expm1(-hazards), t, accuracy))
    change = np.cumsum((sides[0].chances - sides[1].chances)[:, :0:-1], axis=1)[:, ::-1]
    extra = np.cumsum(change * (weights / (2 * steps))[:, None], axis=0)[7::2]
    noise = np.cumsum((sides[0].errors + sides[1].errors) * weights / (4 * steps))[7::2]
    return extra, noise[:, None] + 1e-4 * np.abs(extra)


def _simulated_excess(
    pool: Pool, model: CopulaN, edges: Array, excess: Array, accuracy: Accuracy
) -> Array:
    grid = np.linspace(0, edges[-1], 16 * edges.size)
    thresholds, total = (
        np.clip(ndtri(pool.chances(grid)), -40, 40),
        np.zeros((edges.size - 1, excess.size)),
    )
    for scores in simulated_scores(model, accuracy):
        times = np.array(
            [
                np.interp(s, at, grid, right=np.inf)
                for s, at in zip(scores, thresholds.T, strict=True)
            ]
        )
        order = np.argsort(times, axis=0)
        ranked, paid = np.take_along_axis(times, order, axis=0), excess[order]
        total += [(paid * (ranked <= date)).sum(axis=1) for date in edges[1:]]
    return total / accuracy.paths
