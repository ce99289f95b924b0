"""The law of a weighted sum of two margins that a copula links."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.convolution.half_planes import EXACT, SKETCH, Accuracy
from engine.convolution.pair import REACH, Pair, Quantiles
from engine.convolution.parts import signed
from engine.convolution.point_masses import Constant, PointMass
from engine.copulas.base import Copula, require_copula
from engine.errors import InputError
from engine.margins.law import Law, tail_share
from engine.margins.margin import as_law
from engine.margins.scores import Affine, Scores
from engine.margins.standard import tail_index
from engine.numerics.estimates import Estimate
from engine.numerics.normal import normal_pdf
from engine.parameters import Domain, keyword

_WEIGHTS = Domain.of("[-1e12, 1e12]")
# Up to this many points are integrated one by one, and more are read from the table.
_FEW = 32
_START = np.linspace(-REACH - 0.3, REACH + 0.3, 93)
_MOMENT_SCORES = np.linspace(-30, 30, 12001)


class ComputedLaw(Law):
    """A law known only by its table, from which its moments are integrated."""

    @property
    def is_constant(self) -> bool:
        """Whether the terms cancel, so that all the probability is on one value."""
        return isinstance(self.scores(), Constant)

    def _table_mean(self, power: int = 1, centre: float = 0.0) -> float:
        weights = normal_pdf(_MOMENT_SCORES)
        with np.errstate(all="ignore"):
            values = np.clip(self.scores().at(_MOMENT_SCORES) - centre, -1e150, 1e150)
        return float(weights @ values**power / weights.sum())

    def _mean(self) -> float:
        return self._table_mean()

    def _std(self) -> float:
        return 0.0 if self.is_constant else math.sqrt(self._table_mean(2, self._table_mean()))


class SumLaw(ComputedLaw):
    """The law of a X + b Y, where `link` is the copula of X and Y and `weights` are (a, b)."""

    link: Copula
    x: Law
    y: Law
    weights: tuple[float, float] = keyword(default=(1.0, 1.0))

    def _validate(self) -> None:
        require_copula("c", self.link)
        self._set("x", as_law("x", self.x))
        self._set("y", as_law("y", self.y))
        self._set("weights", checked_weights(self.weights))

    @property
    def point_mass(self) -> PointMass | None:
        """The value that has probability of its own, if the terms cancel there. `pdf` omits it."""
        return self.pair().point_mass

    @property
    def is_constant(self) -> bool:
        return not self.pair().integrators

    def pair(self, accuracy: Accuracy = EXACT) -> Pair:
        return _pair(self, accuracy)

    def tail_risk(
        self, level: float, accuracy: Accuracy = EXACT, near: float | None = None
    ) -> tuple[Estimate, Estimate]:
        """The value at risk and the expected shortfall, each with its error.

        `near`, a line from `risk_line` or `tabled_risk_line`, shortens the search.
        """
        return _tail_risk(self, tail_share(level), accuracy, near)

    def loss_at(self, level: float, accuracy: Accuracy, near: float | None = None) -> Estimate:
        """The value at risk alone, which spares the shortfall's integral."""
        found = _quantile(self, tail_share(level), accuracy, near)
        return Estimate(0.0 - float(found.value[0]), float(found.error[0]))

    def risk_line(self, level: float, accuracy: Accuracy) -> float:
        """The score at which the comonotone sum has this sum's value at risk."""
        return float(_quantile(self, tail_share(level), accuracy, None).s[0])

    def tabled_risk_line(self, level: float, accuracy: Accuracy) -> float:
        """Roughly `risk_line`, and at no cost once `scores` has been asked for."""
        lines, scores = _table(self, accuracy)[1]
        return float(np.interp(ndtri(tail_share(level)), scores, lines))

    def _shortfall(self, level: float) -> float:
        return self.tail_risk(level)[1].value

    def scores(self, accuracy: Accuracy = EXACT) -> Scores:
        return _table(self, accuracy)[0]

    def support(self) -> tuple[float, float]:
        if self.point_mass and self.is_constant:
            return self.point_mass.value, self.point_mass.value
        ends = [sorted(w * end for end in law.support()) for w, law in self._terms()]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def tail_indices(self) -> tuple[float, float]:
        return _tail_indices(self)

    def _terms(self) -> list[tuple[float, Law]]:
        return [(w, law) for w, law in zip(self.weights, (self.x, self.y), strict=True) if w]

    def _mean(self) -> float:
        total = sum(w * law.mean() for w, law in self._terms())
        return total if math.isfinite(total) else self._table_mean()

    def _score_of(self, x: Array) -> Array:
        return self.pair().score(x) if x.size <= _FEW else self.scores().of(x)

    def _value_at(self, score: Array) -> Array:
        if score.size <= _FEW and np.abs(score).max() < REACH:
            return self.pair().quantiles(score).value
        return self.scores().at(score)

    def _cdf(self, x: Array) -> Array:
        return ndtr(self._score_of(x))

    def _sf(self, x: Array) -> Array:
        return ndtr(-self._score_of(x))

    def _ppf(self, p: Array) -> Array:
        return self._value_at(ndtri(p))

    def _isf(self, p: Array) -> Array:
        return self._value_at(-ndtri(p))


