"""The C-convolution whole: a sum, and the copula of the level X with that sum."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.convolution.half_planes import DISPLAY, EDGE, EXACT, Accuracy
from engine.convolution.pair import REACH, Pair
from engine.convolution.parts import LOWER, is_rough, parts, signed
from engine.convolution.point_masses import PointMass
from engine.convolution.stand_ins import with_stand_ins
from engine.convolution.sums import ComputedLaw, SumLaw, checked_weights
from engine.copulas.base import Copula, Curve, Quantity
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.rotation import reflect
from engine.margins.law import Law
from engine.margins.scores import Scores
from engine.parameters import keyword
from engine.recipes import register

_LINES_AT_A_TIME = 1024


class Sum(SumLaw):
    """The law of a X + b Y, with the copula that links it to X."""

    call = "convolve"

    @property
    def copula(self) -> "LevelCopula":
        """The copula of X and this sum."""
        return LevelCopula(self.link, self.x, self.y, self.weights)

    @property
    def atom(self) -> PointMass | None:
        """The same as `point_mass`."""
        return self.point_mass


class LevelCopula(Copula):
    """The copula of X and a X + b Y.

    Where the sum has a point mass, its ranks are spread evenly, so the margins stay uniform.
    """

    link: Copula
    x: Law
    y: Law
    weights: tuple[float, float] = keyword(default=(1.0, 1.0))

    call = "level_copula"
    _is_integral = True
    _accuracy: ClassVar[Accuracy] = EXACT

    def _validate(self) -> None:
        checked = self.total
        for name in ("x", "y", "weights"):
            self._set(name, getattr(checked, name))

    @property
    def total(self) -> Sum:
        return Sum(self.link, self.x, self.y, self.weights)

    @property
    def _pair(self) -> Pair:
        return self.total.pair(self._accuracy)

    @property
    def _scores(self) -> Scores:
        return self.total.scores(self._accuracy)

    def _special_case(self) -> Copula | None:
        a, b = self.weights
        x_is_fixed, y_is_fixed = (
            isinstance(m, ComputedLaw) and m.is_constant for m in (self.x, self.y)
        )
        if x_is_fixed or self.total.is_constant:
            return Independence()
        if a == 0:
            return self.link if b > 0 else reflect(self.link)
        if b == 0 or y_is_fixed:
            return Comonotone() if a > 0 else Countermonotone()
        if a < 0:
            return reflect(self.replace(weights=(-a, -b)))
        return Comonotone() if parts(self._inner) == ((1.0, Comonotone()),) else None

    @property
    def _inner(self) -> Copula:
        """The copula of the two weighted terms."""
        return signed(self.link, self.weights)

    def _sum_at(self, v: Array) -> Array:
        return self._scores.at(ndtri(v))

    def _rank_of_sum(self, u: Array, v: Array) -> Array:
        """The sum's rank, from the ranks of its terms."""
        pair = self._pair
        return ndtr(self._scores.of(pair.x.at(ndtri(u)) + pair.y.at(ndtri(v))))

    def _exact_sum_at(self, v: Array) -> Array:
        """A checkerboard's sum is too rough for its table, so a few ranks are searched for."""
        if v.size > 2 * _LINES_AT_A_TIME or not is_rough(self._inner):
            return self._sum_at(v)
        return self._pair.quantiles(np.clip(ndtri(v), -REACH, REACH)).value

    def _joint(self, t: Array, line: np.ndarray, v: Array, z: Array) -> Array:
        """The cdf at X's scores t, and the ranks v, of values z, that `line` points to."""
        pair, count = self._pair, v.size
        lines = pair.lines_through(z)
        line, t = (
            np.concatenate([line, np.arange(count)]),
            np.concatenate([t, np.full(count, EDGE)]),
        )
        share = 1 - pair.point_mass.mass if pair.point_mass else 1.0
        found = share * np.sum(
            [w * integrator.joint(lines, line, t) for w, integrator in pair.integrators], axis=0
        )
        part, whole, line = found[:-count], found[-count:][line[:-count]], line[:-count]
        if pair.point_mass:
            return part + (v[line] - whole) * ndtr(t[:-count])
        return np.where(whole > 0, part * v[line] / whole, v[line] * ndtr(t[:-count]))

    def _ingredients(self) -> tuple[Copula, ...]:
        return (self.link,)

    def _cdf(self, u: Array, v: Array) -> Array:
        ranks, line = np.unique(v, return_inverse=True)
        values, z = np.empty(u.size), self._exact_sum_at(ranks)
        for start in range(0, ranks.size, _LINES_AT_A_TIME):
            chosen = (line >= start) & (line < start + _LINES_AT_A_TIME)
            some = slice(start, start + _LINES_AT_A_TIME)
            values[chosen] = self._joint(
                ndtri(u[chosen]), line[chosen] - start, ranks[some], z[some]
            )
        return values

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity in ("pdf", "hfunc1", "hfunc2"):
            return getattr(self, f"_{quantity}")(u[:, None], v[None, :])
        if quantity != "cdf" or v.size > 2 * _LINES_AT_A_TIME:
            return None
        line = np.repeat(np.arange(v.size), u.size)
        table = self._joint(np.tile(ndtri(u), v.size), line, v, self._exact_sum_at(v))
        return table.reshape(v.size, u.size).T

    def _hfunc1(self, u: Array, v: Array) -> Array:
        pair, z = self._pair, self._sum_at(v)
        if pair.point_mass:
            # Step just past the point mass, where rounding would decide the opposed part's side.
            gap = 1e-6 * np.ptp(pair.x.at(np.array([-1.0, 1.0])))
            z = np.where(np.abs(z - pair.point_mass.value) < gap, pair.point_mass.value + gap, z)
        other = ndtr(pair.y.of(z - pair.x.at(ndtri(u))))
        below = self._inner.hfunc1(u, other)
        if not pair.point_mass:
            return below
        # On the point mass's ranks, swap the opposed part's step for an even rise.
        end = float(self._scores.of(np.array([pair.point_mass.value]))[0])
        risen = np.clip(v - ndtr(end) + pair.point_mass.mass, 0, pair.point_mass.mass)
        return below + risen - pair.point_mass.mass * LOWER.hfunc1(u, other)

    def _hinv1(self, u: Array, p: Array) -> Array:
        if self.total.point_mass:
            return super()._hinv1(u, p)
        return self._rank_of_sum(u, self._inner.hinv1(u, p))

    def _hfunc2(self, u: Array, v: Array) -> Array:
        # Two points, unlike the general method's four, give a true law in u where it jumps.
        step = np.maximum(5e-4 * np.minimum(v, 1 - v), 1e-7 * v)
        v = np.minimum(v, 1 - step)
        return (self.cdf(u, v + step) - self.cdf(u, v - step)) / (2 * step)

    def _pdf(self, u: Array, v: Array) -> Array:
        pair, z = self._pair, self._sum_at(v)
        y = z - pair.x.at(ndtri(u))
        joint = self._inner.pdf(u, ndtr(pair.y.of(y))) * pair.y.density(y)
        density = np.nan_to_num(joint / self._scores.density(z), posinf=0)
        return np.where(z == pair.point_mass.value, 1.0, density) if pair.point_mass else density

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        if self.total.point_mass:
            return super()._sample(n, rng)
        u, v = self._inner.sample(n, rng).T
        with np.errstate(all="ignore"):
            return np.column_stack([u, self._rank_of_sum(u, v)])

    def _singular_curves(self) -> tuple[Curve, ...]:
        curves = self._inner.singular_curves()
        if self.total.point_mass:
            curves = tuple(curve for curve in curves if not np.allclose(curve.u + curve.v, 1))
        with np.errstate(all="ignore"):
            return tuple(
                Curve(u, self._rank_of_sum(*np.clip([u, v], 1e-12, 1 - 1e-12)), mass)
                for u, v, mass in curves
            )


