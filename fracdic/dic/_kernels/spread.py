"""Reliability-guided spreading: the best-correlated point gives its neighbours their starts."""

from fracdic._types import Array
from fracdic.dic._kernels.icgn import solve_point
from fracdic.dic._kernels.jit import entry, inline, kernel
from fracdic.dic._kernels.lanes import prefetch
from fracdic.dic._kernels.layout import LOW_CORRELATION, OK, STARTED, Options, Scratch, Solution, Subsets
from fracdic.dic._kernels.sample import displacement
from fracdic.dic._kernels.subset import crosses

DOWN = (0, 0, 1, -1)
RIGHT = (1, -1, 0, 0)
_CACHE_LINE = 16  # pixels


@kernel
def _push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    at = size
    while at > 0 and keys[(at - 1) >> 1] < key:
        parent = (at - 1) >> 1
        keys[at], items[at], at = keys[parent], items[parent], parent
    keys[at], items[at] = key, item
    return size + 1


@kernel
def _pop(keys: Array, items: Array, size: int) -> int:
    """Remove the item with the greatest key from a heap that is left with `size` items."""
    best, key, item, at = items[0], keys[size], items[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] > keys[child]
        if keys[child] <= key:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = key, item
    return best


@kernel
def _start_from(warps: Array, row: int, column: int, dx: int, dy: int, start: Array) -> None:
    """A grid point's warp, moved to a centre (dx, dy) away."""
    for axis in range(2):
        for k in range(6):
            start[axis, k] = warps[row, column, axis, k] if k < warps.shape[3] else 0.0
        start[axis, 0] = displacement(start, axis, dx, dy)
        start[axis, 1] += 2 * start[axis, 3] * dx + start[axis, 4] * dy
        start[axis, 2] += 2 * start[axis, 5] * dy + start[axis, 4] * dx


@inline
def _has_open_neighbour(status: Array, row: int, column: int, tile: tuple[int, ...]) -> bool:
    """Whether a neighbour within the tile is still unsolved."""
    top, bottom, left, right, stride, _ = tile
    found = False
    for side in range(4):
        r, c = row + DOWN[side] * stride, column + RIGHT[side] * stride
        found |= top <= r < bottom and left <= c < right and status[r, c] >= LOW_CORRELATION
    return found


@inline
def _prefetch_subset(subsets: Subsets, spline: Array, row: int, column: int, options: Options, warps: Array) -> None:
    """Bring a started subset's pixels into the cache. The processor cannot foresee reads from so many rows."""
    stride = spline.shape[1]
    reach = options.radius + 2  # with the taps of the gradient and the spline
    centre = (subsets.centre[row, column, 1] + options.pad) * stride + subsets.centre[row, column, 0] + options.pad
    moved = int(warps[row, column, 1, 0]) * stride + int(warps[row, column, 0, 0])
    for dy in range(-reach, reach + 1):
        for dx in range(reach, -options.radius, -_CACHE_LINE):
            prefetch(subsets.grey, centre + dy * stride + dx)
            prefetch(spline, centre + moved + dy * stride + dx)


@entry
def solve_tile(
    subsets: Subsets, spline: Array, tile: tuple[int, ...], options: Options, work: Scratch, out: Solution
) -> int:
    """Solve the started points of a tile, then spread through it. Returns the number of points gained.

    `tile` is top, bottom, left, right, the stride between the points to solve, and the width of a border around the
    tile whose solved points also give starts. Nothing outside the tile is written.
    """
    top, bottom, left, right, stride, border = tile
    rows, columns = out.status.shape
    keys, items, centre = work.heap_key, work.heap_item, subsets.centre
    size = gained = 0
    for row in range(max(top - border, 0), min(bottom + border, rows), stride):
        for column in range(max(left - border, 0), min(right + border, columns), stride):
            if out.status[row, column] == STARTED and top <= row < bottom and left <= column < right:
                if stride > 1 and column + stride < right:  # the next subset shares few pixels with this one
                    _prefetch_subset(subsets, spline, row, column + stride, options, out.warp)
                _start_from(out.warp, row, column, 0, 0, work.warp)
                gained += solve_point(subsets, spline, row, column, options, work, out)
            if out.status[row, column] == OK and _has_open_neighbour(out.status, row, column, tile):
                size = _push(keys, items, size, out.zncc[row, column], row << 32 | column)
    while size:
        size -= 1
        item = _pop(keys, items, size)
        row, column = item >> 32, item & 0xFFFFFFFF
        for side in range(4):
            r, c = row + DOWN[side] * stride, column + RIGHT[side] * stride
            if not (top <= r < bottom and left <= c < right):
                continue
            if out.status[r, c] < LOW_CORRELATION or out.tried[r, c] >> side & 1:
                continue
            out.tried[r, c] |= 1 << side
            dx, dy = centre[r, c, 0] - centre[row, column, 0], centre[r, c, 1] - centre[row, column, 1]
            if crosses(subsets.segments, centre[row, column, 0], centre[row, column, 1], dx, dy):
                continue  # from the other flank's warp the iteration diverges, and takes long to fail
            _start_from(out.warp, row, column, dx, dy, work.warp)
            if solve_point(subsets, spline, r, c, options, work, out):
                size = _push(keys, items, size, out.zncc[r, c], r << 32 | c)
                gained += 1
    return gained
