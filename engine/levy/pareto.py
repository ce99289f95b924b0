"""Pareto copulas (Klüppelberg and Resnick, 2008): a copula seen on scales that magnify its tail."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, Seed, as_numbers, as_result, keeps_labels
from engine.caching import cached
from engine.copulas.base import Copula, require_copula
from engine.errors import InputError
from engine.numerics.estimates import Estimate
from engine.parameters import parameter
from engine.recipes import register
from engine.values import Value

_STAIRS = 96
# A smaller chance is lost in the rounding of the cdf near (1, 1).
_RAREST = 1e-10


@register
class ParetoPair(Value):
    """X and Y with this copula, and P(X > x) = P(Y > x) = x^-alpha from x = 1 up.

    Parameters
    ----------
    copula : Copula
    alpha : float
        The tail index. At 1 the joint law is the Pareto copula itself.

    Examples
    --------
    >>> round(cs.ParetoPair(cs.Comonotone(), alpha=3).limit().value, 1)
    8.0
    """

    copula: Copula
    alpha: float = parameter("α", "tail index", "[0.2, 10]", typical=(0.5, 4), start=2, default=1.0)

    def _validate(self) -> None:
        require_copula("copula", self.copula)

    @keeps_labels
    def cdf(self, x: ArrayLike, y: ArrayLike) -> Numbers:
        """P(X <= x, Y <= y)."""
        u, v = (np.maximum(as_numbers(n, z), 1) ** -self.alpha for n, z in (("x", x), ("y", y)))
        return self.copula.cdf(1 - u, 1 - v)

    def sample(self, n: int, rng: Seed = None) -> Array:
        """An (n, 2) array."""
        return (1 - self.copula.sample(n, rng)) ** (-1 / self.alpha)

    def tail_ratio(self, x: ArrayLike) -> Numbers:
        """P(X + Y > x) / P(X > x)."""
        x = np.maximum(as_numbers("x", x), 1)
        if x.size and x.max() ** -self.alpha < _RAREST * 0.999:
            raise InputError(
                f"x = {x.max():g} is too far out: its chance is below {_RAREST:g}. Use limit().",
                "x",
            )
        far = np.maximum(x.ravel(), 2)
        chances = self._sum_tail(far, np.ones_like(far), 1.0, _STAIRS)
        return as_result(chances.reshape(x.shape) * x**self.alpha)

    def limit(self) -> Estimate:
        """What `tail_ratio` tends to: 2 without upper tail dependence, and 2^alpha at the most."""
        return _limit(self)

    def _sum_tail(self, x: Array, least: Array, rest: float, stairs: int) -> Array:
        """Both are above x / 2, or one is below it and the other makes up the sum.

        The line is followed by stairs from `least` to x / 2. Smaller values count as `rest`.
        """

        def both(a: Array, b: Array) -> Array:
            p, q = a**-self.alpha, b**-self.alpha
            return (self.copula.cdf(1 - p, 1 - q) - (1 - p)) + q

        x, least, steps = x[:, None], least[:, None], np.linspace(0, 1, stairs + 1)
        edges = least * (x / 2 / least) ** (1 - (1 - steps) ** 2.5)
        low, high = np.hstack([np.ones_like(x), edges[:, :-1]]), edges
        other = x - np.hstack([np.full_like(x, rest), (edges[:, :-1] + edges[:, 1:]) / 2])
        strips = both(low, other) - both(high, other) + both(other, low) - both(other, high)
        return both(x / 2, x / 2)[:, 0] + strips.sum(axis=1)


@cached
def _limit(pair: ParetoPair) -> Estimate:
    upper = pair.copula.tail_dependence()[1]
    if upper == 0 or pair.alpha == 1:
        return Estimate(2.0, 0.0)
    # Far out, a value that is not itself extreme adds nothing to the sum.
    rare, extreme = np.array([_RAREST, 1e-8]), np.array([1e-4, 1e-3])
    x, least = rare ** (-1 / pair.alpha), extreme ** (-1 / pair.alpha)
    far, near = pair._sum_tail(x, least, 0.0, 4 * _STAIRS) / rare
    rough = pair._sum_tail(x[:1], least[:1], 0.0, 2 * _STAIRS)[0] / rare[0]
    unsettled = abs(pair.copula.tail_concentration(1 - _RAREST) - upper) * 2**pair.alpha
    return Estimate(float(far), float(abs(far - near) + abs(far - rough) + unsettled))
