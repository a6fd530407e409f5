"""A tile of the deformed image, sampled once under a predicted displacement U, with its gradient there.

U is the affine warp of the nearest solved lattice point. It is held over a few rows, which then share their spline
weights, and it jumps from block to block. That does no harm, because each pixel is linearised about its own place:
g(x + W) ≈ g(x + U) + ∇g·(W − U).
"""

import math
from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, address, filtered, load, prefetch, ramp, store, total, zeros
from fracdic.dic._kernels.layout import BLOCK_ROWS, Lattice, Shape, TileWork, in_lines
from fracdic.dic._kernels.products import G_X, G_Y, ONE, PLANES, RESIDUAL, SHIFT
from fracdic.dic._kernels.spline import cubic_over_two_cells, cubic_slope_over_two_cells
from fracdic.dic._kernels.subset import crosses

_FARTHEST = 12.0  # px between U and the tile's own warp; beyond it float32 sums lose the residual
_AVERAGING_RADIUS = 15  # px; a smaller subset averages the linearisation's error less, and must stray less
_MOST_STRAY = 0.1  # px, the root mean square of W − U; the linearisation errs by about a tenth of its square
_HELD = 0.3  # the share of _MOST_STRAY by which U may leave the lattice's warp, to stay the same down a few rows
_STEEPEST = 0.5  # of U along x: a turn of 30°


@inline
def most_stray(radius: int) -> float:
    """The largest error of the predicted displacement, in px, that a subset of this radius tolerates."""
    return _MOST_STRAY * min(radius / _AVERAGING_RADIUS, 1.0)


@inline
def nearest_warp(lattice: Lattice, cuts: Array, x: float, y: float, farthest: int, out: Array) -> bool:
    """The warp about (x, y) of the nearest solved lattice point in sight; false if `farthest` rings hold none."""
    warps, spacing = lattice.warps, lattice.spacing
    top, left, least = int(y / spacing) + 1, int(x / spacing) + 1, math.inf
    for ring in range(1, farthest + 1):
        for row in range(max(top - ring, 0), min(top + ring, warps.shape[0])):
            for column in range(max(left - ring, 0), min(left + ring, warps.shape[1])):
                dx, dy = x - column * spacing, y - row * spacing
                is_nearer = dx * dx + dy * dy < least and not math.isnan(warps[row, column, 0, 0])
                if is_nearer and not crosses(cuts, x, y, -dx, -dy):
                    least = dx * dx + dy * dy
                    for axis in range(2):
                        out[axis, 1], out[axis, 2] = warps[row, column, axis, 1], warps[row, column, axis, 2]
                        out[axis, 0] = warps[row, column, axis, 0] + out[axis, 1] * dx + out[axis, 2] * dy
        if least < math.inf:
            return True
    return False


@inline
def _filter_across(spline: Array, index: int, s: Any, rows: int, out: Array) -> None:
    """The spline's rows for so many rows of pixels, and their slopes, at the places s past the cells at `index`."""
    stride = spline.shape[1]
    weights, slopes = cubic_over_two_cells(s), cubic_slope_over_two_cells(s)
    for row in range(rows + 4):
        taps = address(spline, index + (row - 1) * stride - 1)
        store(out, row * LANES, filtered(taps, 0, 1, weights))
        store(out, (out.shape[1] + row) * LANES, filtered(taps, 0, 1, slopes))


@inline
def _rows(spline: Array, x: int, y: int, rows: int, columns: int, tolerance: float, work: TileWork, at: int) -> int:
    """Fill the lines from `at` for a block with its corner at padded pixel (x, y). Returns how many rows it could.

    `work.local` is the warp about that corner, and `work.excess` is that less the tile's. U may leave that warp by
    `tolerance`. Lanes past the block's `columns` get nonsense, which the next block overwrites.
    """
    warp, excess, base = work.local, work.excess, work.base
    height, stride = spline.shape
    line = work.lines.shape[2]
    # Of the lanes, the one that is displaced least chooses the spline's cell.
    least_u, least_v = min(warp[0, 1] * (columns - 1), 0.0), min(warp[1, 1] * (columns - 1), 0.0)
    more_u, more_v = ramp() * warp[0, 1] - least_u, ramp() * warp[1, 1] - least_v
    piece = int(1 + 2 * tolerance / max(abs(warp[0, 2]), abs(warp[1, 2]), 1e-3))
    for first in range(0, rows, piece):
        count = min(piece, rows - first)
        middle = first + (count - 1) / 2
        u = warp[0, 0] + least_u + warp[0, 2] * middle
        v = warp[1, 0] + least_v + warp[1, 2] * middle
        cell_u, cell_v = math.floor(u), math.floor(v)
        if not (1 <= x + cell_u < stride - LANES - 3 and 1 <= y + first + cell_v < height - count - 2):
            return first
        here = (y + first) * stride + x
        _filter_across(spline, here + cell_v * stride + cell_u, more_u + (u - cell_u), count, work.filtered)
        t = more_v + (v - cell_v)
        down, slopes = cubic_over_two_cells(t), cubic_slope_over_two_cells(t)
        over_u = ramp() * excess[0, 1] + (excess[0, 0] + warp[0, 2] * middle - base[0, 2] * first)
        over_v = ramp() * excess[1, 1] + (excess[1, 0] + warp[1, 2] * middle - base[1, 2] * first)
        du_dy, dv_dy = zeros() + base[0, 2], zeros() + base[1, 2]  # of the tile's warp
        values = address(work.filtered, 0)
        x_slopes = address(work.filtered, work.filtered.shape[1] * LANES)
        for row in range(count):
            g = filtered(values, row * LANES, LANES, down)
            g_x = filtered(x_slopes, row * LANES, LANES, down)
            g_y = filtered(values, row * LANES, LANES, slopes)
            out = at + (first + row) * PLANES * line
            store(work.lines, out + RESIDUAL * line, g)
            store(work.lines, out + SHIFT * line, g_x * over_u + g_y * over_v)
            store(work.lines, out + G_X * line, g_x)
            store(work.lines, out + G_Y * line, g_y)
            prefetch(spline, here + (row + BLOCK_ROWS + cell_v + 3) * stride + cell_u)
            over_u, over_v = over_u - du_dy, over_v - dv_dy
    return rows


