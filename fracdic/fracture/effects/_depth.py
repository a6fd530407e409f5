"""Motion in depth before a camera that is not telecentric: the face comes closer, and it tilts."""

import math

from fracdic._types import Array
from fracdic.fracture.effects._effect import CameraEffect, along
from fracdic.inverse import Fit, Parameter, Values

_APPROACH = 0.002  # the change of scale by 0.7 mm before a camera at 350 mm
_WORTH_A_WORD = 1e-4  # a tilt's change of scale


class DepthMotion(CameraEffect):
    """A homography about `centre`. Without a `width` the field is too small to show a tilt."""

    name = switch = "depth_motion"
    chance = 0.4

    def __init__(self, centre: complex, width: float | None) -> None:
        self._centre = centre
        self._width = width
        self.parameters = (Parameter.of("approach", _APPROACH, effect=self.name, model_error=1e-5),)
        if width:
            self.parameters += (
                # A turn of 0.3° before a camera that is 10° off square stretches the picture by 0.001.
                Parameter.of("tilt", [1e-3] * 2, effect=self.name, model_error=1e-5),
                Parameter.of("keystone", [3e-3 / width] * 2, unit="1/mm", effect=self.name, model_error=2e-5 / width),
            )

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        arm = moved - self._centre
        if not self._width:
            return moved + arm * values["approach"]
        return (
            moved + arm * (values["approach"] + along(values["keystone"], arm)) + complex(*values["tilt"]) * arm.conj()
        )

    def evidence(self, fit: Fit) -> str:
        uneven = math.hypot(*fit["keystone"]) * self._width if self._width else 0.0
        tilted = f", and by {uneven:.3%} more on one side than on the other" if uneven > _WORTH_A_WORD else ""
        return f"The image's scale changes by {fit['approach']:+.3%}{tilted}"
