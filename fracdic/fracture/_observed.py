"""What the passes through a test's fields have found, and when that still holds for other settings.

Those passes take most of an analysis's time. They measure displacements, so another modulus only scales the stresses
in what they found, and an onset by hand only picks another frame from it.
"""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

from fracdic._records import to_record
from fracdic.fracture._state import InFields, Test
from fracdic.fracture.corrections._fields import CorrectedFields, Recipe
from fracdic.fracture.corrections._outcome import Remedy
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._locate import SMALL_ZONE, Fitter
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.onset._verdict import Onset, OnsetSettings
from fracdic.mechanics import Material

# What is in proportion to the modulus.
_UNITS = ("_mpa", "_mpa_sqrt_m", "_kj_per_m2")
_OF_THE_FACE = ("k", "k_std", "model_std", "k_elastic", "force_n")


def _conditions(test: Test) -> str:
    """Changes with whatever the passes depend on, but for the fields, the modulus, the strength and the onset."""
    material = test.fitter.material
    shape = material.poisson_ratio, material.plane, material.orthotropy
    fitter = replace(test.fitter, material=Material(1.0, 0.0))
    rest = replace(test, fields=(), fitter=fitter, onset=OnsetSettings(znssd_threshold=test.onset.znssd_threshold))
    return hashlib.sha256(to_record((shape, rest))).hexdigest()


@dataclass(frozen=True)
class _Change:
    """From one stated material to another with the same ratios between its moduli."""

    old: Material
    new: Material

    @property
    def ratio(self) -> float:
        return self.new.youngs_modulus_mpa / self.old.youngs_modulus_mpa

    def material(self, used: Material) -> Material:
        """`used` is the old one with what was measured of it."""
        if axes := used.orthotropy:
            along, shear = axes.youngs_modulus_along_crack_mpa, axes.shear_modulus_mpa
            along, shear = along and along * self.ratio, shear and shear * self.ratio
            axes = replace(axes, youngs_modulus_along_crack_mpa=along, shear_modulus_mpa=shear)
        return replace(self.new, poisson_ratio=used.poisson_ratio, orthotropy=axes)

    def fit(self, fit: WilliamsFit | None) -> WilliamsFit | None:
        if fit is None:
            return None
        coefficients, std = self.ratio * fit.coefficients, self.ratio * fit.k_i_std
        return replace(fit, material=self.material(fit.material), coefficients=coefficients, k_i_std=std)

    def remedy(self, remedy: Remedy) -> Remedy:
        if face := remedy.face:
            scaled: dict[str, Any] = {name: self.ratio * getattr(face, name) for name in _OF_THE_FACE}
            face = replace(face, **scaled)
        return replace(
            remedy,
            material=self.material(remedy.material),
            face=face,
            force_n=None if remedy.force_n is None else self.ratio * remedy.force_n,
            uncorrected_k=self.ratio * remedy.uncorrected_k,
            quoted_mpa={name: self.ratio * value for name, value in remedy.quoted_mpa.items()},
        )

    def in_fields(self, found: InFields) -> InFields:
        table = {
            name: self.ratio * values if name.endswith(_UNITS) else values
            for name, values in found.measured.table.items()
        }
        return replace(
            found,
            followed=replace(found.followed, fits=list(map(self.fit, found.followed.fits))),
            remedy=self.remedy(found.remedy),
            measured=replace(found.measured, fits=list(map(self.fit, found.measured.fits)), table=table),
        )


@dataclass(frozen=True)
class Observed:
    """It holds no field, so it is small enough to be stored.

    Attributes
    ----------
    material, by_hand
        As they were stated. `by_hand` is the onset's frame.
    needed_hand
        Whether the detectors gave no onset, so that the one by hand would say which frames are intact.
    highest_k
        That any fit has found.
    notch, exact_direction, fitter, recipe
        The test in its corrected fields, and how to make those.
    """

    conditions: str
    material: Material
    by_hand: int | None
    needed_hand: bool
    highest_k: float
    notch: Crack
    exact_direction: bool
    fitter: Fitter
    recipe: Recipe | None
    in_fields: InFields
    verdict: Onset
    doubt: str

    @classmethod
    def of(
        cls, given: Test, test: Test, first_fits: list[WilliamsFit | None], found: InFields, verdicts: list[Onset],
        doubt: str,
    ) -> "Observed":  # fmt: skip
        """`test` is the corrected one, and `verdicts` are those that the passes have gone by, the final one last."""
        fits = (*first_fits, *found.followed.fits, *found.measured.fits)
        return cls(
            _conditions(given),
            given.fitter.material,
            given.onset.frame,
            needed_hand=any(verdict.frame is None for verdict in verdicts),
            highest_k=max((abs(fit.k_i) for fit in fits if fit), default=0.0),
            notch=test.notch,
            exact_direction=test.exact_direction,
            fitter=test.fitter,
            recipe=test.fields.recipe() if isinstance(test.fields, CorrectedFields) else None,
            in_fields=replace(found, remedy=replace(found.remedy, fields=())),
            verdict=verdicts[-1],
            doubt=doubt,
        )

    def corrected(self, given: Test) -> Test:
        fields = self.recipe.applied_to(given.fields) if self.recipe else given.fields
        return replace(given, fields=fields, notch=self.notch, exact_direction=self.exact_direction, fitter=self.fitter)

    def _holds_for(self, change: _Change) -> bool:
        """Stated constants keep their values and so lose their ratios. A large plastic zone sizes rings and models."""
        old, new, axes = change.old, change.new, change.old.orthotropy
        if change.ratio == 1 and old.yield_strength_mpa == new.yield_strength_mpa:
            return True
        if change.ratio != 1 and axes and (axes.youngs_modulus_along_crack_mpa or axes.shear_modulus_mpa):
            return False
        zones = old.plastic_zone_mm(self.highest_k), new.plastic_zone_mm(change.ratio * self.highest_k)
        return max(zones) < SMALL_ZONE * self.in_fields.separation.subset

    def carried_to(self, test: Test) -> "Observed | None":
        """What the passes would find in a test with the same fields; None if they must be made again."""
        change = _Change(self.material, test.fitter.material)
        if self.needed_hand and test.onset.frame != self.by_hand:
            return None
        if _conditions(test) != self.conditions or not self._holds_for(change):
            return None
        if change.new == change.old:
            return self
        return replace(
            self,
            material=change.new,
            highest_k=change.ratio * self.highest_k,
            fitter=replace(self.fitter, material=change.material(self.fitter.material)),
            in_fields=change.in_fields(self.in_fields),
        )
