"""A tile's planes of pixels, whose products are summed. They are filled a band of rows at a time."""

from fracdic._types import Array
from fracdic.dic._kernels.gradient import gradient
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, load, load_spaced, prefetch, store
from fracdic.dic._kernels.layout import BLOCK_ROWS, Lattice, Shape, Subsets, TileWork, in_lines
from fracdic.dic._kernels.products import F_X, F_Y, G_X, G_Y, GREY, ONE, PLANES, RESIDUAL, SHIFT
from fracdic.dic._kernels.warped import sample_band


@inline
def _copy_mask(mask: Array, start: int, row: int, width: int, lines: Array) -> None:
    """Fill one row's mask, from the image's flat index `start` on."""
    at = in_lines(lines, row, ONE)
    for x in range(0, width, LANES):
        store(lines, at + x, load(mask, start + x))


@inline
def _add_reference(subsets: Subsets, start: int, row: int, width: int, lines: Array) -> None:
    """Complete a sampled row: add f and its gradient, turn g into the residual, and empty what the mask leaves out."""
    line = lines.shape[2]
    one_band_lower = BLOCK_ROWS * subsets.grey.shape[1]
    for x in range(0, width, LANES):
        here = start + x
        at = in_lines(lines, row, 0) + x
        mask = load(lines, at + ONE * line)
        f = load(subsets.grey, here)
        f_x, f_y = gradient(subsets.grey, here)
        g = load(lines, at + RESIDUAL * line)
        h = load(lines, at + SHIFT * line)
        store(lines, at + GREY * line, mask * f)
        store(lines, at + RESIDUAL * line, mask * (g - f - h))
        store(lines, at + SHIFT * line, mask * h)
        store(lines, at + F_X * line, mask * f_x)
        store(lines, at + F_Y * line, mask * f_y)
        store(lines, at + G_X * line, mask * load(lines, at + G_X * line))
        store(lines, at + G_Y * line, mask * load(lines, at + G_Y * line))
        prefetch(subsets.mask, here + one_band_lower)
        prefetch(subsets.grey, here + one_band_lower)


@kernel
def _into_strips(lines: Array, top: int, row: int, lane_width: int, planes: Array) -> None:
    """Copy one row of the band at `top` into the strips of `planes`, four strips at a time."""
    strip_size = planes.shape[2] * LANES
    for plane in range(PLANES):
        for strip in range(0, lane_width, 4):
            at = (plane * planes.shape[1] + strip) * strip_size + (top + row) * LANES
            vectors = load_spaced(lines, in_lines(lines, row, plane) + strip, lane_width)
            for k in range(4):
                store(planes, at + k * strip_size, vectors[k])
                prefetch(planes, at + k * strip_size + LANES)  # the next row's place


@kernel
def fill_planes(
    subsets: Subsets, spline: Array, lattice: Lattice, cuts: Array, corner: tuple[int, int], shape: Shape, pad: int,
    work: TileWork,
) -> None:  # fmt: skip
    """Fill `work.planes` for the pixels from `corner` on. `work.base` is the tile's warp about that corner."""
    stride = subsets.grey.shape[1]
    for top in range(0, shape.height, BLOCK_ROWS):
        rows = min(BLOCK_ROWS, shape.height - top)
        start = (corner[1] + top + pad) * stride + corner[0] + pad
        for row in range(rows):
            _copy_mask(subsets.mask, start + row * stride, row, shape.width, work.lines)
        sample_band(spline, lattice, cuts, corner, top, rows, shape, pad, work)
        for row in range(rows):
            _add_reference(subsets, start + row * stride, row, shape.width, work.lines)
            _into_strips(work.lines, top, row, shape.lane_width, work.planes)
