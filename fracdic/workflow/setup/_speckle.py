"""A speckle pattern sized for a camera."""

import math
from typing import NamedTuple

from fracdic._errors import InputError
from fracdic.simulate.internal import random_dots


class SpeckleSheet(NamedTuple):
    data: bytes
    advice: str


def speckle_sheet(
    view_mm: float, pixels: float, size_mm: tuple[float, float], is_stencil: bool, kind: str
) -> SpeckleSheet:
    """The picture covers `view_mm` with that many pixels, and the pattern a face of `size_mm`."""
    from fracdic.report.internal import MARGIN_MM, PAPER_MM, speckle_page

    if not all(0 < value < math.inf for value in (view_mm, pixels, *size_mm)):
        raise InputError("The view, the pixels and the face's size must be positive numbers.")
    length, width = max(size_mm), min(size_mm)
    room = PAPER_MM[0] - 2 * MARGIN_MM, PAPER_MM[1] - 3 * MARGIN_MM
    if length > room[0] or width > room[1]:
        raise InputError(f"An A4 sheet holds {room[0]:g} × {room[1]:g} mm. Give the part that the camera will see.")
    dots = random_dots(view_mm / pixels, (length, width), is_stencil)
    advice = f"The dots are {dots.diameter_mm:.2g} mm across, which is {dots.diameter_px:.1f} px in the picture."
    if dots.is_enlarged:
        advice += f" Finer ones cannot be {'cut' if is_stencil else 'printed'}; spray paint would give more detail."
    return SpeckleSheet(speckle_page(dots.centres, dots.diameter_mm, is_stencil, advice, kind), advice)