class _DraftLevelCopula(LevelCopula):
    _accuracy = DISPLAY


def draft_copula(z: Sum) -> Copula:
    """`z.copula` to about 1e-4, for a drag."""
    return _DraftLevelCopula(z.link, z.x, z.y, z.weights)


def quick_sum(z: Sum) -> Sum:
    """For pictures of the sum's copula: `z`, with stand-ins where that would take seconds."""
    return z.replace(link=with_stand_ins(z.link))


@register
def convolve(c: Copula, x: Any, y: Any, weights: Sequence[float] = (1.0, 1.0)) -> Sum:
    """The law of `weights[0] * X + weights[1] * Y`, where `c` links X and Y themselves.

    A margin is a frozen continuous scipy distribution or a `Law`, such as another sum.

    The sum is read as a profit, so its VaR and shortfall are positive when money is lost. For
    margins that are themselves losses, give `weights=(-1, -1)`.

    Parameters
    ----------
    c : Copula
    x, y : Law or scipy distribution
    weights : pair of float

    Returns
    -------
    Law
        It also has `copula`, of X and the sum; `is_constant`, if the terms cancel; and
        `point_mass`, the (value, mass) that `pdf` leaves out, or None.

    Examples
    --------
    >>> z = cs.convolve(cs.Clayton(3.758), cs.Margin("norm", 0, 0.1), cs.Margin("norm", 0, 0.04))
    >>> round(z.value_at_risk(0.99), 4), round(z.expected_shortfall(0.99), 4)
    (0.3245, 0.3721)
    """
    return Sum(c, x, y, checked_weights(weights))


@register
def level_copula(c: Copula, x: Any, y: Any, weights: Sequence[float] = (1.0, 1.0)) -> LevelCopula:
    """The copula of X and `weights[0] * X + weights[1] * Y`, where `c` links X and Y.

    Parameters
    ----------
    c : Copula
    x, y : Law or scipy distribution
    weights : pair of float

    Examples
    --------
    >>> normal = cs.Margin("norm")
    >>> round(cs.level_copula(cs.Independence(), normal, normal).cdf(0.5, 0.5), 4)
    0.375
    """
    return LevelCopula(c, x, y, checked_weights(weights))


@register
def increment_copula(c: Copula, earlier: Any, later: Any) -> LevelCopula:
    """The copula of a level and its increment, from the copula `c` and the laws of two levels.

    The increment's own law is `convolve(c, earlier, later, weights=(-1, 1))`.

    Parameters
    ----------
    c : Copula
        Of the two levels.
    earlier, later : Law or scipy distribution

    Examples
    --------
    >>> c = cs.increment_copula(cs.Gaussian(0.5), cs.Margin("norm"), cs.Margin("norm", 0, 2))
    >>> round(c.cdf(0.3, 0.6), 4)  # Brownian motion has independent increments
    0.18
    """
    return LevelCopula(c, earlier, later, (-1.0, 1.0))
