"""Copulas evolved by the heat equation, continuously or on a grid (Yoshizawa, ch. 2 and 3)."""

import numpy as np
from scipy import fft

from engine.caching import cached
from engine.copulas.base import Copula, require_copula
from engine.copulas.checkerboard import Tabulated
from engine.evolution.flow import Flow
from engine.parameters import parameter
from engine.recipes import register

MAX_CELLS = 1024


class Evolved(Copula):
    copula: Copula
    t: float = parameter(
        "t",
        "time",
        "[0, inf)",
        typical=(1e-5, 1),
        start=0.01,
        log=True,
        advice="To go backward from a copula at time T, evolve that copula by T - t.",
    )
    nu: float = parameter(
        "ν", "speed of diffusion", "[0, inf)", typical=(0.01, 10), default=1.0, log=True
    )

    call = "evolve"

    def _validate(self) -> None:
        require_copula("c", self.copula)

    def _special_case(self) -> Copula | None:
        start, time = self.copula, self.nu * self.t
        while isinstance(start, Evolved):
            time, start = time + start.nu * start.t, start.copula
        return Flow(start).at(time)


class DiscretelyEvolved(Copula):
    copula: Copula
    n: int = parameter(
        "n", "cells along a side", f"[2, {MAX_CELLS}]", typical=(4, 128), start=24, whole=True
    )
    steps: int = parameter(
        "k", "steps", "[0, 1e12]", typical=(1, 10_000), start=20, log=True, whole=True
    )
    lam: float = parameter(
        "λ",
        "weight of each neighbour",
        "(0, 0.25]",
        typical=(0.005, 0.25),
        start=0.2,
        advice="Above 1/4 the scheme is unstable; take more steps instead.",
    )

    call = "evolve_discrete"

    def _validate(self) -> None:
        require_copula("c", self.copula)

    def _special_case(self) -> Copula | None:
        return _after_steps(self)


@cached
def _after_steps(scheme: DiscretelyEvolved) -> Tabulated:
    """The sine transform diagonalises one step, so any number of them costs the same."""
    nodes = np.linspace(0, 1, scheme.n + 1)
    table, inner = scheme.copula.cdf(nodes[:, None], nodes), nodes[1:-1]
    if scheme.steps:
        plain, loss = np.outer(inner, inner), 4 * scheme.lam * np.sin(np.pi * inner / 2) ** 2
        factors = (1 - loss[:, None] - loss) ** scheme.steps
        amplitudes = fft.dstn(table[1:-1, 1:-1] - plain, type=1)
        table[1:-1, 1:-1] = plain + fft.idstn(amplitudes * factors, type=1)
    return Tabulated(table, nodes, nodes)


@register
def evolve(c: Copula, t: float, nu: float = 1) -> Copula:
    """`c` after time t under dC/dt = nu * Laplacian(C), with a copula's boundary values.

    Under one seed, each point of its sample began at the same row of the sample of `c`. To go
    backward from a copula known at time T, take `evolve(c, T - t)`.

    Parameters
    ----------
    c : Copula
    t, nu : float
        The time and the rate, from 0 up. Only their product matters.

    Examples
    --------
    >>> round(cs.evolve(cs.Clayton(5), t=0.026).kendall_tau(), 2)
    0.35
    """
    return Evolved(c, t, nu)


@register
def evolve_discrete(c: Copula, n: int, steps: int, lam: float) -> Copula:
    """`c` on an (n + 1)^2 grid after `steps` averagings with its neighbours; bilinear between.

    It approximates `evolve` at nu t = steps * lam / n^2.

    Parameters
    ----------
    c : Copula
    n : int
        Cells along each side, from 2 to 1,024.
    steps : int
        Any number costs the same.
    lam : float
        The weight of each neighbour, above 0 and at most 1/4.

    Examples
    --------
    >>> round(cs.evolve_discrete(cs.Clayton(5), n=60, steps=200, lam=0.2).cdf(0.25, 0.5), 3)
    0.23
    """
    return DiscretelyEvolved(c, n, steps, lam)


def half_life(c: Copula, nu: float = 1.0) -> float | None:
    """The time in which the heat equation halves the tau of `c`, or None if that is 0.

    Parameters
    ----------
    c : Copula
    nu : float
        The rate of the heat equation.

    Examples
    --------
    >>> round(cs.half_life(cs.Clayton(5)), 3)
    0.026
    """
    time = Flow(require_copula("c", c), quick=True).half_life()
    return time and time / Evolved.parameters()["nu"].check("nu", nu)
