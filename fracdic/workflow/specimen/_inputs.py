"""A test's files opened and checked, before any long work."""

import hashlib
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Array
from fracdic._version import __version__
from fracdic.dic import Annulus, Lens, Polygon, speckled_area
from fracdic.dic.internal import as_grey
from fracdic.fracture import FrameClock
from fracdic.fracture.internal import Geometry, measure_geometry
from fracdic.io import read_image
from fracdic.io.files import find_files, sample_of, stamp
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES, Frames, frame_numbers, open_frames, read_lens
from fracdic.io.settings import Description, ImagesSection, RegionSection, merged, read_toml, validate
from fracdic.io.tables import to_json
from fracdic.mechanics import LoadRecord, kind_of
from fracdic.workflow.specimen._imported import FIELD_SUFFIXES, ImportedFields
from fracdic.workflow.specimen._record import read_record, rows_of_frames

_LEAST_NOTCH_PX = 10.0
_FEWEST_SUBSETS = 3.5  # across a specimen; with three, simulated cantilevers can no longer be modelled
_TIME_LAPSE = 5  # times a video's length: a load that takes longer to rise is not on its clock


@dataclass(frozen=True)
class Test:
    """A description, the folder that its paths start from, and what to call it in messages."""

    description: Description
    base: Path
    source: str
    name: str

    @classmethod
    def read(cls, path: Path, changes: dict[str, Any] | None = None) -> "Test":
        path = path / "test.toml" if path.is_dir() else path
        description = validate(Description, merged(read_toml(path), changes or {}), path)
        folder = path.resolve().parent
        return cls(
            description,
            folder,
            str(path),
            description.specimen.name or (folder.name if path.stem == "test" else path.stem),
        )

    def frame_files(self) -> list[Path]:
        given = self.description
        if given.fields:
            return find_files(self.base, given.fields.files, "fields.files", FIELD_SUFFIXES)
        return (
            find_files(self.base, given.images.files, "images.files", IMAGE_SUFFIXES | VIDEO_SUFFIXES)
            if given.images
            else []
        )

    def _stamps(self, *names: str | None) -> list[Any]:
        return [stamp(self.base / name) if name and (self.base / name).is_file() else None for name in names]

    def _fields_depend_on(self, frames: list[Path]) -> str:
        given = self.description
        timing = {"mm_per_pixel", "mm_per_pixel_std", "seconds_per_frame", "times_s"}
        return digest([
            __version__, [stamp(path) for path in frames], asdict(given.correlation) | {"threads": None},
            given.sequence and given.sequence.model_dump(exclude=timing), given.region.model_dump(),
            given.notch.model_dump() if given.notch and given.images else None,
            self._stamps(given.region.mask, given.images.lens_file if given.images else None),
        ])  # fmt: skip

    def fields_fingerprint(self) -> str:
        """Changes with whatever the stored fields depend on, and with nothing else."""
        return self._fields_depend_on(self.frame_files())

    def method_fingerprint(self) -> str:
        """The same without the frames, of which more may be to come."""
        return self._fields_depend_on([])

    def data_id(self) -> str:
        """Tells one specimen's data from another's by their content, wherever they lie and whatever the settings."""
        files, load = self.frame_files(), self.description.load
        files = [files[0], files[-1]] if files else [self.base / load.file] if load else []
        return digest([sample_of(path).hex() for path in files])

    def fingerprint(self) -> str:
        """Changes with whatever the results depend on."""
        given = self.description
        settings = merged(given.model_dump(), {"correlation": {"threads": None}})
        return digest(
            [self.fields_fingerprint(), self.name, settings, self._stamps(given.load.file if given.load else None)]
        )


