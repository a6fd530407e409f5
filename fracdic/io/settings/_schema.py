"""The keys of test.toml."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from fracdic._errors import InputError
from fracdic.dic import Settings
from fracdic.fracture import CorrectionSettings, FitSettings, OnsetSettings
from fracdic.mechanics import KINDS, Material, Orthotropy, Specimen, kind_of, specimen_of


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Pair = tuple[Number, Number]
Corners = Annotated[list[Pair], Field(min_length=3)]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]
FileName = Annotated[str, Field(min_length=1), AfterValidator(lambda name: name.replace("\\", "/"))]
Files = FileName | Annotated[list[FileName], Field(min_length=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def _require(self, why: str, *keys: str) -> None:
        if missing := [key for key in keys if getattr(self, key) is None]:
            raise ValueError(f"{' and '.join(missing)} must be given {why}")


# Any other dimension that a kind does not have is ignored, as it was in format version 1.
_OF_ONE_KIND = ("inner_span_mm", "height_mm", "load_line_mm")


def _known_kind(kind: str) -> str:
    if kind.lower() not in (*KINDS, "tensile", "other", "unknown"):
        raise ValueError(f"must be {', '.join(map(repr, KINDS))}, 'tensile' or 'other', not {kind!r}")
    return kind.lower()


class SpecimenSection(Section):
    name: Text = ""
    group: Text = ""
    kind: Annotated[str, AfterValidator(_known_kind)] = "other"
    width_mm: Positive | None = None
    thickness_mm: Positive | None = None
    net_thickness_mm: Positive | None = None
    span_mm: Positive | None = None
    inner_span_mm: Positive | None = None
    notch_offset_mm: Number = 0.0
    height_mm: Positive | None = None
    load_line_mm: Positive | None = None
    crack_length_mm: Positive | None = None
    notch_radius_mm: NotNegative | None = None
    outline_px: Corners | None = None
    holes_px: list[Corners] = []
    outline_mm: Corners | None = None
    holes_mm: list[Corners] = []

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.kind == "tensile":
            self._require('for kind = "tensile"', "width_mm", "thickness_mm")
        elif self.kind in KINDS:
            self._has_its_dimensions()
        elif self.span_mm and "kind" not in self.model_fields_set:
            raise ValueError('kind must be given with span_mm, such as kind = "senb"')
        if self.crack_length_mm and self.cracked_width_mm and self.crack_length_mm >= self.cracked_width_mm:
            raise ValueError(
                f"crack_length_mm must be less than {'half of ' * (self.cracked_width_mm != self.width_mm)}width_mm"
            )
        self._has_one_outline()
        self.standard()
        return self

    def _has_one_outline(self) -> None:
        for unit in ("px", "mm"):
            if getattr(self, f"holes_{unit}"):
                self._require(f"with holes_{unit}", f"outline_{unit}")
            if getattr(self, f"outline_{unit}") and self.kind not in ("other", "unknown"):
                raise ValueError(f'outline_{unit} is only for kind = "other". Remove it, or change the kind')
        if self.outline_px and self.outline_mm:
            raise ValueError("give outline_px or outline_mm, not both")

    def _has_its_dimensions(self) -> None:
        own = KINDS[self.kind].dimensions
        self._require(f'for kind = "{self.kind}"', *(key for key in own if own[key].is_required))
        for key in _OF_ONE_KIND:
            if key not in own and getattr(self, key):
                raise ValueError(f'{key} is no dimension of kind = "{self.kind}". Remove it, or change the kind')

    @property
    def cracked_width_mm(self) -> float | None:
        """From where the crack's length counts to the far edge, if that is stated."""
        standard = self.standard()
        return standard.cracked_width_mm if standard and self.width_mm else self.width_mm

    @property
    def far_edge_mm(self) -> float | None:
        """The same if that edge is straight, so that the picture may show it."""
        return kind_of(standard).far_edge_mm if (standard := self.standard()) else self.width_mm

    @property
    def overhang(self) -> float:
        """How far the notched edge lies behind the place that the width counts from, in widths."""
        return KINDS[self.kind].overhang if self.kind in KINDS else 0.0

    def standard(self) -> Specimen | None:
        """The specimen, if it is one that a formula for K exists for."""
        return specimen_of(dict(self))


