"""What a copula says of data with ties, where a value is known only to an interval of ranks."""

from functools import partial

import numpy as np
from scipy.special import logsumexp

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.fitting.observations import PseudoObservations

# A smaller difference of probabilities is largely rounding, so the density is integrated instead.
_TINY = 1e-9
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_CELLS = 24


def log_likelihoods(copula: Copula, ranks: PseudoObservations) -> Array:
    """Each row's log density, or the log of its mean over the row's intervals."""
    if not ranks.tied_share:
        # Ranks need no checks, which would take a tenth of a search's time.
        return copula._evaluate("logpdf", ranks.u, ranks.v)
    x, y, place = ranks.distinct
    return log_mean_density(copula, x, y)[place]


def log_mean_density(copula: Copula, x: Array, y: Array) -> Array:
    """A mean, not a probability, so that independence scores 0 whatever the ties."""
    across, up = x[2] - x[1], y[2] - y[1]
    wide, tall = across > 0, up > 0
    mass = np.ones(across.size)
    if (rows := wide & tall).any():
        corners = copula.cdf(x[1:, None, rows], y[None, 1:, rows])
        mass[rows] = (corners[1, 1] - corners[0, 1]) - (corners[1, 0] - corners[0, 0])
    if (rows := wide & ~tall).any():
        mass[rows] = np.diff(copula.hfunc2(x[1:, rows], y[1:, rows]), axis=0)[0]
    if (rows := tall & ~wide).any():
        mass[rows] = np.diff(copula.hfunc1(x[1:, rows], y[1:, rows]), axis=0)[0]
    logs = np.log(np.maximum(mass, _TINY) / np.where(wide, across, 1) / np.where(tall, up, 1))
    if (rows := ~wide & ~tall).any():
        logs[rows] = copula.logpdf(x[1, rows], y[1, rows])
    if (rows := mass < _TINY).any():
        shares = (_NODES[:, None] + 1) / 2
        u, v = x[1, rows] + shares * across[rows], y[1, rows] + shares * up[rows]
        weights = np.log(np.outer(_WEIGHTS, _WEIGHTS) / 4)[..., None]
        logs[rows] = logsumexp(copula.logpdf(u[:, None], v[None]) + weights, axis=(0, 1))
    return logs


class TiedConcordance:
    """Concordant less discordant pairs, as a share of all, in the data and under a copula.

    Tau-b of tied data is not the copula's tau. So both are taken on one grid that splits no tie.
    """

    def __init__(self, ranks: PseudoObservations) -> None:
        (self.across, self.i), (self.up, self.j) = _grid(ranks.u), _grid(ranks.v)
        counts = np.zeros((self.across.size, self.up.size))
        np.add.at(counts, (self.i + 1, self.j + 1), 1)
        self.table = counts.cumsum(axis=0).cumsum(axis=1) / ranks.size
        # A row is not paired with itself.
        self.observed = self._mean(self.table) * ranks.size / (ranks.size - 1)

    def expected(self, copula: Copula) -> float:
        return self._mean(copula.cdf(self.across[:, None], self.up))

    def influence(self, copula: Copula) -> Array:
        """Each row's effect on observed less expected, which includes its pull on the grid."""
        u, v = self.across[:, None], self.up
        signs = self._signs(copula.cdf(u, v))
        by_u = np.sum(np.diff(copula.hfunc1(u[1:-1], v)) * np.diff(signs, axis=0), axis=1)
        by_v = np.sum(np.diff(copula.hfunc2(u, v[1:-1]), axis=0) * np.diff(signs), axis=0)
        above_u, above_v = (np.append(np.cumsum(by[::-1])[::-1], 0) for by in (by_u, by_v))
        return 2 * (self._signs(self.table)[self.i, self.j] + above_u[self.i] + above_v[self.j])

    def _signs(self, table: Array) -> Array:
        """The mean concordance of a point in each cell with all others."""
        corners = table[1:, 1:] + table[:-1, 1:] + table[1:, :-1] + table[:-1, :-1]
        across, up = (edges[1:] + edges[:-1] for edges in (self.across, self.up))
        return corners - across[:, None] - up + 1

    def _mean(self, table: Array) -> float:
        return float(np.sum(np.diff(np.diff(table, axis=0)) * self._signs(table)))


def _grid(u: Array) -> tuple[Array, np.ndarray]:
    """Edges, spaced evenly both in probability and among distinct values, and each row's cell."""
    _, level, counts = np.unique(u, return_inverse=True, return_counts=True)
    tops, shares = np.cumsum(counts) / u.size, np.linspace(0, 1, _CELLS + 1)[1:]
    last = np.union1d(np.searchsorted(tops, shares), np.ceil(shares * tops.size).astype(int) - 1)
    return np.append(0, tops[last]), np.searchsorted(last, level)


class SpreadOverTies(Copula):
    """A copula with its mass spread evenly over each tie, as `Empirical` spreads the data's."""

    copula: Copula
    # Rows of low and high ends.
    x_ties: Array
    y_ties: Array

    def _cdf(self, u: Array, v: Array) -> Array:
        (us, across), (vs, up) = _ends(self.x_ties, u), _ends(self.y_ties, v)
        return np.sum(self.copula.cdf(us[:, None], vs[None]) * across[:, None] * up, axis=(0, 1))


def as_observed(copula: Copula, ranks: PseudoObservations) -> Copula:
    """What the data's empirical copula tends to if `copula` is right."""
    if not ranks.tied_share:
        return copula
    distinct = partial(np.unique, axis=1)
    return SpreadOverTies(copula, distinct(ranks.x[1:]), distinct(ranks.y[1:]))


def _ends(ties: Array, u: Array) -> tuple[Array, Array]:
    """The ends of the tie that holds each u, or u twice, and the weights that give u back."""
    low, high = ties[:, np.maximum(np.searchsorted(ties[0], u) - 1, 0)]
    inside = (low < u) & (u < high)
    share = np.where(inside, (u - low) / (high - low), 0)
    return np.where(inside, [low, high], u), np.array([1 - share, share])
