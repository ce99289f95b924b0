"""Volatility and dependence that move: filtered from data, fitted, forecast and backtested."""

from engine.timeseries.backtests import Backtest, backtest
from engine.timeseries.base import DependencePath, DynamicCopula, dynamic_models
from engine.timeseries.breaks import BreakTest, break_test, steepest_stretch
from engine.timeseries.clustering import clustered_series, clustering_test, garch_residuals
from engine.timeseries.convolution_fits import ConvolutionFit, fit_convolution
from engine.timeseries.coverage import coverage_tests, zone_limits
from engine.timeseries.dcc import DCC, ConstantCorrelation
from engine.timeseries.fits import DynamicFit, fit_dynamic
from engine.timeseries.garch import Garch, VolatilityPath
from engine.timeseries.garch_fits import GARCH_MODELS, INNOVATIONS, Estimates, GarchFit, fit_garch
from engine.timeseries.gas import GAS
from engine.timeseries.horizons import forecast_risk
from engine.timeseries.lags import granger_test, persistence
from engine.timeseries.patton import Patton
from engine.timeseries.quantiles import (
    QuantileFit,
    Scatter,
    quantile_autoregression,
    quantile_curve,
    quantile_regression,
    regress,
)
from engine.timeseries.residuals import ResidualCopula, residual_copula
from engine.timeseries.smoothing import smooth_copula
from engine.timeseries.switching import Switching

__all__ = [
    "DCC",
    "GAS",
    "ConstantCorrelation",
    "Garch",
    "Patton",
    "Switching",
    "backtest",
    "break_test",
    "clustering_test",
    "coverage_tests",
    "fit_convolution",
    "fit_dynamic",
    "fit_garch",
    "forecast_risk",
    "garch_residuals",
    "granger_test",
    "persistence",
    "quantile_autoregression",
    "quantile_curve",
    "quantile_regression",
    "residual_copula",
    "smooth_copula",
]
