"""The Williams series about a crack's tip, in any elastic material. Each material's file has its terms.

The coefficients are in MPa and mm, in the order a₁, b₁, a₂, b₂, … K_I = a₁√(2π), K_II = b₁√(2π) and T = 4a₂; b₂ is a
rotation.
"""

import math

from fracdic._types import Array
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material, tip_series

K_PER_COEFFICIENT = math.sqrt(2 * math.pi) / ROOT_MM_PER_ROOT_M  # from a₁ or b₁ to MPa·√m
MODE_I, MODE_II, T_STRESS, ROTATION = range(4)  # places among the coefficients


def displacements(z: Array, crack: Crack, material: Material, terms: int, window_variance: float = 0.0) -> Array:
    """w in the tip's frame for a unit of each coefficient, as a subset with this window measures it."""
    return tip_series(material).displacements(crack.root(z), terms, window_variance)


def gradients(z: Array, crack: Crack, material: Material, coefficients: Array) -> tuple[Array, Array]:
    """The derivatives of w along and across the crack."""
    return tip_series(material).gradients(crack.root(z), coefficients)


def flank_travel(coefficients: Array, material: Material, distance: float) -> float:
    """How far the singular terms move a flank at this distance behind the tip."""
    amplitude = math.hypot(coefficients[MODE_I], coefficients[MODE_II])
    return 4 * amplitude * math.sqrt(distance) / material.effective_modulus_mpa
