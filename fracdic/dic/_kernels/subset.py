"""Which pixels belong to a subset: its shape, less what the region's edge and the cuts take."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, load, ramp, store, total, zeros
from fracdic.dic._kernels.layout import Scratch, Subsets

CLEARANCE = 2.0  # pixels this near a cut are dropped: the spline would reach into the open crack


@inline
def _at(row: int, column: int, size: int) -> int:
    return (column // LANES * size + row) * LANES + column % LANES


@inline
def _frame_of(segments: Array, k: int, x: int, y: int) -> tuple[float, float, float, float, float]:
    """A segment's unit direction and length, and the point's coordinates along and across it."""
    ex, ey = segments[k, 2] - segments[k, 0], segments[k, 3] - segments[k, 1]
    length = max(math.sqrt(ex * ex + ey * ey), 1e-9)
    ex, ey = ex / length, ey / length
    px, py = x - segments[k, 0], y - segments[k, 1]
    return ex, ey, length, px * ex + py * ey, py * ex - px * ey


@inline
def _reaches(ex: float, ey: float, length: float, along: float, across: float, radius: int) -> bool:
    reach = radius * (abs(ex) + abs(ey))
    return abs(across) < reach + CLEARANCE and -reach < along < length + reach


@kernel
def touches(segments: Array, first: int, x: int, y: int, radius: int) -> bool:
    """Whether a segment from `first` on comes into the subset at (x, y)."""
    for k in range(first, len(segments)):
        ex, ey, length, along, across = _frame_of(segments, k, x, y)
        if _reaches(ex, ey, length, along, across, radius):
            return True
    return False


@inline
def crosses(segments: Array, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether the line from (x, y) to (x + dx, y + dy) crosses a segment.

    A point that lies on a segment belongs to the flank where `across` is positive, as the pixels of its subset do.
    """
    for k in range(len(segments)):
        px, py = segments[k, 0] - x, segments[k, 1] - y
        ex, ey = segments[k, 2] - segments[k, 0], segments[k, 3] - segments[k, 1]
        cross = dx * ey - dy * ex
        # The signed distance of the line's start from the segment, times its length. The end's is across − cross.
        across = px * ey - py * ex
        if (across >= 0) != (across >= cross) and 0 <= (px * dy - py * dx) / cross <= 1:
            return True
    return False


@kernel
def _cut(weight: Array, segments: Array, k: int, x: int, y: int, radius: int) -> bool:
    """Drop the pixels on the far flank of a segment or hidden behind it; false if it is out of reach."""
    ex, ey, length, along, across = _frame_of(segments, k, x, y)
    if not _reaches(ex, ey, length, along, across, radius):
        return False
    side = 1.0 if across >= 0 else -1.0
    height, at = abs(across), 0
    for left in range(-radius, radius + 1, LANES):
        dx = ramp() + left
        for dy in range(-radius, radius + 1):
            a = dx * ex + (dy * ey + along)
            b = dx * (-ey * side) + (dy * ex * side + height)
            beside = (b < CLEARANCE) * (a >= 0.0) * (a < length)
            # The line of sight meets the segment's line at crossing / (height − b).
            crossing = a * height - b * along
            hidden = (b < 0.0) * (crossing >= 0.0) * (crossing < (height - b) * length)
            store(weight, at, load(weight, at) * (1.0 - beside) * (1.0 - hidden))
            at += LANES
    return True


@kernel
def _keep_connected(weight: Array, stack: Array, radius: int) -> None:
    """Keep the pixels that are joined to the centre."""
    size = 2 * radius + 1
    depth = 0
    if weight[_at(radius, radius, size)] == 1:
        weight[_at(radius, radius, size)], stack[0], depth = 2, radius << 8 | radius, 1
    while depth:
        depth -= 1
        row, first = stack[depth] >> 8, stack[depth] & 255
        last = first
        while first > 0 and weight[_at(row, first - 1, size)] == 1:
            first -= 1
            weight[_at(row, first, size)] = 2
        while last < size - 1 and weight[_at(row, last + 1, size)] == 1:
            last += 1
            weight[_at(row, last, size)] = 2
        for other in range(row - 1 if row else 1, min(row + 2, size), 2):
            in_run = False
            for column in range(first, last + 1):
                is_open = weight[_at(other, column, size)] == 1
                if is_open and not in_run:
                    weight[_at(other, column, size)], stack[depth] = 2, other << 8 | column
                    depth += 1
                in_run = is_open
    for at in range(0, len(weight), LANES):
        store(weight, at, load(weight, at) >= 2.0)


@kernel
def _slopes_to_centre(weight: Array, mask: Array, centre: int, radius: int) -> bool:
    """Whether each pixel has a neighbour in the region that is nearer to the centre, so that all are joined to it."""
    stride, at, stranded = mask.shape[1], 0, zeros()
    for left in range(-radius, radius + 1, LANES):
        on_left, on_right = ramp() + left < 0.0, ramp() + left >= 1.0
        for dy in range(-radius, radius + 1):
            index = centre + dy * stride + left
            beside = load(mask, index + 1) * on_left + load(mask, index - 1) * on_right
            above = load(mask, index + (stride if dy < 0 else -stride)) * min(abs(dy), 1)
            stranded += load(weight, at) * (1.0 - beside) * (1.0 - above)
            at += LANES
    return total(stranded) == weight[_at(radius, radius, 2 * radius + 1)] == 1


@inline
def _is_bare(weight: Array, side: int, line: int, size: int) -> bool:
    """Whether a column (sides 0 and 1) or a row has no pixel."""
    found = np.float32(0)
    for other in range(size):
        found += weight[np.uint64(_at(other, line, size) if side < 2 else _at(line, other, size))]
    return found == 0


@kernel
def select_pixels(subsets: Subsets, row: int, column: int, cuts: int, radius: int, pad: int, work: Scratch) -> float:
    """Fill `work.weight` for a grid point, heeding the first `cuts` segments. Returns the number of pixels."""
    x, y = subsets.centre[row, column, 0], subsets.centre[row, column, 1]
    weight, box, whole = work.weight, work.box, subsets.whole[row, column]
    stride, at, is_ready = subsets.mask.shape[1], 0, whole and box[4] > 0
    for left in range(-radius, -radius if is_ready else radius + 1, LANES):
        for dy in range(-radius, radius + 1):
            value = load(subsets.window, at)
            if not whole:
                value *= load(subsets.mask, (y + pad + dy) * stride + x + pad + left)
            store(weight, at, value)
            at += LANES
    box[0], box[1], box[2], box[3] = -radius, radius, -radius, radius
    if not whole:
        if not _slopes_to_centre(weight, subsets.mask, (y + pad) * stride + x + pad, radius):
            _keep_connected(weight, work.stack, radius)
        for side in range(4):
            while box[side] and _is_bare(weight, side, box[side] + radius, 2 * radius + 1):
                box[side] += 1 - 2 * (side & 1)
    for k in range(cuts):
        whole &= not _cut(weight, subsets.segments, k, x, y, radius)
    if whole and is_ready:
        return float(box[4])
    count = zeros()
    for at in range(0, len(weight), LANES):
        count += load(weight, at)
    box[4] = total(count) * whole
    return total(count)
