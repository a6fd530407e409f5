"""Grey values of the deformed image under a warped subset."""

import math
from typing import Any

import numpy as np

from fracdic._types import Array
from fracdic.dic._kernels.gentle import rows_per_piece, two_passes
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, ramp, stencil, store, zeros
from fracdic.dic._kernels.layout import Options, Scratch
from fracdic.dic._kernels.spline import cubic, cubic_over_two_cells, quintic, quintic_over_two_cells


@inline
def displacement(warp: Array, axis: int, x: float, y: float) -> float:
    """The warp's u (axis 0) or v (axis 1) at (x, y) from the subset's centre."""
    along = warp[axis, 1] + warp[axis, 3] * x + warp[axis, 4] * y
    return warp[axis, 0] + along * x + (warp[axis, 2] + warp[axis, 5] * y) * y


@inline
def _bounds(warp: Array, axis: int, x: float, y: float, half_height: float) -> tuple[float, float]:
    """Least and greatest displacement over the block of LANES columns centred on (x, y)."""
    half = (LANES - 1) / 2
    slope_x = warp[axis, 1] + 2 * warp[axis, 3] * x + warp[axis, 4] * y
    slope_y = warp[axis, 2] + 2 * warp[axis, 5] * y + warp[axis, 4] * x
    reach = (abs(slope_x) + abs(warp[axis, 3]) * half + abs(warp[axis, 4]) * half_height) * half
    reach += (abs(slope_y) + abs(warp[axis, 5]) * half_height) * half_height
    middle = displacement(warp, axis, x, y)
    return middle - reach, middle + reach


@inline
def _in_rows(warp: Array, axis: int, x: Any, cell: int) -> Any:
    """Position within the spline cell as a polynomial in y, for a vector of columns x."""
    constant = (x * warp[axis, 3] + warp[axis, 1]) * x + (warp[axis, 0] - cell)
    return constant, x * warp[axis, 4] + warp[axis, 2], zeros() + warp[axis, 5]


@kernel
def _block(
    spline: Array, warp: Array, x0: int, y0: int, left: int, top: int, rows: int, piece: int, order5: bool,
    between: Array, out: Array, at: int,
) -> bool:  # fmt: skip
    """Sample LANES columns by `rows` rows with contiguous loads; false if they span more than two spline cells.

    `piece` is that of `rows_per_piece`.
    """
    half_height = (rows - 1) / 2
    low_u, high_u = _bounds(warp, 0, left + (LANES - 1) / 2, top + half_height, half_height)
    low_v, high_v = _bounds(warp, 1, left + (LANES - 1) / 2, top + half_height, half_height)
    cell_u, cell_v = math.floor(low_u), math.floor(low_v)
    spread = max(high_u - cell_u, high_v - cell_v)
    height, stride = spline.shape
    column, row = x0 + left + cell_u, y0 + top + cell_v
    if not (spread < 2 and 2 <= column < stride - LANES - 4 and 2 <= row < height - rows - 4):
        return False
    x, y, index = ramp() + left, zeros() + top, row * stride + column
    u, v = _in_rows(warp, 0, x, cell_u), _in_rows(warp, 1, x, cell_v)
    if piece:
        two_passes(spline, index, u, v, y, rows, piece, order5, between, out, at)
        return True
    for _ in range(rows):
        s, t = (y * u[2] + u[1]) * y + u[0], (y * v[2] + v[1]) * y + v[0]
        if order5:
            across, down = quintic_over_two_cells(s), quintic_over_two_cells(t)
            value = stencil(spline, index - 2 * stride - 2, stride, across, down)
        else:
            value = stencil(spline, index - stride - 1, stride, cubic_over_two_cells(s), cubic_over_two_cells(t))
        store(out, at, value)
        index, at, y = index + stride, at + LANES, y + 1.0
    return True


@inline
def _weighted(spline: Array, column: int, row: int, across: Any, down: Any) -> float:
    value = 0.0
    for j in range(len(down)):
        line = 0.0
        for i in range(len(across)):
            line += across[i] * spline[np.uint64(row + j), np.uint64(column + i)]
        value += down[j] * line
    return value


@kernel
def _one_by_one(
    spline: Array, warp: Array, x0: int, y0: int, left: int, y: int, order5: bool, out: Array, at: int
) -> None:
    """Sample LANES columns of one row under any warp."""
    height, width = spline.shape
    for lane in range(LANES):
        x = left + lane
        s = min(max(x0 + x + displacement(warp, 0, x, y), 2.0), width - 4.0)
        t = min(max(y0 + y + displacement(warp, 1, x, y), 2.0), height - 4.0)
        column, row = int(s), int(t)
        if order5:
            out[at + lane] = _weighted(spline, column - 2, row - 2, quintic(s - column), quintic(t - row))
        else:
            out[at + lane] = _weighted(spline, column - 1, row - 1, cubic(s - column), cubic(t - row))


@kernel
def sample(spline: Array, warp: Array, x0: int, y0: int, options: Options, work: Scratch) -> None:
    """Fill `work.sampled` with the subset centred on padded pixel (x0, y0): by strips, else by rows, else by pixels."""
    radius, order5, between, out = options.radius, options.quintic, work.between, work.sampled
    size, piece, vectorise = 2 * radius + 1, rows_per_piece(warp, radius), options.vectorise
    at = 0
    for left in range(-radius, radius + 1, LANES):
        if not (vectorise and _block(spline, warp, x0, y0, left, -radius, size, piece, order5, between, out, at)):
            for row in range(size):
                y, here = row - radius, at + row * LANES
                if not (vectorise and _block(spline, warp, x0, y0, left, y, 1, 0, order5, between, out, here)):
                    _one_by_one(spline, warp, x0, y0, left, y, order5, out, here)
        at += size * LANES
