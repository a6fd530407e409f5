"""One model fitted to a whole test: to its last intact field, to the other frames, and to the load."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracdic._types import Array
from fracdic.fracture._frames import intact_terms
from fracdic.fracture._test import Test
from fracdic.fracture.checks._timing import Timing, align
from fracdic.fracture.fit._locate import SMALL_ZONE
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.observations._clip_gauge import ClipGauge
from fracdic.fracture.observations._load_cell import LoadCell
from fracdic.fracture.slips._clock import Stretch, stretch_of
from fracdic.fracture.study._alternatives import Alternatives
from fracdic.fracture.study._choice import study_face
from fracdic.fracture.study._corrections import Correction, corrections_of, switched_off
from fracdic.fracture.study._course import Course, follow_course
from fracdic.fracture.study._face_study import FaceStudy
from fracdic.fracture.study._preload import Seating, find_preload, seated
from fracdic.fracture.study._ring_study import study_ring
from fracdic.fracture.study._scene import Scene
from fracdic.fracture.study._study import Study, with_load
from fracdic.fracture.tracking._history import History
from fracdic.fracture.tracking._separation import Separation
from fracdic.fracture.tracking._tips import Followed
from fracdic.inverse import Fit
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

_EARLY_LOAD = 0.4  # of the studied frame's: hardly anything has yielded under it
_TIMING_ERROR = 0.003  # of the force, where the clock's offset is estimated
_UNKNOWN_MODULUS = 1e4  # times the starting value: the prior of a modulus that is not stated


@dataclass(frozen=True)
class Modelled:
    """The outcome.

    Attributes
    ----------
    frame
        The one that is studied.
    fit
        Of all the observations. `study.fit` is that of the images alone.
    course
        At the modulus of `fit`.
    preload
        None if nothing shows whether there is one.
    cell
        The load cell's reading if it is among the observations, else None.
    load_failure
        Why a reading is left out of them; empty if none is.
    stretch
        What the frames' clock would need to match the record; None if it does match, or nothing shows it.
    """

    frame: int
    study: Study
    fit: Fit
    course: Course
    corrections: tuple[Correction, ...]
    preload: Seating | None
    timing: Timing
    cell: LoadCell | None
    load_failure: str
    stretch: Stretch | None

    @cached_property
    def alternatives(self) -> Alternatives | None:
        """None for the series, which weighs no sets of effects."""
        if not isinstance(self.study, FaceStudy):
            return None
        return Alternatives.of(self.study.hypotheses, has_load=self.cell is not None)


def _first_strength(test: Test, k: float, drift: float, subset: float) -> float | None:
    """A yield strength to start from, if the tip has drifted or the stated one gives a zone that could show."""
    material = test.fitter.material
    if material.plastic_zone_mm(k) > SMALL_ZONE * subset:
        return material.yield_strength_mpa
    return k * ROOT_MM_PER_ROOT_M / math.sqrt(2 * math.pi * drift) if drift > 0 else None  # by Irwin's correction


def _scene(test: Test, history: History, frame: int, k: float, subset: float) -> Scene:
    specimen = test.rig.specimen
    material = test.fitter.material
    drift = 0.0 if history.tip_drift is None else float(history.tip_drift[frame])
    modulus_doubt = _UNKNOWN_MODULUS if test.measure_modulus else test.doubts.get("modulus", 0.0)
    return Scene(
        specimen,
        material,
        history.notch,
        drift,
        test.mouth_in_view,
        mouth_is_edge=test.exact_direction,
        depth=None if specimen and test.width_mm == specimen.cracked_width_mm else test.width_mm,
        crack_length=test.crack_length_mm,
        slot=test.slot,
        subset=subset,
        k=k,
        strength=_first_strength(test, k, drift, subset),
        free_tip=test.fitter.settings.free_tip,
        modulus_std=modulus_doubt * material.youngs_modulus_mpa,
        scale_std=2 * test.doubts.get("scale", 0.0),  # K goes with the root of the scale
        outline=None if history.tip_drift is None else test.outline,  # free loads could mimic a tip that is not there
    )


def _studied(
    test: Test, followed: Followed, separation: Separation, history: History, frame: int, tracked: WilliamsFit
) -> Study | None:
    """By the body if it can be fitted, and else by the series if that has found a tip."""
    field = test.fields[frame]
    opening = separation.notch_opening
    scene = _scene(test, history, frame, tracked.k_i, separation.subset)
    objection = ""
    if protocol_of(test.fitter.settings).is_full:
        early = int(np.argmin(np.nan_to_num(np.abs(opening[: frame + 1] - _EARLY_LOAD * opening[frame]), nan=np.inf)))
        study = study_face(field, test.fields[early or frame], scene)
        if not isinstance(study, str):
            return study
        objection = study
    if history.tip_drift is None:
        return None
    crack = scene.notch.with_tip(scene.notch.tip + scene.drift * scene.notch.direction)
    terms = test.fitter.settings.terms or intact_terms(test.fields, followed, history)
    ring = test.fitter.held(field, crack, terms, tracked.k_i) or tracked
    return study_ring(field, scene, ring, test.fitter, objection)


def _response(course: Course, history: History) -> Array:
    """What the images show that is in proportion to the force, before growth."""
    response = course.force if np.isfinite(course.force).any() else course.k_i
    return np.where(np.arange(len(response)) < history.intact_frames, response, np.nan)


def _load_cell(test: Test, study: Study, timing: Timing, frame: int) -> LoadCell | None:
    """The thesis's protocol takes K from the images alone, unless the modulus is to be measured."""
    if not (protocol_of(test.fitter.settings).is_full or test.measure_modulus):
        return None
    force = float(timing.force_n[frame])
    if not (force > 0 and study.fit.force > 0):
        return None
    return LoadCell(force, _TIMING_ERROR * force * timing.time_offset_estimated)


