"""All the subsets of a tile from one sampling of its pixels. Those that this cannot vouch for are left open."""

from fracdic._types import Array
from fracdic.dic._kernels.icgn import FLAT, stays_in_image
from fracdic.dic._kernels.jit import entry, inline, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES, greater, load, ramp, store, zeros
from fracdic.dic._kernels.layout import (
    ALL_TRIED,
    CLEAR,
    COUNT,
    LOW_CORRELATION,
    NO_START,
    OFF_CENTRE,
    OK,
    REACH,
    REGULAR,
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

_ONE_SIDED = 0.5  # of the radius: a pattern this far from a subset's centre fills less than half of it
_STEP_STRAY = 2  # times `most_stray`, for a sliver, whose noise is far above the linearisation's error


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
def _is_complete(
    subsets: Subsets, row: int, column: int, answer: Array, lane: int, lattice: Lattice, options: Options,
    scratch: Scratch,
) -> bool:  # fmt: skip
    """Whether the sums hold just the subset's own pixels: none unsampled, and none beyond a gap in the region."""
    at, x, y = (unsigned(row), unsigned(column)), column * lattice.step, row * lattice.step
    height, width = subsets.mask.shape[0] - 2 * options.pad, subsets.mask.shape[1] - 2 * options.pad
    count = float(lattice.pixels if subsets.whole[at] else subsets.pixels[at])
    if not (count and answer[REACH, lane] < min(x, y, width - 1 - x, height - 1 - y)):
        count = _pixels_in_view(subsets, row, column, answer, lane, options, scratch)
    return count >= options.min_pixels and count == answer[COUNT, lane]


@inline
def _take(answer: Array, lane: int, terms: int, at: tuple[int, int], out: Solution) -> None:
    for k in range(terms):
        out.warp[at[0], at[1], 0, unsigned(k)] = answer[unsigned(k), lane]
        out.warp[at[0], at[1], 1, unsigned(k)] = answer[unsigned(terms + k), lane]
    out.zncc[at] = out.uncut_zncc[at] = min(answer[ZNCC, lane], 1.0)
    out.status[at], out.sigma[at] = OK, answer[SIGMA, lane]


@inline
def _settle(
    subsets: Subsets, cuts: Array, row: int, columns: range, lattice: Lattice, options: Options, answer: Array,
    in_one_step: bool, scratch: Scratch, out: Solution,
) -> tuple[int, bool]:  # fmt: skip
    """Take what the answers show of one vector of subsets, which lie in these columns.

    Returns the number solved, and whether one step may settle more: it solves a subset with only a sliver of pattern,
    and shows that a faint one is blank.
    """
    radius, gained, wants_a_step = options.radius, 0, False
    farthest = most_stray(radius) * (_STEP_STRAY if in_one_step else 1)
    for number, column in enumerate(columns):
        lane, at = unsigned(number), (unsigned(row), unsigned(column))
        if out.status[at] < NO_START or not (answer[REGULAR, lane] > 0 and answer[VARIANCE, lane] > FLAT):
            continue
        if len(cuts) and touches(cuts, 0, column * lattice.step, row * lattice.step, radius):
            continue
        is_clear = answer[CLEAR, lane] > 0
        is_sliver = not is_clear and answer[OFF_CENTRE, lane] > _ONE_SIDED * radius
        is_faint = answer[VARIANCE, lane] < lattice.faint
        suits = is_sliver if in_one_step else is_clear
        if suits and answer[ZNCC, lane] >= options.min_zncc and answer[STRAY, lane] < farthest**2:
            if _is_complete(subsets, row, column, answer, lane, lattice, options, scratch):
                _take(answer, lane, options.terms, at, out)
                gained += 1
        elif not in_one_step:
            wants_a_step |= is_sliver or is_faint
        elif is_faint and answer[ZNCC, lane] < options.min_zncc:
            out.zncc[at] = out.uncut_zncc[at] = answer[ZNCC, lane]
            out.status[at], out.tried[at] = LOW_CORRELATION, ALL_TRIED
    return gained, wants_a_step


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
            sums, answer = work.sums[row * shape.vectors + vector], work.answer
            columns = range(left + vector, right, shape.vectors)
            for in_one_step in (False, True):
                if options.terms == 3:
                    solve_affine(sums, in_one_step, work.system, answer)
                else:
                    solve_quadratic(sums, in_one_step, work.system, answer)
                _add_tile_warp(answer, base, options.terms, row, vector, shape)
                kept, wants_a_step = _settle(
                    subsets, cuts, top + row, columns, lattice, options, answer, in_one_step, scratch, out
                )
                gained += kept
                if not wants_a_step:
                    break
    return gained
