import math
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.copulas import logs
from engine.copulas.base import Copula
from engine.copulas.catalogue.bb7 import BB7
from engine.copulas.catalogue.bounds import Independence
from engine.copulas.family import Family
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import rotate
from engine.numerics.elementary import exp, expm1, log, log1p
from engine.parameters import parameter
from engine.recipes import register


@register
class SJC(Family):
    """Patton's (2006) symmetrised Joe-Clayton copula, set by its two tail coefficients.

    Examples
    --------
    >>> cs.SJC(lower=0.5, upper=0.2).tail_dependence()
    (0.5, 0.2)
    """

    lower: float = parameter("λL", "lower tail dependence", "[0, 1)", typical=(0, 0.9), start=0.55)
    upper: float = parameter("λU", "upper tail dependence", "[0, 1)", typical=(0, 0.9), start=0.25)

    title = "Symmetrised Joe–Clayton"
    group = "Other"
    about = (
        "BB7 averaged with its half turn, so that equal tails give a symmetric copula. "
        "Patton used it to ask whether currencies fall together more than they rise together."
    )
    formula = (
        r"C(u,v) = \tfrac12\left[B_{\lambda_L,\lambda_U}(u,v) + B_{\lambda_U,\lambda_L}(1-u,1-v)"
        r" + u + v - 1\right],\quad B \text{ the BB7 with these tails}"
    )
    tails = r"Lower $\lambda_L$ and upper $\lambda_U$."
    strength = "lower"
    exchangeable = True
    usual = False

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        return {"upper": max(tau, 0) ** 2 * (tau > 0.3)}

    def _special_case(self) -> Copula | None:
        return Independence() if self.lower == self.upper == 0 else None

    @cached_property
    def _halves(self) -> tuple[BB7, BB7]:
        return _joe_clayton(self.lower, self.upper), _joe_clayton(self.upper, self.lower)

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture([self._halves[0], rotate(self._halves[1], 180)], [0.5, 0.5])

    # The turned half reads log u, as 1 - u would lose the digits of the lower corner.

    def _cdf(self, u: Array, v: Array) -> Array:
        plain, turned = self._halves
        both = logs.log_add(_generator(turned, log(u))[0], _generator(turned, log(v))[0])
        either = logs.inverse_cloglog(logs.log_softplus(both) - math.log(turned.delta))
        return (plain._cdf(u, v) + (u + v - exp(either / turned.theta))) / 2

    def _hfunc1(self, u: Array, v: Array) -> Array:
        plain, turned = self._halves
        below = exp(_log_hfunc(plain, log1p(-u), log1p(-v)))
        return (below - expm1(_log_hfunc(turned, log(u), log(v)))) / 2

    def _logpdf(self, u: Array, v: Array) -> Array:
        plain, turned = self._halves
        first = _log_density(plain, log1p(-u), log1p(-v))
        return logs.log_add(first, _log_density(turned, log(u), log(v))) - math.log(2)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return self._mixture.sample(n, rng)

    def _kendall_tau(self) -> float:
        return self._mixture.kendall_tau()

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return self.lower, 0.0, self.upper, 0.0


def _joe_clayton(lower: float, upper: float) -> BB7:
    # A δ this small is 0 to every digit, and keeps the formulas whole.
    delta = -1 / math.log2(lower) if lower else 1e-40
    return BB7(max(math.log(2) / math.log1p(1 - upper), 1.0), delta)


def _generator(half: BB7, log_rest: Array) -> tuple[Array, Array]:
    """BB7's log φ(u) and log(-φ'(u)), from log(1 - u)."""
    size = logs.cloglog(half.theta * log_rest)
    scaled = size + math.log(half.delta)
    slope = math.log(half.theta * half.delta) + (half.theta - 1) * log_rest
    return logs.log_expm1_exp(scaled), slope + exp(size) + exp(scaled)


def _log_hfunc(half: BB7, rest_u: Array, rest_v: Array) -> Array:
    own = _generator(half, rest_u)[0]
    both = logs.log_add(own, _generator(half, rest_v)[0])
    return np.minimum(half._inverse_slope(both)[0] - half._inverse_slope(own)[0], 0)


def _log_density(half: BB7, rest_u: Array, rest_v: Array) -> Array:
    (size_u, slope_u), (size_v, slope_v) = _generator(half, rest_u), _generator(half, rest_v)
    both = logs.log_add(size_u, size_v)
    slope, fall = half._inverse_slope(both)
    return (slope + slope_u) + (slope_v - both) + log(fall)
