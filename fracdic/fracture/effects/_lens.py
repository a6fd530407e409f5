"""Radial distortion of the lens that has not been calibrated."""

import numpy as np

from fracdic._types import Array
from fracdic.fracture.effects._effect import CameraEffect
from fracdic.inverse import Fit, Parameter, Values

_INVERSE_STEPS = 3  # each gains a factor of about the distortion


class LensDistortion(CameraEffect):
    """A point at the radius r is seen at r·(1 + k₁r² + k₂r⁴), where r is 1 at the picture's corners.

    r counts from the lens's axis, which misses the picture's centre by the "decentring".
    """

    name = "lens_distortion"
    chance = 0.25

    def __init__(self, centre: complex, corner_distance: float) -> None:
        self._centre = centre
        self._corner_distance = corner_distance
        self.parameters = (
            Parameter.of("k1", 0.03, effect=self.name, reach=0.1, model_error=5e-4),
            Parameter.of("k2", 0.008, effect=self.name, reach=0.1, model_error=2e-4),
            Parameter.of("decentring", [0.015] * 2, effect=self.name, model_error=0.015),
        )

    def rectified(self, z: Array, values: Values) -> Array:
        axis = self._centre + self._corner_distance * complex(*values["decentring"])
        seen = z - axis
        true = seen
        for _ in range(_INVERSE_STEPS):
            squared = (np.abs(true) / self._corner_distance) ** 2
            true = seen / (1 + squared * (values["k1"] + values["k2"] * squared))
        return axis + true

    def evidence(self, fit: Fit) -> str:
        at_corners = fit["k1"] + fit["k2"]
        shape = "barrel" if at_corners < 0 else "pincushion"
        return f"The picture has a {shape} distortion of {abs(at_corners):.1%} at its corners"