def plausible_modulus(mpa: float) -> float:
    """Refuse a modulus that was probably typed in GPa or Pa."""
    if 0 < mpa < 30:
        raise InputError(
            f"A modulus of {mpa:g} MPa looks like a value in GPa. Write {1000 * mpa:g}; or, in test.toml and if it is "
            f"that soft, youngs_modulus_gpa = {mpa / 1000:g}"
        )
    if mpa > 1.15e6:
        raise InputError(f"A modulus of {mpa:g} MPa is stiffer than diamond. If it is in Pa, write {mpa / 1e6:g}")
    return mpa


Modulus = Annotated[Positive, AfterValidator(plausible_modulus)]


class MaterialSection(Section):
    kind: Literal["plastic", "metal"] | None = None
    youngs_modulus_mpa: Modulus | None = None
    youngs_modulus_gpa: Annotated[Positive, Field(le=1150)] | None = None
    youngs_modulus_std_mpa: NotNegative = 0.0
    poisson_ratio: NotNegative
    plane: Literal["stress", "strain"] = "stress"
    yield_strength_mpa: Positive | None = None
    youngs_modulus_along_crack_mpa: Modulus | None = None
    shear_modulus_mpa: Annotated[Positive, Field(ge=10, le=6e5)] | None = None
    axes_angle_deg: Number = 0.0

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        is_orthotropic = self.youngs_modulus_along_crack_mpa or self.shear_modulus_mpa
        if self.youngs_modulus_mpa and self.youngs_modulus_gpa:
            raise ValueError("give youngs_modulus_mpa or youngs_modulus_gpa, not both")
        if is_orthotropic and not self.modulus_mpa:
            raise ValueError("youngs_modulus_mpa must be given with the other moduli")
        if self.poisson_ratio > 0.5 and not is_orthotropic:
            raise ValueError("material.poisson_ratio must be at most 0.5, unless the other moduli are given too")
        if (self.yield_strength_mpa or 0) > (self.modulus_mpa or math.inf):
            raise ValueError("yield_strength_mpa exceeds the modulus; both are in MPa")
        if self.plane == "strain" and self.poisson_ratio == 0.5:
            raise ValueError("poisson_ratio must be below 0.5 in plane strain")
        self.build()
        return self

    @property
    def modulus_mpa(self) -> float | None:
        """None if it is to be measured."""
        return self.youngs_modulus_mpa or (self.youngs_modulus_gpa and 1000 * self.youngs_modulus_gpa)

    def build(self) -> Material:
        """Without a stated modulus it has that of a usual polymer, to start from."""
        stated = self.youngs_modulus_along_crack_mpa, self.shear_modulus_mpa, self.axes_angle_deg
        orthotropy = Orthotropy(*stated) if any(stated) else None
        modulus = self.modulus_mpa or 2000
        return Material(modulus, self.poisson_ratio, self.plane, self.yield_strength_mpa, orthotropy, self.kind)


class SequenceSection(Section):
    """What images and imported fields have in common. Times refer to all the files, before the range is taken."""

    files: Files
    mm_per_pixel: Positive | None = None
    mm_per_pixel_std: NotNegative = 0.0
    seconds_per_frame: Positive | None = None
    times_s: list[Number] | None = None
    first: Annotated[int, Field(ge=0)] = 0
    last: Annotated[int, Field(ge=1)] | None = None
    stride: Annotated[int, Field(ge=1)] = 1

    @model_validator(mode="after")
    def _has_one_clock(self) -> Self:
        if self.seconds_per_frame and self.times_s:
            raise ValueError("give seconds_per_frame or times_s, not both")
        if self.times_s and sorted(set(self.times_s)) != self.times_s:
            raise ValueError("times_s must rise from each frame to the next")
        return self

    @property
    def chosen(self) -> slice:
        return slice(self.first, None if self.last is None else self.last + 1, self.stride)


class ImagesSection(SequenceSection):
    lens_k1: Annotated[Number, Field(gt=-0.14, lt=0.5)] | None = None
    lens_file: FileName | None = None

    @model_validator(mode="after")
    def _has_one_lens(self) -> Self:
        if self.lens_k1 is not None and self.lens_file:
            raise ValueError("give lens_k1 or lens_file, not both")
        return self


class FieldsSection(SequenceSection):
    unit: str | None = None
    decimal: Literal[".", ","] | None = None
    subset_size: Positive | None = None
    columns: tuple[int | str, int | str, int | str, int | str] | None = None
    moved: bool | None = None
    spacing: Positive | None = None
    motion_per_pixel: Positive | None = None

    def reading(self) -> dict[str, Any]:
        """The keywords for `read_field`."""
        return self.model_dump(include={"unit", "decimal", "columns", "moved", "spacing", "motion_per_pixel"})


