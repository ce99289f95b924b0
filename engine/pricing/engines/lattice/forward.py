"""A path-dependent product on the lattice: convolve, cut at barriers, and count what is left."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from engine.arrays import Array
from engine.caching import cached
from engine.pricing.engines.base import Engine, count_looks, discounts
from engine.pricing.engines.lattice.barriers import Nodes
from engine.pricing.engines.lattice.steps import (
    Modes,
    Quadrants,
    Reach,
    StepLaw,
    Transform,
    fade,
    has_lattice,
    steps_for,
)
from engine.pricing.engines.runs import DRAFT, Runs, combine, stacked
from engine.pricing.models import BaseMarket
from engine.pricing.products.base import AT_MATURITY, PAID, PER_UNIT, PRICE_ROWS, Product, Recursive
from engine.supervision import checkpoint, stage

_TAIL = 1e-5
_FLOOR = 2e-6
# Drafts and longer marches run in single precision, which loses a little at each look.
_MOST_LOOKS_IN_DOUBLE, _ROUNDING = 64, 1e-7


def nodes_a_side(looks: int, effort: int) -> float:
    """Enough to resolve the law between two looks, and more where looks are few and cheap."""
    if effort == DRAFT:
        return max(16 * math.sqrt(looks), min(300 / math.sqrt(looks), 160))
    return max(22 * math.sqrt(looks), min(480 / math.sqrt(looks), 256)) * 2**effort


class ForwardLattice(Engine):
    """Serves a `Recursive` product on two assets."""

    method = "lattice"

    def serves(self, product: Product, market: BaseMarket) -> bool:
        return isinstance(product, Recursive) and has_lattice(market)

    def work(self, market: BaseMarket, steps: int, looks: int) -> float:
        return looks * nodes_a_side(looks, self.effort) ** 2

    def values(
        self, products: Sequence[Any], market: BaseMarket, dt: float, dates: Sequence[int]
    ) -> Runs:
        curves = []
        for index, product in enumerate(products):
            term = product.par_term
            with stage(index, len(products)):
                unit = product.replace(**{term: 1}) if term else product
                rows = _marched(unit, market, dt, self.effort)
            count = next(iter(rows.values())).floor.size
            bonds = discounts(market, dates[-1] * dt, count)
            sizes = {PAID: 1.0, PER_UNIT: getattr(product, term, 0.0)}
            legs = [
                rows[x].scaled(size * bonds).cumulative() for x, size in sizes.items() if x in rows
            ]
            legs += [rows[AT_MATURITY].scaled(bonds)] if AT_MATURITY in rows else []
            curves.append(
                combine([1] * len(legs), legs).at(np.array(dates) * count // dates[-1] - 1)
            )
        return stacked(curves)

    def chances(self, product: Any, market: BaseMarket, dt: float) -> dict[str, Runs]:
        rows = _marched(product, market, dt, self.effort)
        return {name: row for name, row in rows.items() if name not in PRICE_ROWS}


@cached
def _marched(product: Recursive, market: BaseMarket, dt: float, effort: int) -> dict[str, Runs]:
    variants, steps = steps_for(market, dt, effort), round(product.maturity / dt)
    fine, looks = variants[0][0], count_looks(product, dt, steps)
    reach = Reach(fine, weighted=False)
    boxes = np.array([reach.after(math.ceil(steps / 2**k), _TAIL) for k in range(8)])
    low, high = boxes.min(axis=(0, 2)), boxes.max(axis=(0, 2))
    # A one-sided law starts at the edge of its range, where its ripples would wrap round.
    box = np.c_[np.minimum(low, (low - high) / 8), np.maximum(high, (high - low) / 8)]
    side = nodes_a_side(looks, effort)
    single, runs = effort == DRAFT or looks > _MOST_LOOKS_IN_DOUBLE, []
    for index, (step, share) in enumerate(variants):
        with stage(index, len(variants)):
            march = _March(
                _Lattice(box, side * share, step), step, market.start, steps, looks, single
            )
            runs.append(product.march(march.today(), looks))
    # The chance of a quadrant moves by about a quarter of a change in the spread across it.
    floor = _FLOOR + fine.doubt / 4 + _Lattice(box, side, fine).blur(fine, steps // looks)
    floor += _ROUNDING * looks * single
    return {
        name: Runs(np.array([run[name] for run in runs]), np.full(len(row), floor), "lattice")
        for name, row in runs[0].items()
    }


class _Lattice:
    """A periodic box of nodes that moves with the drift, so that the ridge stays on a line."""

    def __init__(self, box: Array, side: float, step: StepLaw) -> None:
        along, along_step = _axis(box[0], side, step.grain)
        across, across_step = _axis(box[1], side, step.grain)
        self.nodes, self.sign = Nodes(along, across, along_step, across_step), step.sign
        self.shape = (across.size, along.size)
        orders = np.rint(fft.fftfreq(across.size, 1 / across.size)).astype(np.intp)
        periods = along.size * along_step, across.size * across_step
        self.modes = Modes(*periods, along.size // 2 + 1, orders)
        self._fade = fade(2 * orders / orders.size)[:, None] ** step.fading

    def blur(self, step: StepLaw, stride: int) -> float:
        """The error from moves shorter than a node, as on a gamma clock that rarely ticks.

        Such moves leave a cut sharp for the next to meet, and runs then agree or not by luck.
        """
        edges = self.modes._replace(across_orders=np.array([0, self.shape[0] // 2]))
        total, ridge = step.spectrum(edges, stride)
        along = abs(total[0, -1]) * self.nodes.along_step
        across = abs(total[1, 0] - ridge[0]) * self.nodes.across_step
        return 0.01 * max(along, across) / math.sqrt(stride)

    def masses(self, law: Transform) -> tuple[Array, Array]:
        """The law off its ridge, by (across, along), and on it."""
        ridge = fft.irfft(law.ridge, self.shape[1])
        waves = law.total - law.ridge
        waves *= self._fade.astype(ridge.dtype)
        return fft.irfft2(waves, self.shape, overwrite_x=True), ridge

    def cut(self, law: Transform, quadrants: Quadrants) -> Transform:
        """A signed sum of the parts of `law` in which both assets are above their barriers."""
        whole = self.masses(law)
        masses: Any = 0
        ridge: Any = 0
        for sign, barriers in quadrants:
            part = whole if len(quadrants) == 1 else (sign * whole[0], sign * whole[1])
            self.nodes.keep_above(*part, barriers, self.sign)
            masses, ridge = part if len(quadrants) == 1 else (masses + part[0], ridge + part[1])
        masses[0] += ridge
        return Transform(fft.rfft2(masses), fft.rfft(ridge))


def _axis(ends: Array, count: float, grain: float) -> tuple[Array, float]:
    """Nodes between `ends` in the order of an FFT, the first at 0, and their spacing."""
    low, high = ends
    useful = (high - low) / grain
    size = fft.next_fast_len(max(math.ceil(min(count, useful)), 16), real=True)
    spacing = max((high - low) / size, grain)
    below = round(size * low / (low - high))
    return ((np.arange(size) + below) % size - below) * spacing, spacing


class _March:
    """One run of the lattice, from look to look."""

    def __init__(
        self, lattice: _Lattice, step: StepLaw, spots: Array, steps: int, looks: int, single: bool
    ) -> None:
        self.lattice, self.step, self.spots = lattice, step, spots
        self.looks, self.stride, self._single = looks, steps // looks, single
        self._one_look = step.spectrum(lattice.modes, self.stride)
        self._moves: dict[int, Transform] = {}

    def rounded(self, law: Transform) -> Transform:
        return law.in_single_precision() if self._single else law

    def move(self, looks: int) -> Transform:
        if looks not in self._moves:
            self._moves[looks] = self.rounded(self._one_look.power(looks))
        return self._moves[looks]

    def today(self) -> "_Measure":
        return _Measure(self, Transform(*map(np.ones_like, self.move(1))), 0, whole=True)


class _Measure(NamedTuple):
    march: _March
    law: Transform
    look: int
    # Whether it is still the law of the prices itself.
    whole: bool = False

    @property
    def mass(self) -> float:
        return float(self.law.total[0, 0].real)

    def after(self, looks: int) -> "_Measure":
        return self._replace(law=self.law.times(self.march.move(looks)), look=self.look + looks)

    def above(self, level: float, below: float = math.inf) -> "_Measure":
        march, step, taken = self.march, self.march.step, self.look * self.march.stride
        checkpoint((self.look - 1) / march.looks)
        if level == math.inf:
            return self - self
        corners = [(1, (level, level))]
        if below < math.inf:
            corners += [(-1, (below, level)), (-1, (level, below)), (1, (below, below))]
        quadrants = [
            (
                sign,
                (np.log(np.maximum(corner, 1e-300) / march.spots) - taken * step.drift)
                / step.scale,
            )
            for sign, corner in corners
        ]
        is_first = taken == 1 and self.whole
        first = step.first_above(march.lattice.modes, quadrants) if is_first else None
        law = march.rounded(first) if first else march.lattice.cut(self.law, quadrants)
        return _Measure(march, law, self.look)

    def mean(self, payoff: Callable[[Array], Array]) -> float:
        march, step, nodes = self.march, self.march.step, self.march.lattice.nodes
        masses, ridge = march.lattice.masses(self.law)
        masses[0] += ridge
        centres = march.spots * np.exp(self.look * march.stride * step.drift)
        first = centres[0] * np.exp(step.scale[0] * nodes.along)
        second = centres[1] * np.outer(*(np.exp(step.scale[1] * x) for x in nodes[1::-1]))
        return float(np.sum(masses * payoff(np.array(np.broadcast_arrays(first, second)))))

    def __add__(self, other: "_Measure") -> "_Measure":  # type: ignore[override]
        return _Measure(self.march, Transform(*map(np.add, self.law, other.law)), self.look)

    def __sub__(self, other: "_Measure") -> "_Measure":
        return _Measure(self.march, Transform(*map(np.subtract, self.law, other.law)), self.look)
