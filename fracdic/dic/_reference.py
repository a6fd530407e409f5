"""A reference image with its subsets, and where the grid's material points lie in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic._dense import Tiling, lattice_stride, suits
from fracdic.dic._field import Status
from fracdic.dic._image import Prepared
from fracdic.dic._kernels.layout import OK, Solution, Subsets, in_strips
from fracdic.dic._settings import Settings

_MOST_KEPT_BYTES = 200e6, 15e6  # without tiles, and with them, when few points gain
_IMAGE_BORDER = 2  # pixels at the image's edge have no true gradient


def as_polylines(cuts: Sequence[ArrayLike]) -> tuple[Array, ...]:
    """Cuts as float arrays of shape (n, 2)."""
    lines = tuple(np.asarray(cut, dtype=float) for cut in cuts)
    if any(line.ndim != 2 or line.shape[1] != 2 or len(line) < 2 or not np.isfinite(line).all() for line in lines):
        raise InputError("Each cut must be a list of at least two points (x, y), such as cuts=[[(0, 50), (80, 50)]].")
    return lines


def as_segments(lines: Sequence[Array]) -> Array:
    """Polylines as rows of x0, y0, x1, y1."""
    return np.concatenate([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in lines)])


@dataclass(frozen=True)
class Reference:
    grey: Array  # normalised
    subsets: Subsets
    position: Array  # (rows, columns, 2): each material point, within half a pixel of its subset's centre
    offset: Array | None  # `position` less the subset's centre; None if that is zero at every point
    status: Array  # NO_START for points to solve, else why they are not
    tiling: Tiling | None  # if its subsets can be solved tile by tile
    stride: int  # grid steps between the lattice's points

    @classmethod
    def build(cls, image: Prepared, mask: Array, position: Array, settings: Settings) -> "Reference":
        """`position` is NaN for points that are lost."""
        pad, b = image.pad, _IMAGE_BORDER
        padded = np.pad(mask[b:-b, b:-b].astype(np.uint8), pad + b)
        x, y = (np.fmin(np.fmax(np.rint(position[..., k]), 0), mask.shape[1 - k] - 1).astype(np.int64) for k in (0, 1))
        centre, at = np.stack([x, y], axis=-1), (y + pad) * padded.shape[1] + x + pad
        whole = cv2.erode(padded, np.ones((settings.subset_size,) * 2, np.uint8)).take(at) > 0
        status = np.where(padded.take(at), np.uint8(Status.NO_START), np.uint8(Status.OUTSIDE))
        window, no_cuts = in_strips(settings.window()), np.empty((0, 4))
        no_factors = np.zeros((*status.shape, 0))
        uncounted = np.zeros(status.shape, np.uint16)
        subsets = Subsets(image.padded, padded, window, centre, whole, uncounted, no_factors, 1, no_cuts, 0)
        is_regular = all((axis == np.arange(axis.shape[1]) * settings.step).all() for axis in (x, y.T))
        stride = lattice_stride(settings, cv2.countNonZero(padded))
        tiling = Tiling(image, settings, stride) if is_regular and suits(settings) else None
        offset = None if np.array_equal(position, centre) else position - centre
        return cls(image.grey, subsets, position, offset, status, tiling, stride)

    def keeping_hessians(self, settings: Settings) -> "Reference":
        """The same reference with room for what every frame needs of it: at each point, or else at the lattice's."""
        if self.subsets.factors.size:
            return self
        unknowns = 6 * int(settings.shape_order)
        length = unknowns * (unknowns + 5) // 2 + 1  # the factor, two sums and the noise gain
        for stride in (1, self.stride):
            shape = (*self.status[::stride, ::stride].shape, length)
            if 8 * math.prod(shape) <= _MOST_KEPT_BYTES[self.tiling is not None]:
                return replace(self, subsets=self.subsets._replace(factors=np.zeros(shape), factor_stride=stride))
        return self

    def with_cuts(self, notch: Sequence[Array], crack: Sequence[Array]) -> "Reference":
        segments, fixed = as_segments([*notch, *crack]), len(as_segments(notch))
        return replace(self, subsets=self.subsets._replace(segments=segments, notch_segments=fixed))

    def displacement(self, solution: Solution, axis: int) -> Array:
        """Each material point's u (axis 0) or v (axis 1) from this reference to the solved frame; NaN if unknown."""
        warp = solution.warp[:, :, axis]
        result = warp[..., 0].astype(float)
        if self.offset is not None:
            result += warp[..., 1] * self.offset[..., 0] + warp[..., 2] * self.offset[..., 1]
        result[solution.status != OK] = np.nan
        return result

    def moved(self, solution: Solution) -> Array:
        """Where each material point is in the solved frame; NaN if unknown."""
        return self.position + np.stack([self.displacement(solution, axis) for axis in (0, 1)], axis=-1)

    def advanced(self, image: Prepared, solution: Solution, settings: Settings) -> "Reference":
        """A solved frame as the new reference. Its region is what the solved points cover."""
        position = self.moved(solution)
        solved = solution.status == OK
        mask = np.zeros(image.shape, np.uint8)
        x, y = np.clip(np.rint(position[solved]), 0, np.array(mask.shape[::-1]) - 1).astype(int).T
        mask[y, x] = 1
        mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((3 * settings.step | 1,) * 2, np.uint8))
        mask = cv2.dilate(mask, np.ones((3, 3), np.uint8))
        return Reference.build(image, mask, position, settings)
