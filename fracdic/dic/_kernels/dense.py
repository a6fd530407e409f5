"""All the subsets of a tile from one sampling of its pixels. Those that this cannot vouch for are left open."""

from fracdic._types import Array
from fracdic.dic._kernels.icgn import FLAT, stays_in_image
from fracdic.dic._kernels.jit import entry, inline, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES, greater, load, ramp, store, zeros
from fracdic.dic._kernels.layout import (
    COUNT,
    NO_START,
    OK,
    REACH,
    SIGMA,
    STRAY,
    VARIANCE,
    ZNCC,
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
from fracdic.dic._kernels.subset import select_pixels, touches
from fracdic.dic._kernels.warped import most_stray, nearest_warp, warp_tile
from fracdic.dic._kernels.window_sums import window_sums


@inline
def _add_tile_warp(answer: Array, base: Array, terms: int, row: int, vector: int, shape: Shape) -> None:
    """Turn p into the subsets' whole warps. REACH bounds how far from its centre a pixel of the subset can land."""
    x, y = ramp() * shape.stretch + (vector * shape.step + shape.radius), row * shape.step + shape.radius
    reach = zeros() + shape.radius
    for axis in range(2):
        at_centre = x * base[axis, 1] + (base[axis, 0] + base[axis, 2] * y)
        for k in range(terms):
            at = (terms * axis + k) * LANES
            value = load(answer, at) + (at_centre if k == 0 else zeros() + (base[axis, k] if k < 3 else 0.0))
            store(answer, at, value)
            reach += greater(value, 0.0 - value) * (1 if k == 0 else shape.radius if k < 3 else shape.radius**2)
    store(answer, REACH * LANES, reach)


@kernel
def _pixels_in_view(
    subsets: Subsets, row: int, column: int, answer: Array, lane: int, options: Options, scratch: Scratch
) -> float:
    """A subset's number of pixels, counted anew; 0 if its warp takes it out of the image."""
    x, y, pad = subsets.centre[row, column, 0], subsets.centre[row, column, 1], options.pad
    count = subsets.pixels[row, column] = select_pixels(subsets, row, column, 0, options.radius, pad, scratch)
    for axis in range(2):
        for k in range(options.terms):
            scratch.warp[axis, k] = answer[options.terms * axis + k, lane]
    height, width = subsets.mask.shape[0] - 2 * pad, subsets.mask.shape[1] - 2 * pad
    return count * stays_in_image(scratch.warp, scratch.box, x, y, width, height)


@inline
def _keep(
    subsets: Subsets, cuts: Array, row: int, columns: range, lattice: Lattice, options: Options, answer: Array,
    scratch: Scratch, out: Solution,
) -> int:  # fmt: skip
    """Take the sound answers of one vector of subsets, which lie in these columns. Returns how many."""
    radius, pad, terms, y = options.radius, options.pad, options.terms, row * lattice.step
    height, width, gained = subsets.mask.shape[0] - 2 * pad, subsets.mask.shape[1] - 2 * pad, 0
    for number, column in enumerate(columns):
        x, lane, at = column * lattice.step, unsigned(number), (unsigned(row), unsigned(column))
        is_sound = answer[ZNCC, lane] >= options.min_zncc and answer[STRAY, lane] < most_stray(radius) ** 2
        if out.status[at] < NO_START or not (is_sound and answer[VARIANCE, lane] > FLAT):
            continue
        if len(cuts) and touches(cuts, 0, x, y, radius):
            continue
        count = float(lattice.pixels if subsets.whole[at] else subsets.pixels[at])
        if not (count and answer[REACH, lane] < min(x, y, width - 1 - x, height - 1 - y)):
            count = _pixels_in_view(subsets, row, column, answer, number, options, scratch)
        # The counts differ if pixels could not be sampled, or the region's edge parts the subset.
        if count < options.min_pixels or count != answer[COUNT, lane]:
            continue
        for k in range(terms):
            out.warp[at[0], at[1], 0, unsigned(k)] = answer[unsigned(k), lane]
            out.warp[at[0], at[1], 1, unsigned(k)] = answer[unsigned(terms + k), lane]
        out.zncc[at] = out.uncut_zncc[at] = min(answer[ZNCC, lane], 1.0)
        out.status[at], out.sigma[at] = OK, answer[SIGMA, lane]
        gained += 1
    return gained


@entry
def solve_dense(
    subsets: Subsets, spline: Array, tile: tuple[int, int, int, int], lattice: Lattice, options: Options,
    work: TileWork, scratch: Scratch, out: Solution,
) -> int:  # fmt: skip
    """Solve the open points from the tile's top to its bottom and from its left to its right. Returns how many."""
    top, bottom, left, right = tile
    step, radius = lattice.step, options.radius
    shape = tile_shape(bottom - top, right - left, step, radius, lattice.half_heights[0] == radius)
    corner, height, width = (left * step - radius, top * step - radius), shape.height, shape.width
    middle_x, middle_y, gained = corner[0] + width // 2, corner[1] + height // 2, 0
    is_cut = touches(subsets.segments, 0, middle_x, middle_y, max(width, height) // 2 + 2 * lattice.spacing)
    cuts, base = subsets.segments[: len(subsets.segments) * is_cut], work.base
    if not nearest_warp(lattice, cuts[:0], float(middle_x), float(middle_y), width // lattice.spacing + 1, base):
        return gained
    for axis in range(2):
        base[axis, 0] -= base[axis, 1] * (width // 2) + base[axis, 2] * (height // 2)
    warp_tile(subsets, spline, lattice, cuts, corner, shape, options.pad, work)
    window_sums(shape, lattice.half_heights, work)
    for row in range(shape.rows):
        for vector in range(shape.vectors):
            sums = work.sums[row * shape.vectors + vector]
            if options.terms == 3:
                solve_affine(sums, work.system, work.answer)
            else:
                solve_quadratic(sums, work.system, work.answer)
            _add_tile_warp(work.answer, base, options.terms, row, vector, shape)
            columns = range(left + vector, right, shape.vectors)
            gained += _keep(subsets, cuts, top + row, columns, lattice, options, work.answer, scratch, out)
    return gained
