"""The stationary Markov chain of a copula: its paths, and how fast it forgets."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.arrays import Array, Seed, as_generator
from engine.copulas import measures, numeric
from engine.copulas.base import Copula, require_copula
from engine.display import tabulated
from engine.errors import InputError
from engine.margins.margin import as_law
from engine.numerics.estimates import richardson
from engine.parameters import Domain
from engine.processes.base import MAX_VALUES
from engine.processes.mesh import linear_mesh
from engine.supervision import checkpoint

_COUNTS, _LAGS = Domain.of("[1, 1e7]", whole=True), Domain.of("[1, 10000]", whole=True)
_CELLS = Domain.of("[8, 1024]", whole=True)
# About this many values cost no more in one call to a copula than the call itself.
_BLOCK = 512
_SETTLED, _SECANT_PASSES = 1e-9, 40


def simulate_chain(
    c: Copula, steps: int, margin: Any = None, paths: int | None = None, rng: Seed = None
) -> Array:
    """`steps` values, each linked to the next by `c`; with `paths`, one row for each chain.

    Values are uniform unless a `margin` is given. Under one seed, they move smoothly with `c`.

    Parameters
    ----------
    c : Copula
    steps : int
    margin : Law or scipy distribution, optional
    paths : int, optional
        The number of chains.
    rng : int or Generator, optional

    Examples
    --------
    >>> cs.simulate_chain(cs.Clayton(3), 100, cs.Margin("t", 4), paths=2, rng=0).shape
    (2, 100)
    """
    link, length = require_copula("c", c).reduced(), _COUNTS.check("steps", steps)
    count = 1 if paths is None else _COUNTS.check("paths", paths)
    law = None if margin is None else as_law("margin", margin)
    if length * count > MAX_VALUES:
        raise InputError(f"steps × paths may be at most {MAX_VALUES:,}. Ask for fewer.", "steps")
    ranks, block = as_generator(rng).random((length, count)), max(_BLOCK // count, 1)
    for start in range(1, length, block):
        checkpoint(start / length)
        _settle(link, ranks[start - 1 : start + block])
    ranks = ranks[:, 0] if paths is None else ranks.T
    return ranks if law is None else law.ppf(ranks)


def _settle(link: Copula, ranks: Array) -> None:
    """Turn the random numbers after the first row into the chain that they drive.

    Every step is taken at once from the present guess, again and again. Each pass makes one more
    row exact, but a few are usually enough: secant slopes carry each correction down the chain.
    """
    p, given, reached = ranks[1:].copy(), None, None
    for done in range(len(p)):
        moved = link.hinv1(ranks[:-1].ravel(), p.ravel()).reshape(p.shape)
        moved = np.clip(moved, numeric.NEAR_ZERO, numeric.NEAR_ONE)
        if done + 1 == len(p) or np.abs(moved - ranks[1:]).max() < _SETTLED:
            ranks[1:] = moved
            return
        scores, following = ndtri(ranks), ndtri(moved)
        if given is not None and done < _SECANT_PASSES:
            run = scores[:-1] - given
            slopes = (following - reached) * run / (run**2 + 1e-22)
            change = _carried(following - scores[1:], np.clip(slopes, -1.2, 1.2))
            moved = ndtr(np.clip(scores[1:] + change, -8, 8))
        ranks[1:], given, reached = moved, scores[:-1], following


def _carried(changes: Array, slopes: Array) -> Array:
    """Solve d[k] = changes[k] + slopes[k] d[k - 1], by doubling the reach of each row."""
    for level in range((len(changes) - 1).bit_length()):
        reach = 2**level
        changes[reach:] += slopes[reach:] * changes[:-reach]
        slopes[reach:] *= slopes[:-reach]
    return changes


@tabulated()
class Decay(NamedTuple):
    """Dependence at lags 1, 2, ..., each with its estimated error."""

    lags: np.ndarray
    tau: Array
    beta: Array
    tau_error: Array
    beta_error: Array

    def summary(self) -> pd.DataFrame:
        """A row for each lag."""
        return pd.DataFrame(self._asdict()).set_index("lags")


def chain_decay(c: Copula, lags: int, cells: int = 256) -> Decay:
    """Kendall's tau and the beta-mixing coefficient of the chain of `c`, up to the lag `lags`.

    Beta is the total variation distance between a lag's copula and independence.

    Parameters
    ----------
    c : Copula
        Of one value and the next.
    lags : int
        The last lag.
    cells : int
        Cells along each side of the grid.

    Returns
    -------
    Decay
        The arrays `lags`, `tau`, `beta`, `tau_error` and `beta_error`.

    Examples
    --------
    >>> cs.chain_decay(cs.Clayton(3), lags=3).tau.round(2)
    array([0.6 , 0.47, 0.38])
    """
    require_copula("c", c)
    count, half = _LAGS.check("lags", lags), _CELLS.check("cells", cells) // 2
    nodes = linear_mesh(2 * half).edges
    table = c.cdf(nodes[:, None], nodes)
    fine, coarse = (_on_cells(table[::k, ::k], nodes[::k], count) for k in (1, 2))
    # Richardson's step assumes a smooth copula. The error allows for one with mass on a curve.
    tau, beta = np.clip(richardson(fine, coarse), [[-1], [0]], 1)
    return Decay(np.arange(1, count + 1), tau, beta, *np.abs(fine - coarse))


def _on_cells(table: Array, nodes: Array, count: int) -> Array:
    """Tau and beta of the chain that moves between cells, by powers of its matrix."""
    widths, masses = np.diff(nodes), np.maximum(measures.cell_masses(table), 0)
    step = masses / np.maximum(masses.sum(axis=1, keepdims=True), 1e-300)
    independent, found = np.outer(widths, widths), np.empty((2, count))
    order = np.sign(np.subtract.outer(nodes[1:], nodes[1:]))
    for lag in range(count):
        checkpoint(lag / count)
        tau = np.vdot(order @ masses, masses @ order)
        found[:, lag] = tau, np.abs(masses - independent).sum() / 2
        masses = masses @ step
    return found
