"""What a camera that stands near and askew does to a flat face. Points are complex, in mm."""

import cmath
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array

_INVERSE_STEPS = 3  # each gains a factor of the change of scale, which is under 1 %


def _along(vector: complex, z: Array) -> Array:
    return vector.real * z.real + vector.imag * z.imag


@dataclass(frozen=True)
class View:
    """An oblique view, as the homography that undoes it. The point `anchor` stays where it is.

    Attributes
    ----------
    centre
        Of the image. The stated scale holds there, in the direction that is not foreshortened.
    stretch
        Half of the stretch that undoes the foreshortening, with twice the angle of its direction.
    convergence
        The direction in which the face recedes, times the sine of its tilt over its distance, in 1/mm.
    """

    anchor: complex = 0j
    centre: complex = 0j
    stretch: complex = 0j
    convergence: complex = 0j

    def _from_centre(self, z: Array) -> Array:
        arm = z - self.centre
        square = (1 + abs(self.stretch)) * arm + self.stretch * np.conj(arm)
        return square * (1 / (1 - _along(self.convergence, square)))  # a complex NaN would warn if divided

    def rectified(self, z: Array) -> Array:
        """Where a camera that stands square would see these points."""
        return self.anchor + self._from_centre(z) - self._from_centre(np.array(self.anchor))

    def seen(self, z: Array) -> Array:
        """The inverse of `rectified`."""
        arm = z - self.anchor + self._from_centre(np.array(self.anchor))
        square, size = arm / (1 + _along(self.convergence, arm)), abs(self.stretch)
        return self.centre + ((1 + size) * square - self.stretch * np.conj(square)) / (1 + 2 * size)


@dataclass(frozen=True)
class Motion:
    """The rigid motion of the face between two frames, as a homography about the origin.

    Attributes
    ----------
    shift, turn
        In its plane.
    scale
        The change of scale, from motion in depth.
    stretch, keystone
        From a tilt: a stretch as in `View`, and the gradient of the change of scale in 1/mm.
    """

    shift: complex = 0j
    turn: float = 0.0
    scale: float = 0.0
    stretch: complex = 0j
    keystone: complex = 0j

    def _from_depth(self, z: Array) -> Array:
        return z * (self.scale + _along(self.keystone, z)) + self.stretch * np.conj(z)

    def applied(self, z: Array) -> Array:
        return self.shift + cmath.rect(1, self.turn) * (z + self._from_depth(z))

    def flattened(self, seen: Array) -> Array:
        """Where the points would be seen if the face had moved in its plane alone."""
        turn = cmath.rect(1, self.turn)
        z = target = (seen - self.shift) * turn.conjugate()
        for _ in range(_INVERSE_STEPS):
            z = target - self._from_depth(z)
        return self.shift + turn * z
