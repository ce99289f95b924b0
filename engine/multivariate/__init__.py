"""Copulas of many variables."""

from engine.multivariate.archimedean import ArchimedeanN, NestedArchimedean
from engine.multivariate.base import CopulaN
from engine.multivariate.correlation import (
    NotPositiveDefinite,
    equicorrelation,
    nearest_correlation,
)
from engine.multivariate.diagrams import Diagram
from engine.multivariate.elliptical import GaussianN, StudentTN
from engine.multivariate.factor import FactorCopula
from engine.multivariate.joint import Joint
from engine.multivariate.vine import Vine

__all__ = [
    "ArchimedeanN",
    "CopulaN",
    "FactorCopula",
    "GaussianN",
    "Joint",
    "NestedArchimedean",
    "StudentTN",
    "Vine",
    "nearest_correlation",
]
