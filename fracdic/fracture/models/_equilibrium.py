"""The force, J and K of a mesh whose displacements are known."""

import math
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from fracdic._types import Array
from fracdic.inverse import Values
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material, in_crack_axes, release_matrix, with_compliance, with_modulus
from fracdic.mechanics.elements import Law, Plate, Sheet

_J_STEP = 1e-5  # of the width: the virtual advance
_ZONE_REACH = 0.6  # of the ligament; what yields further off is the compressed side of a beam


@lru_cache(maxsize=2)  # K's derivatives ask for the same plates again and again
def _advanced_both_ways(sheet: Sheet, plate: Plate, step: float) -> tuple[Plate, Plate]:
    """Only the elements that a virtual advance deforms. The others keep their energy."""
    moves = sheet.j_ring[plate.elements[:, :3]]
    ring = Plate(plate.nodes, plate.elements[(moves != moves[:, :1]).any(axis=1)])
    return ring.moved(-step * sheet.j_ring), ring.moved(step * sheet.j_ring)


class Section(Protocol):
    """A specimen's thickness, and that between its side grooves."""

    @property
    def thickness_mm(self) -> float: ...

    @property
    def net_mm(self) -> float: ...


class Equilibrium:
    """A solved body, with its force, J and K.

    `law` and `unit_force`, the force for each mm of thickness, are those at the stated modulus.
    """

    def __init__(
        self,
        specimen: Section,
        stated: Material,
        sheet: Sheet,
        values: Values,
        plate: Plate,
        law: Law,
        unknowns: Array,
        unit_force: float,
    ) -> None:
        self.specimen = specimen
        self.stated = stated
        self.sheet = sheet
        self.values = values
        self.plate = plate
        self.law = law
        self.unknowns = unknowns
        self.unit_force = unit_force

    @property
    def stiffening(self) -> float:
        """The modulus over the stated one."""
        return self.values["youngs_modulus"].item() / self.stated.youngs_modulus_mpa

    @cached_property
    def material(self) -> Material:
        """With the fitted constants. Where the stiffness varies, they are its mean."""
        fitted = with_compliance(self.stated, self.law.compliance)
        return fitted if self.stiffening == 1 else with_modulus(fitted, self.stiffening * fitted.youngs_modulus_mpa)

    @cached_property
    def _tip_compliance(self) -> Array:
        """The fitted compliance, with x along the crack at its tip.

        It is not taken from `material`, whose axes can jump by 45° when it is almost isotropic.
        """
        return in_crack_axes(self.law.compliance, self.sheet.notch.heading) / self.stiffening

    @property
    def force(self) -> float:
        """The machine's, in N; NaN if the layout does not know it."""
        newtons = float(self.unit_force * self.specimen.thickness_mm * self.stiffening)
        return newtons if self.sheet.layout.is_weighed else math.nan

    def _law_on(self, plate: Plate) -> Law:
        """The law at the Gauss points of a plate whose nodes have moved."""
        return self.law

    @cached_property
    def own_j(self) -> float:
        """The fall of the energy with a virtual advance of this very tip (Parks 1974), in kJ/m².

        Between side grooves the same energy goes into a narrower front.
        """
        step = _J_STEP * self.sheet.layout.size
        behind, ahead = _advanced_both_ways(self.sheet, self.plate, step)
        before, after = (one.total(self._law_on(one).energy(one.strain(self.unknowns))) for one in (behind, ahead))
        narrowing = self.specimen.thickness_mm / self.specimen.net_mm
        return (before - after) / (2 * step) * self.stiffening * narrowing

    @cached_property
    def own_modes(self) -> Array:
        """K_I and K_II of this very tip. Their size is from J = K·H·K, and the flanks' gap lies along H·K."""
        gap = self.sheet.gap_row @ self.unknowns.view(complex) / self.sheet.notch.heading
        release = release_matrix(self._tip_compliance)
        modes = np.linalg.solve(release, [gap.imag, gap.real])
        return modes * math.sqrt(max(self.own_j, 0) / max(modes @ release @ modes, 1e-300)) / ROOT_MM_PER_ROOT_M

    @cached_property
    def own_ratios(self) -> Array:
        """K_II/K_I, and T/K_I in 1/√m, of this very tip."""
        stretch = (self.sheet.stretch_row @ self.unknowns.view(complex)).real
        t_stress = stretch / self._tip_compliance[0, 0]
        return np.array([self.own_modes[1], t_stress]) / self.own_modes[0]

    @cached_property
    def plastic_zone(self) -> float:
        """The diameter of a disc as large as the material that has yielded about the tip, in mm."""
        tip = self.values["crack_length"].item()
        is_near = np.abs(self.plate.gauss_points - tip) < _ZONE_REACH * self.sheet.layout.ligament(tip)
        has_yielded = self.law.plastic_share(self.plate.strain(self.unknowns)) > 0
        return 2 * math.sqrt(self.plate.total(is_near & has_yielded) / math.pi)
