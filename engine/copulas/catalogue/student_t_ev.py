import math

import numpy as np

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Independence
from engine.copulas.extreme_value import ExtremeValue
from engine.numerics.student import angle_cdf, angle_normaliser
from engine.parameters import parameter
from engine.recipes import register

# Past this log of (x / y)^(1/ν), the t law's tail is a pure power.
_FAR = 200.0


@register
class StudentTEV(ExtremeValue):
    """The extreme-value limit of the Student t copula (Demarta and McNeil, 2005).

    Examples
    --------
    >>> round(cs.StudentTEV(rho=0.5, df=4).tail_dependence()[1], 4)
    0.2532
    """

    rho: float = parameter("ρ", "correlation", "[-1, 1]", typical=(-0.5, 0.99), start=0.8)
    df: float = parameter(
        "ν", "degrees of freedom", "[0.05, 1e6]", typical=(1, 30), start=4, log=True
    )

    title = "Student t EV"
    about = (
        "The law of the maxima of many Student t pairs, with the same upper tail as theirs. "
        "It suits yearly worst losses when daily ones follow a t copula."
    )
    formula = (
        r"C(u,v) = u^{T_{\nu+1}(z_r)}\,v^{T_{\nu+1}(z_{1/r})},\quad "
        r"z_r = \sqrt{\frac{\nu+1}{1-\rho^2}}\left(r^{1/\nu} - \rho\right),"
        r"\quad r = \frac{\ln u}{\ln v}"
    )
    tails = r"Upper only: $2\,T_{\nu+1}\left(-\sqrt{(\nu+1)(1-\rho)/(1+\rho)}\right)$."
    strength = "rho"
    exchangeable = True
    usual = False

    def _special_case(self) -> Copula | None:
        return {-1.0: Independence(), 1.0: Comonotone()}.get(self.rho)

    @property
    def _spread(self) -> float:
        return math.sqrt((1 - self.rho) * (1 + self.rho))

    def _score(self, power: Array) -> Array:
        """z / sqrt(ν + 1), from the log of (x / y)^(1/ν)."""
        return (np.expm1(np.minimum(power, _FAR)) + (1 - self.rho)) / self._spread

    def _slope(self, x: Array, y: Array) -> Array:
        return angle_cdf(np.arcsinh(self._score(np.log(x / y) / self.df)), self.df + 1)

    def _exponent(self, x: Array, y: Array) -> Array:
        return x * self._slope(x, y) + y * self._slope(y, x)

    def _log_slope_x(self, x: Array, y: Array) -> Array:
        return np.log(self._slope(x, y))

    def _log_twist(self, x: Array, y: Array) -> Array:
        df, power = self.df, np.log(x / y) / self.df
        fall = (df + 2) * (np.log1p(self._score(power) ** 2) / 2 + np.maximum(power - _FAR, 0))
        return power - fall - np.log(y * df * self._spread * angle_normaliser(df + 1))
