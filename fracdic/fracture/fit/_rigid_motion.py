"""The specimen's rigid motion in its plane. Rotation is removed as a finite one, since a small one would stretch."""

import cmath

import numpy as np

from fracdic._types import Array
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._solver import ModelPart


def translation(z: Array) -> ModelPart:
    return ModelPart("translation", np.full((2, len(z)), [[1], [1j]]))


def rotation(z: Array, crack: Crack) -> ModelPart:
    """A further small turn about the tip, in radians."""
    return ModelPart("rotation", 1j * (z - crack.tip)[None] / crack.direction)


def mean_rotation(z: Array, w: Array) -> float:
    """The turn that best takes the points to their displaced places."""
    before = z - z.mean()
    return cmath.phase(np.vdot(before, before + w - w.mean()))


def unrotated(z: Array, w: Array, crack: Crack, angle: float) -> Array:
    """Displacements in the tip's frame, less a finite turn about the tip."""
    arm = z - crack.tip
    return ((arm + w) * cmath.rect(1, -angle) - arm) / crack.direction
