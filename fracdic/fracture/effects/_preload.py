"""A load that the first frame already carried. The images then show P·φ(a) − P₀·φ(a₀), where φ is the elastic field."""

from collections.abc import Callable

from fracdic._types import Array
from fracdic.fracture.effects._effect import CameraEffect, remembered
from fracdic.inverse import Fit, Values


class Preload(CameraEffect):
    """The displacements of the first frame, which the match to the load record has sized."""

    name = "preload"
    chance = None
    parameters = ()

    def __init__(self, in_first_frame: Callable[[Array], Array]) -> None:
        self._in_first_frame = remembered(in_first_frame)

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        return moved - self._in_first_frame(places)

    def evidence(self, fit: Fit) -> str:
        return "The first frame is under load"
