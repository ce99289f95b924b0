"""Allocating capital when the total loss is capped (Cherubini and others, 2012, section 7.2.3).

The business goes on only while the sum loses no more than the cap, so the two terms have their
law given that. Their dependence then changes: near the cap, one's loss is the other's gain.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.convolution.level import Sum
from engine.convolution.parts import signed
from engine.errors import InputError
from engine.margins.law import tail_share
from engine.numerics.quadrature import gauss_panels
from engine.numerics.roots import solve_increasing

_RAYS = 2.5 * np.sinh(np.linspace(-3.5, 3.5, 25)) / np.sinh(3.5)
_PANELS = np.linspace(0, 1, 9)


class Capped(NamedTuple):
    """The sum `z`, given that it loses at most `cap`."""

    z: Sum
    cap: float
    # The chance of that.
    kept: float

    def chance(self, first: Array, second: Array) -> Array:
        """That both terms lose at least these amounts."""
        pair, link = self.z.pair(), signed(self.z.link, self.z.weights)
        # The first term runs from where the second can just make up the cap, to -first.
        high = np.clip(pair.x.of(-first), -8, 8)
        low = np.minimum(np.clip(pair.x.of(second - self.cap), -8, 8), high)
        scores, weights = gauss_panels(low[:, None] + (high - low)[:, None] * _PANELS, 6)
        u, floor = ndtr(scores), ndtr(pair.y.of(-self.cap - pair.x.at(scores)))
        beyond = (link.hfunc1(u, floor) * np.exp(-scores * scores / 2) * weights).sum(axis=1)
        top = ndtr(pair.y.of(-second))
        strip = np.subtract(*link.cdf(ndtr([high, low]), top))
        return np.maximum(strip - beyond / np.sqrt(2 * np.pi), 0) / self.kept

    def curves(self, tails: tuple[float, ...], draft: bool = False) -> list[tuple[Array, Array]]:
        """For each chance, the pairs of capital that both run out with it."""
        rays, tolerance = (_RAYS[::2], 2e-3) if draft else (_RAYS, 1e-4)
        pair, p, rays = self.z.pair(), np.repeat(tails, rays.size), np.tile(rays, len(tails))

        def amounts(t: Array, ray: Array) -> tuple[Array, Array]:
            return 0.0 - pair.x.at(t + ray), 0.0 - pair.y.at(t - ray)

        def root_chance(t: Array, ray: Array) -> Array:
            return np.sqrt(self.chance(*amounts(t, ray)))

        with np.errstate(all="ignore"):
            low, high = (
                np.abs(rays) + ndtri(end) for end in (p * self.kept, 1 - (1 - p) * self.kept / 2)
            )
            t = solve_increasing(root_chance, np.sqrt(p), low, high, (rays,), tolerance)
            first, second = (part.reshape(len(tails), -1) for part in amounts(t, rays))
        return list(zip(first, second, strict=True))


def capped_capital_curve(z: Sum, level: float, cap_level: float = 0.95) -> tuple[Array, Array]:
    """`capital_curve`, given that the sum loses no more than its VaR at `cap_level`.

    Parameters
    ----------
    z : result of `convolve`
    level : float
        Both amounts run out together with probability 1 - level.
    cap_level : float
        The confidence level of the VaR that caps the total.

    Examples
    --------
    >>> z = cs.convolve(cs.Clayton(3), cs.Margin("norm"), cs.Margin("norm"))
    >>> first, second = cs.capped_capital_curve(z, 0.99, 0.95)
    >>> bool((first + second).max() < z.value_at_risk(0.95))
    True
    """
    if not isinstance(z, Sum):
        raise InputError(f"z must be a result of convolve, not {z!r:.60}.", "z")
    kept = 1 - tail_share(cap_level)
    return capped(z, z.value_at_risk(kept), kept).curves((tail_share(level),))[0]


def capped(z: Sum, cap: float, kept: float) -> Capped:
    if 0 in z.weights:
        raise InputError("A cap needs two terms. Give both a weight, or turn the cap off.", "cap")
    # A point mass at the cap is kept whole.
    slack = 1e-9 * (abs(cap) + float(np.ptp(z.pair().x.at(np.array([-1.0, 1.0])))))
    beyond = z.cdf(-cap - slack)
    return Capped(z, cap + slack, 1 - beyond if beyond < 0.99 * (1 - kept) else kept)
