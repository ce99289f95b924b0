"""The Chapman-Kolmogorov equation as a test, of a process or of a family."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Copula, Gaussian
from engine.copulas.measures import table_kendall_tau
from engine.copulas.rotation import at_tau, family_of, unturned
from engine.display import tabulated
from engine.errors import InputError
from engine.numerics.estimates import Estimate, richardson
from engine.processes.base import Process
from engine.processes.mesh import linear_mesh

_TAU_CELLS, _GAP_CELLS, _DRAFT_CELLS = 64, 112, 32
_NODES = np.linspace(0, 1, 49)


@tabulated("largest")
class CopulaGap(NamedTuple):
    """Two tables of a cdf on the same even nodes, and the numerical error of their difference."""

    product: Array
    whole: Array
    error: float

    @property
    def largest(self) -> float:
        return float(np.abs(self.product - self.whole).max())


def chapman_kolmogorov(
    process: Process, s: float, r: float, t: float, *, draft: bool = False
) -> CopulaGap:
    """C(s, r) * C(r, t) beside C(s, t), which a Markov process makes equal.

    The product is always integrated, even where it has a closed form, so the test is a real one.

    Parameters
    ----------
    process : Process
    s, r, t : float
        Three rising times.
    draft : bool
        Integrate and compare on fewer nodes, for a wider error.

    Returns
    -------
    CopulaGap
        The tables `product` and `whole`, their `largest` gap, and its `error`.

    Examples
    --------
    >>> gap = cs.chapman_kolmogorov(cs.BrownianMotion(), 1, 2, 4)
    >>> gap.largest < gap.error
    True
    """
    if not isinstance(process, Process):
        raise InputError(f"process must be a process, not {process!r:.60}.", "process")
    whole, nodes = process.copula(s, t), linear_mesh(_DRAFT_CELLS if draft else _GAP_CELLS).edges
    ends = _NODES[:: 2 if draft else 1]
    left = process.copula(s, r).cdf(ends[:, None], nodes)
    right = process.copula(r, t).cdf(nodes[:, None], ends)
    if not min(s, t) <= r <= max(s, t):
        raise InputError(f"r = {r:g} is not allowed: it must lie between s and t.", "r")
    fine, coarse = (
        (np.diff(left[:, ::k]) / np.diff(nodes[::k])) @ np.diff(right[::k], axis=0) for k in (1, 2)
    )
    error = float(np.abs(fine - coarse).max()) + process.copula_error
    return CopulaGap(richardson(fine, coarse), whole.cdf(ends[:, None], ends), error)


@cached
def quick_tau(c: Copula) -> Estimate:
    """Exact for a family. Otherwise from one small table, since the full search is too slow."""
    if family_of(unturned(c.reduced()).reduced()):
        return Estimate(c.kendall_tau(), 0.0)
    nodes = linear_mesh(_TAU_CELLS).edges
    table = c.cdf(nodes[:, None], nodes)
    fine, coarse, coarsest = (table_kendall_tau(table[::k, ::k]) for k in (1, 2, 4))
    tau, before = richardson(fine, coarse), richardson(coarse, coarsest)
    return Estimate(float(np.clip(tau, -1, 1)), max(1.2 * abs(tau - before), 1e-5))


def lookalike(c: Copula, tau: float) -> Copula:
    """The member of the family of `c` with this tau or, where there is none, the Gaussian."""
    return at_tau(c, tau) or Gaussian.from_tau(tau)
