"""A tile of the deformed image, sampled once under a predicted displacement U, with its gradient there.

U is the affine warp of the nearest solved lattice point. It is held over a few rows, which then share their spline
weights, and it jumps from block to block. That does no harm, because each pixel is linearised about its own place:
g(x + W) ≈ g(x + U) + ∇g·(W − U).
"""

import math
from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, address, filtered, load, load_spaced, prefetch, ramp, store, total, zeros
from fracdic.dic._kernels.layout import BLOCK_ROWS, PLANES, Lattice, Shape, Subsets, TileWork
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
def _store_pixels(subsets: Subsets, here: int, g: Any, g_x: Any, g_y: Any, h: Any, lines: Array, at: int) -> None:
    plane = lines.shape[1] * lines.shape[2]
    mask, f = load(subsets.mask, here), load(subsets.grey, here)
    store(lines, at, mask)
    store(lines, at + plane, mask * f)
    store(lines, at + 2 * plane, mask * (g - f - h))
    store(lines, at + 3 * plane, mask * h)
    store(lines, at + 4 * plane, mask * load(subsets.grey_x, here))
    store(lines, at + 5 * plane, mask * load(subsets.grey_y, here))
    store(lines, at + 6 * plane, mask * g_x)
    store(lines, at + 7 * plane, mask * g_y)


@inline
def _prefetch_next_band(subsets: Subsets, spline: Array, here: int, to_last_tap: int) -> None:
    """Bring the pixels one band lower into the cache. The processor cannot foresee reads from so many rows."""
    below = here + BLOCK_ROWS * spline.shape[1]
    prefetch(subsets.mask, below)
    prefetch(subsets.grey, below)
    prefetch(subsets.grey_x, below)
    prefetch(subsets.grey_y, below)
    prefetch(spline, below + to_last_tap)


@inline
def _rows(subsets: Subsets, spline: Array, x: int, y: int, rows: int, columns: int, work: TileWork, at: int) -> int:
    """Fill the lines from `at` for a block with its corner at padded pixel (x, y). Returns how many rows it could.

    `work.local` is the warp about that corner, and `work.excess` is that less the tile's. Lanes past the block's
    `columns` get nonsense, which the next block overwrites.
    """
    warp, excess, base = work.local, work.excess, work.base
    height, stride = spline.shape
    # Of the lanes, the one that is displaced least chooses the spline's cell.
    least_u, least_v = min(warp[0, 1] * (columns - 1), 0.0), min(warp[1, 1] * (columns - 1), 0.0)
    more_u, more_v = ramp() * warp[0, 1] - least_u, ramp() * warp[1, 1] - least_v
    piece = int(1 + 2 * _HELD * most_stray(work.ends.shape[1] // 4) / max(abs(warp[0, 2]), abs(warp[1, 2]), 1e-3))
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
            out = at + (first + row) * work.lines.shape[2]
            _store_pixels(subsets, here + row * stride, g, g_x, g_y, g_x * over_u + g_y * over_v, work.lines, out)
            _prefetch_next_band(subsets, spline, here + row * stride, (cell_v + 3) * stride + cell_u)
            over_u, over_v = over_u - du_dy, over_v - dv_dy
    return rows


@kernel
def _band(
    subsets: Subsets, spline: Array, lattice: Lattice, cuts: Array, corner: tuple[int, int], top: int, rows: int,
    width: int, pad: int, work: TileWork,
) -> None:  # fmt: skip
    """Fill `work.lines` with some rows of a tile, from its row `top` on.

    Pixels that cannot be sampled stay empty, so the subsets that hold them come out short.
    """
    local, base, excess, y = work.local, work.base, work.excess, corner[1] + top
    widest = LANES if lattice.spacing > LANES else LANES // 2  # or a block would lie far from its lattice point
    half_x, half_y = (widest - 1) / 2, (rows - 1) / 2
    left = 0
    while left < width:
        x, inside, filled, columns = corner[0] + left, zeros(), 0, widest
        for row in range(rows):
            inside += load(subsets.mask, (y + pad + row) * spline.shape[1] + x + pad)
        if total(inside) > 0 and nearest_warp(lattice, cuts, x + half_x, y + half_y, lattice.reach, local):
            is_usable = True
            for axis in range(2):
                local[axis, 0] -= local[axis, 1] * half_x + local[axis, 2] * half_y
                for k in range(3):
                    excess[axis, k] = local[axis, k] - base[axis, k]
                excess[axis, 0] -= base[axis, 1] * left + base[axis, 2] * top
                is_usable &= abs(excess[axis, 0]) < _FARTHEST and abs(local[axis, 1]) < _STEEPEST
            # A block's columns must be displaced by less than a pixel from each other, so a steep warp takes fewer.
            slope = max(abs(local[0, 1]), abs(local[1, 1]), 1 / widest)
            columns = math.ceil(1 / slope) if is_usable else widest
            filled = _rows(subsets, spline, x + pad, y + pad, rows * is_usable, columns, work, left)
        for row in range(filled, rows):
            for k in range(PLANES):
                store(work.lines, (k * BLOCK_ROWS + row) * work.lines.shape[2] + left, zeros())
        left += columns


@kernel
def _into_strips(lines: Array, top: int, rows: int, lane_width: int, planes: Array) -> None:
    """Copy a band's lines into the strips of `planes`, four strips at a time."""
    strip_size = planes.shape[2] * LANES
    for plane in range(PLANES):
        for strip in range(0, lane_width, 4):
            source = plane * BLOCK_ROWS * lines.shape[2] + strip
            at = (plane * planes.shape[1] + strip) * strip_size + top * LANES
            for row in range(rows):
                vectors = load_spaced(lines, source + row * lines.shape[2], lane_width)
                for k in range(4):
                    store(planes, at + k * strip_size + row * LANES, vectors[k])


@kernel
def warp_tile(
    subsets: Subsets, spline: Array, lattice: Lattice, cuts: Array, corner: tuple[int, int], shape: Shape, pad: int,
    work: TileWork,
) -> None:  # fmt: skip
    """Fill `work.planes` for the pixels from `corner` on. `work.base` is the tile's warp about that corner."""
    for top in range(0, shape.height, BLOCK_ROWS):
        rows = min(BLOCK_ROWS, shape.height - top)
        _band(subsets, spline, lattice, cuts, corner, top, rows, shape.width, pad, work)
        _into_strips(work.lines, top, rows, shape.lane_width, work.planes)
