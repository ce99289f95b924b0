"""A copula held against the data: in the tails, over the square, and as a density."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.empirical import Empirical
from engine.copulas.measures import cell_masses
from engine.copulas.rotation import reflect
from engine.fitting.observations import PseudoObservations
from engine.fitting.ties import as_observed


class TailConcentration(NamedTuple):
    """The share of joint extremes at each level, with Wilson's 95% interval."""

    q: Array
    observed: Array
    low: Array
    high: Array


def observed_tails(ranks: PseudoObservations) -> TailConcentration:
    """With negative dependence, the tails are the opposite corners."""
    empirical = Empirical(ranks.u, ranks.v if ranks.tau >= 0 else -ranks.v)
    nearest = min(max(5 / ranks.size, 0.005), 0.25)
    half = nearest + (0.5 - nearest) * np.linspace(0, 1, 45) ** 1.5
    q = np.concatenate([half, 1 - half[-2::-1]])
    share, widening = empirical.tail_concentration(q), 1.96**2 / ranks.size / np.minimum(q, 1 - q)
    centre = (share + widening / 2) / (1 + widening)
    reach = np.sqrt(widening * (share * (1 - share) + widening / 4)) / (1 + widening)
    return TailConcentration(q, share, centre - reach, centre + reach)


def expected_tails(copula: Copula, ranks: PseudoObservations, q: Array) -> Array:
    """What `observed_tails` would give if the data, ties and all, came from `copula`."""
    seen = as_observed(copula, ranks)
    return (reflect(seen) if ranks.tau < 0 else seen).tail_concentration(q)


def cdf_gap(copula: Copula, ranks: PseudoObservations, q: Array) -> Array:
    """The empirical copula less `copula` on the grid q x q, both spread over the data's ties."""
    observed = Empirical(ranks.u, ranks.v).cdf(q[:, None], q)
    return observed - as_observed(copula, ranks).cdf(q[:, None], q)


def normal_scores(ranks: PseudoObservations) -> tuple[Array, Array]:
    return ndtri(ranks.u), ndtri(ranks.v)


def normal_score_density(copula: Copula, reach: float, cells: int) -> tuple[Array, Array]:
    """Cell centres within `reach` of 0, and the mean density in each under normal margins."""
    edges = np.linspace(-reach, reach, cells + 1)
    masses = cell_masses(copula.cdf(ndtr(edges)[:, None], ndtr(edges)))
    return (edges[1:] + edges[:-1]) / 2, np.maximum(masses, 0) / np.diff(edges)[0] ** 2
