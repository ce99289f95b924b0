"""Jumps: Lévy copulas, Pareto copulas, and Poisson processes with a common intensity."""

from engine.levy.copulas import ClaytonLevy, CompleteLevy, IndependentLevy, LevyCopula, LevyMixture
from engine.levy.fit import SIZE_LAWS, JumpFit, fit_jumps, loss_table
from engine.levy.margins import CompoundPoisson, JumpProcess, size_beyond
from engine.levy.pair import JumpPair, drafted_risk, jump_copula, sketched_total
from engine.levy.pareto import ParetoPair
from engine.levy.poisson import PoissonPair, poisson_copula
from engine.levy.series import Jumps, kept_rates, require_few
from engine.levy.tempered import GammaJumps, TemperedStableJumps

__all__ = [
    "ClaytonLevy",
    "CompleteLevy",
    "CompoundPoisson",
    "GammaJumps",
    "IndependentLevy",
    "JumpPair",
    "JumpProcess",
    "LevyCopula",
    "LevyMixture",
    "ParetoPair",
    "PoissonPair",
    "TemperedStableJumps",
    "fit_jumps",
    "jump_copula",
    "poisson_copula",
]
