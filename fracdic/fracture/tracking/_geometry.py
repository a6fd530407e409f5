"""The clicked notch set against the specimen's edges in the reference image."""

import cmath
import math
from dataclasses import dataclass, replace

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array, Point
from fracdic.dic.internal import Edge, find_edge, measure_slot, speckled_reach

SCALE_TOLERANCE = 0.02  # it moves K by 1 %
_CLICK_ERROR_PX = 8  # the clicks' line is taken as square to the edge if this much error explains its slant,
_ROUGH_CLICK_PX = 32  # this much in a standard specimen, whose notch is square,
_SQUARE = math.radians(1.5)  # or if it is within what a saw does
_EDGE_REACH_PX = 12  # how far from the clicked mouth the edge is sought,
_EDGE_REACH_SHARE = 0.06  # or this share of a long notch
_FAR_EDGE_REACH = 0.3  # of the stated width, so that a wrong scale is still found
_FAR_EDGE_TRIALS = 1.0, 1.5, 2.0
_AT_BORDER_PX = (
    12  # a mouth this near the picture's border, with no edge at it, is only where the notch leaves the view
)


@dataclass(frozen=True)
class Slot:
    """A machined notch, in mm. `end_mm` is where the image shows its end; None says that it ends at the tip."""

    radius_mm: float
    end_mm: Point | None = None


@dataclass(frozen=True)
class Geometry:
    """The notch in the reference picture, in mm.

    Attributes
    ----------
    square
        Whether its direction is exact, as the edge's normal is. The line between two clicks is not.
    width_mm
        From the mouth to the far edge, if that is known.
    mouth_in_view
        False if the mouth is only where the notch leaves the picture.
    """

    mouth: complex
    tip: complex
    square: bool = False
    width_mm: float | None = None
    slot: Slot | None = None
    mouth_in_view: bool = True
    cautions: tuple[Caution, ...] = ()

    def or_as_stated(self, width_mm: float | None, overhang: float) -> "Geometry":
        """With the stated width in place of a far edge that is not seen."""
        return self if self.width_mm or overhang or width_mm == math.inf else replace(self, width_mm=width_mm)

    def unexplained(self, fitted_scale: float | None) -> tuple[Caution, ...]:
        """Its cautions, unless the fitted lens or view accounts for a scale that looks wrong."""
        return () if fitted_scale and abs(fitted_scale - 1) <= SCALE_TOLERANCE else self.cautions


def _from_the_near_edge(
    grey: Array, mouth: complex, tip: complex, click_error: float
) -> tuple[Edge | None, complex, complex, bool]:
    """The notched edge; the mouth moved onto it; the notch's direction; and whether that is the edge's normal."""
    length = abs(tip - mouth)
    direction = (tip - mouth) / length
    reach = max(_EDGE_REACH_PX, _EDGE_REACH_SHARE * length)
    near = find_edge(grey, mouth, direction, reach)
    if near is None and (aside := speckled_reach(grey, mouth, tip)) < length / 3:  # the ends of slender arms
        near = find_edge(grey, mouth, direction, reach, aside)
    if near is None:
        return None, mouth, direction, False
    square = abs(cmath.phase(near.inward / direction)) < max(click_error / length, _SQUARE)
    direction = near.inward if square else direction
    depth = ((tip - near.point) / near.inward).real
    return near, tip - direction * depth / (direction / near.inward).real, direction, square


def measure_geometry(
    grey: Array, mouth_px: complex, tip_px: complex, mm_per_pixel: float, width_mm: float | None, overhang: float
) -> Geometry:
    """`overhang` is how far the notched edge lies behind the place that the width counts from, in widths."""
    click_error = _ROUGH_CLICK_PX if width_mm else _CLICK_ERROR_PX
    near, mouth, direction, square = _from_the_near_edge(grey, mouth_px, tip_px, click_error)
    height, width = grey.shape
    from_border = min(mouth.real, mouth.imag, width - 1 - mouth.real, height - 1 - mouth.imag)
    in_view = near is not None or from_border > _AT_BORDER_PX
    geometry = Geometry(mouth * mm_per_pixel, tip_px * mm_per_pixel, square, mouth_in_view=in_view)
    if slot := measure_slot(grey, mouth, tip_px):
        radius, end = (length * mm_per_pixel for length in slot)
        geometry = replace(geometry, slot=Slot(radius.real, (end.real, end.imag)))
    if not width_mm or not (near or overhang):
        return geometry
    expected = width_mm / mm_per_pixel * (1 + overhang if near else 1)
    places = (mouth + share * expected * direction for share in _FAR_EDGE_TRIALS)
    far = next(filter(None, (find_edge(grey, z, -direction, _FAR_EDGE_REACH * expected) for z in places)), None)
    far = far and find_edge(grey, far.point, far.inward, _EDGE_REACH_PX)
    if far is None:
        return geometry
    depth = ((far.point - mouth) / far.inward).real / (direction / far.inward).real * mm_per_pixel
    if overhang or abs(depth / width_mm - 1) <= SCALE_TOLERANCE:
        return replace(geometry, width_mm=depth)
    message = Message(
        "{images.mm_per_pixel} makes the speckled face {depth:.2f} mm wide, but {specimen.width_mm} is {width:g}. If "
        "it is speckled from edge to edge, the scale should be {scale:.5g}. Otherwise check the width.",
        depth=depth,
        width=width_mm,
        scale=mm_per_pixel * width_mm / depth,
    )
    return replace(geometry, width_mm=depth, cautions=(Caution("scale_mismatch", message),))
