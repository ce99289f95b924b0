"""How dependence lasts from lag to lag, and whether one series leads another."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.special import chdtrc, ndtri, xlogy

from engine import samples
from engine.arrays import Array
from engine.copulas import Copula
from engine.copulas.measures import cell_masses
from engine.errors import InputError
from engine.fitting import uniform_ranks
from engine.supervision import checkpoint
from engine.timeseries.clustering import LAGS
from engine.timeseries.rows import one_series, rows_in_time
from engine.timeseries.smoothing import cell_edges, kernel_masses

MEASURES = ["phi_squared", "entropy", "hellinger", "kappa", "lambda_squared", "nu"]

_CHAIN_CELLS, _DATA_CELLS, _SHUFFLES = 300, 60, 39
_OWN_DEGREE, _ROWS_A_TERM = 4, 3


def persistence(source: Any, lags: int = 20) -> pd.DataFrame:
    """How far a value and a later one are from independent, at each lag.

    Parameters
    ----------
    source : Copula, Series or array
        The copula of a Markov chain's successive values, or a series. A series' copula at each
        lag is estimated by kernels, which never gives quite 0.
    lags : int

    Returns
    -------
    DataFrame
        By lag: Pearson's `phi_squared`, which tail dependence makes infinite; the relative
        `entropy`; `hellinger`; and the mean size, mean square and maximum of C - uv: `kappa`,
        `lambda_squared` and `nu`. For a series, `attrs["noise"]` holds the level that each passes
        by chance one time in twenty.

    Examples
    --------
    >>> cs.persistence(cs.Gaussian(0.6), 2)["entropy"].round(2).tolist()
    [0.22, 0.07]
    """
    index = pd.RangeIndex(1, LAGS.check("lags", lags) + 1, name="lag")
    if isinstance(source, Copula):
        return pd.DataFrame(_of_chain(source, len(index)), index, MEASURES)
    sample = one_series(source, "source", len(index) + 50)
    samples.require_variation(sample)
    scores, rng = ndtri(uniform_ranks(sample.values[:, 0])), np.random.default_rng(0)
    table = pd.DataFrame([_of_pairs(scores[:-k], scores[k:]) for k in index], index, MEASURES)
    shuffled = [_of_pairs(scores, rng.permutation(scores)) for _ in range(_SHUFFLES)]
    table.attrs["noise"] = dict(zip(MEASURES, np.sort(shuffled, axis=0)[-2].tolist(), strict=True))
    return table


def _of_pairs(first: Array, later: Array) -> list[float]:
    checkpoint()
    return _measures(kernel_masses(np.column_stack([first, later]), _DATA_CELLS, 1.0, 1e-7))


def _of_chain(copula: Copula, lags: int) -> list[list[float]]:
    if copula.singular_share() > 0:
        raise InputError("These measures need a density, which this copula lacks.", "source")
    edges = cell_edges(_CHAIN_CELLS)
    masses = np.maximum(cell_masses(np.asarray(copula.cdf(edges[:, None], edges))), 0)
    step = masses / masses.sum(axis=1, keepdims=True)
    both_low, high_low, both_high, low_high = copula.corner_dependence()
    tails = corners = np.array([[both_low, low_high], [high_low, both_high]]) > 1e-9
    rows = []
    for _ in range(lags):
        checkpoint()
        phi_squared, *others = _measures(masses)
        rows.append([np.inf if tails.any() else phi_squared, *others])
        masses, tails = masses @ step, tails @ corners
    return rows


def _measures(masses: Array) -> list[float]:
    margin = np.diff(cell_edges(len(masses)))
    area, nodes = np.outer(margin, margin), (margin + np.r_[margin[1:], 0]) / 2
    gap, around = np.abs((masses - area).cumsum(axis=0).cumsum(axis=1)), np.outer(nodes, nodes)
    return [
        np.sum((masses - area) ** 2 / area),
        max(np.sum(xlogy(masses, masses / area)), 0),
        np.sum((np.sqrt(masses) - np.sqrt(area)) ** 2) / 2,
        np.sum(gap * around),
        np.sum(gap**2 * around),
        gap.max(),
    ]


def granger_test(cause: Any, effect: Any = None, lags: int = 5) -> pd.DataFrame:
    """Whether `cause` tells anything of the later `effect` that the effect's own past does not.

    Parameters
    ----------
    cause, effect : array_like
        Two series, or a table of the two in that order. Only their ranks count.
    lags : int
        Each lag up to this one is tested, given that many of the effect's own values.

    Returns
    -------
    DataFrame
        By lag: `statistic` and `p_value`, and the partial correlation of the ranks (`direction`)
        and of their distances from the middle (`size`).

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 1000))
    >>> cs.granger_test(x, np.roll(x, 2) * noise, lags=3)["p_value"].lt(1e-6).tolist()
    [False, True, False]
    """
    lags = LAGS.check("lags", lags)
    if effect is not None:
        pair = samples.paired_sample(cause, effect)
        cause = pd.DataFrame(pair.values, pair.labels, list(pair.names))
    sample = rows_in_time(cause, "lags", 50 + lags * (_ROWS_A_TERM * _OWN_DEGREE + 1))
    if len(sample.names) != 2:
        raise InputError(f"The test takes two series, not {len(sample.names)}.", "cause")
    samples.require_variation(sample)
    # A copula's density expands in products of Legendre polynomials of the ranks.
    x, y = (legvander(2 * u - 1, _OWN_DEGREE)[:, 1:] for u in uniform_ranks(sample.values).T)
    n, steps = len(y) - lags, range(1, lags + 1)
    own = np.column_stack([np.ones(n), *(y[lags - k : -k] for k in steps)])
    terms = np.column_stack([y[lags:, :2], *(x[lags - k : -k, :2] for k in steps)])
    # The terms are nearly orthogonal, and a second pass takes out what rounding left of them.
    inverse, rest = np.linalg.pinv(own.T @ own, 1e-12, hermitian=True), terms
    for _ in range(2):
        rest = rest - own @ (inverse @ (own.T @ rest))
    rest[np.abs(rest) < 1e-9] = 0  # what the effect's past explains in full
    later, earlier = rest.T[:2].copy(), rest.T[2:].copy().reshape(lags, 2, n)
    products = (earlier[:, :, None] * later).reshape(lags, 4, n)
    total, spread = products.sum(axis=2), products @ products.mT
    statistic = np.einsum("ki,kij,kj->k", total, np.linalg.pinv(spread, 1e-9), total)
    statistic *= 1 - own.shape[1] / n
    df = np.maximum(np.linalg.matrix_rank(spread, rtol=1e-9), 1)
    scale = np.sqrt(np.sum(earlier**2, axis=2) * np.sum(later**2, axis=1)).clip(1e-300)
    rows = np.column_stack([statistic, chdtrc(df, statistic), total[:, [0, 3]] / scale])
    return pd.DataFrame(
        rows, pd.Index(steps, name="lag"), ["statistic", "p_value", "direction", "size"]
    )