class NotchSection(Section):
    mouth_px: Pair | None = None
    tip_px: Pair | None = None
    mouth_mm: Pair | None = None
    tip_mm: Pair | None = None

    @model_validator(mode="after")
    def _has_both_ends(self) -> Self:
        in_mm = self.mouth_mm is not None or self.tip_mm is not None
        self._require("as [x, y]", *(("mouth_mm", "tip_mm") if in_mm else ("mouth_px", "tip_px")))
        if in_mm and (self.mouth_px or self.tip_px):
            raise ValueError("give the notch in pixels or in mm, not both")
        return self


class RegionSection(Section):
    """The region is where all that are given overlap."""

    mask: FileName | None = None
    polygon_px: Corners | None = None
    centre_px: Pair | None = None
    radius_px: Positive | None = None
    inner_radius_px: NotNegative = 0.0

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.centre_px or self.radius_px or self.inner_radius_px:
            self._require("for a disc or an annulus", "centre_px", "radius_px")
        if self.radius_px and self.inner_radius_px >= self.radius_px:
            raise ValueError("inner_radius_px must be less than radius_px")
        return self


class LoadSection(Section):
    file: FileName
    time_offset_s: Number | None = None
    one_row_per_frame: bool = False
    force_column: int | str | None = None
    time_column: int | str | None = None
    displacement_column: int | str | None = None
    mouth_opening_column: int | str | None = None
    force_unit: str | None = None
    time_unit: str | None = None
    displacement_unit: str | None = None
    decimal: Literal[".", ","] | None = None
    specimen: Annotated[int, Field(ge=1)] | None = None
    newtons_per_volt: Number | None = None

    def reading(self) -> dict[str, Any]:
        """The keywords for `read_load`."""
        return self.model_dump(exclude={"file", "time_offset_s", "one_row_per_frame", "mouth_opening_column"})


class ExtensometerSection(Section):
    ends_px: tuple[Pair, Pair]


class Description(Section):
    """A whole test.toml."""

    format_version: Annotated[int, Field(ge=1)] = 1
    specimen: SpecimenSection = SpecimenSection()
    material: MaterialSection | None = None
    images: ImagesSection | None = None
    fields: FieldsSection | None = None
    notch: NotchSection | None = None
    region: RegionSection = RegionSection()
    correlation: Settings = Settings()
    fit: FitSettings = FitSettings()
    onset: OnsetSettings = OnsetSettings()
    corrections: CorrectionSettings = CorrectionSettings()
    load: LoadSection | None = None
    extensometer: ExtensometerSection | None = None

    @property
    def sequence(self) -> SequenceSection | None:
        return self.images or self.fields

    @model_validator(mode="before")
    @classmethod
    def _without_empty_headings(cls, data: Any) -> Any:
        """A tensile test needs neither [notch] nor [material], whose headings a proposal may have left."""
        specimen = data.get("specimen") if isinstance(data, dict) else None
        if not isinstance(specimen, dict) or str(specimen.get("kind")).lower() != "tensile":
            return data
        return {name: keys for name, keys in data.items() if keys != {} or name not in ("notch", "material")}

    @model_validator(mode="after")
    def _is_a_test(self) -> Self:
        needs: list[tuple[str, object]] = []
        if self.images and self.fields:
            raise ValueError("give [images] or [fields], not both")
        if self.specimen.kind == "tensile":
            needs = [("[images]", self.sequence), ("[load]", self.load)]
        elif self.sequence:
            needs = [("[material]", self.material), ("[notch]", self.notch)]
            if self.material and not self.material.modulus_mpa and not (self.load and self.specimen.standard()):
                raise ValueError("material.youngs_modulus_mpa must be given, or [load] and a standard specimen.kind")
            needs += [("images.mm_per_pixel", self.images.mm_per_pixel)] if self.images else []
        elif self.load is None or self.notch:
            needs = [("[images]", None)]
        elif self.specimen.standard() is None or self.specimen.crack_length_mm is None:
            kinds = ", ".join(f'"{kind}"' for kind in KINDS)
            raise ValueError(f"a test without [images] needs specimen.crack_length_mm and one of the kinds {kinds}")
        if missing := [name for name, given in needs if given is None]:
            raise ValueError(f"{' and '.join(missing)} must be given")
        return self
