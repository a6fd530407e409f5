"""Yielding about the tip, by von Mises's law with a power-law hardening."""

import math
from dataclasses import replace

from fracdic.fracture.effects._effect import BodyEffect
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics.elements import Law, Plate

SMALL_ZONE = 0.3  # subsets: a shorter plastic zone shows in no ring and in no model of the face
ZONE_PER_DRIFT = 3  # a strip-yield zone moves the equivalent elastic tip by a third of its length
_USUAL_HARDENING = 0.1


class Yielding(BodyEffect):
    """The values are logarithms: of the yield strain over its first value, and of the hardening over the usual one.

    No values of them give an elastic material, so a body without yielding is one without this effect.
    """

    name = switch = "yielding"
    chance = None
    error_of_k = 0.01
    is_in_standards = False

    def __init__(self, first_strength: float, is_stated: bool) -> None:
        self._first_strength = first_strength
        self.parameters = (
            Parameter.of("yield_strain", 0.25 if is_stated else 0.5, effect=self.name, reach=0.25),
            Parameter.of("hardening", 0.5, effect=self.name, reach=0.7),
            Parameter.of("constraint", 0.1, effect=self.name, reach=0.15),
        )

    def law(self, law: Law, plate: Plate, values: Values) -> Law:
        strength = self._first_strength * math.exp(values["yield_strain"].item())
        hardening = _USUAL_HARDENING * math.exp(values["hardening"].item())
        return replace(law, strength=strength, hardening=hardening, constraint=values["constraint"].item())

    def evidence(self, fit: Fit) -> str:
        strength = fit.law.strength * fit.stiffening
        return (
            f"The material yields in a zone {fit.plastic_zone:.2g} mm across at the tip, from about {strength:.0f} MPa"
        )
