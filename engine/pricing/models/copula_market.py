"""Assets whose returns are independent from step to step, and linked within one by a copula."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Comonotone, Copula, Countermonotone, Gaussian, Independence, Mixture
from engine.copulas.family import Family
from engine.errors import InputError
from engine.multivariate import ArchimedeanN, CopulaN, GaussianN, pair_scores
from engine.numerics.score_tables import normal_scores
from engine.numerics.sobol import SCRAMBLES, Block
from engine.parameters import keyword
from engine.pricing.checks import DECIMAL_ADVICE, per_asset
from engine.pricing.models.base import BaseMarket, rate_term, steps_term
from engine.pricing.products.paths import PricePaths
from engine.recipes import register
from engine.supervision import checkpoint

_BLOCK_STEPS = 2**20


@register
class Market(BaseMarket):
    """Lognormal assets whose log returns over each step are linked by a copula."""

    vols: tuple[float, ...] = keyword()
    copula: Copula | CopulaN = keyword()
    rate: float = rate_term()
    dividends: tuple[float, ...] | None = keyword(default=None)
    steps_per_year: int = steps_term()
    spots: tuple[float, ...] | None = keyword(default=None)

    names_copula = True
    uncoupled_name = "Independent"

    def _validate(self) -> None:
        self._set("vols", per_asset("vols", self.vols, "[0.0001, 3]", advice=DECIMAL_ADVICE))
        if not isinstance(self.copula, Copula | CopulaN):
            raise InputError(
                f"copula must be a copula, such as Clayton(theta=2), not {self.copula!r:.60}.",
                "copula",
            )
        linked = self.copula.dim if isinstance(self.copula, CopulaN) else 2
        if linked != self.assets:
            raise InputError(
                f"The copula links {linked} assets, and vols lists {self.assets}. Make them "
                "agree; GaussianN, StudentTN and ArchimedeanN link three or more.",
                "copula",
            )
        super()._validate()

    @property
    def pair(self) -> Copula:
        return self.copula.pair() if isinstance(self.copula, CopulaN) else self.copula

    @property
    def streams(self) -> int:
        return 2 if self.assets == 2 or isinstance(self.copula, Copula) else self.copula.streams

    @property
    def steps_merge(self) -> bool:
        if isinstance(self.copula, ArchimedeanN | Copula):
            return isinstance(self.pair.reduced(), Gaussian | Independence | Comonotone)
        return isinstance(self.copula, GaussianN)

    def drift(self, dt: float) -> Array:
        return (self.carry - np.square(self.vols) / 2) * dt

    def shocks(self, block: Block, dt: float) -> Array:
        copula = self.pair if self.assets == 2 else self.copula
        return self._scaled((_kept_scores if block.worth_keeping else _scores)(copula, block), dt)

    def _scaled(self, scores: np.ndarray, dt: float) -> Array:
        return np.array(self.vols)[:, None, None] * math.sqrt(dt) * scores

    def from_scores(self, scores: np.ndarray, dt: float) -> Array:
        """Log returns over `dt` years, from their normal scores by (asset, step, path)."""
        return self._scaled(scores, dt) + self.drift(dt)[:, None, None]

    def quick_paths(self, steps: int, depth: int, seed: int) -> Iterator[PricePaths]:
        if self.assets > 2:
            yield from super().quick_paths(steps, depth, seed)
            return
        # A copula's own sampler can be far quicker than the inversion that Sobol points need.
        rng, count, dt = np.random.default_rng(seed), SCRAMBLES * 2**depth, 1 / self.steps_per_year
        size = min(count, 2 ** int(np.log2(_BLOCK_STEPS / steps)))
        for start in range(0, count, size):
            checkpoint(start / count)
            scores = normal_scores(self.pair.sample(steps * size, rng)).T.reshape(2, steps, size)
            yield self._walk(self.from_scores(scores, dt), dt)

    def stated_tau(self) -> float:
        return self.copula.kendall_tau()

    def with_tau_moved(self, size: float) -> tuple[Self, float]:
        old = self.copula
        new = old.tau_shifted(size) if isinstance(old, CopulaN) else _shifted(old, size)
        change = new.kendall_tau() - old.kendall_tau()
        return (self.replace(copula=new), change) if abs(change) > 1e-9 else (self, 0.0)

    def linked_by(self, copula: Copula | CopulaN) -> Self:
        return self.replace(copula=copula)

    def with_vols(self, vols: Array) -> Self:
        return self.replace(vols=vols)

    def uncoupled(self) -> Self:
        apart = Independence() if self.assets == 2 else GaussianN(np.eye(self.assets))
        return self.replace(copula=apart)


def _scores(copula: Copula | CopulaN, block: Block) -> np.ndarray:
    normals = block.normals()
    if isinstance(copula, Copula):
        return pair_scores(copula, normals).astype(np.float32)
    # In pieces that stay in the processor's cache.
    pieces = np.array_split(normals, min(normals.size // 2**15 + 1, block.steps), axis=1)
    return np.concatenate([copula.scores(piece) for piece in pieces], axis=1, dtype=np.float32)


_kept_scores = cached(_scores)


def _shifted(copula: Copula, size: float) -> Copula:
    """A family moves along itself. Any other copula takes in a little perfect dependence."""
    if isinstance(copula, Family) and copula.strength is not None:
        return copula.with_tau(copula.kendall_tau() + size)
    bound = Comonotone() if size > 0 else Countermonotone()
    return Mixture([copula, bound], [1 - abs(size), abs(size)])
