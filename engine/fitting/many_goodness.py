"""Goodness of fit for many variables: the Rosenblatt transform should be independent uniforms."""

import numpy as np
from scipy.special import chdtr, chdtrc

from engine.arrays import Array
from engine.fitting.many import FitN, fit_many
from engine.supervision import stage


def bootstrap(fitted: FitN, count: int, rng: np.random.Generator) -> tuple[float, Array]:
    """The data's statistic, and that of each sample drawn from the fit and fitted anew.

    It is the larger of two `departures`, each in standard deviations of all the samples' logs.
    """
    found, ordered = [departures(fitted)], np.sort(fitted.data.u, axis=1)
    for index in range(count):
        with stage(index, count):
            ranks = fitted.copula.sample(fitted.size, rng).T.argsort(axis=1).argsort(axis=1)
            # The data's own ranks in the drawn order, so that ties recur.
            sample = np.take_along_axis(ordered, ranks, axis=1).T
            found.append(departures(fit_many(type(fitted.copula), sample, **fitted.options)))
    logs = np.log(np.maximum(found, 1e-3))
    statistics = ((logs - logs.mean(axis=0)) / np.maximum(logs.std(axis=0), 1e-9)).max(axis=1)
    return float(statistics[0]), statistics[1:]


def departures(fitted: FitN) -> tuple[float, float]:
    """How far the transform's normal scores are from their law in size, and in correlation.

    The first is Anderson and Darling's distance of their squared length from chi-square (Breymann,
    Dias and Embrechts, 2003). The second is n times the sum of their squared correlations.
    """
    scores = fitted.residuals()
    (rows, dim), lengths = scores.shape, np.sort((scores**2).sum(axis=1))
    below, above = (np.log(np.maximum(law(dim, lengths), 1e-300)) for law in (chdtr, chdtrc))
    distance = -rows - np.mean((2 * np.arange(rows) + 1) * (below + above[::-1]))
    return float(distance), float(rows * np.sum(np.triu(np.corrcoef(scores.T), 1) ** 2) + 1)
