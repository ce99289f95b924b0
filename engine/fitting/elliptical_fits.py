"""Gaussian and Student t copulas of many variables, from sin(πτ/2) to the likelihood's peak."""

import math

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from engine.arrays import Array
from engine.multivariate import CopulaN, GaussianN, StudentTN
from engine.multivariate.elliptical import gaussian_logpdf, student_logpdf
from engine.numerics.student import student_quantile
from engine.supervision import checkpoint

_DF_RANGE = (1.0, 300.0)
_DECIMALS = 7
_LEAST_SPREAD = 5e-4
# With fewer rows than this for each column, the likeliest matrix is mostly noise.
_ROWS_PER_COLUMN = 2


def fit_elliptical(
    u: Array, taus: Array, names: tuple[str, ...], student: bool, method: str
) -> tuple[CopulaN, list[str]]:
    dim, rows = u.shape
    corr, notes = np.sin(np.pi / 2 * taus), []
    if short := rows < _ROWS_PER_COLUMN * dim:
        corr, share = _shrunk(corr, rows)
        notes.append(
            f"{rows:,} rows are too few for the correlations of {dim} series, so they were shrunk "
            f"{share:.0%} of the way to their average, and AIC and BIC mean little. A factor "
            "copula needs far fewer rows."
        )
    values, vectors = np.linalg.eigh(corr)
    if values[0] < 1e-6:
        corr = _unit_diagonal((vectors * np.maximum(values, max(-values[0], 1e-4))) @ vectors.T)
        most = ", ".join(names[k] for k in np.argsort(-np.abs(vectors[:, 0]))[:3])
        notes.append(
            f"The matrix sin(πτ/2) is not positive definite (least eigenvalue {values[0]:.2g}), "
            f"chiefly through {most}. The fit starts from a repaired one."
        )
    climb = method == "mle" and not short
    if not student:
        return GaussianN(_rounded(_likeliest(ndtri(u), corr, None) if climb else corr)), notes
    # Ranks repeat across columns, so each distinct one is transformed once.
    levels, places = np.unique(u, return_inverse=True)
    places = places.reshape(u.shape)

    def scores(df: float) -> Array:
        return student_quantile(levels, df)[places]

    def best_df(corr: Array) -> float:
        def loss(log_df: float) -> float:
            checkpoint()
            return -student_logpdf(scores(math.exp(log_df)), root, math.exp(log_df)).sum()

        root, span = _root(corr), np.log(_DF_RANGE)
        found = minimize_scalar(loss, bounds=span, method="bounded", options={"xatol": 1e-3})
        return round(math.exp(found.x), 3)

    df = best_df(corr)
    for _ in range(8 if climb else 0):
        corr = _likeliest(scores(df), corr, df)
        df, before = best_df(corr), df
        if abs(df / before - 1) < 2e-3:
            break
    return StudentTN(_rounded(corr), df), notes


def _likeliest(x: Array, corr: Array, df: float | None) -> Array:
    """At the peak, R = S + R Λ R for the weighted scatter S and a diagonal Λ. Iterate that."""

    def loglik(corr: Array) -> float:
        try:
            root = _root(corr)
        except np.linalg.LinAlgError:
            return -math.inf
        # Where two series nearly always rank alike, the likelihood grows without end.
        if np.diag(root).min() < _LEAST_SPREAD:
            return -math.inf
        return float(
            np.sum(gaussian_logpdf(x, root) if df is None else student_logpdf(x, root, df))
        )

    (dim, rows), height = x.shape, loglik(corr)
    for _ in range(100):
        checkpoint()
        distance = (solve_triangular(_root(corr), x, lower=True) ** 2).sum(axis=0)
        scatter = (x if df is None else x * ((df + dim) / (df + distance))) @ x.T / rows
        multipliers = np.linalg.solve(corr * corr, 1 - np.diag(scatter))
        step = scatter + (corr * multipliers) @ corr - corr
        for share in (1, 0.5, 0.1, 0.01):
            if (gain := loglik(corr + share * step) - height) > 0:
                corr, height = corr + share * step, height + gain
                break
        if gain < 1e-4 * dim:
            break
    return corr


def _shrunk(corr: Array, rows: int) -> tuple[Array, float]:
    """Toward one common correlation, by the share of the entries' spread that is noise."""
    pairs = corr[np.triu_indices(len(corr), 1)]
    share = float(np.clip(np.mean((1 - pairs**2) ** 2) / rows / max(pairs.var(), 1e-12), 0.1, 1))
    target = np.where(np.eye(len(corr), dtype=bool), 1, max(pairs.mean(), 0))
    return (1 - share) * corr + share * target, share


def _root(corr: Array) -> Array:
    return np.asarray(np.linalg.cholesky(corr), float)


def _unit_diagonal(matrix: Array) -> Array:
    sizes = np.sqrt(np.diag(matrix))
    return matrix / np.outer(sizes, sizes)


def _rounded(corr: Array) -> Array:
    """Short numbers make a short recipe, unless rounding would cost the matrix its rank."""
    corr = _unit_diagonal((corr + corr.T) / 2)
    safe = np.linalg.eigvalsh(corr)[0] > 10 * len(corr) * 10.0**-_DECIMALS
    return corr.round(_DECIMALS) if safe else corr
