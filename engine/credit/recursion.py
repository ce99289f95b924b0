"""The law of a sum of independent defaults, one name at a time, on a lattice of losses."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.numerics.compiled import compiled

_MOST_POINTS, _USUAL_POINTS = 2**16, 2**12


class Lattice(NamedTuple):
    """Name i loses `steps[i]` units, and one more with chance `extra[i]`, which keeps its mean."""

    unit: float
    steps: np.ndarray
    extra: Array

    @classmethod
    def of(cls, losses: Array) -> "Lattice":
        """Exact if the losses are multiples of a unit that is not too small."""
        count, ratios = losses.size, losses / losses.max()
        most = np.clip(2**21 // count, 2 * _USUAL_POINTS, _MOST_POINTS) / ratios.sum()
        parts = 1
        for ratio in np.unique(ratios):
            parts = lcm(parts, Fraction(ratio).limit_denominator(_MOST_POINTS).denominator)
            if parts > most:
                break
        if parts <= most and np.abs(ratios * parts - np.rint(ratios * parts)).max() < 1e-9:
            return cls(losses.max() / parts, np.rint(ratios * parts).astype(int), np.zeros(count))
        unit = losses.sum() / np.clip(2**18 // count, max(_USUAL_POINTS, 8 * count), 2**14)
        whole, extra = np.divmod(losses / unit, 1)
        return cls(unit, whole.astype(int), extra)

    @property
    def size(self) -> int:
        return int(self.steps.sum() + np.count_nonzero(self.extra)) + 1

    @property
    def losses(self) -> Array:
        return np.arange(self.size, dtype=float) * self.unit

    def blur(self, loss: float) -> float:
        """The standard deviation that the rounding adds to a total of about `loss`."""
        defaults = np.ceil(loss / (self.unit * (self.steps + self.extra).mean()))
        return float(self.unit * np.sqrt(defaults * (self.extra * (1 - self.extra)).mean()))

    def laws(self, chances: Array, kinds: np.ndarray) -> Array:
        """Laws by (node, point). Name i has the default chances in column `kinds[i]`."""
        return self._run(chances, kinds, np.empty(0))

    def shares(self, chances: Array, kinds: np.ndarray, payoff: Array) -> Array:
        """By (node, name): the mean of the name's loss in units, times a payoff of the total."""
        return self._run(chances, kinds, payoff)[:, np.argsort(self._order)]

    @property
    def _order(self) -> np.ndarray:
        """Small names go first, which keeps the law narrow for longest."""
        return np.argsort(self.steps, kind="stable")

    def _run(self, chances: Array, kinds: np.ndarray, payoff: Array) -> Array:
        names = (by_name[self._order] for by_name in (kinds, self.steps, self.extra))
        kinds, steps, extra = names
        return _recurse(np.ascontiguousarray(chances), kinds, steps, extra, payoff)


@compiled
def _recurse(
    chances: Array, kinds: np.ndarray, steps: np.ndarray, extra: Array, payoff: Array
) -> Array:
    """Only the band of losses with a chance above 1e-19 is carried, so a name costs about √n.

    With a payoff, every partial law is kept, and the payoff is carried back through the names.
    """
    names, size, pad = steps.size, steps.sum() + (extra > 0).sum() + 1, steps.max() + 1
    kept = names + 1 if payoff.size else 2
    found = np.zeros((len(chances), names if payoff.size else size))
    laws, bands = np.empty((kept, size + 2 * pad + 1)), np.empty((names, 2), np.int64)
    value, one = np.zeros(size + 2 * pad + 1), np.uint64(1)
    for node in range(len(chances)):
        low = high = pad
        now = 0
        laws[0, pad] = 1.0
        for i in range(names):
            q, step, reach = chances[node, kinds[i]], steps[i], steps[i] + (extra[i] > 0)
            bands[i, 0], bands[i, 1] = low, high
            if q < 1e-19 and not payoff.size:
                continue
            then = now + 1 if now + 1 < kept else 0
            for j in range(reach):
                laws[now, low - 1 - j] = laws[now, high + 1 + j] = 0.0
            stay, far, shift = 1 - q, q * extra[i], np.uint64(step)
            near = q - far
            high += reach
            # Unsigned indices cannot wrap around, which lets these loops run as vectors.
            if reach == step:
                for k in range(np.uint64(low), np.uint64(high + 1)):
                    laws[then, k] = stay * laws[now, k] + near * laws[now, k - shift]
            else:
                for k in range(np.uint64(low), np.uint64(high + 1)):
                    moved = near * laws[now, k - shift] + far * laws[now, k - shift - one]
                    laws[then, k] = stay * laws[now, k] + moved
            now = then
            while laws[now, high] < 1e-19:
                high -= 1
            while laws[now, low] < 1e-19:
                low += 1
        if not payoff.size:
            for j in range(low, high + 1):
                found[node, j - pad] = laws[now, j]
            continue
        for j in range(size):
            value[pad + j] = payoff[j]
        for i in range(names - 1, -1, -1):
            q, step, total = chances[node, kinds[i]], steps[i], 0.0
            for j in range(bands[i, 0], bands[i, 1] + 1):
                near, far = q * (1 - extra[i]) * value[j + step], q * extra[i] * value[j + step + 1]
                total += laws[i, j] * (step * near + (step + 1) * far)
                value[j] = (1 - q) * value[j] + near + far
            found[node, i] = total
    return found