def checked_weights(weights: Any) -> tuple[float, float]:
    try:
        a, b = weights
    except (TypeError, ValueError):
        raise InputError(
            f"weights = {weights!r:.60} is not allowed: give two numbers, such as (1, -1).",
            "weights",
        ) from None
    return _WEIGHTS.check("weights", a), _WEIGHTS.check("weights", b)


def weighted(law: Law, weight: float) -> Scores:
    """The score map of weight * X."""
    if weight == 0:
        return Constant(0.0)
    scores = law.scores()
    if isinstance(scores, Constant):
        return Constant(weight * scores.value)
    return scores if weight == 1 else Affine(scores, weight)


def weighted_tails(law: Law, weight: float) -> tuple[float, float]:
    lower, upper = law.tail_indices() if weight else (math.inf, math.inf)
    return (lower, upper) if weight > 0 else (upper, lower)


def sum_tails(
    link: Copula, x: tuple[float, float], y: tuple[float, float], pair: Pair
) -> tuple[float, float]:
    """The heavier margin sets each tail, unless opposite extremes always come together."""
    if not pair.integrators:
        return math.inf, math.inf
    facing = [corner for corner, a, b in ((1, x[1], y[0]), (3, x[0], y[1])) if max(a, b) < math.inf]
    if not any(link.corner_dependence()[corner] > 0.999 for corner in facing):
        return min(x[0], y[0]), min(x[1], y[1])
    with np.errstate(all="ignore"):
        lower = tail_index(lambda p: pair.quantiles(ndtri(p)).value)
        return lower, tail_index(lambda p: pair.quantiles(-ndtri(p)).value)


@cached
def _pair(law: SumLaw, accuracy: Accuracy) -> Pair:
    a, b = law.weights
    with np.errstate(all="ignore"):
        return Pair(signed(law.link, law.weights), weighted(law.x, a), weighted(law.y, b), accuracy)


@cached
def _tail_indices(law: SumLaw) -> tuple[float, float]:
    x, y = weighted_tails(law.x, law.weights[0]), weighted_tails(law.y, law.weights[1])
    return sum_tails(signed(law.link, law.weights), x, y, law.pair())


@cached
def _quantile(law: SumLaw, p: float, accuracy: Accuracy, near: float | None) -> Quantiles:
    with np.errstate(all="ignore"):
        return law.pair(accuracy).quantiles(ndtri(np.array([p])), near)


@cached
def _tail_risk(
    law: SumLaw, p: float, accuracy: Accuracy, near: float | None
) -> tuple[Estimate, Estimate]:
    found = _quantile(law, p, accuracy, near)
    with np.errstate(all="ignore"):
        return law.pair(accuracy).tail_risk(p, found, law.tail_indices()[0])


@cached
def _table(law: SumLaw, accuracy: Accuracy) -> tuple[Scores, tuple[Array, Array]]:
    start = _START[::2] if accuracy == SKETCH else _START
    with np.errstate(all="ignore"):
        scores, _, lines = law.pair(accuracy).table(law.support(), law.tail_indices(), start)
    return scores, lines
