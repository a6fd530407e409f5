"""Motion towards the camera, seen as a magnification that no crack-tip field contains."""

from typing import NamedTuple

from fracdic.dic import Field
from fracdic.fracture.effects._depth import DepthMotion
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._ring_fit import solved_again

_SIGNIFICANT = 3  # standard deviations


class Magnification(NamedTuple):
    """The image's change of scale, and what allowing for it would add to K_I as a share. Zeros if it is only noise."""

    scale_change: float = 0.0
    k_change: float = 0.0


def magnification(field: Field, fit: WilliamsFit, free_tip: bool) -> Magnification:
    """For one field, by the ring's fit with the camera's approach let in."""
    moving = solved_again(field, fit, ["tip"] if free_tip else [], (DepthMotion(0j, None),))
    if moving.about is None or abs(moving["approach"]) <= _SIGNIFICANT * moving.std("approach"):
        return Magnification()
    return Magnification(moving["approach"], moving.k_i / fit.k_i - 1)
