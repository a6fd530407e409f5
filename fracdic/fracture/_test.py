"""What is given of a test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fracdic.dic import Field
from fracdic.fracture._fields import extent_ahead, subset_of
from fracdic.fracture._settings import CorrectionSettings, FitSettings, OnsetSettings
from fracdic.fracture.observations._frame_clock import FrameClock
from fracdic.fracture.tracking._geometry import Geometry
from fracdic.fracture.tracking._outline import Outline
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import LoadRecord, Material, Specimen, kind_of


@dataclass(frozen=True)
class Test:
    """The fields of a test, what is stated of it, and the settings. `analyse` explains most of them.

    `found_notch` is where the fields put the notch of `geometry`.
    """

    fields: Sequence[Field]
    material: Material
    geometry: Geometry
    specimen: Specimen | None = None
    outline: Outline | None = None
    load: LoadRecord | None = None
    clock: FrameClock = field(default_factory=FrameClock)
    fit: FitSettings = field(default_factory=FitSettings)
    onset: OnsetSettings = field(default_factory=OnsetSettings)
    corrections: CorrectionSettings = field(default_factory=CorrectionSettings)
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    crack_length_mm: float | None = None
    measure_modulus: bool = False
    mm_per_pixel: float = math.nan
    found_notch: Crack | None = None

    @property
    def clicked_notch(self) -> Crack:
        return Crack.between(self.geometry.mouth, self.geometry.tip)

    @property
    def notch(self) -> Crack:
        return self.found_notch or self.clicked_notch

    @cached_property
    def subset(self) -> float:
        return subset_of(self.fields[0])

    @property
    def far_edge(self) -> Crack | None:
        """The notch carried on to the specimen's far edge, if that is known."""
        width = self.geometry.width_mm
        return self.notch.with_tip(self.notch.path[0] + width * self.notch.direction) if width else None

    @cached_property
    def ligament(self) -> float:
        """As far as the fields show it."""
        return extent_ahead(self.fields[0], self.notch, self.far_edge)

    @property
    def seen_depth(self) -> float | None:
        """From the mouth to the far edge, if the picture shows that edge."""
        is_only_stated = self.specimen and self.geometry.width_mm == self.specimen.cracked_width_mm
        return None if is_only_stated else self.geometry.width_mm

    @property
    def scale_by_width(self) -> float | None:
        """The specimen's mm for each of the fields', if the picture shows both ends of the stated width."""
        if self.specimen and self.seen_depth and not kind_of(self.specimen).overhang:
            return self.specimen.cracked_width_mm / self.seen_depth
        return None

    def crack_length(self, notch: Crack) -> float:
        """a for the standards' formulas: as stated, or by the edges or the mouth that are in view; else NaN."""
        if self.crack_length_mm:
            return self.crack_length_mm
        if self.specimen and (self.geometry.mouth_in_view or self.seen_depth):
            return kind_of(self.specimen).crack_length(notch.length, self.seen_depth)
        return notch.length if self.geometry.mouth_in_view else math.nan

    def k_per_newton(self, crack_mm: float, material: Material) -> float:
        """By the standard's formula; NaN where that does not apply."""
        if self.specimen is None or math.isnan(crack_mm) or self.specimen.objection(crack_mm):
            return math.nan
        return self.specimen.k(1, crack_mm, material)
