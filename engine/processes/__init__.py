"""The copulas of stochastic processes, Markov products, and the chains that they drive."""

from engine.processes.base import Process, process_copula
from engine.processes.chains import chain_decay, simulate_chain
from engine.processes.gaussian import (
    BrownianBridge,
    BrownianMotion,
    GeometricBrownianMotion,
    OrnsteinUhlenbeck,
    PowerClockBrownian,
)
from engine.processes.levy import GammaClockBrownian, StableProcess
from engine.processes.markov_property import chapman_kolmogorov
from engine.processes.products import markov_power, markov_product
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
