"""Numbers with their numerical error, and the extrapolation that narrows it."""

from typing import NamedTuple

from engine.arrays import Numbers


class Estimate(NamedTuple):
    """A number, and an estimate of its numerical error."""

    value: float
    error: float


def as_estimate(found: Estimate | float) -> Estimate:
    """A plain number counts as exact."""
    return found if isinstance(found, Estimate) else Estimate(found, 0.0)


def richardson(fine: Numbers, coarse: Numbers, order: int = 2) -> Numbers:
    """The limit of results at steps h and 2h whose error goes as h^order."""
    return fine + (fine - coarse) / (2**order - 1)
