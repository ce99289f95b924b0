"""Log returns that are normal inverse Gaussian (Barndorff-Nielsen, 1997), as a normal mixture."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.errors import InputError
from engine.numerics.interpolation import linear
from engine.numerics.monotone_cubic import MonotoneCubic, node_slopes
from engine.numerics.score_tables import MAX_SCORE
from engine.parameters import parameter
from engine.recipes import register
from engine.values import Value

_SCORES = np.linspace(-MAX_SCORE, MAX_SCORE, 16385)
# The clock is followed until its density has fallen by this many powers of e.
_FALL = 45


@register
class NIGReturns(Value):
    """drift G + sigma W(G), on an inverse Gaussian clock G of mean t and variance kappa t.

    It is what a `Smile` is fitted by, and may stand for a volatility in a `Market` too.

    Parameters
    ----------
    sigma, drift : float
        For each unit of the clock.
    kappa : float
        The variance of the clock over a year.

    Examples
    --------
    >>> round(cs.NIGReturns(sigma=0.16, drift=-0.24, kappa=0.25).volatility, 4)
    0.2
    """

    sigma: float = parameter(
        "σ", "volatility on the clock", "[1e-6, 3]", typical=(0.05, 0.6), start=0.16
    )
    drift: float = parameter(
        "θ", "drift on the clock", "[-1e6, 1e6]", typical=(-0.5, 0.2), start=-0.2
    )
    kappa: float = parameter(
        "κ", "variance of the clock", "[1e-9, 1e4]", typical=(0.01, 1), start=0.25
    )

    def _validate(self) -> None:
        if self.kappa * (2 * self.drift + self.sigma**2) >= 1:
            raise InputError("The price has no finite mean. Lower kappa, the drift or sigma.")

    @property
    def volatility(self) -> float:
        """The yearly standard deviation."""
        return math.sqrt(self.sigma**2 + self.drift**2 * self.kappa)

    @property
    def correction(self) -> float:
        """The yearly drift that makes the exponential a martingale."""
        growth = 2 * self.drift + self.sigma**2
        return -growth / (1 + math.sqrt(1 - self.kappa * growth))

    def _mixture(self, years: float) -> tuple[Array, Array, Array]:
        """Weights, means and deviations, at even steps in the logarithm of the clock."""
        shape, room = years / self.kappa, 1 - self.kappa * max(2 * self.drift + self.sigma**2, 0)
        low, high = -math.acosh(1 + _FALL / shape), math.acosh(1 + _FALL / (shape * room))
        # A part must overlap the next, however far the drift carries it.
        overlap = self.sigma / (abs(self.drift) * math.sqrt(years * math.exp(high)) + 1e-300)
        s = np.linspace(low, high, int(np.clip((high - low) / min(overlap, 0.25), 48, 1500)))
        weights, clock = np.exp(-s / 2 - 2 * shape * np.sinh(s / 2) ** 2), years * np.exp(s)
        return weights / weights.sum(), self.drift * clock, self.sigma * np.sqrt(clock)

    def prices(self, years: float, k: Array) -> Array:
        """Options out of the money, over the forward, at the log strikes k over the forward."""
        weights, means, spreads = self._mixture(years)
        return out_of_the_money(k[:, None], means + self.correction * years, spreads) @ weights

    def at_scores(self, years: float, scores: Array) -> Array:
        """The return over so many years at each normal score, without the correction."""
        position = (scores.astype(float) + MAX_SCORE) * ((_SCORES.size - 1) / (2 * MAX_SCORE))
        return linear(_quantiles(self, years), position)


def out_of_the_money(k: Array, mean: Array, spread: Array) -> Array:
    """Black's price of a put below the forward and a call above it, for a normal log return."""
    side, d = np.where(k < 0, -1, 1), (mean - k) / spread
    return side * (
        np.exp(mean + spread**2 / 2) * ndtr(side * (d + spread)) - np.exp(k) * ndtr(side * d)
    )


@cached
def _quantiles(law: NIGReturns, years: float) -> Array:
    weights, means, spreads = law._mixture(years)
    mode = (weights / spreads).argmax()
    centre, width = means[mode], spreads[mode]
    ends = np.array([(means - 9 * spreads).min(), (means + 9 * spreads).max()])
    low, high = np.arcsinh((ends - centre) / width)
    y = np.linspace(low, high, 801)
    x = centre + width * np.sinh(y)
    side = np.where(x < weights @ means, 1, -1)  # the nearer tail keeps its digits
    scores = side * ndtri(ndtr(side[:, None] * (x[:, None] - means) / spreads) @ weights)
    kept = np.abs(scores) < MAX_SCORE + 1
    curve = MonotoneCubic(scores[kept], y[kept], node_slopes(scores[kept], y[kept]))
    return centre + width * np.sinh(curve.value(_SCORES))
