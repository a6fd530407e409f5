"""The arrays that kernels work on.

A subset is stored in strips one vector wide: pixel (row, column) is at `(strip * size + row) * LANES + lane`.
A warp has shape (2, 6): the coefficients of 1, x, y, x², xy and y² in u and in v, about the subset's centre.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from fracdic._types import Array
from fracdic.dic._field import Status
from fracdic.dic._kernels.lanes import LANES
from fracdic.dic._kernels.products import PLANES, TABLES

OK = int(Status.OK)
NO_PATTERN = int(Status.NO_PATTERN)
LOW_CORRELATION = int(Status.LOW_CORRELATION)
NOT_CONVERGED = int(Status.NOT_CONVERGED)
LEFT_IMAGE = int(Status.LEFT_IMAGE)
NO_START = int(Status.NO_START)
STARTED = 7  # the point's warp holds a start that has not been tried
ALL_TRIED = 0b1111  # every neighbour has given the point a start
BLOCK_ROWS = 8
# The rows of an answer for a vector of subsets, after the twelve that its warp may take.
REGULAR, CLEAR, COUNT, ZNCC, SIGMA, STRAY, VARIANCE, OFF_CENTRE, REACH = range(12, 21)


class Options(NamedTuple):
    radius: int
    terms: int  # of a warp in each direction: 3 or 6
    quintic: bool
    vectorise: bool
    max_iterations: int
    tolerance: float
    min_zncc: float
    min_pixels: float
    pad: int  # border around every image


class Subsets(NamedTuple):
    """The reference image, padded, and where its subsets lie."""

    grey: Array
    mask: Array
    window: Array  # weights of a whole subset, in strips
    centre: Array  # (rows, columns, 2) whole pixels
    whole: Array  # (rows, columns) true where the mask leaves the subset whole
    pixels: Array  # (rows, columns) of each subset that the mask cuts short, once counted; else 0
    factors: Array  # (rows, columns, n) Hessians of uncut subsets, kept across frames; n is 0 if they are not
    factor_stride: int  # grid steps between the points that have them
    segments: Array  # (n, 4) cuts as x0, y0, x1, y1
    notch_segments: int  # the first ones are the notch, the others the growing crack


class Solution(NamedTuple):
    """One frame's result at every grid point."""

    warp: Array  # (rows, columns, 2, terms)
    zncc: Array
    uncut_zncc: Array
    sigma: Array
    status: Array
    tried: Array  # a bit for each neighbour that has given the point a start

    @classmethod
    def blank(cls, status: Array, terms: int) -> "Solution":
        zncc, uncut, sigma = (np.full(status.shape, np.nan, np.float32) for _ in range(3))
        warp = np.zeros((*status.shape, 2, terms), np.float32)
        return cls(warp, zncc, uncut, sigma, status.copy(), np.zeros(status.shape, np.uint8))


