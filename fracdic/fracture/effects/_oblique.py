"""A camera that does not stand square to the face."""

import math

from fracdic._types import Array
from fracdic.fracture.effects._effect import CameraEffect, along
from fracdic.inverse import Fit, Parameter, Values


class ObliqueView(CameraEffect):
    """The homography that undoes it. The stated scale holds at the picture's `centre`.

    "foreshortening" is half of the stretch that undoes it, with twice the angle of its direction. "convergence" is the
    direction in which the face recedes, times the sine of its tilt over its distance.
    """

    name = switch = "oblique_view"
    chance = 0.3

    def __init__(self, centre: complex, width: float) -> None:
        self._centre = centre
        self._width = width
        self.parameters = (
            Parameter.of("foreshortening", [0.006] * 2, effect=self.name, reach=0.03, model_error=5e-4),  # 9° off
            Parameter.of(
                "convergence", [0.03 / width] * 2, unit="1/mm", effect=self.name, reach=0.1 / width,
                model_error=5e-4 / width,
            ),
        )  # fmt: skip

    def rectified(self, z: Array, values: Values) -> Array:
        arm = z - self._centre
        square = arm + complex(*values["foreshortening"]) * arm.conj()
        return self._centre + square / (1 - along(values["convergence"], square))

    def evidence(self, fit: Fit) -> str:
        tilt = math.degrees(math.acos(1 / (1 + 2 * math.hypot(*fit["foreshortening"]))))
        uneven = math.hypot(*fit["convergence"]) * self._width
        return f"The face is foreshortened as by a tilt of {tilt:.0f}°, and its scale changes by {uneven:.1%} over W"
