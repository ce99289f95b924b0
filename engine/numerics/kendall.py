"""Kendall's tau of every pair of columns."""

from itertools import combinations

import numpy as np
from scipy.stats import kendalltau, rankdata

from engine.arrays import Array
from engine.supervision import checkpoint

# Past this many rows for each column, sorting each pair beats one product of all signs.
_ROWS_PER_COLUMN = 50


def sample_kendall(x: Array, y: Array) -> float:
    """Tau-b, and 0 for a constant."""
    return float(np.nan_to_num(kendalltau(x, y, method="asymptotic").statistic))


def kendall_table(values: Array) -> Array:
    """Tau-b for each two columns of an (n, d) array."""
    rows, count = values.shape
    if rows < _ROWS_PER_COLUMN * count:
        return _from_signs(rankdata(values, axis=0).astype(np.float32))
    table, pairs = np.eye(count), list(combinations(range(count), 2))
    for done, (i, j) in enumerate(pairs):
        checkpoint(done / len(pairs))
        table[i, j] = table[j, i] = sample_kendall(values[:, i], values[:, j])
    return table


def _from_signs(ranks: np.ndarray) -> Array:
    rows, count = ranks.shape
    ranks, total = np.ascontiguousarray(2 * ranks), np.zeros((count, count))
    for lag in range(1, rows):
        checkpoint(1 - (1 - lag / rows) ** 2)
        signs = ranks[lag:] - ranks[:-lag]
        np.clip(signs, -1, 1, out=signs)
        total += signs.T @ signs
    untied = np.sqrt(np.maximum(np.diag(total), 1))
    table = total / np.outer(untied, untied)
    np.fill_diagonal(table, 1)
    return table
