"""What finite rotations add to a small-strain solution."""

from collections.abc import Callable

import numpy as np

from fracdic._types import Array
from fracdic.mechanics.elements._plate import Plate

_LARGEST = 0.2  # radians. Only the singular elements at the tip turn further


def _turned_stress(plate: Plate, stress: Array, turn: Array) -> Array:
    """The complex nodal forces that a stress adds by turning with the material."""
    xx, yy, xy = np.moveaxis(stress, -1, 0)
    tractions = (xx + 1j * xy)[..., None] * plate.gradients.real + (xy + 1j * yy)[..., None] * plate.gradients.imag
    forces = np.zeros(len(plate.nodes), complex)
    np.add.at(forces, plate.elements, (1j * (turn * plate.weights)[..., None] * tractions).sum(axis=1))
    return forces


def finite_rotation(
    plate: Plate, stress: Array, tangent: Array, solve: Callable[[Array], Array], unknowns: Array
) -> Array:
    """The nodal displacements of second order.

    Small-strain theory turns a fibre by moving its end along a straight line, which lengthens it by ω²/2. It also
    leaves the axes of strain and of stress unturned. In a corotational frame these displacements undo all three, under
    loads that keep their directions.
    """
    turn = np.clip(plate.rotation(unknowns), -_LARGEST, _LARGEST)
    xx, yy, xy = np.moveaxis(plate.strain(unknowns), -1, 0)
    error = np.stack([turn * (turn + xy) / 2, turn * (turn - xy) / 2, turn * (yy - xx)], axis=-1)
    from_strain = plate.forces((tangent @ error[..., None])[..., 0])
    return -solve(from_strain + _turned_stress(plate, stress, turn).view(float))
