"""All the subsets of a tile from one sampling of its pixels."""

from fracdic._types import Array
from fracdic.dic._kernels.jit import entry, inline
from fracdic.dic._kernels.lanes import LANES, greater, load, ramp, store, zeros
from fracdic.dic._kernels.layout import (
    REACH,
    Lattice,
    Options,
    Scratch,
    Shape,
    Solution,
    Subsets,
    TileWork,
    tile_shape,
)
from fracdic.dic._kernels.linearised import solve_affine, solve_quadratic
from fracdic.dic._kernels.settle import settle
from fracdic.dic._kernels.subset import touches
from fracdic.dic._kernels.warped import nearest_warp, warp_tile
from fracdic.dic._kernels.window_sums import window_sums


@inline
def _add_tile_warp(answer: Array, base: Array, terms: int, row: int, vector: int, shape: Shape) -> None:
    """Add the tile's warp to the answers, which were solved relative to it.

    Also fills REACH: a bound on how far from a subset's centre any of its pixels lands in the deformed image.
    """
    x = ramp() * shape.lane_width + (vector * shape.step + shape.radius)
    y = row * shape.step + shape.radius
    reach = zeros() + shape.radius
    for axis in range(2):
        at_centre = x * base[axis, 1] + (base[axis, 0] + base[axis, 2] * y)
        for k in range(terms):
            at = (terms * axis + k) * LANES
            value = load(answer, at)
            if k < 3:  # the tile's warp is affine
                value += at_centre if k == 0 else zeros() + base[axis, k]
            store(answer, at, value)
            magnitude = greater(value, 0.0 - value)
            lever = 1 if k == 0 else shape.radius if k < 3 else shape.radius**2
            reach += magnitude * lever
    store(answer, REACH * LANES, reach)


@entry
def solve_dense(
    subsets: Subsets, spline: Array, tile: tuple[int, int, int, int], lattice: Lattice, options: Options,
    work: TileWork, scratch: Scratch, out: Solution,
) -> int:  # fmt: skip
    """Solve the open points from the tile's top to its bottom and from its left to its right. Returns how many."""
    top, bottom, left, right = tile
    step, radius = lattice.step, options.radius
    shape = tile_shape(bottom - top, right - left, step, radius, lattice.half_heights[0] == radius)
    corner = left * step - radius, top * step - radius
    height, width = shape.height, shape.width
    middle_x, middle_y = corner[0] + width // 2, corner[1] + height // 2
    gained = 0
    is_cut = touches(subsets.segments, 0, middle_x, middle_y, max(width, height) // 2 + 2 * lattice.spacing)
    cuts, base = subsets.segments[: len(subsets.segments) * is_cut], work.base
    rings = max(width, height) // lattice.spacing + 1
    if not nearest_warp(lattice, cuts[:0], float(middle_x), float(middle_y), rings, base):
        return gained
    for axis in range(2):
        base[axis, 0] -= base[axis, 1] * (width // 2) + base[axis, 2] * (height // 2)
    warp_tile(subsets, spline, lattice, cuts, corner, shape, options.pad, work)
    window_sums(shape, lattice.half_heights, work)
    answer = work.answer
    for row in range(shape.rows):
        for vector in range(shape.vectors):
            sums = work.sums[row * shape.vectors + vector]
            columns = range(left + vector, right, shape.vectors)
            for in_one_step in (False, True):
                if options.terms == 3:
                    solve_affine(sums, in_one_step, work.system, answer)
                else:
                    solve_quadratic(sums, in_one_step, work.system, answer)
                _add_tile_warp(answer, base, options.terms, row, vector, shape)
                kept, wants_a_step = settle(
                    subsets, cuts, top + row, columns, lattice, options, answer, in_one_step, scratch, out
                )
                gained += kept
                if not wants_a_step:
                    break
    return gained
