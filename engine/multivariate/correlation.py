"""Correlation matrices: checking them, repairing them, and taking their root."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from engine.arrays import Array, as_numbers, keeps_labels
from engine.errors import InputError

Matrix = tuple[tuple[float, ...], ...]

MAX_DIM = 1000
_DECIMALS = 4
_ROUNDING = 1e-9


class NotPositiveDefinite(InputError):
    """Correlations that cannot hold together. `nearest` is the closest matrix that can."""

    nearest: Matrix = ()


def checked_correlation(corr: ArrayLike) -> Array:
    matrix = _symmetric(corr) + 0.0
    if not _is_definite(matrix):
        least, nearest = np.linalg.eigvalsh(matrix)[0], nearest_correlation(matrix)
        error = NotPositiveDefinite(
            "The correlation matrix is not positive definite: its least eigenvalue is "
            f"{round(least, 12) + 0:.3g}. The nearest valid one, from nearest_correlation, is "
            f"{nearest.tolist()}.",
            "corr",
        )
        error.nearest = as_tuples(nearest)
        raise error
    return matrix


def _is_definite(matrix: Array) -> bool:
    """Whether every eigenvalue is above 1e-12, which a Cholesky root tells soonest."""
    return not lapack.dpotrf(matrix - 1e-12 * np.eye(len(matrix)))[1]


@keeps_labels
def nearest_correlation(corr: ArrayLike) -> Array:
    """The closest positive definite correlation matrix, to four decimals (Higham, 2002).

    Parameters
    ----------
    corr : array_like
        A symmetric table of correlations that may not hold together.

    Examples
    --------
    >>> cs.nearest_correlation([[1, 0.9, 0.9], [0.9, 1, 0.2], [0.9, 0.2, 1]])[0].round(2)
    array([1. , 0.8, 0.8])
    """
    matrix = _symmetric(corr)
    if _is_definite(matrix):
        return matrix
    # Rounding moves an eigenvalue by less than this.
    least = len(matrix) * 10.0**-_DECIMALS / 2
    correction = np.zeros_like(matrix)
    for _ in range(1000):
        shifted = matrix - correction
        values, vectors = np.linalg.eigh(shifted)
        matrix = (vectors * np.maximum(values, least)) @ vectors.T
        correction = matrix - shifted
        gap = np.abs(np.diag(matrix) - 1).max()
        np.fill_diagonal(matrix, 1)
        if gap < 1e-10:
            break
    return np.round((matrix + matrix.T) / 2, _DECIMALS) + 0.0


def equicorrelation(rho: float, size: int) -> Array:
    return np.where(np.eye(size, dtype=bool), 1.0, rho)


def factor_loadings(corr: ArrayLike) -> Array:
    """L with L L' = corr, whose first column moves all variables together.

    Sobol points are most even in their first coordinates, which should carry the most. Principal
    components do that too, but jump where eigenvalues cross, and the price would jitter.
    """
    values, vectors = np.linalg.eigh(np.asarray(corr))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    size = len(root)
    cosines = np.cos(np.pi / size * np.outer(np.arange(size) + 0.5, np.arange(size)))
    return root @ (cosines / np.linalg.norm(cosines, axis=0))


def _symmetric(corr: ArrayLike) -> Array:
    matrix = as_numbers("corr", corr)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or not 2 <= len(matrix) <= MAX_DIM:
        raise InputError(
            f"corr has shape {matrix.shape}. Give a square matrix of 2 to {MAX_DIM} rows.",
            "corr",
        )
    clipped = np.clip(matrix, -2, 2)
    faults = (
        (np.abs(clipped) > 1 + _ROUNDING, "a correlation lies in [-1, 1]"),
        (np.diag(np.abs(np.diag(clipped) - 1) > _ROUNDING), "the diagonal must be 1"),
        (np.abs(clipped - clipped.T) > _ROUNDING, "the matrix must be symmetric"),
    )
    for wrong, rule in faults:
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"corr has {matrix[row, column]:.6g} in row {row + 1}, column {column + 1}, but "
                f"{rule}.",
                "corr",
            )
    return np.where(np.eye(len(matrix), dtype=bool), 1.0, (matrix + matrix.T) / 2)


def as_tuples(matrix: Array) -> Matrix:
    return tuple(map(tuple, matrix.tolist()))
