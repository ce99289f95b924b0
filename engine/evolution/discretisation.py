"""How far the discrete scheme lies from the continuous solution."""

import math

import numpy as np

from engine.arrays import Array
from engine.evolution.evolved import evolve_discrete
from engine.evolution.flow import Flow

_MAP_NODES = 65


def scheme_gap(flow: Flow, n: int, steps: int, lam: float) -> tuple[Array, Array]:
    """The scheme less the solution, at the scheme's own nodes (thinned when there are many)."""
    nodes = np.linspace(0, 1, n + 1)[:: math.ceil((n + 1) / _MAP_NODES)]
    scheme, exact = evolve_discrete(flow.start, n, steps, lam), flow.at(steps * lam / n**2)
    return nodes, scheme.cdf(nodes[:, None], nodes) - exact.cdf(nodes[:, None], nodes)


def largest_gap_at(flow: Flow, n: int, amount: float, lam: float) -> float:
    """Whole steps must reach the same time, so lambda is trimmed to fit."""
    steps = math.ceil(amount * n**2 / lam - 1e-9)
    return float(np.abs(scheme_gap(flow, n, steps, min(amount * n**2 / steps, 0.25))[1]).max())
