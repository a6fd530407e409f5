"""All the subsets of a tile from one sampling of its pixels."""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import entry, inline, kernel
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
from fracdic.dic._kernels.linearised import vector_solver
from fracdic.dic._kernels.planes import fill_planes
from fracdic.dic._kernels.settle import settle
from fracdic.dic._kernels.subset import touches
from fracdic.dic._kernels.warped import nearest_warp
from fracdic.dic._kernels.window_sums import window_sums

Tile = tuple[int, int, int, int]  # top, bottom, left and right, in the grid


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


def _solving(terms: int) -> Any:
    """The kernel for warps of so many terms, whose loops are then compiled with their lengths."""
    solve_vector = vector_solver(terms)

    @kernel
    def solve_subsets(
        subsets: Subsets, cuts: Array, top: int, columns: range, shape: Shape, lattice: Lattice, options: Options,
        work: TileWork, scratch: Scratch, out: Solution,
    ) -> int:  # fmt: skip
        """Solve a tile's subsets from their sums, a vector at a time. Returns how many are accepted."""
        answer = work.answer
        gained = 0
        for row in range(shape.rows):
            for vector in range(shape.vectors):
                sums = work.sums[row * shape.vectors + vector]
                of_lanes = range(columns.start + vector, columns.stop, shape.vectors)
                for in_one_step in (False, True):
                    solve_vector(sums, in_one_step, work.system, answer)
                    _add_tile_warp(answer, work.base, terms, row, vector, shape)
                    kept, wants_a_step = settle(
                        subsets, cuts, top + row, of_lanes, lattice, options, answer, terms, in_one_step, scratch, out
                    )
                    gained += kept
                    if not wants_a_step:
                        break
        return gained

    return solve_subsets


_solve_affine, _solve_quadratic = _solving(3), _solving(6)


@kernel
def _under_one_warp(
    subsets: Subsets, spline: Array, tile: Tile, lattice: Lattice, options: Options, work: TileWork, scratch: Scratch,
    out: Solution,
) -> int:  # fmt: skip
    """Solve a tile's open points relative to the warp at its middle. Returns how many."""
    top, bottom, left, right = tile
    step, radius = lattice.step, options.radius
    shape = tile_shape(bottom - top, right - left, step, radius, lattice.half_heights[0] == radius)
    corner = left * step - radius, top * step - radius
    height, width = shape.height, shape.width
    middle_x, middle_y = corner[0] + width // 2, corner[1] + height // 2
    is_cut = touches(subsets.segments, 0, middle_x, middle_y, max(width, height) // 2 + 2 * lattice.spacing)
    cuts, base = subsets.segments[: len(subsets.segments) * is_cut], work.base
    rings = max(width, height) // lattice.spacing + 1
    if not nearest_warp(lattice, cuts[:0], float(middle_x), float(middle_y), rings, base):
        return 0
    for axis in range(2):
        base[axis, 0] -= base[axis, 1] * (width // 2) + base[axis, 2] * (height // 2)
    fill_planes(subsets, spline, lattice, cuts, corner, shape, options.pad, work)
    window_sums(shape, lattice.half_heights, work)
    if options.terms == 3:
        return _solve_affine(subsets, cuts, top, range(left, right), shape, lattice, options, work, scratch, out)
    return _solve_quadratic(subsets, cuts, top, range(left, right), shape, lattice, options, work, scratch, out)


@entry
def solve_dense(
    subsets: Subsets, spline: Array, tile: Tile, lattice: Lattice, options: Options, work: TileWork, scratch: Scratch,
    out: Solution,
) -> int:  # fmt: skip
    """Solve the open points of a tile. Returns how many.

    The far flank of a wide crack lies too far from the tile's warp, so it is solved as a second, smaller tile.
    """
    top, bottom, left, right = tile
    step, too_far = lattice.step, work.too_far
    too_far[0], too_far[1] = bottom * step, top * step  # inside out, so it holds nothing yet
    too_far[2], too_far[3] = right * step, left * step
    gained = _under_one_warp(subsets, spline, tile, lattice, options, work, scratch, out)
    top, bottom = max(top, too_far[0] // step), min(bottom, too_far[1] // step)
    left, right = max(left, too_far[2] // step), min(right, too_far[3] // step)
    if top < bottom and left < right:
        gained += _under_one_warp(subsets, spline, (top, bottom, left, right), lattice, options, work, scratch, out)
    return gained
