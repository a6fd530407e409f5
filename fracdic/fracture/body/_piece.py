"""The piece to model of a part that is of no standard kind: what the field shows of it about the crack.

It is cut out on a raster in the crack's axes, with x from the notch's mouth.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, Status
from fracdic.fracture._test import Test
from fracdic.fracture.body._placement import size_of
from fracdic.mechanics.elements import as_rows, encloses

OnPart = Callable[[Array], Array]  # takes points of the picture to those axes

_REACH = 1.4  # sizes from the tip
_FINEST = 0.001  # sizes: no cell is smaller
_LONGEST_SIDE = 0.2  # sizes
_NARROWEST = 0.2  # sizes: anything narrower is cut off, as a roller is that touches the part

# In subsets.
_CELL = 1 / 24
_TRUE_TO = 0.12  # how closely the polygon follows the raster
_THINNEST_WEB = 0.6  # between a hole and another edge
_BESIDE_SLOT = 0.4  # material is assumed this far from the slot's flanks
_PAST_FIELD = 0.8  # the part is followed this far beyond the field's last points
_PROBE = 0.3  # a side is a cut if there is material this far outside it

_SUBPIXEL_BITS = 4


class Side(NamedTuple):
    """A straight edge of the piece.

    It `is_loaded` if it is a cut through the material, or the rim of a hole that may hold a pin.
    """

    start: complex
    end: complex
    is_loaded: bool


class Piece(NamedTuple):
    """The portion of a part that is modelled.

    `corners` and `holes` as a `Layout` has them, and all their sides. The notch parts the side that it opens in.
    """

    corners: tuple[complex, ...]
    holes: tuple[tuple[complex, ...], ...]
    sides: tuple[Side, ...]


class _Raster:
    """Square cells about the tip, with a row for each y."""

    def __init__(self, test: Test) -> None:
        self.cell = max(_CELL * test.subset, _FINEST * size_of(test))
        self._tolerance = max(_TRUE_TO * test.subset / self.cell, 1.5)
        half = math.ceil(_REACH * size_of(test) / self.cell)
        self.corner = test.notch.length - half * self.cell * (1 + 1j)
        self.shape = 2 * half + 1, 2 * half + 1
        self.x = self.corner.real + self.cell * np.arange(self.shape[1])
        self.y = self.corner.imag + self.cell * np.arange(self.shape[0])

    def filled(self, loops: list[Array]) -> Array:
        polygons = [np.rint(as_rows(loop - self.corner) / self.cell * 2**_SUBPIXEL_BITS) for loop in loops]
        blank = np.zeros(self.shape, np.uint8)
        return cv2.fillPoly(blank, [polygon.astype(np.int32) for polygon in polygons], 1, shift=_SUBPIXEL_BITS)

    def near(self, points: Array, distance: float) -> Array:
        """True within a square about each point."""
        columns, rows = np.rint(as_rows(points - self.corner) / self.cell).astype(int).T
        inside = (rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1])
        marked = np.zeros(self.shape, np.uint8)
        marked[rows[inside], columns[inside]] = 1
        return cv2.dilate(marked, self.square(2 * distance))

    def square(self, side: float) -> Array:
        return np.ones((round(side / self.cell) | 1,) * 2, np.uint8)

    def polygon(self, contour: Array) -> Array:
        corners = cv2.approxPolyDP(contour, self._tolerance, closed=True)[:, 0]
        return self.corner + self.cell * (corners @ np.array([1, 1j]))


def _turning(loop: Array, anticlockwise: bool) -> Array:
    is_anticlockwise = (loop.conj() * np.roll(loop, -1)).imag.sum() > 0
    return loop if is_anticlockwise == anticlockwise else loop[::-1]


def _from_the_mouth(loop: Array, tip: float, lip: float) -> Array | None:
    """The outline from the notch's mouth round to it again, square to the notch over a `lip` to each side."""
    before = np.roll(loop, 1)
    crosses = np.flatnonzero((before.imag >= 0) & (loop.imag < 0))
    steps = (loop - before)[crosses]
    xs = before.real[crosses] - before.imag[crosses] * steps.real / steps.imag
    if not (xs < tip).any():
        return None
    nearest = int(np.argmax(np.where(xs < tip, xs, -np.inf)))
    mouth = float(xs[nearest])
    loop = np.roll(loop, -crosses[nearest])
    is_clear = np.abs(loop.imag) > 1.5 * lip
    if not is_clear.any():
        return None
    first, *_, last = np.flatnonzero(is_clear).repeat(2)
    return np.array([mouth, mouth - 1j * lip, *loop[first : last + 1], mouth + 1j * lip, mouth])


