"""The clicked notch set against the specimen's edges in the reference image."""

import cmath
import math
from dataclasses import dataclass

from fracdic._errors import Caution
from fracdic.dic._outline import find_edge
from fracdic.fracture._specimen import crack_length
from fracdic.workflow._inputs import Inputs

_SCALE_TOLERANCE = 0.02
_CLICK_ERROR_PX = 8


@dataclass(frozen=True)
class Geometry:
    """In mm. `square` says that the notch's direction is the edge's normal, not the line between two clicks."""

    mouth: complex
    tip: complex
    square: bool = False
    depth: float | None = None  # from the mouth to the far edge, if that is in view
    cautions: tuple[Caution, ...] = ()

    def crack_length(self, tip: complex, width: float | None, compact: bool) -> float:
        seen = ((tip - self.mouth) * cmath.rect(1, -cmath.phase(self.tip - self.mouth))).real
        return crack_length(seen, self.depth, width, compact)


def measure_geometry(inputs: Inputs) -> Geometry:
    assert inputs.notch is not None and inputs.mm_per_pixel is not None
    (mouth, tip), scale, specimen = inputs.notch, inputs.mm_per_pixel, inputs.description.specimen
    if inputs.photographs is None:
        return Geometry(mouth * scale, tip * scale)
    grey, length = inputs.photographs.straightened(inputs.photographs.reference), abs(tip - mouth)
    direction, square = (tip - mouth) / length, False
    near = find_edge(grey, mouth, direction, max(12, 0.06 * length))
    if near:
        square = abs(cmath.phase(near.inward / direction)) < max(_CLICK_ERROR_PX / length, math.radians(1.5))
        direction = near.inward if square else direction
        mouth = tip - direction * ((tip - near.point) / near.inward).real / (direction / near.inward).real
    far, cautions, depth = None, [], None
    if specimen.width_mm:
        width = specimen.width_mm / scale
        expected = width * (1.25 if specimen.kind == "ct" and near else 1)
        far = find_edge(grey, mouth + expected * direction, -direction, 0.3 * expected)
        far = far and find_edge(grey, far.point, far.inward, 12)
    if far and specimen.width_mm and (near or specimen.kind == "ct"):
        depth = ((far.point - mouth) / far.inward).real / (direction / far.inward).real * scale
        if specimen.kind != "ct" and abs(depth / specimen.width_mm - 1) > _SCALE_TOLERANCE:
            cautions.append(Caution(
                "scale_mismatch",
                f"The speckled face is {depth:.2f} mm wide at the stated scale, but specimen.width_mm is "
                f"{specimen.width_mm:g}. If it is speckled from edge to edge, images.mm_per_pixel should be "
                f"{scale * specimen.width_mm / depth:.5g}. K is proportional to the root of the scale.",
            ))  # fmt: skip
    return Geometry(mouth * scale, tip * scale, square, depth, tuple(cautions))
