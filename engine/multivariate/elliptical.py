"""The Gaussian and Student t copulas of a correlation matrix."""

import math
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.copulas import Copula, Gaussian
from engine.copulas.family import families
from engine.multivariate.base import CopulaN
from engine.multivariate.correlation import checked_correlation, factor_loadings
from engine.numerics.score_tables import log_gamma_quantile, student_scores
from engine.parameters import parameter
from engine.recipes import register


class _Elliptical(CopulaN):
    corr: Any  # given as any square array, and kept as a tuple of rows

    def _validate(self) -> None:
        self._set("corr", checked_correlation(self.corr))

    @property
    def dim(self) -> int:
        return len(self.corr)

    def kendall_tau(self) -> float:
        pairs = np.array(self.corr)[np.triu_indices(self.dim, 1)]
        return float(2 / np.pi * np.arcsin(pairs).mean())

    def tau_shifted(self, change: float) -> CopulaN:
        angles = np.clip(np.arcsin(self.corr) + np.pi / 2 * change, -np.pi / 2, np.pi / 2)
        return self.replace(corr=np.where(np.eye(self.dim, dtype=bool), 1.0, np.sin(angles)))

    def _correlated(self, normals: Array) -> Array:
        return np.tensordot(factor_loadings(self.corr), normals[: self.dim], axes=1)


@register
class GaussianN(_Elliptical):
    """The Gaussian copula of a correlation matrix."""

    def scores(self, normals: Array) -> Array:
        return self._correlated(normals)

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        return Gaussian(self.corr[i][j])


@register
class StudentTN(_Elliptical):
    """The Student t copula of a correlation matrix."""

    df: float = parameter("ν", "degrees of freedom", "[0.5, 1e6]", typical=(2, 30), start=4)

    @property
    def streams(self) -> int:
        return self.dim + 1

    def scores(self, normals: Array) -> Array:
        log_variance = log_gamma_quantile(self.df / 2, normals[-1]) - math.log(self.df / 2)
        return student_scores(self.df, self._correlated(normals) * np.exp(-log_variance / 2))

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        return families()["StudentT"].example(rho=self.corr[i][j], df=self.df)
