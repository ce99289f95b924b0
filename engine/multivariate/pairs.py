"""What models of many variables do with their bivariate parts."""

import numpy as np

from engine.copulas import Comonotone, Copula, Countermonotone, Gaussian, Mixture, reflect, rotate
from engine.copulas.rotation import Rotated, at_tau, family_of

_STRONGEST = 0.999


def transposed(c: Copula) -> Copula:
    """The copula of (V, U)."""
    if c.exchangeable:
        return c
    if isinstance(c, Rotated) and c.copula.exchangeable:
        return rotate(c.copula, 360 - c.degrees)
    return rotate(reflect(c), 90)


def shifted(c: Copula, change: float) -> Copula:
    """`c` with its tau moved along its family, or as a Gaussian where the family ends.

    A copula of no family takes in a little perfect dependence.
    """
    if not change:
        return c
    if family_of(c) is None:
        share = min(abs(change), 1)
        return Mixture([c, Comonotone() if change > 0 else Countermonotone()], [1 - share, share])
    tau = float(np.clip(c.kendall_tau() + change, -_STRONGEST, _STRONGEST))
    return at_tau(c, tau) or Gaussian.from_tau(tau)
