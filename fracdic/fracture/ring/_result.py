"""What a fit of the Williams series gives."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from fracdic._errors import Caution
from fracdic._types import Array, Point
from fracdic.fracture.models import _williams
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Material


class Ring(NamedTuple):
    """The radii about the tip, and the distance kept from the flanks, in mm."""

    inner: float
    outer: float
    clearance: float


@dataclass(frozen=True)
class MonteCarlo:
    """The outcome of a search. `a1` (MPa·√mm) and `residue` (mm²) hold the best sample first, then a random few."""

    samples: int
    k_i: float  # the mean over the tip and the angle; in the thesis's protocol, the best sample's
    k_i_std: float
    tip_std_mm: float
    angle_std_deg: float
    a1: Array
    residue: Array


@dataclass(frozen=True)
class WilliamsFit:
    """A fitted crack-tip field. K is in MPa·√m and lengths are in mm.

    K_II is positive when the flank on the +y side of a crack along +x slides forward.

    Attributes
    ----------
    coefficients
        a₁, b₁, a₂, b₂, … of the Williams series, in MPa and mm.
    translation, rotation
        The rigid motion: in the tip's frame, and in radians.
    k_i_std
        From the residual's scatter, and the tip's if it was free.
    tip_std_mm
        Along the crack; 0 if the tip was held.
    residual_mm
        Root mean square of a component, with outliers weighted down.
    converged
        False if the fit did not settle, or found no crack.
    cautions
        Reasons not to trust it, from `fit_williams`.
    """

    crack: Crack
    ring: Ring
    material: Material
    coefficients: Array
    translation: complex
    rotation: float
    k_i_std: float
    tip_std_mm: float
    residual_mm: float
    points: int
    converged: bool
    window_variance: float = 0.0
    cautions: tuple[Caution, ...] = ()

    @property
    def k_i(self) -> float:
        """K_I = a₁√(2π)."""
        return float(self.coefficients[_williams.MODE_I]) * _williams.K_PER_COEFFICIENT

    @property
    def k_ii(self) -> float:
        return float(self.coefficients[_williams.MODE_II]) * _williams.K_PER_COEFFICIENT

    @property
    def t_stress_mpa(self) -> float:
        return 4 * float(self.coefficients[_williams.T_STRESS])

    @property
    def terms(self) -> int:
        return len(self.coefficients) // 2

    @property
    def tip_mm(self) -> Point:
        return self.crack.tip.real, self.crack.tip.imag

    @property
    def misfit(self) -> float:
        """The residual as a share of the flank displacement that K gives at the outer radius."""
        travel = _williams.flank_travel(self.coefficients, self.material, self.ring.outer)
        return self.residual_mm / travel if travel else math.inf

    def deformation(self, z: Array, w: Array) -> Array:
        """Measured displacements w at z, in the tip's frame and without the rigid motion."""
        arm = z - self.crack.tip
        return ((arm + w) * cmath.rect(1, -self.rotation) - arm) / self.crack.direction - self.translation

    def predict(self, z: Array) -> Array:
        """What the series gives for `deformation`."""
        rows = _williams.displacements(z, self.crack, self.material, self.terms, self.window_variance)
        return self.coefficients @ rows
