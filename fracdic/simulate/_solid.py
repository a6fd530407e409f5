"""What its thickness adds to the face of a simulated beam."""

import numpy as np

from fracdic._types import Array
from fracdic.mechanics import Material
from fracdic.mechanics.elements import Model, Part, Plate, Solid

_AT_TIP = 0.03  # of the thickness


class SolidBeam:
    """Solved once, for the notch under 1 N. It moves along with a growing crack, and stays elastic."""

    def __init__(self, part: Part, material: Material) -> None:
        least = min(_AT_TIP * part.thickness_mm, part.notch_radius_mm / 2 or np.inf)
        self._model = model = Model(part, material, lambda z: least + 0.4 * np.abs(z - 1j * part.root_mm), 1.5)
        # `Solid` has x along the crack, where a part has y.
        half, forces = Plate(1j * model.nodes.conj(), model.plate.elements), 1j * model.load.view(complex).conj()
        ligament, thickness = model.on_plane(part.root_mm, part.width_mm), part.thickness_mm
        solid = Solid(half, 2 * ligament[:1], material.compliance, material.poisson_ratio, thickness, 2 * ligament + 1)
        effect = solid.under(forces / thickness)
        self._nodal = np.column_stack([1j * effect.in_plane.conj(), effect.bulge])

    def on(self, grid: Array) -> tuple[Array, Array]:
        """For points of the half in mm: u + iv less that of plane stress, and the travel out of the face."""
        in_plane, bulge = (self._model.values_at(grid.ravel()) @ self._nodal).T.reshape(2, *grid.shape)
        return in_plane, bulge.real
