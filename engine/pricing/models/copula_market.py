"""Assets whose returns are independent from step to step, and linked within one by a copula."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from engine.arrays import Array, Seed
from engine.caching import cached
from engine.copulas import Comonotone, Copula, Countermonotone, Gaussian, Independence, Mixture
from engine.copulas.family import Family
from engine.errors import InputError
from engine.multivariate import ArchimedeanN, CopulaN, GaussianN
from engine.multivariate.correlation import equicorrelation
from engine.numerics.score_tables import normal_scores
from engine.numerics.sobol import SCRAMBLES, SKETCH_DEPTH, Block
from engine.parameters import Domain, keyword
from engine.pricing.checks import DECIMAL_ADVICE, listed
from engine.pricing.models.base import BaseMarket, Diffusion, Draw, rate_term, steps_term
from engine.pricing.models.nig_returns import NIGReturns
from engine.pricing.models.smile import Smile, SmileFit
from engine.pricing.products.paths import PricePaths
from engine.recipes import register
from engine.samples import in_order
from engine.supervision import checkpoint

_BLOCK_STEPS = 2**20
_VOLS = Domain.of("[0.0001, 3]")


@register
class Market(BaseMarket):
    """Assets whose log returns over each step are linked by a copula.

    Parameters
    ----------
    vols : list
        For each of 1 to 20 assets, a volatility as a decimal, or a `Smile`.
    copula : Copula or CopulaN
        Left out for one asset.
    rate, dividends : float, list of float
        Continuously compounded.
    steps_per_year : int
        The copula links the returns over one such step.
    spots : list of float
        Today's prices over the reference levels; 1 by default.

    Examples
    --------
    >>> market = cs.Market((0.2, 0.2), cs.Clayton.from_tau(0.4))
    >>> round(cs.price(cs.Altiplano(3, barrier=0.9), market).value, 4)
    1.3804
    """

    vols: tuple[Any, ...] = keyword()
    copula: Any = keyword(default=None)
    rate: float = rate_term()
    dividends: tuple[float, ...] | None = keyword(default=None)
    steps_per_year: int = steps_term()
    spots: tuple[float, ...] | None = keyword(default=None)

    names_copula = True
    uncoupled_name = "Independent"

    def _validate(self) -> None:
        given: Any = self.vols
        labels = given.index if isinstance(given, pd.Series) else None
        for name in ("dividends", "spots"):
            values = getattr(self, name)
            # Series that are labelled apart have always met by position.
            if (
                isinstance(values, pd.Series)
                and labels is not None
                and set(values.index) == set(labels)
            ):
                self._set(name, in_order(name, values, labels, "vols"))
        vols = (
            vol if isinstance(vol, Smile | NIGReturns) else _VOLS.check("vols", vol, DECIMAL_ADVICE)
            for vol in listed("vols", self.vols)
        )
        self._set("vols", tuple(vols))
        if self.assets > 1 and not isinstance(self.copula, Copula | CopulaN):
            raise InputError(
                f"copula must be a copula, such as Clayton(theta=2), not {self.copula!r:.60}.",
                "copula",
            )
        linked = 1 if self.copula is None else getattr(self.copula, "dim", 2)
        if linked != self.assets:
            raise InputError(
                f"The copula links {linked} assets, and vols lists {self.assets}. Make them "
                "agree: one asset takes no copula, and three or more take a CopulaN.",
                "copula",
            )
        super()._validate()
        self.smile_fits  # noqa: B018 (quotes that cannot be used are refused at once)

    @cached_property
    def smile_fits(self) -> dict[int, SmileFit]:
        """By asset, for those that were given a `Smile`."""
        fits = {}
        for i, smile in enumerate(self.vols):
            if isinstance(smile, Smile):
                try:
                    fits[i] = smile.fit(self.forwards(smile.maturity)[i])
                except InputError as error:
                    raise InputError(f"Asset {i + 1}: {error}", f"smile{i + 1}") from None
        return fits

    @property
    def smiles(self) -> dict[int, NIGReturns]:
        given = {i: law for i, law in enumerate(self.vols) if isinstance(law, NIGReturns)}
        return given | {i: fit.law for i, fit in self.smile_fits.items()}

    @property
    def volatilities(self) -> Array:
        laws = self.smiles
        return np.array([laws[i].volatility if i in laws else v for i, v in enumerate(self.vols)])

    @property
    def pair(self) -> Copula:
        if self.assets == 1:
            return Independence()
        return self.copula.pair() if isinstance(self.copula, CopulaN) else self.copula

    @property
    def streams(self) -> int:
        return self.assets if self.assets <= 2 else self.copula.streams

    @property
    def diffusion(self) -> Diffusion | None:
        corr = None if self.smiles else _gaussian_correlation(self.copula, self.assets)
        return None if corr is None else Diffusion(self.volatilities, corr)

    @property
    def steps_merge(self) -> bool:
        return self.assets == 1 or self.diffusion is not None

    def drift(self, dt: float) -> Array:
        correction = -np.square(self.volatilities) / 2
        for i, law in self.smiles.items():
            correction[i] = law.correction
        return (self.carry + correction) * dt

    def _draw(self, block: Block, dt: float) -> Draw:
        scores = self._normal_scores(block)
        return Draw(self._scaled(scores, dt), scores, dt)

    def _normal_scores(self, block: Block) -> np.ndarray:
        if self.assets == 1:
            return block.normals()[:1]
        copula = self.pair if self.assets == 2 else self.copula
        return (_kept_scores if block.worth_keeping else _scores)(copula, block)

    def _scaled(self, scores: np.ndarray, dt: float) -> Array:
        shocks = self.volatilities[:, None, None] * math.sqrt(dt) * scores
        for i, law in self.smiles.items():
            shocks[i] = law.at_scores(dt, scores[i])
        return shocks

    def from_scores(self, scores: np.ndarray, dt: float) -> Array:
        """Log returns over `dt` years, from their normal scores by (asset, step, path)."""
        return self._scaled(scores, dt) + self.drift(dt)[:, None, None]

    def quick_paths(self, steps: int, depth: int, seed: int, draft: bool) -> Iterator[PricePaths]:
        if self.assets != 2 or not self.names_copula:
            yield from super().quick_paths(steps, depth, seed, draft)
            return
        # A copula's own sampler can be far quicker than the inversion that Sobol points need.
        rng, count, dt = np.random.default_rng(seed), SCRAMBLES * 2**depth, 1 / self.steps_per_year
        size = min(count, 2 ** int(np.log2(_BLOCK_STEPS / steps)))
        for start in range(0, count, size):
            checkpoint(start / count)
            draw, source = (cached(_sampled), seed) if draft and size == count else (_sampled, rng)
            scores = draw(self.pair, steps, size, size // 8 if draft else size, source)
            yield self._walk(self.from_scores(scores, dt), dt)

    def stated_tau(self) -> float:
        return (self.copula or self.pair).kendall_tau()

    def with_tau_moved(self, size: float) -> tuple[Self, float]:
        if (old := self.copula) is None:
            return self, 0.0
        new = tau_shifted(old, size)
        change = new.kendall_tau() - old.kendall_tau()
        return (self.replace(copula=new), change) if abs(change) > 1e-9 else (self, 0.0)

    def linked_by(self, copula: Copula | CopulaN) -> Self:
        return self.replace(copula=copula)

    def with_vols(self, vols: Array) -> Self:
        """A smile's quotes all move by its change."""
        changes = vols - self.volatilities
        return self.replace(vols=[_raised(*pair) for pair in zip(self.vols, changes, strict=True)])

    def with_spots(self, spots: Array) -> Self:
        laws = self.smiles
        return self.replace(vols=[laws.get(i, vol) for i, vol in enumerate(self.vols)], spots=spots)

    def without_skew(self) -> Self:
        """Each `Smile` made flat, at its fit's volatility for a strike at the forward price."""
        flat = {i: float(fit.implied_vol(fit.forward)) for i, fit in self.smile_fits.items()}
        return self.replace(vols=[flat.get(i, vol) for i, vol in enumerate(self.vols)])

    def uncoupled(self) -> Self:
        if self.assets == 1:
            return self
        return self.replace(copula=_independent(self.assets))


