"""Kendall's tau of a sample, with its sampling error."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from engine.numerics.estimates import Estimate


def sample_tau(pairs: ArrayLike) -> Estimate:
    """Kendall's tau of independent pairs by (pair, variable), and a 95% margin.

    Its variance is 16 / n times that of 2 C(U, V) - U - V (Hoeffding, 1948).
    """
    ranks = stats.rankdata(pairs, axis=0)
    nodes, (u, v) = np.linspace(0, 1, 49), ranks.T / (len(ranks) + 1)
    below = np.histogram2d(u, v, bins=nodes)[0].cumsum(0).cumsum(1) / len(ranks)
    i, j = (u * len(below)).astype(int), (v * len(below)).astype(int)
    influence = 2 * below[i, j] - below[i, -1] - below[-1, j]
    margin = 1.96 * 4 * influence.std() / math.sqrt(len(ranks))
    return Estimate(float(stats.kendalltau(u, v).statistic), float(margin))