def _divided(line: Array, longest: float) -> list[complex]:
    """A polyline with more corners, so that no side is longer than this."""
    parts = [np.linspace(start, end, math.ceil(abs(end - start) / longest) + 1)[:-1] for start, end in pairwise(line)]
    return np.round(np.append(np.concatenate(parts), line[-1]), 4).tolist()


def _seen_material(
    points: Array, step: float, test: Test, raster: _Raster, loops: list[Array], half_slot: float
) -> Array | None:
    """The raster of the piece, with the slot filled in."""
    subset = test.subset
    seen = raster.near(points, _PAST_FIELD * subset + step)
    seen = cv2.morphologyEx(seen, cv2.MORPH_CLOSE, raster.square(4 * subset))
    material = raster.filled(loops[:1]) & seen
    is_slot = np.abs(raster.y) <= half_slot
    flanks = material[np.flatnonzero(is_slot)[[0, -1]]].all(axis=0)

    # The notch opens where both of its flanks start.
    first = np.flatnonzero(~flanks & (raster.x < test.notch.length - subset)).max(initial=-1) + 1
    if raster.x[first] > test.notch.length - 2 * subset:
        return None
    material[is_slot] |= (raster.x >= raster.x[first]) & (raster.x < test.notch.length + half_slot)
    if raster.x[first] > subset:  # the notch is wider behind that, and is left out with whatever grips its arms
        material[:, :first] = 0
    material = cv2.morphologyEx(material, cv2.MORPH_OPEN, raster.square(_NARROWEST * size_of(test)), borderValue=0)
    if loops[1:]:
        material[~is_slot] &= 1 - raster.filled(loops[1:])[~is_slot]
    return cv2.morphologyEx(material, cv2.MORPH_OPEN, raster.square(_THINNEST_WEB * subset), borderValue=0)


def piece_of(field: Field, test: Test, on_part: OnPart) -> Piece | None:
    """None if the outline leaves no piece about the crack."""
    assert test.outline is not None
    subset = test.subset
    loops = [on_part(np.array(_divided(np.append(loop, loop[0]), subset)[:-1])) for loop in test.outline.loops]
    raster = _Raster(test)
    half_slot = (test.geometry.slot.radius_mm if test.geometry.slot else 0.0) + _BESIDE_SLOT * subset
    points = on_part((field.x + 1j * field.y)[field.status != Status.OUTSIDE])
    if (material := _seen_material(points, field.step, test, raster, loops, half_slot)) is None:
        return None
    contours, family = cv2.findContours(material, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    centre = raster.shape[1] // 2, raster.shape[0] // 2
    outer = [
        i for i, one in enumerate(contours) if family[0, i, 3] < 0 and cv2.pointPolygonTest(one, centre, False) > 0
    ]
    if not outer:
        return None
    polygon = _turning(raster.polygon(contours[outer[0]]), anticlockwise=True)
    if (border := _from_the_mouth(polygon, test.notch.length, half_slot)) is None:
        return None
    longest = _LONGEST_SIDE * size_of(test)
    lines = [_divided(border, longest)]
    for contour, parent in zip(contours, family[0, :, 3], strict=True):
        if parent == outer[0] and len(hole := _turning(raster.polygon(contour), anticlockwise=False)) > 2:
            lines.append(_divided(np.append(hole, hole[0]), longest))

    def is_cut(start: complex, end: complex) -> bool:
        outside = np.array((start + end) / 2 - 1j * (end - start) / abs(end - start) * _PROBE * subset)
        return sum(bool(encloses(np.append(loop, loop[0]), outside)) for loop in loops) % 2 == 1

    sides = [Side(start, end, is_cut(start, end)) for start, end in pairwise(lines[0])]
    sides += [Side(start, end, is_loaded=True) for rim in lines[1:] for start, end in pairwise(rim)]
    return Piece(tuple(lines[0][1:-1]), tuple(tuple(line[:-1]) for line in lines[1:]), tuple(sides))
