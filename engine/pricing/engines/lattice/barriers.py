"""Weights that cut a lattice at a barrier which may lie anywhere between its nodes."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from engine.arrays import Array
from engine.numerics.interpolation import linear

_HALF_WIDTH = 8
_OFFSETS = np.linspace(-_HALF_WIDTH, _HALF_WIDTH, 4097)
_RISE = cumulative_trapezoid(np.sinc(_OFFSETS) * np.kaiser(_OFFSETS.size, 9), initial=0)
_RISE /= _RISE[-1]


def soft_step(nodes: Array) -> Array:
    """The unit step as a lattice can hold it, at distances counted in nodes.

    It is the integral of a windowed sinc, so a sum against it integrates a smooth density from
    the barrier up with far less error than whole or fractional cells leave.
    """
    if nodes.ndim == 1:
        return np.interp(nodes, _OFFSETS, _RISE)
    # A whole table is quicker to read without a search, and only near the step.
    weights = (nodes > 0).astype(nodes.dtype)
    near = np.abs(nodes) < _HALF_WIDTH
    position = (nodes[near] + _HALF_WIDTH) * ((_OFFSETS.size - 1) / (2 * _HALF_WIDTH))
    weights[near] = linear(_RISE, position)
    return weights


class Nodes(NamedTuple):
    """Evenly spaced nodes along and across the diagonal, in any order, and their spacings."""

    along: Array
    across: Array
    along_step: float
    across_step: float

    def keep_above(self, masses: Array, ridge: Array, barriers: Array, sign: int) -> None:
        """Weigh masses by (across, along), and the ridge, in place: both above their barriers.

        That is: along > barriers[0], and sign (along + across - barriers[1]) > 0.
        """
        first, second = barriers
        in_nodes = ((self.along - second) / self.along_step).astype(masses.dtype)
        over_first = soft_step((self.along - first) / self.along_step).astype(masses.dtype)
        over_second = soft_step(in_nodes).astype(masses.dtype)
        if sign > 0:
            ridge *= over_first if first >= second else over_second
        else:
            ridge *= (over_first - over_second) * (first < second)
        # The barriers meet at across = second - first. On each side of there, the weights are
        # smooth from line to line, so a soft step may join the two.
        before = 1 - soft_step((self.across - (second - first)) / self.across_step)
        lines = np.flatnonzero(before)
        slanted = soft_step(
            (self.across[lines, None] / self.along_step).astype(masses.dtype) + in_nodes
        )
        slanted -= over_first
        slanted *= (sign * before[lines, None]).astype(masses.dtype)
        slanted *= masses[lines]
        masses *= over_first * (sign > 0)
        masses[lines] += slanted
