"""The structure of a start that the heat equation, being linear, lets us use."""

from typing import TypeGuard

from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.catalogue.frechet import Frechet
from engine.copulas.checkerboard import Checkerboard
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import reflect

# The exact methods cost in proportion to the rows and columns; past this, sampling is cheaper.
_MAX_EDGES = 20_000


def linear_parts(start: Copula) -> list[tuple[float, Copula]] | None:
    """Weights and simpler copulas whose C - uv add up to the start's, if it is such a sum."""
    if isinstance(start, Independence):
        return []
    if isinstance(start, Countermonotone):
        return [(1.0, reflect(Comonotone()))]
    if isinstance(start, Frechet):
        return [(start.p, Comonotone()), (start.q, Countermonotone())]
    return start.parts if isinstance(start, Mixture) else None


def is_small_checkerboard(start: Copula) -> TypeGuard[Checkerboard]:
    return isinstance(start, Checkerboard) and sum(e.size for e in start.edges) <= _MAX_EDGES
