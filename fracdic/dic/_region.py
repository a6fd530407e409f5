"""Regions to correlate: found from the speckle, or given as shapes."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import cv2
import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array, Point
from fracdic.dic._image import as_grey

_FAINTEST = 1 / 100  # of the pattern's energy in fine detail: a tenth of its contrast
_SAME_GRAIN = 1.4  # a factor; the grain of one pattern scatters by about this much from place to place
_EVEN = 0.4  # of the energy in a window twice as wide
_WIDEST_GAP, _LONGEST_GAP = 1.7, 5  # subsets
_SPARSE = 0.15  # of the area about a gap is gaps too


@runtime_checkable
class Region(Protocol):
    def mask(self, shape: tuple[int, ...]) -> Array:
        """True for the pixels inside, on an image of this shape."""


@dataclass(frozen=True)
class Polygon:
    """The inside of a polygon with corners (x, y) in pixels."""

    corners: ArrayLike

    def mask(self, shape: tuple[int, ...]) -> Array:
        corners = np.asarray(self.corners, dtype=float)
        if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
            raise InputError("A polygon needs at least three corners, each as (x, y).")
        return cv2.fillPoly(np.zeros(shape, np.uint8), [np.round(corners * 16).astype(np.int32)], 1, shift=4) > 0


@dataclass(frozen=True)
class Annulus:
    """The ring between two radii about `centre`, in pixels."""

    centre: Point
    inner_radius: float
    outer_radius: float

    def mask(self, shape: tuple[int, ...]) -> Array:
        y, x = np.ogrid[: shape[0], : shape[1]]
        squared = (x - self.centre[0]) ** 2 + (y - self.centre[1]) ** 2
        return (squared >= self.inner_radius**2) & (squared <= self.outer_radius**2)


@dataclass(frozen=True)
class Disc:
    """The inside of a circle, in pixels."""

    centre: Point
    radius: float

    def mask(self, shape: tuple[int, ...]) -> Array:
        return Annulus(self.centre, 0, self.radius).mask(shape)


def _without_small_parts(mask: Array, least_area: float) -> Array:
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask, connectivity=4)
    keep = (stats[:, cv2.CC_STAT_AREA] >= least_area).astype(np.uint8)
    keep[0] = 0
    return mask if keep.sum() == count - 1 else keep.take(labels)


def _opened(mask: Array, height: int, width: int) -> Array:
    """The parts of a mask that hold a rectangle of this size, within the image."""
    kernel = np.ones((min(height, mask.shape[0] - 1) | 1, min(width, mask.shape[1] - 1) | 1), np.uint8)
    return cv2.dilate(cv2.erode(mask, kernel, borderValue=0), kernel)


def _is_faint_speckle(half: Array, side: int, plain: Array) -> Array:
    """True where the pattern is faint, as in a shadow, but has the grain of the clear one.

    The grain is the ratio of coarse detail to fine. Noise is finer than speckle, and a blurred background is coarser.
    """
    clear = ~plain[::3, ::3]
    if not (clear.any() and plain.any()):
        return np.zeros(half.shape, bool)
    smooth = cv2.blur(half, (2, 2))
    details = half - cv2.blur(half, (3, 3)), smooth - cv2.blur(smooth, (5, 5))
    fine, coarse = (cv2.blur(detail * detail, (2 * side, 2 * side)) for detail in details)
    usual_fine, usual_coarse = (np.median(energy[::3, ::3][clear]) for energy in (fine, coarse))
    expected = fine * (usual_coarse / usual_fine)
    nearby = cv2.blur(details[0] * details[0], (side, side))
    is_even = nearby > _EVEN * fine  # beside the specimen's edge, the wide window holds the clear pattern's grain
    is_alike = (coarse < _SAME_GRAIN * expected) & (expected < _SAME_GRAIN * coarse)
    return (nearby > _FAINTEST * usual_fine) & is_even & is_alike


def _without_gaps(blank: Array, subset: int) -> Array:
    """Less the gaps between the dots of a sparse pattern. Unlike a background or a slot, they are many and small."""
    broad = _opened(blank, round(_WIDEST_GAP * subset), round(_WIDEST_GAP * subset))
    # The fewer the dots, the longer the lanes that chance leaves between them.
    dotted = (blank.size - cv2.countNonZero(blank) + 1) / (blank.size - cv2.countNonZero(broad) + 1)
    long = round(_LONGEST_GAP * subset / dotted)
    large = broad | _opened(blank, 1, long) | _opened(blank, long, 1)
    away = 1 - cv2.dilate(large, np.ones((2 * subset + 1,) * 2, np.uint8))  # from the corners of a background
    if cv2.countNonZero(blank & away) <= _SPARSE / 2 * cv2.countNonZero(away):
        return blank  # the pattern is dense, and these are glare or grips
    share, rest = (cv2.blur(part.astype(np.float32), (3 * subset,) * 2) for part in (blank & away, away))
    return np.where(share > _SPARSE * rest, large, blank)


def speckled_area(image: ArrayLike, subset_size: int = 31) -> Array:
    """True where the image has a pattern to correlate.

    A pixel is left out if it lies in a blank patch: a square of about half a subset whose grey values vary less than
    a quarter as much as the pattern's, and that is neither faint speckle nor a gap in a sparse one. The outline keeps
    about 2 px inside the specimen's edge, whose look changes with light and viewpoint.

    Parameters
    ----------
    image
        Grey or colour.
    subset_size
        In pixels.

    Returns
    -------
    ndarray of bool
        A mask of the image's shape.
    """
    grey = as_grey(image)
    side, least = max(5, subset_size // 4) | 1, subset_size**2 / 4
    half = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    half -= float(half[::4, ::4].mean())
    half = cv2.blur(half, (2, 2)) if subset_size > 40 else half
    variance = cv2.blur(half * half, (side, side))
    variance -= cv2.blur(half, (side, side)) ** 2
    # Edges vary as much as speckle does, but only in a thin line, which an opening removes.
    coarse = np.ascontiguousarray(variance[:: side // 2, :: side // 2])
    broad = cv2.morphologyEx(coarse, cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))[::2, ::2]
    patterned = broad[broad > 0.05 * np.percentile(broad, 99.5)]
    if not patterned.size:
        return np.zeros(grey.shape, bool)
    plain = variance < np.median(patterned) / 16
    plain &= ~_is_faint_speckle(half, side, plain)
    blank = cv2.dilate(plain.view(np.uint8), np.ones((side, side), np.uint8))
    if not blank.any():
        return np.ones(grey.shape, bool)
    blank = cv2.dilate(_without_small_parts(_without_gaps(blank, subset_size // 2), least), np.ones((3, 3), np.uint8))
    inside = _without_small_parts(cv2.morphologyEx(1 - blank, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)), least)
    return cv2.resize(inside, grey.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0


def as_mask(region: Region | ArrayLike | None, grey: Array, subset_size: int) -> Array:
    """Any accepted form of region as a boolean image."""
    if region is None:
        return speckled_area(grey, subset_size)
    mask = region.mask(grey.shape) if not isinstance(region, np.ndarray) and isinstance(region, Region) else region
    mask = np.asarray(mask) != 0
    if mask.shape != grey.shape:
        raise InputError(f"The mask has shape {mask.shape} but the image {grey.shape}. Give one value a pixel.")
    return mask