def digest(value: Any) -> str:
    return hashlib.sha256(to_json(value).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Photographs:
    """`reference` and `mask` are in the pixels of the photograph, with any lens distortion still in them."""

    frames: Frames
    reference: Array
    mask: Array
    lens: Lens | None

    def ideal(self, point: complex) -> complex:
        return complex(*self.lens.undistort(np.array([point.real, point.imag]))) if self.lens else point

    def seen(self, point: complex) -> complex:
        return complex(*self.lens.distort(np.array([point.real, point.imag]))) if self.lens else point

    def straightened(self, image: Array) -> Array:
        return self.lens.undistort_image(image) if self.lens else image


@dataclass(frozen=True)
class Inputs:
    """`notch` is the clicked mouth and tip in the fields' pixels, and `times_s` starts at the first file's time."""

    test: Test
    photographs: Photographs | None = None
    imported: ImportedFields | None = None
    mm_per_pixel: float | None = None
    notch: tuple[complex, complex] | None = None
    times_s: Array | None = None
    record: LoadRecord | None = None
    record_rows: Array | None = None
    cautions: tuple[Caution, ...] = ()

    @property
    def description(self) -> Description:
        return self.test.description

    @property
    def names(self) -> list[str]:
        return self.photographs.frames.names() if self.photographs else self.imported.names if self.imported else []

    @property
    def numbers(self) -> range:
        return (
            self.photographs.frames.numbers
            if self.photographs
            else self.imported.numbers
            if self.imported
            else range(0)
        )

    def geometry(self) -> Geometry:
        assert self.notch is not None and self.mm_per_pixel is not None
        (mouth, tip), specimen = self.notch, self.description.specimen
        if self.photographs is None:
            return Geometry(mouth * self.mm_per_pixel, tip * self.mm_per_pixel)
        grey = self.photographs.straightened(self.photographs.reference)
        return measure_geometry(grey, mouth, tip, self.mm_per_pixel, specimen.far_edge_mm, specimen.overhang)

    @property
    def clock(self) -> FrameClock:
        sequence, load = self.description.sequence, self.description.load
        return FrameClock(
            times_s=self.times_s,
            time_offset_s=load.time_offset_s if load else None,
            numbers=frame_numbers(self.names),
            counted=bool(sequence and not sequence.times_s and sequence.seconds_per_frame),
            record_rows=self.record_rows,
        )


def _region(region: RegionSection, base: Path, reference: Array, name: str, subset_size: int) -> Array:
    parts = []
    if region.mask:
        drawn = read_image(base / region.mask)
        if drawn.shape != reference.shape:
            raise InputError(
                f"region.mask: {base / region.mask} must have the size of the frames. Draw it on the first."
            )
        parts.append(drawn > drawn.max() / 2)
    if region.polygon_px:
        parts.append(Polygon(region.polygon_px).mask(reference.shape))
    if region.centre_px and region.radius_px:
        parts.append(Annulus(region.centre_px, region.inner_radius_px, region.radius_px).mask(reference.shape))
    mask = np.all(parts, axis=0) if parts else speckled_area(reference, subset_size)
    if mask.sum() < subset_size**2:
        raise InputError(
            "[region] leaves less than one subset of the image. Check its coordinates." if parts else
            f"The first frame, {name}, shows no speckle. If it is a ruler or calibration photograph, move it out of "
            "the folder or narrow images.files. Otherwise give the area in [region]."
        )  # fmt: skip
    return mask


def _photographs(test: Test, images: ImagesSection) -> Photographs:
    given, frames = test.description, open_frames(test.frame_files(), images.chosen)
    given.correlation.grid_shape(frames.shape)
    if min(frames.shape) < max(given.correlation.subset_size, 2 * given.correlation.step):
        raise InputError(
            f"correlation.subset_size or step is too large for frames of {frames.shape[1]} × {frames.shape[0]} pixels."
        )
    reference = as_grey(frames.reference)
    lens = Lens.radial(images.lens_k1, frames.shape) if images.lens_k1 else None
    lens = read_lens(test.base / images.lens_file, frames.shape) if images.lens_file else lens
    return Photographs(
        frames,
        reference,
        _region(given.region, test.base, reference, frames.names()[0], given.correlation.subset_size),
        lens,
    )


def _notch(inputs: Inputs) -> tuple[complex, complex] | None:
    given, photographs, scale = inputs.description, inputs.photographs, inputs.mm_per_pixel
    if given.notch is None or scale is None or given.specimen.kind == "tensile":
        return None
    unit, size = ("mm", scale) if given.notch.tip_mm else ("px", 1.0)
    if unit == "px" and inputs.imported and not inputs.imported.in_pixels:
        raise InputError("The fields are in mm and have no pixels. Give notch.mouth_mm and notch.tip_mm in their axes.")
    mouth, tip = (complex(*getattr(given.notch, f"{end}_{unit}")) / size for end in ("mouth", "tip"))
    if photographs:
        (left, top), (bottom, right), least = (0, 0), (side - 1 for side in photographs.frames.shape), _LEAST_NOTCH_PX
    else:
        assert inputs.imported is not None
        first = inputs.imported.reference
        left, right, top, bottom, least = first.x.min(), first.x.max(), first.y.min(), first.y.max(), 2 * first.step
    bounds = f"x runs from {left * size:g} to {right * size:g} and y from {top * size:g} to {bottom * size:g}"
    if not (left <= tip.real <= right and top <= tip.imag <= bottom):
        raise InputError(f"notch.tip_{unit} lies outside the image: {bounds}. Give it as [x, y].")
    if not least <= abs(tip - mouth) <= 20 * math.hypot(right - left, bottom - top):
        raise InputError(f"notch.mouth_{unit} and notch.tip_{unit} must be the two ends of the notch; {bounds}.")
    width = given.specimen.cracked_width_mm
    if width and abs(tip - mouth) * scale >= width * (1 + given.specimen.overhang) + (given.specimen.load_line_mm or 0):
        raise InputError(
            f"The notch would be {abs(tip - mouth) * scale:.3g} mm long in a specimen.width_mm of {width:g}. Check "
            f"images.mm_per_pixel, and notch.mouth_{unit} and notch.tip_{unit}."
        )
    return (photographs.ideal(mouth), photographs.ideal(tip)) if photographs else (mouth, tip)


def _times(inputs: Inputs) -> Array | None:
    sequence, numbers = inputs.description.sequence, inputs.numbers
    if sequence and sequence.times_s:
        whole = sequence.chosen == slice(0, None, 1)
        if len(sequence.times_s) <= numbers[-1] or (whole and len(sequence.times_s) != len(numbers)):
            raise InputError(
                f"times_s has {len(sequence.times_s)} values for {numbers[-1] + 1} frames. Give one for each."
            )
        return np.array(sequence.times_s)[numbers]
    if sequence and sequence.seconds_per_frame:
        return np.array(numbers) * sequence.seconds_per_frame
    return inputs.photographs.frames.times_s if inputs.photographs else None


def _refuse_a_time_lapse(inputs: Inputs) -> None:
    images, load, record = inputs.description.images, inputs.description.load, inputs.record
    if not (images and load and record and inputs.photographs and inputs.photographs.frames.is_played):
        return
    if images.seconds_per_frame or images.times_s or load.time_offset_s is not None or load.one_row_per_frame:
        return
    if inputs.times_s is not None and record.rise_s > _TIME_LAPSE * (length := np.ptp(inputs.times_s)):
        raise InputError(
            f"The video plays for {length:.3g} s, but the load takes {record.rise_s:.3g} s to rise. It looks like a "
            "time-lapse, whose playing rate is not the test's clock. Set images.seconds_per_frame to the camera's "
            "interval. If it is filmed in real time and shows only the end of the test, set load.time_offset_s."
        )


def _coarse_subsets(given: Description) -> tuple[Caution, ...]:
    standard = given.specimen.standard()
    if not (standard and given.images and given.images.mm_per_pixel):
        return ()
    size_px = kind_of(standard).size_mm / given.images.mm_per_pixel
    if size_px >= _FEWEST_SUBSETS * given.correlation.subset_size:
        return ()
    message = (
        f"The specimen is only {size_px:.0f} px across, and a subset takes {given.correlation.subset_size}. Too little "
        "of its deformation can be measured, so K and the onset may be wrong or missing. Lower "
        "correlation.subset_size, or use a closer view and a finer speckle."
    )
    return (Caution("subsets_too_large", message),)


def open_inputs(test: Test) -> Inputs:
    """Everything that can be checked quickly is checked here."""
    given = test.description
    try:
        parts: dict[str, Any] = {}
        if given.images:
            parts = {"photographs": _photographs(test, given.images), "mm_per_pixel": given.images.mm_per_pixel}
        elif given.fields:
            imported = ImportedFields(test.frame_files(), given.fields)
            parts = {"imported": imported, "mm_per_pixel": imported.mm_per_pixel}
        partial = Inputs(test, **parts)
        if partial.numbers and (given.onset.frame or 0) >= len(partial.numbers):
            raise InputError(f"onset.frame is {given.onset.frame}, but the last frame is {len(partial.numbers) - 1}.")
        frames = partial.photographs.frames if partial.photographs else partial.imported
        inputs = replace(
            partial, notch=_notch(partial), cautions=(*(frames.cautions if frames else ()), *_coarse_subsets(given))
        )
        record = read_record(test.base, given.load) if given.load else None
        rows = rows_of_frames(record, given, partial.names, partial.numbers) if record and partial.numbers else None
        inputs = replace(inputs, times_s=_times(partial), record=record, record_rows=rows)
        if rows is not None and record and record.images and record.time_s is not None and inputs.times_s is None:
            inputs = replace(inputs, times_s=record.time_s[rows] - record.time_s[rows[0]])
        _refuse_a_time_lapse(inputs)
        return inputs
    except InputError as error:
        raise InputError(f"{test.source}: {error}") from None
