"""The evolving copula as a surface, as contours and as a cloud of particles."""

import numpy as np

from components.figures import (
    Chart,
    Note,
    Points,
    Result,
    copula_map,
    copula_surface,
    singular_notes,
    square_axes,
)
from components.figures.theme import Colour
from components.state import State
from engine import cached
from engine.copulas import Copula
from engine.data import ECB_CREDIT, data_behind
from pages.evolution.clock import Clock
from pages.evolution.decay import decay_chart

_PARTICLES = 1200
_THIRDS: dict[str, Colour] = {"u began low": 0, "in the middle": "muted", "high": 1}


def surface(state: State) -> Result:
    clock = Clock(state)
    picture = clock.picture()
    panels = [copula_surface(picture, state.quantity), copula_map(picture, state.quantity)]
    return Result(
        panels, clock.readings(), [clock.progress(), *singular_notes(picture), *_source(state)]
    )


def particles(state: State) -> Result:
    clock = Clock(state)
    # The discrete scheme's cells have no particles of their own, so its points are a sample.
    points = clock.picture().sample(_PARTICLES, state.seed)
    origin = points if clock.discrete else _origin(state.copula, state.seed)
    third = np.minimum(origin[:, 0] * 3, 2).astype(int)
    u, v = points.T
    layers = [
        Points(
            u[third == i], v[third == i], "" if clock.discrete else name, colour=colour, size=4.5
        )
        for i, (name, colour) in enumerate(_THIRDS.items())
    ]
    caption = "Each particle takes a normal step of variance 2νt, and the walls reflect it."
    if clock.discrete:
        caption = "A sample of the scheme's cells, from the same random numbers at every step."
    cloud = Chart("Particles", *square_axes(), layers, square=True, caption=caption)
    verdict = (
        f"{_same_side(points):.0%} of the particles lie in the lower left or upper right quarter, "
        f"against {_same_side(_origin(state.copula, state.seed)):.0%} at the "
        f"{'end' if clock.backward else 'start'} and 50% once mixed."
    )
    notes = [Note(verdict, verdict=True), *_source(state)]
    return Result([cloud, decay_chart(clock)], clock.readings(), notes)


def _same_side(points: np.ndarray) -> float:
    return float(np.mean((points[:, 0] < 0.5) == (points[:, 1] < 0.5)))


@cached
def _origin(start: Copula, seed: int) -> np.ndarray:
    return start.sample(_PARTICLES, seed)


def _source(state: State) -> list[Note]:
    data = data_behind(state.copula)
    if data is None or data.table != "ecb":
        return []
    return [Note(f"Daily returns of {data.x} and {data.y}; t is in years. {ECB_CREDIT}")]
