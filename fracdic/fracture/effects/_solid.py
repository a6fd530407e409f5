"""The face of a solid is not quite that of a plane sheet: it moves differently near the tip, and sinks in there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.effects._effect import CameraEffect, remembered
from fracdic.fracture.models._body import BodyState
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics.elements import Notch, Sheet, Solid

_AT_TIP = 0.025  # of the thickness: the side of the elements there
_COARSENESS = 1.8

# The pairs of forces that stand for uneven stress. Lengths are shares of the thickness.
_UNEVEN_AT = np.array([-0.3, -0.1, 0.1, 0.3, 0.55, 0.85])  # ahead of the tip
_ASIDE = 0.06  # from the crack's plane
_SIZED_FROM = 0.15  # the face's answer is measured from this far aside
_UNEVEN_SIZE = 0.02  # of K·√B/E: the prior standard deviation of that answer


class OnFace(NamedTuple):
    """At some points: `FaceEffect` under the load, and a row of u + iv for each pattern of uneven stress."""

    in_plane: Array
    bulge: Array
    uneven: Array


def _uneven_patterns(solid: Solid, sheet: Sheet, thickness: float) -> Array:
    """The face's displacements under pairs of forces beside the crack's plane, each scaled to a greatest value of 1."""
    nodes = sheet.plate.nodes
    patterns = []
    places = sheet.notch.tip.real + thickness * _UNEVEN_AT
    for x in places[(places > sheet.layout.mouth.real) & (places < sheet.layout.width)]:
        nearness = [
            np.exp(-(np.abs(nodes - x - side * _ASIDE * thickness) / (_ASIDE * thickness))) for side in (1j, -1j)
        ]
        left, right = (near * (side * nodes.imag > 0) for near, side in zip(nearness, (1, -1), strict=True))
        for forces in (1j * (left / left.sum() - right / right.sum()), left / left.sum() + right / right.sum() + 0j):
            moved = solid.under_uneven(forces).in_plane
            patterns.append(moved / np.abs(moved[np.abs(nodes.imag) > min(_SIZED_FROM * thickness, sheet.room)]).max())
    return np.array(patterns)


@dataclass(frozen=True)
class SolidFace:
    """What the thickness adds on the face, from one solve in three dimensions."""

    sheet: Sheet
    nodal: OnFace
    thickness: float

    @classmethod
    def of(cls, plane: BodyState) -> "SolidFace":
        """Under the loads of a plane body."""
        layout = plane.sheet.layout
        material = plane.material
        thickness = plane.specimen.thickness_mm
        notch = Notch((layout.mouth, complex(plane.values["crack_length"].item())))
        sheet = Sheet(layout, notch, _AT_TIP * min(thickness, layout.size), _COARSENESS)
        solid = Solid(sheet.plate, sheet.held, material.compliance, material.poisson_ratio, thickness)
        loads = plane.unit_force * (sheet.main_loads + plane.values["side_loads"] @ sheet.side_loads)
        size = _UNEVEN_SIZE * math.sqrt(max(plane.own_j, 0) * thickness / material.youngs_modulus_mpa)
        nodal = OnFace(*solid.under(loads.view(complex)), size * _uneven_patterns(solid, sheet, thickness))
        return cls(sheet, nodal, thickness)

    @cached_property
    def at(self) -> Callable[[Array, Values], OnFace]:
        """The values at places of the body. They go along with its tip, once that has left the solid's tip element."""
        element = _AT_TIP * min(self.thickness, self.sheet.layout.size)

        def interpolated(places: Array, values: Values) -> OnFace:
            advance = values["crack_length"] - self.sheet.notch.tip.real
            advance -= np.clip(advance, -element, element)
            matrix = self.sheet.at(self.sheet.plate, 0.0, places - advance)[0]
            return OnFace(*((matrix @ nodal.T).T for nodal in self.nodal))

        return remembered(interpolated)


class SolidEffect(CameraEffect):
    """An effect whose field is the solid's."""

    def __init__(self, solid: SolidFace) -> None:
        self.solid = solid


class Thickness(SolidEffect):
    """The motion in the plane. A print has a skin and an infill, so it may show any share of a solid's."""

    name = switch = "thickness"
    chance = 0.4
    error_of_k = 0.008
    parameters = (Parameter.of("solid_share", 1.0, effect=name, model_error=0.05, is_one_sided=True),)

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        return moved + values["solid_share"] * self.solid.at(places, values).in_plane

    def evidence(self, fit: Fit) -> str:
        share = f"{fit['solid_share']:.0%} ± {fit.std('solid_share'):.0%}"
        thickness = self.solid.thickness
        return (
            f"Near the tip a thick part's face moves unlike a sheet's: here by {share} of what {thickness:g} mm gives"
        )


class UnevenFront(SolidEffect):
    """Stress that is uneven through the thickness: at a curved front, between side grooves, or in a solid that yields.

    It dies away within about half the thickness. Further off the face shows the mean crack, as the load does.
    """

    name = "uneven_front"
    switch = "thickness"
    error_of_k = 0.012

    def __init__(self, solid: SolidFace) -> None:
        super().__init__(solid)
        self.parameters = (
            Parameter.of("uneven", np.ones(len(solid.nodal.uneven)), effect=self.name, model_error=0.03),
        )

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        return moved + values["uneven"] @ self.solid.at(places, values).uneven

    def evidence(self, fit: Fit) -> str:
        return "The face near the tip moves as it does over a curved front, side grooves or a yielded core"


class Dimple(SolidEffect):
    """The motion out of the plane. A camera that looks at it from one side takes it for motion in the plane.

    "sight" is the slope of the line of sight to the tip, and "nearness" is one over the camera's distance.
    """

    name = "dimple"
    switch = "oblique_view"
    chance = 0.3

    def __init__(self, solid: SolidFace) -> None:
        super().__init__(solid)
        width = solid.sheet.layout.size
        self.parameters = (
            Parameter.of("sight", [0.15] * 2, effect=self.name, model_error=0.01),
            Parameter.of("nearness", 0.2 / width, unit="1/mm", effect=self.name, model_error=0.01 / width),
        )

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        lean = complex(*values["sight"]) + values["nearness"] * (places - values["crack_length"])
        return moved + lean * self.solid.at(places, values).bulge

    def evidence(self, fit: Fit) -> str:
        return "The stretched material at the tip gets thinner, which a camera at a slant takes for sideways motion"
