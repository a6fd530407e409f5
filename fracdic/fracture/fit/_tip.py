"""The tip's place and the crack's direction as unknowns. Both are linearised about a field that is already fitted."""

import numpy as np

from fracdic._types import Array
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit import _williams
from fracdic.fracture.fit._solver import ModelPart
from fracdic.mechanics import Material


def tip_shift(z: Array, crack: Crack, material: Material, coefficients: Array) -> ModelPart:
    """A move of the tip along and across the crack, in mm."""
    return ModelPart("tip", -np.array(_williams.gradients(z, crack, material, coefficients)))


def crack_turn(z: Array, crack: Crack, material: Material, coefficients: Array) -> ModelPart:
    """A turn of the crack about its tip, in radians."""
    w = coefficients @ _williams.displacements(z, crack, material, len(coefficients) // 2)
    along, across = _williams.gradients(z, crack, material, coefficients)
    arm = (z - crack.tip) / crack.direction
    return ModelPart("angle", (1j * w - across * arm.real + along * arm.imag)[None])
