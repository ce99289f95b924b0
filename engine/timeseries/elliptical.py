"""What the models with a moving correlation share. `df` is None for the Gaussian copula."""

import math

import numpy as np
from scipy.special import gammaln, ndtr

from engine.arrays import Array
from engine.copulas import Copula, Gaussian, StudentT
from engine.errors import InputError
from engine.numerics.student import student_cdf
from engine.parameters import Domain, Parameter
from engine.timeseries.base import dial
from engine.timeseries.rows import Uniforms, scores

# tanh(f / 2) is then within 1e-10 of 1.
LARGEST_F = 24.0
START_DF = 8.0
_DF = Domain.of("[1, 1e6]")


def checked_df(df: float | None) -> float | None:
    return None if df is None else _DF.check("df", df, "Leave it out for the Gaussian copula.")


def df_dial(df: float | None) -> dict[str, Parameter]:
    if df is None:
        return {}
    return {"df": dial("ν", "degrees of freedom", df, (2.1, 200), (2.5, 50), log=True)}


def log_densities(x: Array, distances: Array, log_determinants: Array, df: float | None) -> Array:
    """The copula's log density at the scores x, from x' R⁻¹ x and log |R|."""
    dim = x.shape[1]
    if df is None:
        return (np.einsum("ij,ij->i", x, x) - distances - log_determinants) / 2
    constant = gammaln((df + dim) / 2) + (dim - 1) * gammaln(df / 2) - dim * gammaln((df + 1) / 2)
    margins = (df + 1) * np.log1p(x * x / df) @ np.ones(dim)
    return constant + (margins - (df + dim) * np.log1p(distances / df) - log_determinants) / 2


def pair_log_densities(x: Array, rho: Array, df: float | None) -> Array:
    spread = (1 - rho) * (1 + rho)
    distances = x[:, 0] ** 2 + (x[:, 1] - rho * x[:, 0]) ** 2 / spread
    return log_densities(x, distances, np.log(spread), df)


def pair_copula(rho: float, df: float | None) -> Copula:
    return Gaussian(float(rho)) if df is None else StudentT(float(rho), df)


def pair_measures(rho: Array, df: float | None) -> Array:
    tail = np.zeros_like(rho)
    if df is not None:
        gap = (1 - rho) / np.maximum(1 + rho, 1e-300)
        tail = 2 * student_cdf(-np.sqrt((df + 1) * gap), df + 1)
    return np.column_stack([2 / math.pi * np.arcsin(rho), tail, tail])


def pair_matrices(rho: Array) -> Array:
    return np.where(np.eye(2, dtype=bool), 1.0, rho[:, None, None])


def uniforms_of(x: Array, df: float | None) -> Array:
    return ndtr(x) if df is None else student_cdf(x, df)


def score_correlation(rows: Uniforms) -> Array:
    """The correlations of the known rows' normal scores, which must leave room for a density."""
    if rows.known <= rows.dim:
        raise InputError(
            f"There are too few rows: {rows.known}, and {rows.dim} series need at least "
            f"{rows.dim + 1} to give a starting correlation.",
            "U",
        )
    corr = np.asarray(np.corrcoef(scores(rows)[: rows.known].T))
    if not np.isfinite(corr).all() or np.linalg.eigvalsh(corr)[0] < 1e-9:
        raise InputError(
            "Some of the series rank their rows in the same or in opposite order, so their "
            "dependence is perfect and has no density. Leave one of them out.",
            "U",
        )
    return corr
