"""Equilibrium of a plate that yields.

The loads' travel is held, not their size. The energy is then convex and has a minimum, even at the limit load.
"""

import numpy as np

from fracdic._types import Array
from fracdic.mechanics.elements._plate import Plate, factorised
from fracdic.mechanics.materials._yielding import Law

_SETTLED = 1e-4  # of the energy: what a further step would release
_MOST_STEPS = 80
_HALVINGS = 12


class NoEquilibriumError(ArithmeticError):
    """Newton's method did not converge."""


def equilibrium(plate: Plate, law: Law, held: Array, loads: Array, unknowns: Array) -> tuple[Array, Array]:
    """The unknowns and the loads' sizes by Newton's method, with the travel of each column of `loads` kept."""
    strain = plate.strain(unknowns)
    energy = plate.total(law.energy(strain))
    for _ in range(_MOST_STEPS):
        inner = plate.forces(law.stress(strain))
        moved = factorised(plate.stiffness(law.tangent(strain)), held)(np.column_stack([inner, loads]))
        relaxing, pushing = moved[:, 0], moved[:, 1:]
        sizes = np.linalg.solve(loads.T @ pushing, loads.T @ relaxing)
        step = pushing @ sizes - relaxing
        is_last = -inner @ step < _SETTLED * energy
        for _ in range(_HALVINGS):
            strain = plate.strain(unknowns + step)
            if (lower := plate.total(law.energy(strain))) <= energy:
                break
            step /= 2
        unknowns, energy = unknowns + step, lower
        if is_last:
            return unknowns, sizes
    raise NoEquilibriumError(f"the finite elements find no equilibrium in {_MOST_STEPS} steps")
