"""A tile of the deformed image, sampled once under a predicted displacement U, with its gradient there.

U is the affine warp of the nearest solved lattice point. It jumps from block to block, which does no harm, because each
pixel is linearised about its own place: g(x + W) ≈ g(x + U) + ∇g·(W − U).
"""

import math
from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES, address, dot, filtered, load, ramp, store, total, zeros
from fracdic.dic._kernels.layout import BLOCK_ROWS, PLANES, Lattice, Subsets, TileWork
from fracdic.dic._kernels.spline import cubic_over_two_cells, cubic_slope_over_two_cells
from fracdic.dic._kernels.subset import crosses

_FARTHEST = 12.0  # px between U and the tile's own warp; beyond it float32 sums lose the residual
_STEEPEST = 0.5  # of U along x: a turn of 30°


@kernel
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
def _line(spline: Array, index: int, weights: Any, slopes: Any) -> Any:
    taps = address(spline, index)
    return filtered(taps, 0, 1, weights), filtered(taps, 0, 1, slopes)


@inline
def _value_and_gradient(spline: Array, index: int, s: Any, t: Any) -> Any:
    """At the places s and t, from 0 to 2, past the cells from `index` on."""
    stride = spline.shape[1]
    weights, slopes, first = cubic_over_two_cells(s), cubic_slope_over_two_cells(s), index - stride - 1
    a, b = _line(spline, first, weights, slopes), _line(spline, first + stride, weights, slopes)
    c, d = _line(spline, first + 2 * stride, weights, slopes), _line(spline, first + 3 * stride, weights, slopes)
    e = _line(spline, first + 4 * stride, weights, slopes)
    values, across, down = (a[0], b[0], c[0], d[0], e[0]), (a[1], b[1], c[1], d[1], e[1]), cubic_over_two_cells(t)
    return dot(down, values), dot(down, across), dot(cubic_slope_over_two_cells(t), values)


@inline
def _rows(subsets: Subsets, spline: Array, x: int, y: int, rows: int, columns: int, work: TileWork, at: int) -> int:
    """Fill the lines from `at` for a block with its corner at padded pixel (x, y). Returns how many rows it could.

    `work.local` is U about that corner, and `work.excess` is U less the tile's warp. Lanes past the block's `columns`
    get nonsense, which the next block overwrites.
    """
    warp, excess, lines = work.local, work.excess, work.lines
    height, stride = spline.shape
    plane, pitch = lines.shape[1] * lines.shape[2], lines.shape[2]
    # Of the lanes, the one that is displaced least chooses the spline's cell.
    least_u, least_v = min(warp[0, 1] * (columns - 1), 0.0), min(warp[1, 1] * (columns - 1), 0.0)
    u, v, u_y, v_y = warp[0, 0] + least_u, warp[1, 0] + least_v, warp[0, 2], warp[1, 2]
    more_u, more_v = ramp() * warp[0, 1] - least_u, ramp() * warp[1, 1] - least_v
    over_u, over_v = ramp() * excess[0, 1] + excess[0, 0], ramp() * excess[1, 1] + excess[1, 0]
    over_u_y, over_v_y = zeros() + excess[0, 2], zeros() + excess[1, 2]
    for row in range(rows):
        cell_u, cell_v = math.floor(u), math.floor(v)
        if not (1 <= x + cell_u < stride - LANES - 3 and 1 <= y + row + cell_v < height - 3):
            return row
        here, out = (y + row) * stride + x, at + row * pitch
        s, t = more_u + (u - cell_u), more_v + (v - cell_v)
        g, g_x, g_y = _value_and_gradient(spline, here + cell_v * stride + cell_u, s, t)
        mask, f, h = load(subsets.mask, here), load(subsets.grey, here), g_x * over_u + g_y * over_v
        store(lines, out, mask)
        store(lines, out + plane, mask * f)
        store(lines, out + 2 * plane, mask * (g - f - h))
        store(lines, out + 3 * plane, mask * h)
        store(lines, out + 4 * plane, mask * load(subsets.grey_x, here))
        store(lines, out + 5 * plane, mask * load(subsets.grey_y, here))
        store(lines, out + 6 * plane, mask * g_x)
        store(lines, out + 7 * plane, mask * g_y)
        u, v, over_u, over_v = u + u_y, v + v_y, over_u + over_u_y, over_v + over_v_y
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
    half_x, half_y = (LANES - 1) / 2, (rows - 1) / 2
    left = 0
    while left < width:
        x, inside, filled, columns = corner[0] + left, zeros(), 0, LANES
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
            slope = max(abs(local[0, 1]), abs(local[1, 1]), 1 / LANES)
            columns = math.ceil(1 / slope) if is_usable else LANES
            filled = _rows(subsets, spline, x + pad, y + pad, rows * is_usable, columns, work, left)
        for row in range(filled, rows):
            for k in range(PLANES):
                store(work.lines, (k * BLOCK_ROWS + row) * work.lines.shape[2] + left, zeros())
        left += columns


@kernel
def warp_tile(
    subsets: Subsets, spline: Array, lattice: Lattice, cuts: Array, corner: tuple[int, int], height: int, width: int,
    pitch: int, pad: int, work: TileWork,
) -> None:  # fmt: skip
    """Fill `work.planes` for the pixels from `corner` on. `work.base` is the tile's warp about that corner."""
    for top in range(0, height, BLOCK_ROWS):
        rows = min(BLOCK_ROWS, height - top)
        _band(subsets, spline, lattice, cuts, corner, top, rows, width, pad, work)
        for k in range(PLANES):
            lines, plane = work.lines[k], work.planes[k]
            for column in range(width):
                at = top * pitch + work.places[unsigned(column)]
                for row in range(BLOCK_ROWS):  # also those past the tile's end, for which there is room
                    plane[unsigned(at + row * pitch)] = lines[row, unsigned(column)]