@cached
def _independent(assets: int) -> Copula | CopulaN:
    return Independence() if assets == 2 else GaussianN(np.eye(assets))


def _gaussian_correlation(copula: Copula | CopulaN | None, size: int) -> Array | None:
    if isinstance(copula, GaussianN):
        return np.array(copula.corr)
    pair = copula.pair() if isinstance(copula, ArchimedeanN) else copula or Independence()
    if isinstance(pair, Copula) and isinstance(
        pair.reduced(), Gaussian | Independence | Comonotone
    ):
        return equicorrelation(math.sin(math.pi / 2 * pair.kendall_tau()), size)
    return None


def _raised(vol: float | Smile | NIGReturns, change: float) -> float | Smile | NIGReturns:
    if isinstance(vol, Smile):
        return vol.replace(vols=np.add(vol.vols, change))
    if isinstance(vol, NIGReturns):
        scale = 1 + change / vol.volatility
        return vol.replace(sigma=scale * vol.sigma, drift=scale * vol.drift)
    return vol + change


def _scores(copula: Copula | CopulaN, block: Block) -> np.ndarray:
    if isinstance(copula, GaussianN):  # a plain product, for which single precision is enough
        loadings = copula.scores(np.eye(copula.dim)).astype(np.float32)
        return np.tensordot(loadings, block.single_normals()[: copula.dim], axes=1)
    if isinstance(copula, Copula):
        uniforms = (_kept_uniforms if block.depth <= SKETCH_DEPTH else _uniforms)(block)
        second = normal_scores(copula.hinv1(*uniforms))
        return np.array([block.single_normals()[0], second], dtype=np.float32)
    normals = block.normals()[: copula.streams]
    # In pieces that stay in the processor's cache.
    pieces = np.array_split(normals, min(normals.size // 2**15 + 1, block.steps), axis=1)
    return np.concatenate([copula.scores(piece) for piece in pieces], axis=1, dtype=np.float32)


def _sampled(pair: Copula, steps: int, paths: int, kept: int, rng: Seed) -> Array:
    points = pair.sample(steps * paths, rng).T.reshape(2, steps, SCRAMBLES, -1)
    return normal_scores(points[..., : max(kept // SCRAMBLES, 2)].copy()).reshape(2, steps, -1)


def _uniforms(block: Block) -> Array:
    return ndtr(block.normals()[:2])


_kept_scores, _kept_uniforms = cached(_scores), cached(_uniforms)


def tau_shifted(copula: Copula | CopulaN, size: float) -> Copula | CopulaN:
    """A family moves along itself. Any other pair takes in a little perfect dependence."""
    if isinstance(copula, CopulaN):
        return copula.tau_shifted(size)
    if isinstance(copula, Family) and copula.strength is not None:
        return copula.with_tau(copula.kendall_tau() + size)
    bound = Comonotone() if size > 0 else Countermonotone()
    return Mixture([copula, bound], [1 - abs(size), abs(size)])
