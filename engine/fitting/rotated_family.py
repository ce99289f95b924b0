"""A family at one rotation, as a function of a point in a box of search coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.family import Family, families, require_family
from engine.copulas.rotation import rotate
from engine.errors import InputError
from engine.fitting.observations import PseudoObservations
from engine.parameters import Parameter

ROTATIONS = (0, 90, 180, 270)

# Past these ends the likelihood can grow without bound, or the family no longer changes.
_RANGES = {
    ("Clayton", "theta"): (-0.5, 1000.0),
    ("StudentT", "df"): (1.0, 300.0),
    ("Tawn", "theta"): (1.0, 60.0),
}
# How many times its slider's range an unbounded parameter is searched.
_REACH = 50


class SearchAxis(NamedTuple):
    """One parameter, on a scale along which the likelihood curves about evenly."""

    low: float
    high: float
    typical: tuple[float, float]
    stretch: Callable[[float], float]
    unstretch: Callable[[float], float]

    def value(self, z: float) -> float:
        for end in (self.low, self.high):
            if abs(z - self.stretch(end)) < 1e-12:
                return end
        return min(max(self.unstretch(z), self.low), self.high)

    def spread(self, shares: Array) -> Array:
        """Coordinates at these shares of the way across the usual range."""
        low, high = (min(max(end, self.low), self.high) for end in self.typical)
        if 0 <= low < high <= 1:
            return np.array([self.stretch(low + share * (high - low)) for share in shares])
        return self.stretch(low) + shares * (self.stretch(high) - self.stretch(low))


def _axis(family: type[Family], name: str, declared: Parameter) -> SearchAxis:
    domain, (left, right) = declared.domain, declared.typical
    reach = _REACH**2 if declared.log else _REACH
    low = domain.low if domain.includes_low else domain.low + 1e-4
    low = max(low, left / reach if declared.log else -reach * max(abs(left), 1))
    high = min(domain.high if domain.includes_high else domain.high - 1e-4, reach * max(right, 1))
    low, high = _RANGES.get((family.__name__, name), (low, high))
    # Toward an excluded 0, as for BB8, ridges of the likelihood are straight in logarithms.
    if declared.log or (domain.low == 0 and not domain.includes_low):
        return SearchAxis(low, high, declared.typical, math.log, math.exp)
    if (low, high) == (-1, 1) and family.example(**{name: 1.0}).singular_share() > 0:
        return SearchAxis(-1 + 1e-9, 1 - 1e-9, declared.typical, math.atanh, math.tanh)
    return SearchAxis(low, high, declared.typical, math.asinh, math.sinh)


@dataclass(frozen=True)
class RotatedFamily:
    family: type[Family]
    rotation: int = 0

    @cached_property
    def axes(self) -> dict[str, SearchAxis]:
        return {name: _axis(self.family, name, p) for name, p in self.family.parameters().items()}

    @cached_property
    def bounds(self) -> list[tuple[float, float]]:
        return [(axis.stretch(axis.low), axis.stretch(axis.high)) for axis in self.axes.values()]

    @property
    def title(self) -> str:
        return self.family.title + (f" {self.rotation}°" if self.rotation else "")

    @property
    def sign(self) -> int:
        """What the rotation does to tau."""
        return -1 if self.rotation in (90, 270) else 1

    def member(self, z: Array) -> Family:
        values = zip(self.axes.items(), z, strict=True)
        return self.family(**{name: axis.value(float(at)) for (name, axis), at in values})

    def values(self, member: Family) -> dict[str, float]:
        return {name: getattr(member, name) for name in self.axes}

    def named(self, parameters: dict[str, float]) -> Family:
        return self.family(**parameters)

    def point(self, member: Family) -> Array:
        """The coordinates of a member, or of the nearest one in the box."""
        placed = zip(self.axes.values(), self.values(member).values(), strict=True)
        return np.array([axis.stretch(min(max(x, axis.low), axis.high)) for axis, x in placed])

    def copula(self, member: Family) -> Copula:
        return rotate(member, self.rotation)

    def reaches_sign(self, tau: float) -> bool:
        return tau == 0 or int(np.sign(tau)) * self.sign in _signs(self.family)


def has_density(family: type[Family]) -> bool:
    whole = any(declared.domain.whole for declared in family.parameters().values())
    return not whole and family.example().singular_share() == 0


def fittable_families() -> dict[str, type[Family]]:
    """The families whose members have a density, and no parameter that counts."""
    return {name: family for name, family in families().items() if has_density(family)}


def usual_families() -> dict[str, type[Family]]:
    """The families that a ranking tries when it is given none."""
    return {name: f for name, f in families().items() if f.usual and has_density(f)}


def require_fittable(given: object, rotation: object) -> RotatedFamily:
    family = require_family(given)
    if not has_density(family):
        raise InputError(
            f"{family.title} cannot be fitted, as it has no density or no continuous parameter. "
            f"Choose from {', '.join(fittable_families())}.",
            "family",
        )
    if isinstance(rotation, bool) or rotation not in ROTATIONS:
        raise InputError(
            f"rotation = {rotation!r:.40} is not allowed: give 0, 90, 180 or 270.", "rotation"
        )
    return RotatedFamily(family, ROTATIONS[ROTATIONS.index(rotation)])


@cached
def _signs(family: type[Family]) -> frozenset[int]:
    return frozenset(int(np.sign(round(end, 9))) for end in family.example().tau_range())


@cached
def distinct_rotations(family: type[Family]) -> tuple[int, ...]:
    """Only 0 for a family that a half turn leaves alone: its quarter turns are members too."""
    member, u, v = family.example(), np.array([0.1, 0.3]), np.array([0.25, 0.9])
    return (
        (0,) if np.allclose(member.cdf(u, v), rotate(member, 180).cdf(u, v), 0, 1e-9) else ROTATIONS
    )


def candidates(family: type[Family], ranks: PseudoObservations) -> list[RotatedFamily]:
    """The rotations that lean the way the data do, or all when the data lean neither way."""
    models = [RotatedFamily(family, rotation) for rotation in distinct_rotations(family)]
    if abs(ranks.tau_score) < 2:
        return models
    lean = family.example().kendall_tau() * ranks.tau
    plain = len(models) == 1 or models[0].reaches_sign(ranks.tau)
    return [m for m in models if m.sign * lean > 0 or (plain and m.rotation == 0)]
