"""Defaults that depend on each other: loss laws, tranches, baskets and loss through time."""

from engine.credit.contracts import (
    CreditContract,
    KthToDefault,
    Legs,
    Tranche,
    expected_loss,
    par_spread,
    spread_deltas,
)
from engine.credit.curves import BASIS_POINT, HazardCurve, bootstrap_cds
from engine.credit.implied import ImpliedCorrelations, implied_correlations
from engine.credit.laws import SKETCH
from engine.credit.limits import LargePool, basel_capital, large_pool, large_pool_loss
from engine.credit.loss_law import LossLaw
from engine.credit.market import MAX_NAMES, CreditMarket
from engine.credit.models import CommonShock, Frailty, OneFactor
from engine.credit.pool_tables import example_pool, read_pool
from engine.credit.structural import BlackCox, Merton
from engine.credit.sweeps import SWEPT_TAUS, legs_against_tau
from engine.credit.through_time import CumulativeLoss, cumulative_loss
from engine.credit.timing import default_times, survival_given_default

__all__ = [
    "BlackCox",
    "CommonShock",
    "CreditMarket",
    "Frailty",
    "HazardCurve",
    "KthToDefault",
    "Merton",
    "OneFactor",
    "Tranche",
    "basel_capital",
    "bootstrap_cds",
    "cumulative_loss",
    "default_times",
    "example_pool",
    "expected_loss",
    "implied_correlations",
    "large_pool",
    "large_pool_loss",
    "par_spread",
    "read_pool",
    "spread_deltas",
    "survival_given_default",
]
