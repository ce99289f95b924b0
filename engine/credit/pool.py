"""A pool's checked numbers, apart from any model. It is the key of what is cached."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.caching import cached
from engine.credit.curves import SurvivalCurve
from engine.credit.recursion import Lattice


@dataclass(frozen=True)
class Pool:
    """For each name: its hazard, its loss given default, and its notional."""

    hazards: tuple[float | SurvivalCurve, ...]
    severities: tuple[float, ...]
    notionals: tuple[float, ...]
    # Added to each name's hazard, at all times.
    bumps: tuple[float, ...] | float = 0.0

    @property
    def nbytes(self) -> int:
        """For the cache, which would otherwise walk every curve."""
        return sum(128 + 160 * len(getattr(h, "hazards", ())) for h in self.hazards)

    @property
    def weights(self) -> Array:
        return np.array(self.notionals) / sum(self.notionals)

    @property
    def losses(self) -> Array:
        """What each name's default takes, as a share of the pool's notional."""
        return self.weights * self.severities

    @property
    def lattice(self) -> Lattice:
        return _lattice(self.severities, self.notionals)

    def counted(self) -> "Pool":
        """The pool whose loss is the share of names in default."""
        ones = (1.0,) * len(self.hazards)
        return replace(self, severities=ones, notionals=ones)

    def widened(self, spread: float) -> "Pool":
        """With about `spread` more on every name's credit default swap."""
        return replace(self, bumps=tuple(spread / severity for severity in self.severities))

    def cumulative_hazards(self, t: Array) -> Array:
        """By (date, name), at dates that the names share or, by (date, name), that they do not."""
        t = np.broadcast_to(t.reshape(len(t), -1), (len(t), len(self.hazards)))
        flat = np.array([h if isinstance(h, float) else 0.0 for h in self.hazards])
        total = t * (flat + self.bumps)
        for i, curve in enumerate(self.hazards):
            if isinstance(curve, SurvivalCurve):
                total[:, i] += curve.cumulative_hazard(t[:, i])
        return total

    def chances(self, t: Array) -> Array:
        """Of default, by (date, name)."""
        return -np.expm1(-self.cumulative_hazards(t))


@cached
def _lattice(severities: tuple[float, ...], notionals: tuple[float, ...]) -> Lattice:
    return Lattice.of(np.array(severities) * notionals / sum(notionals))


def distinct(p: Array) -> tuple[Array, np.ndarray]:
    """The different columns of `p`, and which of them each name has."""
    seen: dict[bytes, int] = {}
    kinds = np.array([seen.setdefault(column.tobytes(), len(seen)) for column in p.T])
    return p[:, np.unique(kinds, return_index=True)[1]], kinds
