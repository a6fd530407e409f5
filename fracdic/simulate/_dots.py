"""Random dots of the size that a camera needs, to print on a specimen or to cut into a stencil."""

from dataclasses import dataclass

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array

_DOT_PX = 5.0  # in the picture
_SMALLEST_MM = {False: 0.15, True: 0.5}  # that an office printer prints, and that a laser cuts
_PITCH = {False: 1.4, True: 1.7}  # in diameters
_WEB = {False: -0.3, True: 0.15}  # the least gap between two dots, in diameters; a stencil must hold together
_MOST_DOTS = 400_000


@dataclass(frozen=True)
class Dots:
    """`centres` are x + iy in mm. `diameter_px` is over the wanted size if the dots could not be made as small."""

    centres: Array
    diameter_mm: float
    diameter_px: float

    @property
    def is_enlarged(self) -> bool:
        return self.diameter_px > 1.01 * _DOT_PX


def random_dots(mm_per_pixel: float, size_mm: tuple[float, float], is_stencil: bool) -> Dots:
    """A square grid whose dots are each moved at random, which leaves no bare patch."""
    diameter = max(_DOT_PX * mm_per_pixel, _SMALLEST_MM[is_stencil])
    pitch = _PITCH[is_stencil] * diameter
    columns, rows = (int(side / pitch) for side in size_mm)
    if min(columns, rows) < 10:
        raise InputError(f"Fewer than ten dots of {diameter:.2g} mm fit across that face. Choose a closer view.")
    if columns * rows > _MOST_DOTS:
        raise InputError(f"That face needs {columns * rows:,} dots. Give only the part of it that the camera will see.")
    grid = pitch * (np.arange(columns) + 0.5 + 1j * (np.arange(rows)[:, None] + 0.5)).ravel()
    reach = (pitch - diameter * (1 + _WEB[is_stencil])) / 2
    shifts = np.random.default_rng(0).uniform(-reach, reach, (len(grid), 2)) @ (1, 1j)
    return Dots(grid + shifts, diameter, diameter / mm_per_pixel)
