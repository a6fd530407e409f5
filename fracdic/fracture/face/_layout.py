"""The piece of each kind of specimen that is modelled, and the free loads on it.

It is a rectangle in the specimen's axes: x + iy from the notch tip, with x along the crack. A side is either an edge,
which is free of traction, or a cut through the specimen.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.mechanics import Specimen

# Shares of the width W.
_FARTHEST = 1.0  # from the crack's plane; points beyond it add nothing about the crack
_SETTLING = 0.4  # a beam's cut ends lie this far past the points, so that only their resultants matter (Saint-Venant)
_CLEAR_OF_SUPPORT = 0.6
_NOSE = 0.1  # half the length over which the nose may press, so that it may sit off centre
_CLEAR_OF_NOSE = 0.2
_CLEAR_OF_HOLES = 0.17  # from a compact specimen's load line
_CT_HALF_HEIGHT = 0.6
_DIGITS = 6  # of a length in mm
_LEAST_SIDE = 0.1  # between the tip and any side

_MT_REACH = 2.5  # crack lengths; the centre line's stress is too uneven for a polynomial over more
_CLEAR_OF_CUT = 0.06  # of its length, within which a polynomial's error has not died away

# Loads that no point can see must stay small, or they would make the model yield.
_ANY_CUT = (3.0,) * 7, (3.0,) * 7
_SETTLED_END = (1.0, 2.0, 0.05), (0.3, 0.05, 0.3)
_NOSE_LOAD = (1.0, 0.5, 0.5), (0.3, 0.2)


class Root(NamedTuple):
    """The machined part of a notch, which ends in a half circle `behind` the tip. In mm."""

    radius: float
    behind: float


class Load(NamedTuple):
    """Tractions along a stretch of the outline, across it and along it, as sums of Legendre polynomials.

    Each number is how large that polynomial may be, in units of K/√ligament.
    """

    start: complex
    end: complex
    across: tuple[float, ...]
    along: tuple[float, ...]
    is_nose: bool = False


@dataclass(frozen=True)
class Layout:
    """The rectangle runs from x = −behind to ahead, and to ±reach in y. Points are taken up to ±seen."""

    behind: float
    ahead: float
    reach: float
    seen: float
    loads: tuple[Load, ...]
    root: Root | None = None
    keep_behind: float = math.inf  # how far behind the tip points are taken, if that side is a cut

    @property
    def width(self) -> float:
        return self.behind + self.ahead

    @property
    def is_blunt(self) -> bool:
        return self.root is not None and self.root.behind == 0

    def holds(self, at: Array, margin: float) -> Array:
        """True for the points that the model describes, and that keep a margin from its outline."""
        inside = (at.real > -min(self.behind - margin, self.keep_behind)) & (at.real < self.ahead - margin)
        inside &= np.abs(at.imag) < min(self.seen, self.reach - margin)
        if self.root:
            inside &= (at.real > margin - self.root.behind) | (np.abs(at.imag) > self.root.radius + margin)
        for load in self.loads:
            if load.is_nose:
                inside &= np.abs(at - (load.start + load.end) / 2) > _CLEAR_OF_NOSE * self.width
        return inside


def _ends(behind: float, ahead: float, reach: float, sizes: tuple[tuple[float, ...], tuple[float, ...]]) -> list[Load]:
    return [Load(complex(-behind, y), complex(ahead, y), *sizes) for y in (reach, -reach)]


def _arms(behind: float, reach: float) -> list[Load]:
    return [Load(complex(-behind), complex(-behind, y), *_ANY_CUT) for y in (reach, -reach)]


def _bar(specimen: Specimen, behind: float, ahead: float, seen: float, root: Root | None) -> Layout:
    width, offset = behind + ahead, abs(specimen.notch_offset_mm)
    seen = min(seen, _FARTHEST * width)
    if specimen.span_mm:
        seen = min(seen, specimen.span_mm / 2 - offset - _CLEAR_OF_SUPPORT * width)
    reach = max(seen + _SETTLING * width, width / 2)
    loads = _ends(behind, ahead, reach, _SETTLED_END)
    if specimen.kind == "senb" and offset + _NOSE * width < reach:
        for y in sorted({offset, -offset}):  # the offset's side is not stated
            loads.append(Load(complex(ahead, y - _NOSE * width), complex(ahead, y + _NOSE * width), *_NOSE_LOAD, True))
    return Layout(behind, ahead, reach, seen, tuple(loads), root)


def _compact(specimen: Specimen, behind: float, ahead: float, seen: float, subset: float, root: Root | None) -> Layout:
    width = specimen.width_mm
    behind = min(behind, width - ahead - _CLEAR_OF_HOLES * width)
    is_whole = abs(seen - _CT_HALF_HEIGHT * width) < subset
    reach = _CT_HALF_HEIGHT * width if is_whole else min(seen, _CT_HALF_HEIGHT * width)
    loads = _arms(behind, reach) + ([] if is_whole else _ends(behind, ahead, reach, _ANY_CUT))
    seen = reach if is_whole else reach - _CLEAR_OF_CUT * (behind + ahead)
    return Layout(behind, ahead, reach, seen, tuple(loads), root, behind - _CLEAR_OF_CUT * reach)


def _half_plate(behind: float, ahead: float, seen: float, root: Root | None) -> Layout:
    reach = min(seen, _MT_REACH * behind)
    loads = _ends(behind, ahead, reach, _ANY_CUT) + _arms(behind, reach)
    seen = reach - _CLEAR_OF_CUT * min(behind + ahead, 2 * reach)
    return Layout(behind, ahead, reach, seen, tuple(loads), root, behind - _CLEAR_OF_CUT * reach)


def lay_out(
    specimen: Specimen, behind: float, ahead: float, seen: float, subset: float, root: Root | None
) -> Layout | None:
    """For a tip that lies `behind` from the mouth and `ahead` from the far edge; None if it is too near to a side.

    The field is `seen` to that distance from the crack's plane.
    """
    # The mesh has ties that the last bit would break, so lengths that differ only by rounding are made the same.
    behind, ahead, seen = (round(length, _DIGITS) for length in (behind, ahead, seen))
    root = root and Root(round(root.radius, _DIGITS), round(root.behind, _DIGITS))
    if specimen.kind == "ct":
        layout = _compact(specimen, behind, ahead, seen, subset, root)
    elif specimen.kind == "mt":
        layout = _half_plate(behind, ahead, seen, root)
    else:
        layout = _bar(specimen, behind, ahead, seen, root)
    return layout if min(layout.behind, layout.ahead, layout.seen) > _LEAST_SIDE * layout.width else None
