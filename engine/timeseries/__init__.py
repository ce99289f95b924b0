"""Volatility and dependence that move: filtered from data, fitted, simulated and forecast."""

from engine.timeseries.base import DependencePath, DynamicCopula, dynamic_models
from engine.timeseries.clustering import clustered_series, clustering_test, garch_residuals
from engine.timeseries.dcc import DCC
from engine.timeseries.fits import DynamicFit, fit_dynamic
from engine.timeseries.garch import Garch, VolatilityPath
from engine.timeseries.garch_fits import GARCH_MODELS, INNOVATIONS, GarchFit, fit_garch
from engine.timeseries.gas import GAS
from engine.timeseries.patton import Patton
from engine.timeseries.switching import Switching

__all__ = [
    "DCC",
    "GAS",
    "Garch",
    "Patton",
    "Switching",
    "clustering_test",
    "fit_dynamic",
    "fit_garch",
    "garch_residuals",
]
