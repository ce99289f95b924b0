"""The sine series of C - uv, which the heat equation damps term by term (Yoshizawa, ch. 2).

`time` is nu t throughout this package.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone
from engine.copulas.checkerboard import Checkerboard
from engine.copulas.rotation import Symmetry, Turned
from engine.evolution.parts import is_small_checkerboard, linear_parts
from engine.numerics.estimates import richardson

# Cells along a side of the lattices on which a start is sampled, tried in this order.
LATTICES = (128, 256, 512, 1024)
# A lattice needs this many cells to the kernel's standard deviation.
CELLS_PER_SPREAD = 3
_PROBES = np.linspace(0.02, 0.98, 33)


def modes_for(time: float) -> int:
    """Later terms are damped below 1e-14."""
    return math.ceil(1.8 / math.sqrt(time)) + 1


def waves(x: Array, modes: int, slope: bool = False) -> Array:
    """sin(m pi x) for m = 1 ... modes, or its derivative: one row for each x."""
    # Repeated turns of a unit vector are several times quicker than as many sines.
    turns = np.cumprod(np.broadcast_to(np.exp(1j * np.pi * x)[:, None], (x.size, modes)), axis=1)
    return np.pi * np.arange(1, modes + 1) * turns.real if slope else turns.imag.copy()


@dataclass(frozen=True)
class SineSeries:
    """The amplitudes of sin(m pi u) sin(n pi v), and an estimate of their error."""

    amplitudes: Array
    doubt: Array

    def after(self, time: float, modes: int) -> "SineSeries":
        modes = min(modes, len(self.amplitudes))
        decay = np.exp(-((np.pi * np.arange(1, modes + 1)) ** 2) * time)
        damping = np.outer(decay, decay)
        return SineSeries(
            *(part[:modes, :modes] * damping for part in (self.amplitudes, self.doubt))
        )

    def largest_doubt(self, slope: bool = False) -> float:
        """The error of the cdf or, with `slope`, of the density."""
        basis = waves(_PROBES, len(self.doubt), slope)
        return float(np.abs(basis @ self.doubt @ basis.T).max())


def rank_correlations(amplitudes: Array) -> tuple[float, float]:
    """Kendall's tau and Spearman's rho, from tau = 1 - 4 * integral of C_u C_v."""
    means, products = _integrals(len(amplitudes))
    volume = means @ amplitudes @ means
    crossed = np.vdot(amplitudes @ products.T, products @ amplitudes)
    return float(8 * volume - 4 * crossed), float(12 * volume)


@lru_cache(maxsize=1)
def _all_integrals() -> tuple[Array, Array]:
    m = np.arange(1.0, 700)
    odd = (m[:, None] + m) % 2 == 1
    # Entry (m, p): the integral of (sin m pi x)' sin p pi x.
    products = 2 * np.outer(m, m) / np.where(odd, m**2 - m[:, None] ** 2, np.inf)
    return 2 * (m % 2) / (np.pi * m), products


def _integrals(modes: int) -> tuple[Array, Array]:
    means, products = _all_integrals()
    return means[:modes], products[:modes, :modes]


@cached
def spectrum(start: Copula, time: float, lattices: tuple[int, ...] = LATTICES) -> SineSeries:
    """The series at `time`: exact for M, W and checkerboards, and from a lattice otherwise."""
    start, modes = start.reduced(), modes_for(time)
    if (parts := linear_parts(start)) is not None:
        total = np.zeros((2, modes, modes))
        for weight, part in parts:
            inner = spectrum(part, time, lattices)
            total += weight * np.array([inner.amplitudes, inner.doubt])
        return SineSeries(total[0], total[1])
    if isinstance(start, Turned):
        inner = spectrum(start.copula, time, lattices)
        return SineSeries(
            *(_turned(part, start.symmetry) for part in (inner.amplitudes, inner.doubt))
        )
    if isinstance(start, Comonotone):
        exact = np.diag(2 / (np.pi * np.arange(1, modes + 1)) ** 2)
    elif is_small_checkerboard(start):
        exact = _checkerboard_amplitudes(start, _rounded_up(modes))
    else:
        return _from_lattices(start, time, lattices)
    return SineSeries(exact, np.zeros_like(exact)).after(time, modes)


def _rounded_up(modes: int) -> int:
    """So that nearby times share one transform."""
    return min(1 << (modes - 1).bit_length(), -(-modes // 32) * 32)


def _turned(amplitudes: Array, symmetry: Symmetry) -> Array:
    # A flip changes the sign of C - uv, and again of each even mode.
    signs = (-1.0) ** np.arange(1, len(amplitudes) + 1)
    amplitudes = amplitudes.T if symmetry.swap else amplitudes
    return amplitudes * signs[:, None] ** symmetry.flip_u * signs**symmetry.flip_v


@cached
def _checkerboard_amplitudes(board: Checkerboard, modes: int) -> Array:
    """By parts, an amplitude is 4 E[cos(m pi U) cos(n pi V)] / (pi^2 m n)."""
    m = np.arange(1, modes + 1)
    x, y = (
        np.diff(waves(edges, modes), axis=0) / np.outer(np.diff(edges), (np.pi * m) ** 2)
        for edges in board.edges
    )
    return 4 * x.T @ (board.masses @ y)


def _from_lattices(start: Copula, time: float, lattices: tuple[int, ...]) -> SineSeries:
    """The trapezoid rule, which keeps a copula a copula and is very accurate on a smooth one.

    A kink leaves an error of second order, which Richardson's step removes. Each lattice is judged
    against its halves, both ways, and the finer ones are tried until one way is good enough.
    """
    modes, needed = modes_for(time), CELLS_PER_SPREAD / math.sqrt(2 * time)

    def shortfall(candidate: SineSeries) -> float:
        density = candidate.largest_doubt(slope=True) / (1e-5 * max(1, 1e-3 / time))
        return max(candidate.largest_doubt() / 1e-7, density)

    for cells in [cells for cells in lattices if cells >= needed] or lattices[-1:]:
        fine, half, quarter = _trapezoid_amplitudes(start, cells, _rounded_up(modes))
        limit, limit_before = richardson(fine, half), richardson(half, quarter)
        # The whole change counts as doubt, since a rough start converges unevenly.
        plain = SineSeries(fine, fine - half).after(time, modes)
        improved = SineSeries(limit, limit - limit_before).after(time, modes)
        best = min(plain, improved, key=shortfall)
        if shortfall(best) <= 1:
            break
    return best


@cached
def _trapezoid_amplitudes(start: Copula, cells: int, modes: int) -> list[Array]:
    excess, sines = _excess(start, cells), waves(np.linspace(0, 1, cells + 1), modes)
    return [(2 * k / cells) ** 2 * sines[::k].T @ excess[::k, ::k] @ sines[::k] for k in (1, 2, 4)]


@cached
def _excess(start: Copula, cells: int) -> Array:
    nodes = np.linspace(0, 1, cells + 1)
    return start.cdf(nodes[:, None], nodes) - np.outer(nodes, nodes)
