"""A kernel estimate of a copula, made in normal scores so that it holds up in the corners."""

from typing import Any

import numpy as np
import scipy
from scipy.special import ndtr, ndtri

from engine import samples
from engine.arrays import Array
from engine.copulas import Copula
from engine.copulas.checkerboard import Tabulated
from engine.errors import InputError
from engine.fitting import uniform_ranks
from engine.parameters import Domain

_FEWEST, _REACH = 20, 4.5
_BANDWIDTHS = Domain.of("[0.05, 5]")


def smooth_copula(x: Any, y: Any = None, bandwidth: float = 1.0) -> Copula:
    """A non-parametric copula with a density: Gaussian kernels on the normal scores of the ranks.

    Parameters
    ----------
    x, y : array_like
        As for `fit`.
    bandwidth : float
        A multiple of the usual width, n^(-1/6) in the scores' own covariance.

    Examples
    --------
    >>> c = cs.smooth_copula(cs.Clayton(2).sample(5000, rng=1))
    >>> round(c.kendall_tau(), 1), round(c.cdf(0.3, 1), 9)
    (0.5, 0.3)
    """
    sample = samples.paired_sample(x, y)
    if len(sample.values) < _FEWEST:
        raise InputError(f"There are too few rows: at least {_FEWEST} are needed.", "x")
    scores = ndtri(uniform_ranks(sample.values))
    masses = kernel_masses(scores, 180, _BANDWIDTHS.check("bandwidth", bandwidth), 1e-13)
    edges = cell_edges(len(masses))
    table = np.pad(masses.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    table[-1], table[:, -1] = edges, edges
    return Tabulated(table, edges, edges)


def cell_edges(cells: int) -> Array:
    """Even in normal scores. The outer cells run on to 0 and 1."""
    return np.r_[0, ndtr(np.linspace(-_REACH, _REACH, cells + 1)[1:-1]), 1]


def kernel_masses(scores: Array, cells: int, bandwidth: float, tolerance: float) -> Array:
    """Each cell's probability, with rows and columns scaled until the margins are uniform."""
    width, step = bandwidth * len(scores) ** (-1 / 6), 2 * _REACH / cells
    # Shrunk, so that the kernels' spread does not weaken the dependence.
    shrink = 1 / np.sqrt(1 + width**2)
    i, j = np.clip((scores * shrink + _REACH) // step, 0, cells - 1).astype(int).T
    counts = np.bincount(i * cells + j, minlength=cells**2).reshape(cells, cells) / len(scores)
    spread = np.cov(scores.T) * (width * shrink) ** 2 + np.eye(2) * step**2 / 24
    (a, b), (_, c) = np.linalg.inv(spread)
    half = min(int(5 * width * shrink / step) + 2, cells)
    d = step * np.arange(-half, half + 1)
    kernel = np.exp(-(a * d[:, None] ** 2 + 2 * b * d[:, None] * d + c * d**2) / 2)
    margin = np.diff(cell_edges(cells))
    masses = scipy.signal.fftconvolve(counts, kernel / kernel.sum(), "same")
    # A trace of independence serves cells beyond the data, and drowns the transform's rounding.
    masses = np.where(masses > 1e-14, masses, 0) + np.outer(margin, margin) * 1e-4 / len(scores)
    columns = np.ones(cells)
    for _ in range(20_000):
        rows = margin / (masses @ columns)
        totals = rows @ masses
        error, columns = np.abs(totals * columns - margin).max(), margin / totals
        if error < tolerance:
            break
    return rows[:, None] * masses * columns
