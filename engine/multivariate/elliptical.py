"""The Gaussian and Student t copulas of a correlation matrix."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular
from scipy.special import gammaln, ndtr, ndtri

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula, Gaussian
from engine.copulas.family import families
from engine.multivariate.base import CopulaN, Order
from engine.multivariate.correlation import as_tuples, checked_correlation, factor_loadings
from engine.numerics.score_tables import log_gamma_quantile, student_scores
from engine.numerics.student import student_cdf, student_quantile
from engine.parameters import parameter
from engine.recipes import register
from engine.supervision import checkpoint

# t scores are cut here, so that sums of their squares stay finite.
_VAST = 1e140


class _Elliptical(CopulaN):
    corr: Any  # given as any square array, and kept as a tuple of rows

    exact_cdf = False

    if TYPE_CHECKING:
        _matrix: ClassVar[Array]

    def _validate(self) -> None:
        self._set("_matrix", checked_correlation(self.corr))
        self._set("corr", as_tuples(self._matrix))

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """Bytes are far quicker to hash and compare than a tuple of rows."""
        return (type(self), self._matrix.tobytes(), *self._field_values()[1:])

    @property
    def dim(self) -> int:
        return len(self.corr)

    @property
    def nbytes(self) -> int:
        """For the cache, which would otherwise walk every entry."""
        return 80 * self.dim**2

    def kendall_tau(self) -> float:
        pairs = self._matrix[np.triu_indices(self.dim, 1)]
        return float(2 / np.pi * np.arcsin(pairs).mean())

    def kendall_matrix(self) -> Array:
        return 2 / np.pi * np.arcsin(self._matrix)

    def tau_shifted(self, change: float) -> CopulaN:
        angles = np.clip(np.arcsin(self.corr) + np.pi / 2 * change, -np.pi / 2, np.pi / 2)
        return self.replace(corr=np.where(np.eye(self.dim, dtype=bool), 1.0, np.sin(angles)))

    def _correlated(self, normals: Array) -> Array:
        return np.tensordot(_loadings(self._identity[1], self.dim), normals[: self.dim], axes=1)

    def _root(self, order: Order) -> Array:
        return np.asarray(np.linalg.cholesky(self._matrix[np.ix_(order, order)]), float)

    def _rho(self, i: int, j: int) -> float:
        i, j = self._two_variables(i, j)
        return self.corr[i][j]

    def _residuals(self, normals: Array, variable: int) -> tuple[Array, Array]:
        """Each variable's slope on one of them, and draws of what that one leaves unexplained."""
        x = self._correlated(normals)
        slopes = self._matrix[variable].reshape(-1, *[1] * (x.ndim - 1))
        return slopes, x - slopes * x[variable]

    def _cdf(self, u: Array) -> Array:
        values = np.empty(u.shape[1])
        for index, point in enumerate(u.T):
            checkpoint(index / values.size)
            values[index] = self._orthant(point)
        return values

    def _orthant(self, point: Array) -> float:
        raise NotImplementedError


@register
class GaussianN(_Elliptical):
    """The Gaussian copula of a correlation matrix.

    Parameters
    ----------
    corr : array_like
        A positive definite correlation matrix; `nearest_correlation` mends one that is not.

    Examples
    --------
    >>> cs.GaussianN([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]).pair(0, 2)
    Gaussian(rho=0.2)
    """

    title = "Gaussian"

    def scores(self, normals: Array) -> Array:
        return self._correlated(normals)

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        slopes, residuals = self._residuals(normals, variable)
        return slopes * ndtri(level) + residuals

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        return Gaussian(self._rho(i, j))

    def _orthant(self, point: Array) -> float:
        law = stats.multivariate_normal(cov=self._matrix, seed=0, abseps=2e-5, maxpts=2**20)
        return float(law.cdf(ndtri(point)))

    def _logpdf(self, u: Array) -> Array:
        return gaussian_logpdf(ndtri(u), self._root(self.order()))

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        shocks = solve_triangular(self._root(order), ndtri(u[list(order)]), lower=True)
        return ndtr(shocks)[np.argsort(order)]

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        return ndtr(self._root(order) @ ndtri(w[list(order)]))[np.argsort(order)]


