"""The walls that a printer lays along a beam's edges and round its notch."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.mechanics.elements import Part

_RESOLVED = 1.3  # widths from the notch: the mesh follows the walls as far as a camera sees them


@dataclass(frozen=True)
class Walls:
    """`stiffness` is theirs over the infill's. They end a wall's thickness behind the crack's tip."""

    part: Part
    thickness_mm: float
    stiffness: float

    def _depth(self, z: Array) -> Array:
        """From the nearest edge or flank."""
        end = self.part.notch_depth_mm - 2 * self.thickness_mm
        from_notch = np.abs(z - 1j * np.minimum(z.imag, end)) - self.part.notch_radius_mm
        return np.minimum(from_notch, np.minimum(z.imag, self.part.width_mm - z.imag))

    def __call__(self, z: Array) -> Array:
        """The factor on the stiffness at these points."""
        return np.where(self._depth(z) < self.thickness_mm, self.stiffness, 1.0)

    def size(self, z: Array) -> Array:
        """The side of the elements that resolve them."""
        out_of_view = np.maximum(z.real - _RESOLVED * self.part.width_mm, 0)
        return 0.6 * self.thickness_mm + 0.4 * (np.maximum(self._depth(z) - self.thickness_mm, 0) + out_of_view)
