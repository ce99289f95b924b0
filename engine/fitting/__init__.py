"""Fitting families to ranks, with standard errors and a test of fit."""

from engine.fitting.calibration import YEAR, Calibration, calibrate_nu
from engine.fitting.clusters import GROUPINGS, Grouping, dendrogram, grouping
from engine.fitting.diagnostics import (
    cdf_gap,
    expected_tails,
    normal_score_density,
    normal_scores,
    observed_tails,
)
from engine.fitting.fits import Fit, fit, fit_all, fit_markov, fit_ranks, rank_families, ranked
from engine.fitting.goodness import cramer_von_mises, goodness_of_fit
from engine.fitting.many import MODELS, FitN, rank_models
from engine.fitting.observations import (
    PseudoObservations,
    lagged_ranks,
    paired_ranks,
    pseudo_observations,
    uniform_ranks,
)
from engine.fitting.rank_tables import Dependence, dependence
from engine.fitting.rolling import rolling_tau, smoothed_window, tau_band, window_copula
from engine.fitting.rotated_family import (
    RotatedFamily,
    distinct_rotations,
    fittable_families,
    usual_families,
)
from engine.fitting.tau_interval import sample_tau
from engine.fitting.yearly import fits_by_year, parameter_path

__all__ = [
    "Fit",
    "FitN",
    "calibrate_nu",
    "dependence",
    "fit",
    "fit_markov",
    "goodness_of_fit",
    "pseudo_observations",
    "rank_families",
    "rank_models",
    "rolling_tau",
    "tau_band",
]
