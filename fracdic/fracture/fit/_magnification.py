"""Motion towards the camera, seen as a magnification that no crack-tip field contains."""

import math
from typing import NamedTuple

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._ring import select
from fracdic.fracture.fit._ring_fit import one_more_step
from fracdic.fracture.fit._solver import Estimate, ModelPart
from fracdic.fracture.fit._tip import tip_shift
from fracdic.fracture.fit._williams import MODE_I

_SIGNIFICANT = 3  # standard deviations


class Magnification(NamedTuple):
    """The image's change of scale, and what allowing for it would add to K_I as a share. Zeros if it is only noise."""

    scale_change: float = 0.0
    k_change: float = 0.0


def dilatation(z: Array, crack: Crack) -> ModelPart:
    return ModelPart("magnification", (z - crack.tip)[None] / crack.direction)


def _let_in(field: Field, fit: WilliamsFit, free_tip: bool) -> Estimate | None:
    points = select(field, fit.crack, fit.ring)
    tip = [tip_shift(points.z, fit.crack, fit.material, fit.coefficients)] if free_tip else []
    return one_more_step(points, fit, [*tip, dilatation(points.z, fit.crack)])


def scale_change(field: Field, fit: WilliamsFit) -> tuple[float, float]:
    """The change of scale, and its standard deviation."""
    step = _let_in(field, fit, free_tip=True)
    return (step["magnification"].item(), step.std("magnification").item() + 1e-12) if step else (0.0, math.inf)


def magnification(field: Field, fit: WilliamsFit, free_tip: bool) -> Magnification:
    step = _let_in(field, fit, free_tip)
    if step is None or abs(step["magnification"]) <= _SIGNIFICANT * step.std("magnification"):
        return Magnification()
    return Magnification(step["magnification"].item(), float(step["series"][MODE_I] / fit.coefficients[MODE_I]))