def _clip_gauges(test: Test, study: Study, timing: Timing, frame: int) -> list[ClipGauge]:
    """The record's gauge at the mouth, if it has one and the body has that edge."""
    record = test.rig.record
    if record is None or record.mouth_opening_mm is None or not isinstance(study, FaceStudy):
        return []
    layout = study.face.layout
    peak = int(np.argmax(record.force_n))
    if any(layout.mouth in (stretch.start, stretch.end) for stretch in layout.stretches):
        return []
    rising = np.maximum.accumulate(record.force_n[: peak + 1])
    first, last = np.interp(timing.force_n[[0, frame]], rising, record.mouth_opening_mm[: peak + 1])
    share = 1 + study.fit.values.get("preload", np.zeros(1)).item()
    return [ClipGauge(float(share * (last - first)), layout.mouth, study.face.slot_radius)] if last > first else []


def _highest_fit(
    test: Test, followed: Followed, separation: Separation, history: History
) -> tuple[int, WilliamsFit] | None:
    """The intact frame under the highest load, with a ring that gives a first K.

    A distorted picture can hide the tip from the series, so a frame in which the notch is clearly open will do.
    """
    opening = np.nan_to_num(separation.notch_opening)
    never_found = history.tip_drift is None or not test.fitter.settings.free_tip
    for frame in sorted(range(1, history.intact_frames), key=lambda frame: (opening[frame], frame), reverse=True):
        fit = followed.fits[frame]
        if fit is None and never_found and separation.loaded[frame] and frame not in followed.flags:
            fit = test.fitter.held(test.fields[frame], history.notch)
        if fit and fit.k_i > 0:
            return frame, fit
    return None


def model_test(test: Test, followed: Followed, separation: Separation, history: History) -> Modelled | None:
    """None if no intact frame shows a crack tip."""
    if (highest := _highest_fit(test, followed, separation, history)) is None:
        return None

    # The intact frame under the highest load says what the specimen and the camera are like.
    frame, tracked = highest
    if (study := _studied(test, followed, separation, history, frame, tracked)) is None:
        return None

    # The same model in the other frames gives the force as the images show it, and so the preload and the clock.
    course = follow_course(study, frame, test.fields, history, separation)
    preload: Seating | None = Seating()
    if protocol_of(test.fitter.settings).is_full:
        preload = find_preload(study, course, frame, test.rig, test.fields, history, separation)
    if preload and preload.share:
        loaded = seated(study, preload.share)
        if loaded.fit.failure:
            preload = None
        else:
            study = loaded
            course = follow_course(study, frame, test.fields, history, separation)
    timing = align(test.rig.record, test.rig.clock, _response(course, history))
    stretch = None
    if test.rig.record and isinstance(study, FaceStudy) and not (preload and preload.share):
        stretch = stretch_of(test.rig.record, timing, course.force, course.force_std, separation.parted)

    # The load joins the observations, and fixes the modulus.
    cell = _load_cell(test, study, timing, frame)
    gauges = _clip_gauges(test, study, timing, frame)

    def finished(fit: Fit) -> Fit:
        """A fit that holds the preload counts the force from the first frame."""
        if cell is None:
            return fit
        is_held = preload and preload.share and not fit["preload"]
        return with_load(fit, replace(cell, force=cell.force - timing.force_n[0]) if is_held else cell, *gauges)

    fit = finished(study.fit)
    if load_failure := fit.failure if cell else "":
        cell = None
        fit = study.fit
    corrections = corrections_of(study, fit, finished, test.switches)
    if not all(correction.applied for correction in corrections):
        study = switched_off(study, corrections)
        course = follow_course(study, frame, test.fields, history, separation)
        fit = finished(study.fit)
    if preload and preload.share:
        corrections = [replace(one, evidence=preload.evidence) if one.name == "preload" else one for one in corrections]
    course = course.at_modulus(fit.k_i / study.fit.k_i)
    return Modelled(frame, study, fit, course, tuple(corrections), preload, timing, cell, load_failure, stretch)
