"""What the search for corrections has found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.checks._warnings import ZONE_PER_DRIFT
from fracdic.fracture.corrections._kinds import Correction
from fracdic.fracture.corrections._preload import Preload
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.face._camera import View
from fracdic.fracture.fit._locate import SMALL_ZONE
from fracdic.fracture.fit._magnification import Magnification
from fracdic.mechanics import Material

_NEAR_LIMIT = 1.1  # K from J over the elastic K under the same load; ASTM D5045 allows as much of the force


@dataclass(frozen=True)
class FaceResult:
    """The whole face's model in the frame that it was fitted to, with any preload added.

    Attributes
    ----------
    k, k_std
        K with the effects that stand out, and its standard deviation, in MPa·√m.
    model_std
        What the effects that do not stand out may add.
    k_elastic
        K under the same loads if nothing yielded.
    force_n
        The load that the model's cut ends carry.
    notch, ligament_mm
        In the rectified field.
    root_radius_mm
        0 for a sharp crack.
    points, residuals
        Complex, in mm: from the tip, with x along the crack, and what the model leaves there.
    """

    frame: int
    k: float
    k_std: float
    model_std: float
    k_elastic: float
    force_n: float
    notch: Crack
    ligament_mm: float
    root_radius_mm: float
    residual_mm: float
    points: Array
    residuals: Array

    @property
    def is_near_limit_load(self) -> bool:
        return self.k > _NEAR_LIMIT * self.k_elastic


def moved_back(face: FaceResult, distance: float) -> FaceResult:
    return replace(face, notch=face.notch.up_to(face.notch.length - distance), ligament_mm=face.ligament_mm + distance)


@dataclass(frozen=True)
class Remedy:
    """`fields` and `material` have the corrections that a ring can use. `face` has all.

    Attributes
    ----------
    objection
        Why there is no model of the face; empty if there is one, or none is wanted.
    preload
        None if it cannot be known.
    force_n
        In each frame as the images show it, where K is not in proportion to it; else None.
    uncorrected_k
        The Williams fit's in the face's frame, with nothing taken out.
    shows_no_yielding
        Whether the face is elastic and its tip has not drifted.
    quoted_mpa
        What `finished` puts into the corrections' evidence.
    """

    fields: Sequence[Field]
    material: Material
    corrections: tuple[Correction, ...] = ()
    view: View | None = None
    face: FaceResult | None = None
    objection: str = ""
    preload: Preload | None = field(default_factory=Preload)
    magnification: Magnification = field(default_factory=Magnification)
    force_n: Array | None = None
    uncorrected_k: float = math.nan
    shows_no_yielding: bool = False
    quoted_mpa: dict[str, float] = field(default_factory=dict)

    def finished(self, subset: float) -> "Remedy":
        """With what rests on the stated modulus and strength alone.

        A plastic zone that is too small to show has still moved an elastic model's tip, so that is moved back.
        """
        face = self.face
        if face and self.shows_no_yielding:
            zone = self.material.plastic_zone_mm(face.k / (1 + self.change("preload")))
            face = moved_back(face, zone / ZONE_PER_DRIFT) if zone < SMALL_ZONE * subset else face
        corrections = (replace(one, evidence=one.evidence.format(**self.quoted_mpa)) for one in self.corrections)
        return replace(self, face=face, corrections=tuple(corrections))

    def change(self, name: str) -> float:
        """The share by which a correction has changed K."""
        return next((one.change for one in self.corrections if one.name == name and one.applied), 0.0)

    def applies(self, *names: str) -> bool:
        return any(one.applied and one.name in names for one in self.corrections)

    @property
    def left_out(self) -> float:
        """The share by which the corrections that are switched off would change K."""
        return math.prod(1 + one.change for one in self.corrections if not one.applied) - 1

    @property
    def face_leads(self) -> bool:
        """Whether K_Ic is the face's. A preload alone leaves a field that the Williams fit is right for."""
        return self.face is not None and any(one.applied and one.name != "preload" for one in self.corrections)

    @property
    def face_has_the_tip(self) -> bool:
        """A ring puts the tip of a thick or blunt specimen in the wrong place."""
        return self.applies("thickness", "blunt_notch")
