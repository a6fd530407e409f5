"""Where the specimen lies in the picture, as far as that is known before the fit. Lengths are in the field's mm."""

from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture._test import Test
from fracdic.fracture.models._equilibrium import Section
from fracdic.fracture.observations._camera import Placement
from fracdic.fracture.observations._edges import Edge
from fracdic.mechanics import kind_of

# Standard deviations.
_EDGE_FOUND = 0.03  # subsets, of an edge that is found in the picture
_EDGE_CLICKED = 0.1
_TIP_TRACKED = 0.1  # subsets, of the tip that the ring finds
_TIP_ON_PART = 0.3  # subsets, of the same on a part whose shape the ring may not suit
_OUTLINE = 0.1  # subsets, of such a part's outline
_OVERHANG = 0.01  # widths, of an overhang against the standard's
_CRACK_STATED = 0.003  # widths, of a crack that was measured on the broken specimen
_CRACK_UNKNOWN = 0.25  # widths
_SIDEWAYS = 0.02  # widths, of the crack's plane
_ANGLE = 0.03  # radians
_SCALE_STATED = 0.003  # of a scale from a ruler,
_SCALE_FROM_WIDTH = 0.03  # and of one that both edges fix


class _Section(NamedTuple):
    thickness_mm: float
    net_mm: float


def section_of(test: Test) -> Section:
    """A part's thickness sets only its force and what a solid adds, and neither is used where it is not known."""
    if test.specimen:
        return test.specimen
    thickness = (test.outline and test.outline.thickness_mm) or test.subset
    return _Section(thickness, (test.outline and test.outline.net_thickness_mm) or thickness)


def in_notch_axes(test: Test, z: Array) -> Array:
    """Points of the picture, with x from the notch's mouth."""
    return test.notch.length + (z - test.notch.tip) / test.notch.direction


def size_of(test: Test) -> float:
    """The width, or the height of a specimen that is slender."""
    if test.specimen:
        return kind_of(test.specimen).size_mm
    assert test.outline is not None
    corners = in_notch_axes(test, test.outline.loops[0])
    return float(min(corners.real.max() - max(corners.real.min(), 0), np.ptp(corners.imag)))


def seen_edges(test: Test) -> list[Edge]:
    if test.specimen is None:
        return []
    mouth, overhang = test.notch.path[0], kind_of(test.specimen).overhang_mm
    std = _EDGE_FOUND * test.subset
    edges = []
    if test.geometry.square or test.scale_by_width:
        edges.append(Edge(mouth, -overhang, _OVERHANG * size_of(test) if overhang else std))
    if test.seen_depth:
        edges.append(Edge(mouth + test.seen_depth * test.notch.direction, test.specimen.cracked_width_mm, std))
    return edges


def clicked_edges(test: Test) -> list[Edge]:
    """What the mouth may be if no edge is found there: the notched edge, or the place that a counts from."""
    if not (test.specimen and test.geometry.mouth_in_view and test.fit.free_tip) or seen_edges(test):
        return []
    places = sorted({-kind_of(test.specimen).overhang_mm, 0.0})
    return [Edge(test.notch.path[0], x, _EDGE_CLICKED * test.subset) for x in places]


def _first_crack_length(test: Test) -> float:
    """From an edge, or as stated. Otherwise the field is put midway between the edges."""
    notch = test.notch
    if test.specimen is None:
        return notch.length
    if edges := seen_edges(test):
        return edges[-1].x + (test.scale_by_width or 1) * ((notch.tip - edges[-1].seen) / notch.direction).real
    if not kind_of(test.specimen).has_far_edge:
        return test.crack_length_mm or kind_of(test.specimen).crack_length(notch.length, None)
    longest = test.specimen.cracked_width_mm - test.ligament
    return test.crack_length_mm or min(notch.length + max(longest - notch.length - test.subset, 0) / 2, longest)


def _crack_doubt(test: Test) -> float:
    return _CRACK_UNKNOWN * max(size_of(test), test.notch.length)


def crack_prior(test: Test) -> tuple[float, float]:
    """The mean and the standard deviation of the crack's length."""
    if test.specimen is None:
        return test.notch.length, _TIP_ON_PART * test.subset
    if test.crack_length_mm:
        return test.crack_length_mm, _CRACK_STATED * size_of(test)
    return _first_crack_length(test), _TIP_TRACKED * test.subset if seen_edges(test) else _crack_doubt(test)


def placement_of(test: Test) -> Placement:
    stated = 2 * test.uncertainties.get("scale", 0.0)  # K goes with the root of the scale
    scale_std = _SCALE_FROM_WIDTH if test.scale_by_width else stated or _SCALE_STATED
    stds = _crack_doubt(test), _SIDEWAYS * size_of(test), _ANGLE, scale_std
    if test.specimen is None:
        stds = _OUTLINE * test.subset, _OUTLINE * test.subset, _OUTLINE * test.subset / size_of(test), scale_std
    tip = complex(_first_crack_length(test))
    return Placement(test.notch.tip, test.notch.direction, tip, test.scale_by_width or 1.0, stds)
