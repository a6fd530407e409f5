"""The elastic constants that turn displacements into stresses."""

import math
from dataclasses import dataclass
from typing import Literal

from fracdic._errors import InputError
from fracdic._types import Array

ROOT_MM_PER_ROOT_M = math.sqrt(1000)  # K in MPa·√mm is this many times K in MPa·√m


@dataclass(frozen=True)
class Material:
    """An isotropic material. A photographed surface is in plane stress, however thick the specimen."""

    youngs_modulus_mpa: float
    poisson_ratio: float
    plane: Literal["stress", "strain"] = "stress"
    yield_strength_mpa: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.youngs_modulus_mpa < math.inf:
            raise InputError(f"Young's modulus must be a positive number of MPa, not {self.youngs_modulus_mpa}.")
        if not -1 < self.poisson_ratio <= 0.5:
            raise InputError(f"Poisson's ratio must be above −1 and at most 0.5, not {self.poisson_ratio}.")
        if self.plane not in ("stress", "strain"):
            raise InputError(f'plane must be "stress" or "strain", not {self.plane!r}.')
        if self.yield_strength_mpa is not None and not self.yield_strength_mpa > 0:
            raise InputError(f"The yield strength must be a positive number of MPa, not {self.yield_strength_mpa}.")

    @property
    def shear_modulus_mpa(self) -> float:
        return self.youngs_modulus_mpa / (2 * (1 + self.poisson_ratio))

    @property
    def kolosov(self) -> float:
        """Kolosov's constant κ."""
        nu = self.poisson_ratio
        return (3 - nu) / (1 + nu) if self.plane == "stress" else 3 - 4 * nu

    @property
    def effective_modulus_mpa(self) -> float:
        """E′ in J = K²/E′."""
        return self.youngs_modulus_mpa / (1 if self.plane == "stress" else 1 - self.poisson_ratio**2)

    def k_from_j(self, j: float) -> float:
        """K in MPa·√m from an energy release rate in kJ/m²; NaN unless that is positive."""
        return math.sqrt(j * self.effective_modulus_mpa) / ROOT_MM_PER_ROOT_M if j > 0 else math.nan

    def plastic_zone_mm(self, k: float) -> float:
        """Length of the strip-yield zone, π/8 (K/σ_y)², for K in MPa·√m; 0 if no yield strength is known."""
        return math.pi / 8 * (k * ROOT_MM_PER_ROOT_M / self.yield_strength_mpa) ** 2 if self.yield_strength_mpa else 0


def stress(xx: Array, yy: Array, xy: Array, material: Material) -> tuple[Array, Array, Array]:
    """Hooke's law in the plane, from tensor strains."""
    mu, kappa = material.shear_modulus_mpa, material.kolosov
    pressure = mu * (3 - kappa) / (kappa - 1) * (xx + yy)
    return pressure + 2 * mu * xx, pressure + 2 * mu * yy, 2 * mu * xy
