"""The copulas of stochastic processes, Markov products, and the chains that they drive."""

from engine.processes.base import Paths, Process, process_copula
from engine.processes.chains import Decay, chain_decay, simulate_chain
from engine.processes.gaussian import (
    BrownianBridge,
    BrownianMotion,
    GeometricBrownianMotion,
    OrnsteinUhlenbeck,
    PowerClockBrownian,
)
from engine.processes.levy import GammaClockBrownian, StableProcess
from engine.processes.markov_property import chapman_kolmogorov, lookalike, quick_tau
from engine.processes.products import MarkovPower, has_closed_form, markov_power, markov_product
from engine.processes.simulated import CEVClockBrownian, MarkovClockBrownian

__all__ = [
    "BrownianBridge",
    "BrownianMotion",
    "CEVClockBrownian",
    "GammaClockBrownian",
    "GeometricBrownianMotion",
    "MarkovClockBrownian",
    "OrnsteinUhlenbeck",
    "PowerClockBrownian",
    "Process",
    "StableProcess",
    "chain_decay",
    "chapman_kolmogorov",
    "markov_power",
    "markov_product",
    "process_copula",
    "simulate_chain",
]