@inline
def _empty(lines: Array, first_row: int, left: int, columns: int) -> None:
    """Take a block's pixels out of the mask, from one of its rows on."""
    for row in range(first_row, BLOCK_ROWS):
        at = in_lines(lines, row, ONE) + left
        store(lines, at, load(lines, at) * (ramp() >= columns))


@inline
def _is_parted(cuts: Array, x: int, y: int, width: int, height: int) -> bool:
    """Whether a cut runs through a block, and so meets a diagonal. The block's one warp cannot serve both flanks."""
    return crosses(cuts, x, y, width, height) or crosses(cuts, x, y + height, width, -height)


@inline
def _block_width(cuts: Array, x: int, y: int, widest: int, rows: int) -> int:
    """The width of the block at (x, y), halved while a cut runs through it.

    Such a block is not sampled, and every subset that overlaps it must then be solved on its own.
    """
    width = widest
    while width > 2 and _is_parted(cuts, x, y, width - 1, rows - 1):
        width //= 2
    return width


@inline
def _take_in(box: Array, top: int, bottom: int, left: int, right: int) -> None:
    """Widen a box to hold another."""
    box[0], box[1] = min(box[0], top), max(box[1], bottom)
    box[2], box[3] = min(box[2], left), max(box[3], right)


@kernel
def sample_band(
    spline: Array, lattice: Lattice, cuts: Array, corner: tuple[int, int], top: int, rows: int, shape: Shape,
    pad: int, work: TileWork,
) -> None:  # fmt: skip
    """Put g, its gradient and h into `work.lines`, for some rows of a tile from its row `top` on.

    Pixels that cannot be sampled leave the mask there, so the subsets that hold them come out short.
    """
    local, base, excess, y = work.local, work.base, work.excess, corner[1] + top
    widest = LANES if lattice.spacing > LANES else LANES // 2  # or a block would lie far from its lattice point
    tolerance = _HELD * most_stray(shape.radius)
    left = 0
    while left < shape.width:
        x, inside, filled = corner[0] + left, zeros(), 0
        columns = width = _block_width(cuts, x, y, widest, rows)
        half_x, half_y = (width - 1) / 2, (rows - 1) / 2
        for row in range(rows):
            inside += load(work.lines, in_lines(work.lines, row, ONE) + left)
        if total(inside) > 0 and nearest_warp(lattice, cuts, x + half_x, y + half_y, lattice.reach, local):
            for axis in range(2):
                local[axis, 0] -= local[axis, 1] * half_x + local[axis, 2] * half_y
                for k in range(3):
                    excess[axis, k] = local[axis, k] - base[axis, k]
                excess[axis, 0] -= base[axis, 1] * left + base[axis, 2] * top
            is_near = max(abs(excess[0, 0]), abs(excess[1, 0])) < _FARTHEST
            if not is_near:
                _take_in(work.too_far, y, y + rows, x, x + width)
            steepest = max(abs(local[0, 1]), abs(local[1, 1]))
            is_usable = is_near and steepest < _STEEPEST and not _is_parted(cuts, x, y, width - 1, rows - 1)
            # A block's columns must be displaced by less than a pixel from each other, so a steep warp takes fewer.
            columns = math.ceil(1 / max(steepest, 1 / width)) if is_usable else width
            filled = _rows(spline, x + pad, y + pad, rows * is_usable, columns, tolerance, work, left)
        _empty(work.lines, filled, left, columns)
        left += columns
