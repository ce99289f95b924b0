"""Sums under any dependence, and processes whose increments depend on the level."""

from engine.convolution.level import convolve, increment_copula, level_copula
from engine.convolution.propagation import level_law, propagate, simulate_paths
from engine.convolution.swaps import swap_strikes
from engine.convolution.timing import MarketTiming, TimingReturn, timed_fund

__all__ = [
    "MarketTiming",
    "TimingReturn",
    "convolve",
    "increment_copula",
    "level_copula",
    "level_law",
    "propagate",
    "simulate_paths",
    "swap_strikes",
    "timed_fund",
]
