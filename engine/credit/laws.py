"""A pool's loss laws at several dates: exact given a factor, and simulated otherwise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.credit.models import FactorModel
from engine.credit.pool import Pool, distinct
from engine.credit.recursion import Lattice
from engine.multivariate import CopulaN
from engine.numerics.adaptive import normal_means
from engine.parameters import Domain
from engine.supervision import checkpoint

Model = FactorModel | CopulaN
# A simulated error is a 95% bound with room to spare for skewed payoffs.
DEVIATIONS = 2.3
SKETCH = -3
_BLOCK = 2**12


class Accuracy(NamedTuple):
    """Each step of effort takes four times the paths, or a thirtieth of the tolerance.

    A sketch keeps the tolerance of the step above it, and prices a tranche from a few of its dates.
    """

    effort: int = 0
    seed: int = 0

    @classmethod
    def of(cls, effort: int | None, seed: int = 0) -> "Accuracy":
        effort = Domain.of("[-3, 3]", whole=True).check("effort", 0 if effort is None else effort)
        return cls(effort, Domain.of("[0, 4294967295]", whole=True).check("seed", seed))

    @property
    def tolerance(self) -> float:
        return 4e-7 / 30.0 ** max(self.effort, SKETCH + 1)

    @property
    def paths(self) -> int:
        return 2 ** (16 + 2 * self.effort)


class Laws(NamedTuple):
    """`chances` are by (date, point). `errors` are those of the cdf, unless simulated."""

    lattice: Lattice
    chances: Array
    errors: Array
    paths: int = 0

    def mean_of(self, payoff: np.ndarray) -> tuple[Array, Array]:
        """By date, the mean of a rising payoff in [0, 1], and its error."""
        mean = np.clip(self.chances @ payoff, 0, 1)
        if not self.paths:
            return mean, self.errors
        variance = np.maximum(self.chances @ payoff**2 - mean**2, 0)
        return mean, DEVIATIONS * np.sqrt(variance / self.paths) + 3 / self.paths

    def tranche_loss(self, attach: float, detach: float) -> tuple[Array, Array]:
        """By date, the expected loss as a share of the tranche, and its error."""
        losses, width = self.lattice.losses, detach - attach
        mean, error = self.mean_of(np.clip((losses - attach) / width, 0, 1))
        for kink in (attach, detach):
            # Rounding keeps the mean, so it matters only where it blurs a loss across a kink.
            if blur := self.lattice.blur(kink):
                near = np.abs(losses - kink) <= 2 * blur + self.lattice.unit
                error = error + 0.4 * blur / width * (self.chances @ near)
        return mean, error


@cached
def loss_laws(pool: Pool, model: Model, dates: tuple[float, ...], accuracy: Accuracy) -> Laws:
    t = np.array(dates)
    if isinstance(model, FactorModel):
        return factor_laws(pool.lattice, model, pool.chances(t), t, accuracy)
    lattice, thresholds = pool.lattice, ndtri(pool.chances(t))
    counts, units = np.zeros((t.size, lattice.size + 1)), lattice.steps + lattice.extra
    for scores in simulated_scores(model, accuracy):
        name, path = np.nonzero(scores <= thresholds.max(axis=0)[:, None])
        hit, lost = scores[name, path], units[name]
        for row, threshold in zip(counts, thresholds, strict=True):
            total = np.bincount(path, lost * (hit <= threshold[name]), scores.shape[1])
            row += spread_over(total, row.size)
    return Laws(lattice, counts[:, :-1] / accuracy.paths, np.zeros(t.size), accuracy.paths)


def factor_laws(
    lattice: Lattice, model: FactorModel, p: Array, t: Array, accuracy: Accuracy
) -> Laws:
    """From default chances by (date, name)."""
    chances, kinds = distinct(p)
    given = model.conditional(chances, t[:, None])
    laws, errors = normal_means(
        lambda row, z: lattice.laws(given(row, z), kinds),
        model.panels(chances, t[:, None]),
        lattice.size,
        accuracy.tolerance,
    )
    # The mean is known, so what is missed of it is both a check and a correction.
    laws /= laws.sum(axis=1, keepdims=True)
    points = np.arange(lattice.size)
    mean = laws @ points
    apart = points - mean[:, None]
    missed, variance = p @ (lattice.steps + lattice.extra) - mean, (laws * apart**2).sum(axis=1)
    tilt = np.clip(apart * (missed / np.maximum(variance, 1e-30))[:, None], -0.5, 0.5) * laws
    errors += np.abs(tilt).sum(axis=1) / 2 + np.abs(missed) / lattice.size
    return Laws(lattice, laws + tilt, errors)


def simulated_scores(copula: CopulaN, accuracy: Accuracy) -> Iterator[Array]:
    """Normal scores by (name, path), in blocks that bound the memory."""
    size = min(accuracy.paths, _BLOCK)
    blocks = accuracy.paths // size
    for block in range(blocks):
        checkpoint(block / blocks)
        # A draft is the first block alone, and reads it several times.
        draw = cached(_block_of_scores) if block == 0 else _block_of_scores
        yield draw(copula, accuracy.seed, block, size)


def _block_of_scores(copula: CopulaN, seed: int, block: int, size: int) -> Array:
    draw = cached(_normals) if size < _BLOCK else _normals
    return copula.scores(draw(seed, block, (copula.streams, size)))


def _normals(seed: int, block: int, shape: tuple[int, int]) -> Array:
    return np.random.default_rng([seed, block]).standard_normal(shape)


def spread_over(positions: np.ndarray, size: int, weights: Array | float = 1.0) -> np.ndarray:
    """Weights shared between the two whole numbers around each position, which keeps the mean."""
    whole = positions.clip(0.0, size - 2.0).astype(int)
    upper = (positions - whole).clip(0.0, 1.0) * weights
    return np.bincount(whole, weights - upper, size) + np.bincount(whole + 1, upper, size)
