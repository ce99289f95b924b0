"""Independent scrambles of a Sobol sequence, as normal increments along paths."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from engine.arrays import Array
from engine.caching import cached
from engine.supervision import checkpoint

SCRAMBLES = 16
MAX_DIMENSIONS = qmc.Sobol.MAXDIM
# A sketch, which follows a drag, is at most this deep and draws about this many numbers.
SKETCH_DEPTH, SKETCH_NUMBERS = 5, 2**16

_BLOCK_NUMBERS = 2**19
# Short paths go in smaller blocks still, which stay in the processor's cache.
_BLOCK_DEPTH = 10
# Up to here one product with a matrix is quicker than the bridge's loop.
_MOST_MATRIX_STEPS = 160
# Up to this many numbers are cached, so that a slider moves on draws already made.
_KEPT_NUMBERS = 3 * 2**20
_REUSED_BYTES = 24 * 2**20

_CHUNK, _FINE_BITS = 2**14, 18
_QUANTILES = ndtri(np.linspace(0, 1, 2 ** (32 - _FINE_BITS) + 1)[1:-1])
_CELL_STARTS = np.r_[0, _QUANTILES].astype(np.float32)
_CELL_SLOPES = np.r_[0, np.diff(_QUANTILES) / 2**_FINE_BITS, 0].astype(np.float32)
# In the outer 1/64 at each end, a straight line would stray by over 1e-6.
_TAIL = np.uint32(2**26)

Bits = NDArray[np.uint32]


class Block(NamedTuple):
    """Points `start` to `start + size` of each scramble of `2**depth` points."""

    streams: int
    steps: int
    depth: int
    start: int
    size: int
    seed: int

    @property
    def worth_keeping(self) -> bool:
        return SCRAMBLES * self.streams * self.steps * 2**self.depth <= _KEPT_NUMBERS

    def normals(self) -> Array:
        """Independent standard normals by (stream, step, path). Paths go scramble by scramble."""
        return self.single_normals().astype(float)

    def single_normals(self) -> NDArray[np.float32]:
        return (_kept_normals if self.worth_keeping else _normals)(self)

    def coordinates(self) -> NDArray[np.float32]:
        """The same before the bridge, by (rank, stream, path), for a bridge of a model's own."""
        return (_kept_coordinates if self.worth_keeping else _coordinates)(self)


