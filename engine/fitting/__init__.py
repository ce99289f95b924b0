"""Fitting families to ranks, with standard errors and a test of fit."""

from engine.fitting.calibration import calibrate_nu
from engine.fitting.fits import Fit, fit, fit_markov, rank_families
from engine.fitting.goodness import goodness_of_fit
from engine.fitting.rolling import rolling_tau

__all__ = [
    "Fit",
    "calibrate_nu",
    "fit",
    "fit_markov",
    "goodness_of_fit",
    "rank_families",
    "rolling_tau",
]