@register
class StudentTN(_Elliptical):
    """The Student t copula of a correlation matrix.

    Parameters
    ----------
    corr : array_like
        A positive definite correlation matrix.
    df : float
        The degrees of freedom. Fewer give heavier joint tails.

    Examples
    --------
    >>> cs.StudentTN([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]], df=4).pair(0, 1)
    StudentT(rho=0.5, df=4.0)
    """

    df: float = parameter("ν", "degrees of freedom", "[0.5, 1e6]", typical=(2, 30), start=4)

    title = "Student t"

    @property
    def streams(self) -> int:
        return self.dim + 1

    @property
    def streams_given(self) -> int:
        return self.dim + 1

    def scores(self, normals: Array) -> Array:
        log_variance = log_gamma_quantile(self.df / 2, normals[-1]) - math.log(self.df / 2)
        return student_scores(self.df, self._correlated(normals) * np.exp(-log_variance / 2))

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        slopes, residuals = self._residuals(normals, variable)
        x = float(_t_scores(np.array([level]), self.df)[0])
        log_gamma = log_gamma_quantile((self.df + 1) / 2, normals[-1])
        spread = math.sqrt((self.df + x * x) / 2) * np.exp(-log_gamma / 2)
        return student_scores(self.df, slopes * x + spread * residuals)

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        return families()["StudentT"].example(rho=self._rho(i, j), df=self.df)

    def _orthant(self, point: Array) -> float:
        law = stats.multivariate_t(shape=self._matrix, df=self.df)
        return float(law.cdf(_t_scores(point, self.df), maxpts=2**17, random_state=0))

    def _logpdf(self, u: Array) -> Array:
        return student_logpdf(_t_scores(u, self.df), self._root(self.order()), self.df)

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        shocks = solve_triangular(self._root(order), _t_scores(u[list(order)], self.df), lower=True)
        w, spread = np.empty_like(u), np.full(u.shape[1], self.df)
        for before, (variable, shock) in enumerate(zip(order, shocks, strict=True)):
            df = self.df + before
            w[variable] = student_cdf(shock * np.sqrt(df / spread), df)
            spread += shock**2
        return w

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        shocks, spread = np.empty_like(w), np.full(w.shape[1], self.df)
        for before, variable in enumerate(order):
            df = self.df + before
            shocks[before] = np.clip(
                _t_scores(w[variable], df) * np.sqrt(spread / df), -_VAST, _VAST
            )
            spread += shocks[before] ** 2
        return student_cdf(self._root(order) @ shocks, self.df)[np.argsort(order)]


@cached
def _loadings(matrix: bytes, dim: int) -> Array:
    return factor_loadings(np.frombuffer(matrix).reshape(dim, dim))


def gaussian_logpdf(x: Array, root: Array) -> Array:
    """The copula's log density at normal scores x, given the correlations' Cholesky root."""
    shocks = solve_triangular(root, x, lower=True)
    return (x * x - shocks * shocks).sum(axis=0) / 2 - np.log(np.diag(root)).sum()


def student_logpdf(x: Array, root: Array, df: float) -> Array:
    """The same at t scores."""
    dim, shocks = len(x), solve_triangular(root, x, lower=True)
    peak = gammaln((df + dim) / 2) + (dim - 1) * gammaln(df / 2) - dim * gammaln((df + 1) / 2)
    joint = (df + dim) * np.log1p((shocks * shocks).sum(axis=0) / df)
    margins = (df + 1) * np.log1p(x * x / df).sum(axis=0)
    return peak - np.log(np.diag(root)).sum() + (margins - joint) / 2


def _t_scores(u: Array, df: float) -> Array:
    return np.clip(student_quantile(u, df), -_VAST, _VAST)