def blocks(streams: int, steps: int, depth: int, seed: int, added: bool = False) -> Iterator[Block]:
    """`2**depth` points of each scramble, in pieces small enough to hold.

    The first half are the points of one depth less. With `added`, those are left out.
    """
    _reuse_freed_memory()
    fitting = max(_BLOCK_NUMBERS // (SCRAMBLES * streams * steps), 4)
    count = 2 ** min(fitting.bit_length() - 1, depth - added, _BLOCK_DEPTH)
    for start in range(added * 2**depth // 2, 2**depth, count):
        checkpoint(start / 2**depth)
        yield Block(streams, steps, depth, start, count, seed)


@cache
def _reuse_freed_memory() -> None:
    """Freeing one large array, untouched, teaches glibc to keep as much for reuse from then on.

    Each block's arrays would otherwise be paged in anew: a quarter of a small simulation's time.
    """
    np.empty(_REUSED_BYTES, dtype=np.uint8)


def _coordinates(block: Block) -> NDArray[np.float32]:
    dimensions, most = block.streams * block.steps, SKETCH_NUMBERS // SCRAMBLES >> block.depth
    if block.depth > SKETCH_DEPTH or dimensions > most or block.size < 2**block.depth:
        return _drawn(block)
    # One table serves every sketch of a depth, so a new maturity or asset needs no new points.
    table = cached(_drawn)(block._replace(streams=1, steps=most))
    return table[:dimensions].reshape(block.steps, block.streams, -1)


def _drawn(block: Block) -> NDArray[np.float32]:
    dimensions = block.streams * block.steps
    # A deeper scramble begins with a shallower one, so for small jobs one serves each doubling.
    depth = max(block.depth, 12) if dimensions <= 64 else block.depth
    directions, shift = _scrambled(dimensions, depth, block.seed)
    points = np.empty((*shift.shape, block.size), dtype=np.uint32)
    skipped = directions[block.start >> np.arange(depth) & 1 == 1]
    points[..., 0] = shift ^ np.bitwise_xor.reduce(skipped)
    for bit, direction in enumerate(directions[: block.size.bit_length() - 1, ..., None]):
        np.bitwise_xor(points[..., : 2**bit], direction, out=points[..., 2**bit : 2 ** (bit + 1)])
    return normal_scores(points.reshape(block.steps, block.streams, -1))


def _normals(block: Block) -> NDArray[np.float32]:
    coordinates = _coordinates(block)
    if 1 < block.steps <= _MOST_MATRIX_STEPS:
        return _bridge_matrix(block.steps) @ coordinates.transpose(1, 0, 2)
    increments = _bridge(coordinates)
    return np.ascontiguousarray(increments.transpose(1, 0, 2), dtype=np.float32)


_kept_coordinates, _kept_normals = cached(_coordinates), cached(_normals)


def normal_scores(points: Bits) -> NDArray[np.float32]:
    """The normal quantiles of 32-bit fractions, from a table, which is quicker than `ndtri`."""
    flat, scores = points.ravel(), np.empty(points.size, dtype=np.float32)
    for start in range(0, flat.size, _CHUNK):
        part, out = flat[start : start + _CHUNK], scores[start : start + _CHUNK]
        cell = (part >> _FINE_BITS).astype(np.intp)
        out[:] = (part & np.uint32(2**_FINE_BITS - 1)).view(np.int32)
        out *= _CELL_SLOPES.take(cell, mode="wrap")  # the quickest mode; none is out of range
        out += _CELL_STARTS.take(cell, mode="wrap")
        outer = np.flatnonzero(part + _TAIL < 2 * _TAIL)  # the sum wraps, which joins the ends
        out[outer] = ndtri((part[outer] + 0.5) * 2.0**-32)
    return scores.reshape(points.shape)


@cached
def _scrambled(dimensions: int, depth: int, seed: int) -> tuple[Bits, Bits]:
    """Direction numbers by (bit, dimension, scramble), and a digital shift (Matousek, 1998).

    scipy scrambles one engine at a time, which takes longer than a small problem's whole price.
    """
    plain = _direction_numbers(dimensions, depth)
    rng = np.random.default_rng(seed)
    shift = rng.integers(2**32, size=(dimensions, SCRAMBLES), dtype=np.uint32)
    directions = np.zeros((depth, dimensions, SCRAMBLES), dtype=np.uint32)
    places = 2 ** np.arange(31, 31 - depth, -1, dtype=np.uint32)[:, None, None]
    columns = places | rng.integers(places, size=directions.shape, dtype=np.uint32)
    for has_digit, column in zip((plain & places) > 0, columns, strict=True):
        directions ^= has_digit[..., None] * column
    return directions, shift


@cached
def _direction_numbers(dimensions: int, depth: int) -> Bits:
    """In Gray-code order, point 2^k - 1 of the sequence is its k-th direction number."""
    engine = qmc.Sobol(dimensions, scramble=False, bits=32, rng=0)
    found = []
    for bit in range(depth):
        checkpoint()
        engine.fast_forward(2 ** (bit + 1) - 1 - engine.num_generated)
        found.append(engine.random(1)[0] * 2.0**32)
    return np.array(found).astype(np.uint32)


@cached
def _bridge_matrix(steps: int) -> NDArray[np.float32]:
    return _bridge(np.eye(steps)).astype(np.float32)


def halvings(steps: int) -> Iterator[tuple[int, int, int]]:
    """The left end, middle and right end of each span that a bridge splits, widest first."""
    spans = [(0, steps)] * (steps > 1)
    for left, right in spans:
        middle = (left + right) // 2
        spans += [(a, b) for a, b in ((left, middle), (middle, right)) if b - a > 1]
        yield left, middle, right


def _bridge(normals: np.ndarray) -> np.ndarray:
    """A Brownian bridge along the first axis: the first normal fixes the sum, the next a half."""
    steps = len(normals)
    if steps == 1:
        return normals
    walk = np.zeros((steps + 1, *normals.shape[1:]))
    walk[steps] = np.sqrt(steps) * normals[0]
    for (left, middle, right), normal in zip(halvings(steps), normals[1:], strict=True):
        share = (middle - left) / (right - left)
        spread = (share * (right - middle)) ** 0.5
        walk[middle] = (1 - share) * walk[left] + share * walk[right] + spread * normal
    return np.diff(walk, axis=0)


@cached
def normal_points(dimensions: int, count: int, seed: int) -> Array:
    """One scramble, as normal scores by (dimension, point), for a sample that needs no error."""
    points = qmc.Sobol(dimensions, rng=seed).random_base2(math.ceil(math.log2(count)))
    return np.ascontiguousarray(ndtri(points[:count].T + 2.0**-31))