class Scratch(NamedTuple):
    """Working memory of one thread."""

    weight: Array
    centred: Array  # weight · (grey − mean), in strips
    slope_x: Array  # weight · gradient, in strips
    slope_y: Array
    sampled: Array
    between: Array  # one strip, filtered across
    stack: Array
    box: Array  # extent of the weights about the centre: left, right, top, bottom; then their count, if none is cut
    moments: Array  # [product, power of x, power of y]
    hessian: Array
    sums: Array  # rows: Σ J, Σ J·f, right-hand side, step
    warp: Array
    heap_key: Array
    heap_item: Array

    @classmethod
    def allocate(cls, radius: int, points: int) -> "Scratch":
        size = 2 * radius + 1
        length = -(-size // LANES) * LANES * size
        weight, centred, slope_x, slope_y, sampled = _aligned((5, length))
        return cls(
            weight, centred, slope_x, slope_y, sampled, _aligned((size + 6, LANES)).ravel(),
            stack=np.zeros(size * size, np.int64), box=np.zeros(5, np.int64), moments=np.zeros((3, 5, 5)),
            hessian=np.zeros((12, 12)), sums=np.zeros((4, 12)), warp=np.zeros((2, 6)),
            heap_key=np.zeros(points + 1, np.float32), heap_item=np.zeros(points + 1, np.int64),
        )  # fmt: skip


class Lattice(NamedTuple):
    """The sparse solved points that predict the displacement, and the regular grid between them."""

    warps: Array  # (rows, columns, 2, terms); NaN where unsolved
    spacing: int  # pixels
    reach: int  # in spacings: how far a point's warp is carried
    step: int
    half_heights: Array  # of each column of a subset
    pixels: int  # of a whole subset
    faint: float  # a subset's variance below which it may be blank


class Shape(NamedTuple):
    """How a tile is laid out. Its width is shared out among the lanes, and strip k has column k of each lane's part."""

    rows: int  # of subsets
    vectors: int  # of subsets in a row: a lane has so many subsets, side by side
    step: int
    radius: int
    is_square: bool
    height: int  # in pixels
    width: int
    lane_width: int  # columns of pixels in each lane, and so the number of strips
    line: int  # values from one row of running sums to the next


@register_jitable
def tile_shape(rows: int, columns: int, step: int, radius: int, is_square: bool) -> Shape:
    """The layout for so many rows and columns of subsets."""
    size = 2 * radius + 1
    height = (rows - 1) * step + size
    width = (columns - 1) * step + size
    vectors = -(-width // (step * LANES))
    lane_width = vectors * step
    line = (lane_width + lane_width % 2) * LANES  # strips are summed in pairs
    return Shape(rows, vectors, step, radius, is_square, height, width, lane_width, line)


class TileWork(NamedTuple):
    """Working memory of one thread for whole tiles."""

    products: Array  # those of `Tables`
    filtered: Array  # [value or slope, row, lane] of a block, filtered across
    lines: Array  # [row, plane, column] of a band, in the image's order
    planes: Array  # [plane, strip, row, lane]
    running: Array  # [power of y, row · line + strip · LANES + lane]
    sums: Array  # [vector of subsets, slot, lane]
    system: Array  # [row, column, lane]
    answer: Array  # [unknown, lane], and then the rows from REGULAR on
    places: Array  # in a row of `running`, of each column from the start of a lane's part
    stops: Array  # two for each row of pixels: where in `running` its sums go, and the top that they complete
    ends: Array  # [vector of subsets]: top and bottom in `running` of each column of a circle
    base: Array  # the tile's warp
    local: Array  # a block's
    excess: Array  # the second less the first
    too_far: Array  # top, bottom, left and right, in pixels, of the blocks whose excess is too large to sample

    @classmethod
    def allocate(cls, largest: Shape, terms: int) -> "TileWork":
        tables = TABLES[terms]
        size = 2 * largest.radius + 1
        unknowns = 2 * terms
        strips = largest.lane_width + 3  # they are filled four at a time
        rows = (largest.height + 1) | 1  # odd, or the strips would compete for a few places in the cache
        return cls(
            products=tables.products,
            filtered=_aligned((2, BLOCK_ROWS + 4, LANES)),
            lines=_aligned((BLOCK_ROWS, PLANES, strips * LANES)),
            planes=_aligned((PLANES, strips, rows, LANES)),
            running=_aligned((tables.products[:, 2].max() + 1, (rows + 1) * largest.line + size * LANES)),
            sums=_aligned((largest.rows * largest.vectors, tables.slot_count, LANES)),
            system=_aligned((unknowns + 2, unknowns + 2, LANES)),
            answer=_aligned((REACH + 1, LANES)),
            places=np.zeros(largest.lane_width + size, np.int64),
            stops=np.zeros(2 * rows, np.int64),
            ends=np.zeros((largest.vectors, 2 * size), np.int64),
            base=np.zeros((2, 3)),
            local=np.zeros((2, 3)),
            excess=np.zeros((2, 3)),
            too_far=np.zeros(4, np.int64),
        )


@register_jitable(forceinline=True)
def in_lines(lines: Array, row: int, plane: int) -> int:
    """The flat index at which one of `TileWork.lines` starts."""
    return (row * PLANES + plane) * lines.shape[2]


def _aligned(shape: tuple[int, ...]) -> Array:
    """Zeros that begin on a cache line."""
    block = np.zeros(math.prod(shape) + 16, np.float32)
    start = -block.ctypes.data % 64 // 4
    return block[start : start + math.prod(shape)].reshape(shape)


def in_strips(window: Array) -> Array:
    """A square window laid out as kernels store subsets."""
    size = len(window)
    padded = np.pad(window.astype(np.float32), ((0, 0), (0, -size % LANES)))
    return padded.reshape(size, -1, LANES).transpose(1, 0, 2).ravel()
