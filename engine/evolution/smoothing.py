"""The first instants, when a series would need too many terms: smoothing by the heat kernel.

The kernel is narrow here, so one reflection in each wall is all that counts.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.copulas.base import Copula, Quantity
from engine.copulas.catalogue.bounds import Comonotone, Independence
from engine.copulas.checkerboard import Checkerboard
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import Turned
from engine.evolution.parts import is_small_checkerboard, linear_parts
from engine.evolution.spectrum import CELLS_PER_SPREAD
from engine.numerics.estimates import richardson
from engine.numerics.normal import normal_pdf
from engine.supervision import checkpoint

# Whether a quantity is differentiated in u, and in v.
Slopes = tuple[bool, bool]
_SLOPES: dict[str, Slopes] = {
    "cdf": (False, False),
    "hfunc1": (True, False),
    "hfunc2": (False, True),
    "pdf": (True, True),
}
_REACH = 7.5  # standard deviations
# Below this a lattice drowns in rounding, and shifts alone are within 1e-7.
_LEAST_LATTICE_TIME = 1e-12


class Heated(Copula):
    """`start` after `time`, by a method that gives each quantity as a sum over u and v apart."""

    start: Copula
    time: float

    @property
    def spread(self) -> float:
        return math.sqrt(2 * self.time)

    @property
    def _block(self) -> int:
        """How many points `_values` may be given at a time."""
        return 2048

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        """At the points (u, v) or, with `grid`, over u x v."""
        raise NotImplementedError

    def _in_blocks(self, quantity: str, u: Array, v: Array, grid: bool) -> Array:
        def values(rows: slice, columns: slice) -> Array:
            checkpoint()
            return self._values(_SLOPES[quantity], u[rows], v[columns], grid)

        rows, columns = (
            [slice(i, i + self._block) for i in range(0, max(x.size, 1), self._block)]
            for x in (u, v)
        )
        if grid:
            return np.block([[values(i, j) for j in columns] for i in rows])
        return np.concatenate([values(i, i) for i in rows])

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._in_blocks("cdf", u, v, grid=False)

    def _pdf(self, u: Array, v: Array) -> Array:
        return self._in_blocks("pdf", u, v, grid=False)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._in_blocks("hfunc1", u, v, grid=False)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._in_blocks("hfunc2", u, v, grid=False)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        return self._in_blocks(quantity, u, v, grid=True) if quantity in _SLOPES else None


def quantity_of(copula: Copula, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
    name = next(name for name, known in _SLOPES.items() if known == slopes)
    return getattr(copula, name)(u[:, None] if grid else u, v)


def independent(slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
    """uv, or its derivative."""
    x, y = (np.ones_like(p) if slope else p for p, slope in zip((u, v), slopes, strict=True))
    return np.outer(x, y) if grid else x * y


def _rounding(x: Array, spread: float, slope: bool = False) -> Array:
    """What smoothing adds to max(x, 0) or, with `slope`, to its derivative."""
    added = np.zeros(x.shape)
    near = np.abs(x) < 8.5 * spread
    z = np.abs(x[near]) / spread
    added[near] = (
        np.where(x[near] < 0, 1, -1) * ndtr(-z)
        if slope
        else spread * (normal_pdf(z) - z * ndtr(-z))
    )
    return added


class _Diagonal(Heated):
    """From M the density is the kernel itself at twice the time, with its images in two corners."""

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        u, width = u[:, None] if grid else u, 2 * math.sqrt(self.time)
        gap, low, high = (u - v if slopes[1] else v - u), u + v, 2 - u - v
        if all(slopes):
            return normal_pdf(np.array([gap, low, high]) / width).sum(axis=0) / width
        if any(slopes):
            return ndtr(gap / width) - ndtr(-low / width) + ndtr(-high / width)
        rounding = partial(_rounding, spread=width)
        return np.minimum(u, v) - rounding(gap) + rounding(low) + rounding(high)


class _Cells(Heated):
    """From a checkerboard, each cell's even law is smoothed in closed form."""

    start: Checkerboard

    @property
    def _block(self) -> int:
        return 1 + 400_000 // max(edges.size for edges in self.start.edges)

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        x, y = map(self._cell_laws, self.start.edges, (u, v), slopes)
        along = self.start.masses @ y.T
        return x @ along if grid else np.einsum("pi,ip->p", x, along)

    def _cell_laws(self, edges: Array, x: Array, slope: bool) -> Array:
        """Each cell's distribution function at x, or its density."""
        x, rounding = x[:, None], partial(_rounding, spread=self.spread, slope=slope)
        ramps = (x >= edges if slope else np.maximum(x - edges, 0)) + rounding(x - edges)
        # The images of the inner edges; those of 0 and 1 cancel the edges themselves.
        ramps += (1 if slope else -1) * (rounding(-x - edges) + rounding(2 - x - edges))
        ramps[:, 0], ramps[:, -1] = 1 if slope else x[:, 0], 0
        return -np.diff(ramps) / np.diff(edges)


