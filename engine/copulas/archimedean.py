"""Archimedean copulas: C(u, v) = ψ(φ(u) + φ(v)), where ψ inverts the generator φ."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, as_numbers, as_probabilities, as_result
from engine.copulas import logs
from engine.copulas.family import Family
from engine.errors import InputError
from engine.numerics.elementary import exp, log
from engine.numerics.quadrature import tanh_sinh
from engine.numerics.roots import newton


class Archimedean(Family):
    """Every method, from the generator, its inverse and their derivatives.

    The hooks work with s = log φ, since φ itself leaves the range of floats under strong
    dependence. The general `_hinv1` needs ψ to be a Laplace transform; a closed form replaces it.
    """

    group = "Archimedean"
    exchangeable = True

    def generator(self, u: ArrayLike) -> Numbers:
        """φ(u), which falls to 0 at u = 1. Any positive multiple gives the same copula."""
        u = as_probabilities("u", u)
        with np.errstate(all="ignore"):
            size = self._with_generator()._generator(u.ravel())[0].reshape(u.shape)
            return as_result(np.where(u == 1, 0.0, exp(size)))

    def inverse_generator(self, t: ArrayLike) -> Numbers:
        """ψ(t), for t from 0 up."""
        t = as_numbers("t", t)
        if t.size and t.min() < 0:
            raise InputError(f"t = {t.min():.12g} is not allowed: it must be 0 or more.", "t")
        with np.errstate(all="ignore"):
            u = self._with_generator()._inverse(log(t.ravel())).reshape(t.shape)
        return as_result(np.where(t == 0, 1.0, np.where(t == np.inf, 0.0, u)))

    def _with_generator(self) -> "Archimedean":
        """This copula, or the simpler one that answers where its formulas fail."""
        simpler = self._special_case()
        if simpler is None:
            return self
        if not isinstance(simpler, Archimedean):
            raise InputError(f"{self!r} is perfect dependence, which has no generator.")
        return simpler._with_generator()

    def _generator(self, u: Array) -> tuple[Array, Array]:
        """log φ(u), and log(-φ'(u))."""
        raise NotImplementedError

    def _inverse(self, s: Array) -> Array:
        """ψ(e^s)."""
        raise NotImplementedError

    def _inverse_slope(self, s: Array) -> tuple[Array, Array]:
        """log(-ψ'(e^s)), and how fast that falls as s grows."""
        raise NotImplementedError

    def _log_frailty(self, first: Array, second: Array) -> Array:
        """The log of the variable whose Laplace transform is ψ, from two independent normals."""
        raise NotImplementedError

    def _generator_ratio(self, t: Array) -> Array:
        """-φ(t) / φ'(t)."""
        size, slope = self._generator(t)
        return exp(size - slope)

    def _kendall_function(self, t: Array) -> Array:
        return t + self._generator_ratio(t)

    def _kendall_tau(self) -> float:
        nodes, weights = tanh_sinh()
        return float(1 - 4 * weights @ self._generator_ratio(nodes))

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._inverse(logs.log_add(self._generator(u)[0], self._generator(v)[0]))

    def _hfunc1(self, u: Array, v: Array) -> Array:
        own = self._generator(u)[0]
        both = logs.log_add(own, self._generator(v)[0])
        # Both slopes come from one formula, so their rounding cancels where the ratio is 1.
        return exp(self._inverse_slope(both)[0] - self._inverse_slope(own)[0])

    def _logpdf(self, u: Array, v: Array) -> Array:
        (size_u, slope_u), (size_v, slope_v) = self._generator(u), self._generator(v)
        both = logs.log_add(size_u, size_v)
        slope, fall = self._inverse_slope(both)
        return (slope + slope_u) + (slope_v - both) + log(fall)

    def _hinv1(self, u: Array, p: Array) -> Array:
        def shortfall(s: Array, wanted: Array) -> tuple[Array, Array]:
            slope, fall = self._inverse_slope(s)
            return wanted - slope, fall

        own, log_p = self._generator(u)[0], log(p)
        slope, fall = self._inverse_slope(own)
        # C is concave in u, so C >= u p at the quantile, which bounds the root.
        bound = self._generator(np.maximum(u * p, 1e-300))[0]
        both = newton(shortfall, own, np.maximum(bound, own), slope + log_p)
        # A rise too small to survive the subtraction is read from the tangent.
        tangent = -log_p / fall
        rise = np.where(tangent < 1e-7, tangent, np.maximum(both - own, 1e-8))
        return self._inverse(own + logs.log_expm1(rise))


# The name under which version 0.1 offered this base.
Generated = Archimedean
