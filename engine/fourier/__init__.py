"""Copulas implied by a moment generating function."""

from engine.fourier.brownian import BrownianWithDrift, JumpDiffusion
from engine.fourier.implied import WORST_ERROR, FourierCopula, fourier_copula
from engine.fourier.model import LOCATIONS, SCALES, ClockModel, MGFModel, Pair
from engine.fourier.nig import NIG, least_alpha
from engine.fourier.transform_route import Transformed
from engine.fourier.variance_gamma import VarianceGamma

__all__ = [
    "NIG",
    "BrownianWithDrift",
    "JumpDiffusion",
    "MGFModel",
    "VarianceGamma",
    "fourier_copula",
]
