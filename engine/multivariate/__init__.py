"""Copulas of many variables."""

from engine.multivariate.archimedean import ArchimedeanN
from engine.multivariate.base import CopulaN, pair_scores
from engine.multivariate.correlation import (
    NotPositiveDefinite,
    equicorrelation,
    nearest_correlation,
)
from engine.multivariate.elliptical import GaussianN, StudentTN

__all__ = ["ArchimedeanN", "CopulaN", "GaussianN", "StudentTN", "nearest_correlation"]
