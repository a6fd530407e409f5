"""What the steps of an analysis hand to each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._frames import Measured
from fracdic.fracture.checks._load import LoadCheck, Rig
from fracdic.fracture.corrections._kinds import CorrectionSettings
from fracdic.fracture.corrections._outcome import Remedy
from fracdic.fracture.crack._geometry import Slot
from fracdic.fracture.crack._history import History
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation
from fracdic.fracture.crack._tips import Followed
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.onset._verdict import OnsetSettings


@dataclass(frozen=True)
class Test:
    """What is given. `width_mm` runs from the notch's mouth to the far edge."""

    fields: Sequence[Field]
    notch: Crack
    exact_direction: bool
    width_mm: float | None
    crack_length_mm: float | None
    slot: Slot | None
    fitter: Fitter
    onset: OnsetSettings
    switches: CorrectionSettings
    rig: Rig

    def with_material(self, **changes: Any) -> "Test":
        return replace(self, fitter=replace(self.fitter, material=replace(self.fitter.material, **changes)))


@dataclass(frozen=True)
class InFields:
    """What the corrected fields show, if the crack first grows after a given frame."""

    followed: Followed
    separation: Separation
    remedy: Remedy
    history: History
    measured: Measured


@dataclass(frozen=True)
class Seen(InFields):
    """The same with K from the method that leads, set beside the load record."""

    crack_mm: float
    load: LoadCheck

    @property
    def k(self) -> Array:
        return self.measured.table["k_i_mpa_sqrt_m"]

    @property
    def added_force_n(self) -> Array:
        """The force that the traced crack's opening answers to, which leaves out a preload."""
        force = self.load.timing.force_n
        return force - force[0] if self.remedy.applies("preload") else force

    def load_gap(self, frame: int) -> float:
        """K from the images over K from the load, less 1. The formula is elastic, so a yielded face gives its force."""
        face = self.remedy.face
        if face and self.remedy.applies("yielding"):
            images, load = face.force_n + 0 * self.load.k[face.frame], self.load.timing.force_n[face.frame]
        else:
            images, load = self.k[frame], self.load.k[frame]
        return float(images / load - 1) if images > 0 and load > 0 else float("nan")