def _fold(x: Array) -> tuple[Array, Array]:
    """Where a wall sends x, and the sign that C - uv takes there."""
    return 1 - np.abs(1 - np.abs(x)), np.where((x < 0) | (x > 1), -1.0, 1.0)


def _weighted(
    function: Callable[[Array, Array], Array],
    x: tuple[Array, Array],
    y: tuple[Array, Array],
    grid: bool,
) -> Array:
    """The sum of `function` over nodes, given one row of nodes and of weights for each point."""
    if not grid:
        table = function(x[0][:, :, None], y[0][:, None, :])
        return np.einsum("pi,pij,pj->p", x[1], table, y[1], optimize=table.size > 1e4)
    table = function(x[0].reshape(-1, 1), y[0].ravel()).reshape(*x[0].shape, *y[0].shape)
    return np.einsum("pqj,qj->pq", np.einsum("pi,piqj->pqj", x[1], table), y[1])


class _Shifts(Heated):
    """A Gauss-Hermite mixture of shifted starts: always a copula, and exact for a smooth start."""

    count: int

    @property
    def _block(self) -> int:
        return 256

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        shifts, weights = hermegauss(self.count)

        def nodes(p: Array, slope: bool) -> tuple[Array, Array]:
            folded, signs = _fold(p[:, None] + self.spread * shifts)
            return folded, weights / weights.sum() * signs ** (not slope)

        def excess(x: Array, y: Array) -> Array:
            plain = (1 if slopes[0] else x) * (1 if slopes[1] else y)
            return quantity_of(self.start, slopes, x, y, grid=False) - plain

        smoothed = _weighted(excess, nodes(u, slopes[0]), nodes(v, slopes[1]), grid)
        return independent(slopes, u, v, grid) + smoothed


class _Lattice(Heated):
    """The kernel summed over a fine fixed lattice and its half, as the series does at large."""

    @property
    def _block(self) -> int:
        return 24

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        cells = 2 * math.ceil(CELLS_PER_SPREAD / self.spread / 2)
        reach = math.ceil(_REACH * self.spread * cells / 2)

        def nodes(p: Array, slope: bool, stride: int) -> tuple[Array, Array]:
            index = 2 * np.rint(p * cells / 2)[:, None] + np.arange(
                -2 * reach, 2 * reach + 1, stride
            )
            z = (index / cells - p[:, None]) / self.spread
            folded, signs = _fold(index / cells)
            weights = signs * normal_pdf(z) * stride / (cells * self.spread)
            return folded, weights * z / self.spread if slope else weights

        def excess(x: Array, y: Array) -> Array:
            return self.start.cdf(x, y) - x * y

        fine, half = (
            _weighted(excess, nodes(u, slopes[0], k), nodes(v, slopes[1], k), grid) for k in (1, 2)
        )
        return independent(slopes, u, v, grid) + richardson(fine, half)


class _Patched(Heated):
    """Shifts where the start is smooth, and the lattice in corners and along edges."""

    def _values(self, slopes: Slopes, u: Array, v: Array, grid: bool) -> Array:
        fine, coarse = (_Shifts(self.start, self.time, count) for count in (6, 4))
        cdf, check = (quantity_of(method, _SLOPES["cdf"], u, v, grid) for method in (fine, coarse))
        values = quantity_of(fine, slopes, u, v, grid) if any(slopes) else cdf
        rough = np.abs(cdf - check) > 1e-11
        x, y = (p[rough] for p in np.broadcast_arrays(u[:, None] if grid else u, v))
        values[rough] = quantity_of(_Lattice(self.start, self.time), slopes, x, y, grid=False)
        return values


@cached
def smoothed(start: Copula, time: float, quick: bool = False) -> Copula:
    """The cheapest method that is right for this start. `quick` accepts a blunt one at a kink."""
    start = start.reduced()
    if (parts := linear_parts(start)) is not None:
        weights = [weight for weight, _ in parts]
        copulas = [smoothed(part, time, quick) for _, part in parts]
        return Mixture([*copulas, Independence()], [*weights, max(1 - math.fsum(weights), 0)])
    if isinstance(start, Turned):
        return start.replace(copula=smoothed(start.copula, time, quick))
    if isinstance(start, Comonotone):
        return _Diagonal(start, time)
    if is_small_checkerboard(start):
        return _Cells(start, time)
    shifts, lattice = _Shifts(start, time, 4 if quick else 6), _Lattice(start, time)
    if quick or time < _LEAST_LATTICE_TIME:
        return shifts
    if start.singular_share() > 0:
        return lattice
    u, v = start.sample(24, rng=0).T
    smooth_inside = np.median(np.abs(shifts.cdf(u, v) - lattice.cdf(u, v))) < 1e-11
    return _Patched(start, time) if smooth_inside else lattice
