"""Sums under any dependence, and processes whose increments depend on the level."""

from engine.convolution.array_rqmc import GRAIN, Sketch, sketch
from engine.convolution.half_planes import CLOSE, DISPLAY, SKETCH, Accuracy
from engine.convolution.level import (
    Sum,
    convolve,
    draft_copula,
    increment_copula,
    level_copula,
    quick_sum,
)
from engine.convolution.martingale import mean_by_band
from engine.convolution.parts import is_rough, signed
from engine.convolution.point_masses import cell_densities
from engine.convolution.propagation import (
    Level,
    chain,
    last_level,
    level_law,
    propagate,
    simulate_paths,
    walk,
)
from engine.convolution.stand_ins import with_stand_ins
from engine.convolution.swaps import sketched_strikes, swap_strikes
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
