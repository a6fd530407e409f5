"""The main path: whole tiles of subsets, each from one sampling of its pixels."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracdic._types import Array
from fracdic.dic._image import Prepared
from fracdic.dic._kernels.dense import Tile
from fracdic.dic._kernels.lanes import LANES
from fracdic.dic._kernels.layout import Lattice, Scratch, TileWork, tile_shape
from fracdic.dic._settings import Settings

_LATTICE_PX = 30
# The more pixels a specimen covers, the less its strain changes from one to the next, so its lattice may be wider.
_LARGE_REGION = 1_600_000  # pixels, from which on the lattice's spacing grows with the root of the region's area
_MOST_WIDENING = 1.6  # times the usual spacing
_CARRIED = 2  # lattice spacings over which a point's warp predicts the displacement
_FAINT = 0.5  # of the least contrast that the lattice has matched; a fainter subset that fails is taken as blank
_LEAST_STRIDE = 3  # grid steps between lattice points; a coarser grid is solved faster subset by subset
# Height and width, by the shape's order. Larger tiles overlap less, but their sums leave the cache, and the fourth
# powers of y lose their digits.
_TILE_PX = {1: (96, 352), 2: (72, 240)}


def lattice_stride(settings: Settings, region_px: int = 0) -> int:
    """Grid steps between the sparse points that are solved first. `region_px` is the region's area."""
    widening = np.clip(math.sqrt(region_px / _LARGE_REGION), 1, _MOST_WIDENING)
    return max(1, int(widening * min(_LATTICE_PX, settings.subset_size) / settings.step))


def suits(settings: Settings) -> bool:
    return settings.interpolation == "cubic" and lattice_stride(settings) >= _LEAST_STRIDE


def _variances(image: Prepared, spacing: int, radius: int) -> Array:
    """The variance of the grey values in a square about each lattice point, from every third pixel."""
    margin = image.pad - radius
    squares = sliding_window_view(image.padded[margin:-margin, margin:-margin], (2 * radius + 1,) * 2)
    return squares[::spacing, ::spacing, ::3, ::3].var(axis=(2, 3))


class Tiling:
    """The tiles of one reference, and the working memory for them, which is kept from frame to frame."""

    def __init__(self, reference: Prepared, settings: Settings, stride: int) -> None:
        step, order = int(settings.step), int(settings.shape_order)
        self._terms = 3 * order
        rows, columns = (max(side, 2 * settings.subset_size) // step for side in _TILE_PX[order])
        self._largest = tile_shape(rows, columns, step, settings.radius, settings.subset_shape == "square")
        self._columns = (
            self._largest.lane_width * LANES - settings.subset_size
        ) // step + 1  # as many as the lanes hold
        self._idle: list[tuple[TileWork, Scratch]] = []
        self._half_heights = settings.window().sum(axis=0) // 2
        self._pixels = int(settings.window().sum())
        self._spacing = stride * step
        self._variances = _variances(reference, self._spacing, settings.radius)

    def lattice(self, warps: Array) -> Lattice:
        """What the tiles need to know of the lattice, whose warps are NaN where they predict nothing."""
        solved = self._variances[np.isfinite(warps[..., 0, 0])]
        faint = _FAINT**2 * float(solved.min()) if len(solved) else 0.0
        return Lattice(warps, self._spacing, _CARRIED, self._largest.step, self._half_heights, self._pixels, faint)

    def tiles(self, is_open: Array) -> list[Tile]:
        """Top, bottom, left and right of each. A band's tiles begin at its first open point, so none is wasted."""
        tiles, rows = [], np.flatnonzero(is_open.any(axis=1)).tolist()
        for top in range(rows[0], rows[-1] + 1, self._largest.rows) if rows else ():
            bottom = min(top + self._largest.rows, rows[-1] + 1)
            columns = np.flatnonzero(is_open[top:bottom].any(axis=0)).tolist()
            while columns:
                held = bisect_left(columns, columns[0] + self._columns)
                tiles.append((top, bottom, columns[0], columns[held - 1] + 1))
                columns = columns[held:]
        return tiles

    @contextmanager
    def memory(self) -> Iterator[tuple[TileWork, Scratch]]:
        try:
            memory = self._idle.pop()
        except IndexError:
            memory = TileWork.allocate(self._largest, self._terms), Scratch.allocate(self._largest.radius, 0)
        yield memory
        self._idle.append(memory)
