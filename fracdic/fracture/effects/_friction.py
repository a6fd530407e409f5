"""Friction at supports that do not roll. It squeezes the beam and takes a share of its moment."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.fracture.effects._effect import BodyEffect
from fracdic.fracture.models._body import BodyState
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics.elements import Sheet

MOST_BY_FRICTION = 0.15  # of K, for a coefficient of about 0.35
_CHANCES = {"rollers": 0.01, None: 1 / 3, "fixed": 0.97}  # that the supports rub, by what is stated of them
_COEFFICIENT = 0.2, 0.08  # of a plastic on steel: the mean and the standard deviation
_LEAST_ERROR = 0.012
_SECOND_ORDER_ERROR = 0.03  # of the shortening that finite rotations give


class Friction(BodyEffect):
    """Friction at the supports.

    It shows as a slight shortening of the beam. So does the turn of the halves, whose error can feign it.
    """

    name = "friction"

    def __init__(self, plain: BodyState, supports: str | None = None) -> None:
        self.chance = _CHANCES[supports]
        self.is_grave = supports != "fixed"  # each 0.1 of it lowers K by 4 %
        from_turn = float(np.median(plain.plate.rotation(plain.unknowns) ** 2)) / 2
        from_friction = plain.unit_force / 2 / plain.sheet.layout.width / plain.stated.youngs_modulus_mpa
        error = math.hypot(_LEAST_ERROR, _SECOND_ORDER_ERROR * from_turn / from_friction)
        mean, std = _COEFFICIENT
        self.parameters = (
            Parameter.of("friction", std, mean, effect=self.name, reach=0.5, model_error=error, is_zero_if_absent=True),
        )

    def loads(self, sheet: Sheet, values: Values) -> Array:
        return values["friction"] * sheet.friction_loads

    def evidence(self, fit: Fit) -> str:
        return f"The supports rub, with a coefficient of friction of {fit['friction']:.2f} ± {fit.std('friction'):.2f}"
