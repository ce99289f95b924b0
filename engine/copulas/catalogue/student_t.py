import math

import numpy as np
from scipy.special import stdtr

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.catalogue.gaussian import Gaussian
from engine.copulas.elliptical import Elliptical
from engine.numerics.elementary import exp, log, log1p
from engine.numerics.student import (
    angle_cdf,
    angle_normaliser,
    angle_quantile,
    log_cosh_and_tanh,
)
from engine.numerics.student_wedges import owens_t, whole_wedge
from engine.parameters import parameter
from engine.recipes import register

# The log of a ratio of scores is cut here, so that its square stays finite.
_VAST = 300.0
# Up to here a whole df's finite sum is the quicker, though it lacks the digits of the lower corner.
_MOST_WHOLE_DF, _CORNER = 30, 0.01

Wedge = tuple[Array, Array, Array]


@register
class StudentT(Elliptical):
    """Scores are the angles x and y of `engine.numerics.student`, not t values."""

    df: float = parameter(
        "ν", "degrees of freedom", "[0.01, inf)", typical=(1, 50), start=4, log=True
    )

    title = "Student t"
    about = (
        "A Gaussian pair with a shared random volatility, so extremes come together in every "
        "corner. It is the usual best fit to daily returns, and turns Gaussian as ν grows."
    )
    formula = r"C(u,v) = t_{\rho,\nu}\left(t_\nu^{-1}(u),\,t_\nu^{-1}(v)\right)"
    tails = "Equal in both tails, and present even at ρ = 0; they fade as ν grows."

    def _special_case(self) -> Copula | None:
        return Gaussian(self.rho) if abs(self.rho) == 1 or self.df > 1e15 else None

    def _score(self, p: Array) -> tuple[Array, Array]:
        return log_cosh_and_tanh(angle_quantile(p, self.df), self.df)

    def _cdf(self, u: Array, v: Array) -> Array:
        if self.df % 1 or self.df > _MOST_WHOLE_DF:
            return self._by_wedges(u, v)
        x, y = self._wedges(u, v)
        wedges = (whole_wedge(*x, int(self.df)) + whole_wedge(*y, int(self.df))) * (0.5 / math.pi)
        rest = 0.5 * ((u < 0.5) != (v < 0.5)) if self.df % 2 else math.acos(self.rho) / math.tau
        values = 0.5 * (u + v) - rest - wedges
        if (corner := (u < _CORNER) & (v < _CORNER)).any():
            values[corner] = self._by_wedges(*(p[corner] for p in np.broadcast_arrays(u, v)))
        return values

    def _by_wedges(self, u: Array, v: Array) -> Array:
        x, y = self._wedges(u, v)
        first = owens_t(*x, np.minimum(u, 1 - u), self.df)
        second = owens_t(*y, np.minimum(v, 1 - v), self.df)
        return 0.5 * (u + v - ((u < 0.5) != (v < 0.5))) - first - second

    def _wedges(self, u: Array, v: Array) -> tuple[Wedge, Wedge]:
        (size_x, tanh_x), (size_y, tanh_y) = self._score(u), self._score(v)
        # Owen's formula divides by each score, and is continuous through 0.
        tanh_x, tanh_y = tanh_x + 1e-100 * (u == 0.5), tanh_y + 1e-100 * (v == 0.5)
        ratio = tanh_y / tanh_x * exp(np.clip(size_y - size_x, -_VAST, _VAST))
        slope_x, slope_y = (ratio - self.rho) / self._spread, (1 / ratio - self.rho) / self._spread
        return (size_x, tanh_x, slope_x), (size_y, tanh_y, slope_y)

    def _residual(self, tanh_x: Array, tanh_y: Array, log_growth: Array) -> Array:
        """The sinh of y's angle given x, which has one more degree of freedom."""
        return (tanh_y * exp(np.minimum(log_growth, _VAST)) - self.rho * tanh_x) / self._spread

    def _logpdf(self, u: Array, v: Array) -> Array:
        (size_x, tanh_x), (size_y, tanh_y) = self._score(u), self._score(v)
        df, growth = self.df, size_y - size_x
        residual = self._residual(tanh_x, tanh_y, growth)
        spread = log1p(residual**2) / 2 + np.maximum(growth - _VAST, 0)
        constant = math.log(angle_normaliser(df) / angle_normaliser(df + 1) / self._spread)
        return constant + growth + df * size_y - (df + 2) * spread

    def _hfunc1(self, u: Array, v: Array) -> Array:
        (size_x, tanh_x), (size_y, tanh_y) = self._score(u), self._score(v)
        return angle_cdf(np.arcsinh(self._residual(tanh_x, tanh_y, size_y - size_x)), self.df + 1)

    def _hinv1(self, u: Array, p: Array) -> Array:
        (size_x, tanh_x), residual = self._score(u), np.sinh(angle_quantile(p, self.df + 1))
        scaled = self.rho * tanh_x + self._spread * residual
        log_size = log(np.abs(scaled)) + size_x
        y = np.arcsinh(exp(np.minimum(log_size, _VAST))) + np.maximum(log_size - _VAST, 0)
        return angle_cdf(np.copysign(y, scaled), self.df)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        alike, opposite = (
            2 * stdtr(self.df + 1, -math.sqrt((self.df + 1) * (1 - rho) / (1 + rho)))
            for rho in (self.rho, -self.rho)
        )
        return alike, opposite, alike, opposite
