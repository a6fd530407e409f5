"""All the subsets of a tile from one sampling of its pixels. Those that this cannot vouch for are left open."""

import math

from fracdic._types import Array
from fracdic.dic._kernels.icgn import FLAT, stays_in_image
from fracdic.dic._kernels.jit import entry, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES
from fracdic.dic._kernels.layout import NO_START, OK, Lattice, Options, Scratch, Solution, Subsets, TileWork
from fracdic.dic._kernels.linearised import COUNT, SPREAD, STRAY, VARIANCE, ZNCC, solve_affine, solve_quadratic
from fracdic.dic._kernels.subset import select_pixels, touches
from fracdic.dic._kernels.warped import most_stray, nearest_warp, warp_tile
from fracdic.dic._kernels.window_sums import window_sums


@kernel
def _keep(
    subsets: Subsets, cuts: Array, row: int, first: int, last: int, corner: tuple[int, int], lattice: Lattice,
    options: Options, work: TileWork, scratch: Scratch, out: Solution,
) -> int:  # fmt: skip
    """Take the sound answers of one vector of subsets, which lie in these columns. Returns how many."""
    answer, base, warp, box = work.answer, work.base, scratch.warp, scratch.box
    radius, pad, y = options.radius, options.pad, row * lattice.step
    height, width, gained = subsets.mask.shape[0] - 2 * pad, subsets.mask.shape[1] - 2 * pad, 0
    for column in range(first, last):
        x, lane, at = column * lattice.step, unsigned(column - first), (unsigned(row), unsigned(column))
        is_sound = answer[ZNCC, lane] >= options.min_zncc and answer[STRAY, lane] < most_stray(radius) ** 2
        if out.status[at] < NO_START or not (is_sound and answer[VARIANCE, lane] > FLAT):
            continue
        if len(cuts) and touches(cuts, 0, x, y, radius):
            continue
        reach = 0.0
        for axis in range(2):
            for k in range(options.terms):
                warp[axis, k] = answer[options.terms * axis + k, lane]
            for k in range(3):
                warp[axis, k] += base[axis, k]
            warp[axis, 0] += base[axis, 1] * (x - corner[0]) + base[axis, 2] * (y - corner[1])
            reach += (abs(warp[axis, 3]) + abs(warp[axis, 4]) + abs(warp[axis, 5])) * radius**2
            reach += abs(warp[axis, 0]) + (abs(warp[axis, 1]) + abs(warp[axis, 2])) * radius
        count = float(lattice.pixels if subsets.whole[at] else subsets.pixels[at])
        if not (count and radius + reach < min(x, y, width - 1 - x, height - 1 - y)):
            count = subsets.pixels[at] = select_pixels(subsets, row, column, 0, radius, pad, scratch)
            if not stays_in_image(warp, box, x, y, width, height):
                continue
        # The counts differ if pixels could not be sampled, or the region's edge parts the subset.
        if count < options.min_pixels or count != answer[COUNT, lane]:
            continue
        for k in range(options.terms):
            out.warp[at[0], at[1], 0, k], out.warp[at[0], at[1], 1, k] = warp[0, k], warp[1, k]
        zncc = min(answer[ZNCC, lane], 1.0)
        out.status[at], out.zncc[at], out.uncut_zncc[at] = OK, zncc, zncc
        out.sigma[at] = math.sqrt(max(2 * (1 - zncc), 1e-7) * answer[VARIANCE, lane] * answer[SPREAD, lane])
        gained += 1
    return gained


@entry
def solve_dense(
    subsets: Subsets, spline: Array, tile: tuple[int, int, int, int], lattice: Lattice, options: Options,
    work: TileWork, scratch: Scratch, out: Solution,
) -> int:  # fmt: skip
    """Solve the open points from the tile's top to its bottom and from its left to its right. Returns how many."""
    top, bottom, left, right = tile
    step, radius, rows, vectors = lattice.step, options.radius, bottom - top, -(-(right - left) // LANES)
    corner = left * step - radius, top * step - radius
    height, width = (rows - 1) * step + 2 * radius + 1, (right - left - 1) * step + 2 * radius + 1
    pitch = step * LANES * -(-width // (step * LANES))
    middle_x, middle_y, gained = corner[0] + width // 2, corner[1] + height // 2, 0
    is_cut = touches(subsets.segments, 0, middle_x, middle_y, max(width, height) // 2 + 2 * lattice.spacing)
    cuts, base = subsets.segments[: len(subsets.segments) * is_cut], work.base
    if not nearest_warp(lattice, cuts[:0], float(middle_x), float(middle_y), width // lattice.spacing + 1, base):
        return gained
    for axis in range(2):
        base[axis, 0] -= base[axis, 1] * (width // 2) + base[axis, 2] * (height // 2)
    for column in range(width):
        work.places[column] = column % step * (pitch // step) + column // step
    for k in range(2 * radius + 1):
        column = radius + (k // 2 + 1) * (2 * (k & 1) - 1) * (k < 2 * radius)
        at = work.places[column]
        work.ends[2 * k] = at + (radius - lattice.half_heights[column]) * pitch
        work.ends[2 * k + 1] = at + (radius + lattice.half_heights[column] + 1) * pitch
    for k in range(rows * vectors):
        first, is_wanted = left + k % vectors * LANES, False
        for column in range(first, min(first + LANES, right)):
            is_wanted |= out.status[top + k // vectors, column] >= NO_START
        work.wanted[k] = is_wanted
    warp_tile(subsets, spline, lattice, cuts, corner, height, width, pitch, options.pad, work)
    window_sums(rows, vectors, step, height, pitch, lattice.half_heights[0] == radius, work)
    for k in range(rows * vectors):
        if work.wanted[k]:
            row, first = top + k // vectors, left + k % vectors * LANES
            if options.terms == 3:
                solve_affine(work.sums[k], work.system, work.answer)
            else:
                solve_quadratic(work.sums[k], work.system, work.answer)
            last = min(first + LANES, right)
            gained += _keep(subsets, cuts, row, first, last, corner, lattice, options, work, scratch, out)
    return gained
