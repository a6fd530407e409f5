"""The walls that a printer lays along a specimen's edges. They are stiffer than the infill between them."""

import math
from functools import lru_cache

import numpy as np

from fracdic._types import Array
from fracdic.fracture.effects._grading import Grading
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics import Layout
from fracdic.mechanics.elements import Plate, distance_to_line

# Shares of the width.
_THICKNESS = 0.04  # the field shows what a wall adds, but hardly how thick it is
_BARE_TIP = 0.06  # a printed notch's walls end this far behind the tip

_LEAST_FACTOR = 0.05


class Walls(Grading):
    """A print's walls.

    Each value is the logarithm of a wall's stiffness over the infill's: along the outline, and round the notch.

    The stated modulus is the mean over the width, as a tensile bar with the same walls gives it.
    """

    name = "walls"
    chance = 0.2
    error_of_k = 0.01
    is_grave = True  # K is then only an apparent one
    parameters = (
        Parameter.of("outer_walls", 0.5, effect=name, reach=0.6, model_error=0.04, is_one_sided=True),
        Parameter.of("notch_walls", 0.4, effect=name, reach=0.6, model_error=0.1, is_one_sided=True),
    )

    def __init__(self, layout: Layout, crack_length: float) -> None:
        self._thickness = _THICKNESS * layout.size
        self._edges = layout.free_sides
        self._notch = layout.mouth - layout.width, complex(crack_length - _BARE_TIP * layout.size)
        self._in_elements = lru_cache(maxsize=3)(self._projected)  # a plate, and the two that give its J

    def _in_walls(self, z: Array) -> Array:
        """From 1 within a wall to 0 in the infill: a row for the outer walls, and one for the notch's."""
        from_edge = np.min([distance_to_line(z, *edge) for edge in self._edges], axis=0)
        depths = np.array([from_edge, distance_to_line(z, *self._notch)]) / self._thickness
        outer, at_notch = np.clip(1.5 - depths, 0, 1)
        return np.array([outer, at_notch * (1 - outer)])

    def _projected(self, plate: Plate) -> Array:
        return plate.projected(self._in_walls)

    def _distortion(self, in_walls: Array, values: Values) -> Array:
        outer, at_notch = (math.expm1(values[parameter.name].item()) for parameter in self.parameters)
        factor = (1 + outer * in_walls[0] + at_notch * in_walls[1]) / (1 + 2 * _THICKNESS * outer)
        return np.sqrt(np.maximum(factor, _LEAST_FACTOR))[..., None, None] * np.eye(3)

    def distortion(self, z: Array, values: Values) -> Array:
        return self._distortion(self._in_walls(z), values)

    def in_elements(self, plate: Plate, values: Values) -> Array:
        """A wall is thinner than an element, whose Gauss points might miss it."""
        return self._distortion(self._in_elements(plate), values)

    def evidence(self, fit: Fit) -> str:
        share = 2 * _THICKNESS * math.expm1(fit["outer_walls"])
        return (
            f"The edges are stiffer than the inside, like printed walls that add {share:.0%} to a section's stiffness"
        )
