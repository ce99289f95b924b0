"""Two Poisson processes joined by a common intensity: the simplest semimartingale copula."""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from engine.arrays import Array, Seed, as_generator
from engine.caching import cached
from engine.copulas.checkerboard import Tabulated
from engine.errors import InputError
from engine.levy.at_time import JumpBoard, checkerboard
from engine.levy.pair import TIMES
from engine.levy.series import MOST_JUMPS, Jumps, require_few
from engine.parameters import parameter
from engine.recipes import register
from engine.values import Value

_MOST_COUNTED = 5000


@register
class PoissonPair(Value):
    """Two counts that step together at the rate `common`, and each alone at the rest of its own.

    Parameters
    ----------
    intensity1, intensity2 : float
        Each count's yearly rate.
    common : float
        From 0 up to the smaller of the two.

    Examples
    --------
    >>> cs.PoissonPair(4, 9, common=3).correlation()
    0.5
    """

    intensity1: float = parameter(
        "λ₁", "first intensity", "[1e-6, 1e9]", typical=(0.5, 30), start=6, log=True
    )
    intensity2: float = parameter(
        "λ₂", "second intensity", "[1e-6, 1e9]", typical=(0.5, 30), start=4, log=True
    )
    common: float = parameter("λ", "common intensity", "[0, 1e9]", typical=(0, 4), start=3)

    def _validate(self) -> None:
        if self.common > (most := min(self.intensity1, self.intensity2)):
            raise InputError(
                f"common = {self.common:g} is not allowed: two processes cannot jump together more "
                f"often than either jumps. Give at most {most:g}.",
                "common",
            )

    @property
    def _rates(self) -> Array:
        """Of steps by the first alone, the second alone, and both."""
        return np.array([self.intensity1 - self.common, self.intensity2 - self.common, self.common])

    def correlation(self) -> float:
        """Pearson's correlation of the two counts, which is the same at every time."""
        return self.common / math.sqrt(self.intensity1 * self.intensity2)

    def counts(self, t: float) -> tuple[Array, Array, Array]:
        """The counts of each process that can occur at t, and their joint chances."""
        return _counts(self, TIMES.check("t", t))

    def copula(self, t: float) -> "PoissonCopula":
        """The copula of the two counts at time t, with each count spread over its ranks."""
        return PoissonCopula(self, t)

    def simulate(self, horizon: float = 1.0, rng: Seed = None) -> Jumps:
        """One path."""
        horizon, generator = TIMES.check("horizon", horizon), as_generator(rng)
        require_few(horizon * self._rates.sum(), MOST_JUMPS, "horizon")
        # Both are cut from one stream, so under one seed `common` moves only the overlap.
        total = self.intensity1 + self.intensity2
        times, marks = generator.random((generator.poisson(horizon * total), 2)).T
        marks = total * marks[np.argsort(times)]
        start = self.intensity1 - self.common
        sizes = np.column_stack(
            [marks < self.intensity1, (marks >= start) & (marks < start + self.intensity2)]
        )
        seen, none = sizes.any(axis=1), np.zeros(2)
        return Jumps(horizon, horizon * np.sort(times)[seen], sizes[seen] * 1.0, none, none)


def _likely(mean: float) -> Array:
    reach = 8 * math.sqrt(mean)
    return np.arange(max(int(mean - reach), 0), int(mean + reach) + 14.0)


def _chances(counts: Array, mean: float) -> Array:
    kept = np.maximum(counts, 0)
    return np.exp(xlogy(kept, mean) - mean - gammaln(kept + 1)) * (counts >= 0)


@cached
def _counts(pair: PoissonPair, t: float) -> tuple[Array, Array, Array]:
    if (mean := t * max(pair.intensity1, pair.intensity2)) > _MOST_COUNTED:
        raise InputError(
            f"A mean count of {mean:,.0f} is too large to tabulate; the most is {_MOST_COUNTED:,}. "
            "Lower the intensity or the time, or take the Gaussian copula of their correlation.",
            "t",
        )
    first, second, both = t * pair._rates
    i, j, k = _likely(first + both), _likely(second + both), _likely(both)
    across, up = _chances(i[:, None] - k, first), _chances(j[:, None] - k, second)
    return i, j, (across * _chances(k, both)) @ up.T


class PoissonCopula(JumpBoard):
    call = "poisson_copula"

    pair: PoissonPair
    t: float = parameter("t", "years", str(TIMES), typical=(0.02, 20), start=1, log=True)

    def _validate(self) -> None:
        if not isinstance(self.pair, PoissonPair):
            raise InputError(f"pair must be a PoissonPair, not {self.pair!r:.60}.", "pair")

    def _tabulated(self) -> Tabulated:
        return checkerboard(self.pair.counts(self.t)[2])


@register
def poisson_copula(pair: PoissonPair, t: float) -> PoissonCopula:
    """`pair.copula(t)`, as its recipe spells it.

    Parameters
    ----------
    pair : PoissonPair
    t : float
        The horizon, in years.

    Examples
    --------
    >>> round(cs.poisson_copula(cs.PoissonPair(4, 9, common=0), t=1).cdf(0.5, 0.5), 9)
    0.25
    """
    return PoissonCopula(pair, t)
