"""Which of a tile's answers are taken. A subset that they cannot vouch for is left open, to be iterated."""

from fracdic._types import Array
from fracdic.dic._kernels.icgn import FLAT, stays_in_image
from fracdic.dic._kernels.jit import inline, kernel, unsigned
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
    Solution,
    Subsets,
)
from fracdic.dic._kernels.subset import select_pixels, touches
from fracdic.dic._kernels.warped import most_stray

_ONE_SIDED = 0.5  # of the radius: a pattern this far from a subset's centre fills less than half of it
_STEP_STRAY = 2  # times `most_stray`, for a sliver, whose noise is far above the linearisation's error


@inline
def _image_size(subsets: Subsets, pad: int) -> tuple[int, int]:
    """Width and height without the padding."""
    return subsets.mask.shape[1] - 2 * pad, subsets.mask.shape[0] - 2 * pad


@kernel
def _pixels_in_view(
    subsets: Subsets, row: int, column: int, answer: Array, lane: int, options: Options, scratch: Scratch
) -> float:
    """A subset's number of pixels, counted anew; 0 if its warp takes it out of the image."""
    x, y = subsets.centre[row, column, 0], subsets.centre[row, column, 1]
    count = subsets.pixels[row, column] = select_pixels(subsets, row, column, 0, options.radius, options.pad, scratch)
    for axis in range(2):
        for k in range(options.terms):
            scratch.warp[axis, k] = answer[options.terms * axis + k, lane]
    width, height = _image_size(subsets, options.pad)
    return count * stays_in_image(scratch.warp, scratch.box, x, y, width, height)


@inline
def _is_complete(
    subsets: Subsets, row: int, column: int, answer: Array, lane: int, lattice: Lattice, options: Options,
    scratch: Scratch,
) -> bool:  # fmt: skip
    """Whether the sums hold just the subset's own pixels: none unsampled, and none beyond a gap in the region."""
    at = unsigned(row), unsigned(column)
    x, y = column * lattice.step, row * lattice.step
    width, height = _image_size(subsets, options.pad)
    count = float(lattice.pixels if subsets.whole[at] else subsets.pixels[at])
    if not (count and answer[REACH, lane] < min(x, y, width - 1 - x, height - 1 - y)):
        count = _pixels_in_view(subsets, row, column, answer, lane, options, scratch)
    return count >= options.min_pixels and count == answer[COUNT, lane]


@inline
def _take(answer: Array, lane: int, terms: int, at: tuple[int, int], out: Solution) -> None:
    for k in range(terms):
        out.warp[at[0], at[1], 0, unsigned(k)] = answer[unsigned(k), lane]
        out.warp[at[0], at[1], 1, unsigned(k)] = answer[unsigned(terms + k), lane]
    out.status[at], out.sigma[at] = OK, answer[SIGMA, lane]


@inline
def settle(
    subsets: Subsets, cuts: Array, row: int, columns: range, lattice: Lattice, options: Options, answer: Array,
    terms: int, in_one_step: bool, scratch: Scratch, out: Solution,
) -> tuple[int, bool]:  # fmt: skip
    """Accept or fail each subset of one vector, which lie in these columns, or leave it open to be iterated.

    Returns the number accepted, and whether the vector should be solved again by a single Gauss–Newton step. That step
    is accepted for a subset with only a sliver of pattern, and fails a faint one that does not correlate.
    """
    radius = options.radius
    gained = 0
    wants_a_step = False
    farthest = most_stray(radius) * (_STEP_STRAY if in_one_step else 1)
    for number, column in enumerate(columns):
        lane = unsigned(number)
        at = unsigned(row), unsigned(column)
        if out.status[at] < NO_START or not (answer[REGULAR, lane] > 0 and answer[VARIANCE, lane] > FLAT):
            continue
        if len(cuts) and touches(cuts, 0, column * lattice.step, row * lattice.step, radius):
            continue
        is_clear = answer[CLEAR, lane] > 0
        is_sliver = not is_clear and answer[OFF_CENTRE, lane] > _ONE_SIDED * radius
        is_faint = answer[VARIANCE, lane] < lattice.faint
        suits = is_sliver if in_one_step else is_clear
        is_found = suits and answer[ZNCC, lane] >= options.min_zncc and answer[STRAY, lane] < farthest**2
        is_blank = in_one_step and is_faint and answer[ZNCC, lane] < options.min_zncc
        if not (is_found or is_blank):
            wants_a_step |= is_sliver or is_faint
        elif _is_complete(subsets, row, column, answer, lane, lattice, options, scratch):
            out.zncc[at] = out.uncut_zncc[at] = min(answer[ZNCC, lane], 1.0)
            if is_found:
                _take(answer, lane, terms, at, out)
                gained += 1
            else:
                out.status[at], out.tried[at] = LOW_CORRELATION, ALL_TRIED
    return gained, wants_a_step
