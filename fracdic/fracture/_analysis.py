"""The method, step by step: from the fields of a test to its K_Ic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture._cautions import cautions_of, once_each
from fracdic.fracture._fields import InMillimetres
from fracdic.fracture._frames import measure
from fracdic.fracture._result import Analysis, assembled
from fracdic.fracture._state import Seen, Test
from fracdic.fracture._toughness import in_step_with, toughness, with_the_faces_k
from fracdic.fracture.checks import _sequence
from fracdic.fracture.checks._load import Rig, check_load
from fracdic.fracture.checks._timing import FrameClock
from fracdic.fracture.corrections._kinds import CorrectionSettings
from fracdic.fracture.corrections._remedy import FirstLook, Remedy, find_remedy
from fracdic.fracture.crack._geometry import Slot
from fracdic.fracture.crack._history import History, crack_history
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation, measure_separation
from fracdic.fracture.crack._tips import Followed, follow, refitted
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.onset import _thesis
from fracdic.fracture.onset._advance import Scales, by_both
from fracdic.fracture.onset._compliance import by_compliance
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.onset._verdict import Onset, OnsetSettings, settle, weigh
from fracdic.mechanics import LoadRecord, Material, Specimen, crack_length

PASSES = 3  # through the fields that `on_frame` counts
_FAR = 2.5  # subsets: a crack that has grown this far has passed every detector's probes
_NEAR_FRAMES = 2  # if the onset moves on by no more, the face need not be fitted again
_LOAD_ERROR = 0.01  # of a modulus from the load: the load cell's, and the formula's


def analyse(
    fields: Sequence[Field],
    material: Material,
    mouth_mm: Point,
    tip_mm: Point,
    *,
    exact_direction: bool = False,
    width_mm: float | None = None,
    fit: FitSettings | None = None,
    onset: OnsetSettings | None = None,
    uncertainties: dict[str, float] | None = None,
    on_frame: Callable[[], None] = lambda: None,
    specimen: Specimen | None = None,
    crack_length_mm: float | None = None,
    load: LoadRecord | None = None,
    clock: FrameClock | None = None,
    slot: Slot | None = None,
    corrections: CorrectionSettings | None = None,
    measure_modulus: bool = False,
) -> Analysis:
    """Find the crack, the onset and K_Ic in the fields of one test.

    Parameters
    ----------
    fields
        One for each frame, in mm, from the reference on. They are read in a few passes and not kept.
    material
        Its modulus scales K.
    mouth_mm, tip_mm
        Rough ends of the notch.
    exact_direction
        Whether the direction from mouth to tip is exact, so that the mouth moves sideways with the fitted tip.
    width_mm
        The specimen's width from the mouth, if the fields may reach beyond it.
    fit, onset, corrections
        Settings.
    uncertainties
        Further relative standard deviations of K by name, such as {"modulus": 0.03}.
    on_frame
        Called after each frame of each pass.
    specimen, load, clock
        With a specimen its whole face is modelled. With all three the load checks the images.
    crack_length_mm
        a for the standards' formulas, if it was measured. By default it is taken from the fields.
    slot
        The machined notch, if it is known. Without it the notch counts as a sharp crack.
    measure_modulus
        Take the modulus at which the images agree with the load. `material` then only gives a start.

    Returns
    -------
    Analysis
        K in MPa·√m and lengths in mm.

    References
    ----------
    Lenti, *Fracture Toughness Assessment using Digital Image Correlation in Additive Manufacturing*, MSc thesis,
    Politecnico di Torino.

    Examples
    --------
    >>> found = analyse([field.scaled(0.135, "mm") for field in fields], Material(2000, 0.35), (20.2, 42.9), (20.2, 23))
    >>> found.onset.frame, round(found.toughness.k_ic, 1)
    (9, 2.0)
    """
    fields = InMillimetres(fields)
    onset = onset or OnsetSettings()
    if onset.frame is not None and onset.frame >= len(fields):
        raise InputError(f"onset.frame is {onset.frame}, but the last frame is {len(fields) - 1}. Choose one of them.")
    notch, cautions = _sequence.the_right_way_round(fields, Crack.between(complex(*mouth_mm), complex(*tip_mm)))
    far_edge = notch.with_tip(notch.path[0] + width_mm * notch.direction) if width_mm else None
    fitter = Fitter(material, fit or FitSettings(), far_edge, notch.angle)
    rig = Rig(specimen, load, clock or FrameClock())
    test = Test(fields, notch, exact_direction, width_mm, crack_length_mm, fitter, onset, rig)
    switches, stated = corrections or CorrectionSettings(), uncertainties or {}
    if measure_modulus:
        material = replace(material, youngs_modulus_mpa=_modulus_from_load(test, slot, switches))
        test, stated = replace(test, fitter=replace(fitter, material=material)), stated | {"load": _LOAD_ERROR}
        message = f"The modulus, {material.youngs_modulus_mpa:.0f} MPa, is measured from the load, which is then no "
        cautions.append(Caution("modulus_from_load", f"{message}independent check. A tensile test would give one."))
    analysis = _analysed(test, slot, switches, stated, on_frame)
    return replace(analysis, cautions=once_each([*cautions, *analysis.cautions]))


def _analysed(
    given: Test, slot: Slot | None, switches: CorrectionSettings, stated: dict[str, float], on_frame: Callable[[], None]
) -> Analysis:
    # 1. Trace the crack, and measure how far it has come apart in each frame. Its end's advance gives a first onset.
    followed = follow(given.fields, given.notch, given.fitter, on_frame)
    separation = measure_separation(given.fields, followed.path, given.notch.length, on_frame)
    advance = _watch_the_end(given, followed, separation)
    first_verdict, _ = weigh(advance, separation.load, far=False)

    # 2. Model the whole face before that onset, and take what it finds out of the fields.
    # 3. The onset fixes the notch tip, and so K, the gauges and the load's clock in every frame.
    test, refits, remedy = _corrected(given, followed, separation, first_verdict, slot, switches)
    seen = _measure(test, refits, separation, remedy, first_verdict, on_frame)

    # 4. All six detectors vote. If that moves the onset, measure again.
    verdict, doubt = _vote(test, seen, advance)
    if verdict.frame != first_verdict.frame:
        if not 0 <= (verdict.frame or len(test.fields)) - seen.history.intact_frames <= _NEAR_FRAMES:
            test, refits, remedy = _corrected(given, followed, separation, verdict, slot, switches)
        seen = _measure(test, refits, separation, remedy, verdict, lambda: None)
    verdict, doubts = settle(verdict, doubt, test.onset)

    # 5. K_Ic is K in the last intact frame. Check it by the other methods, and say what speaks against it.
    result = toughness(test, seen, verdict, stated)
    if result and protocol_of(test.fitter.settings).is_full:
        seen = in_step_with(seen, result)
    analysis = assembled(test, seen, verdict, result)
    return replace(analysis, cautions=(*cautions_of(given, seen, analysis), *doubts))


def _modulus_from_load(test: Test, slot: Slot | None, switches: CorrectionSettings) -> float:
    """From a trial with the starting modulus, which K is in proportion to."""
    material, settings = (
        replace(test.fitter.material, yield_strength_mpa=None),
        replace(test.fitter.settings, samples=0),
    )
    trial = replace(test, fitter=replace(test.fitter, material=material, settings=settings))
    modulus = _analysed(trial, slot, switches, {}, lambda: None).reconciling_modulus_mpa
    if math.isnan(modulus):
        raise InputError(
            "The modulus cannot be measured, because no frame has K from both the images and the load. Give "
            "material.youngs_modulus_mpa; the warnings of that run say what is missing."
        )
    return modulus


def _watch_the_end(test: Test, followed: Followed, separation: Separation) -> tuple[Detection, Detection]:
    subset = separation.subset
    scales = Scales(subset, test.notch.length, max(test.fitter.ligament(test.fields[0], test.notch), subset))
    return by_both(followed.arcs(followed.path), followed.tip_std, separation, scales)


def _history(test: Test, followed: Followed, separation: Separation, verdict: Onset) -> History:
    # The fields say where the crack is. A late onset by hand would mix grown tips into that of the notch.
    intact_frames = verdict.frame or test.onset.frame or len(test.fields)
    free_tip = test.fitter.settings.free_tip
    return crack_history(test.notch, followed, separation, intact_frames, free_tip, test.exact_direction)


def _depth(test: Test, tip: complex) -> float:
    """From the mouth."""
    return ((tip - test.notch.path[0]) / test.notch.direction).real


def _crack_mm(test: Test, seen_mm: float, width_mm: float | None) -> float:
    """a for the standards' formulas."""
    if specimen := test.rig.specimen:
        seen_mm = crack_length(seen_mm, width_mm, specimen.cracked_width_mm, compact=specimen.kind == "ct")
    return test.crack_length_mm or seen_mm


def _remedy(
    test: Test,
    followed: Followed,
    separation: Separation,
    verdict: Onset,
    slot: Slot | None,
    switches: CorrectionSettings,
) -> Remedy:
    specimen = test.rig.specimen
    if not protocol_of(test.fitter.settings).is_full:
        return Remedy(test.fields, test.fitter.material)
    history = _history(test, followed, separation, verdict)
    behind = _depth(test, history.notch.tip)
    if test.crack_length_mm and not test.exact_direction:  # the mouth may be out of view
        behind, width_mm = test.crack_length_mm, None
    else:
        width_mm = test.width_mm
    width_mm = width_mm or (specimen.cracked_width_mm if specimen else math.nan)
    about = test.fields, followed, separation, history, test.fitter, test.rig
    return find_remedy(FirstLook(*about, behind, width_mm - behind, test.exact_direction, slot), switches)


def _squared(test: Test, remedy: Remedy) -> Test:
    """The test in the rectified fields, where the view no longer slants the notch."""
    assert remedy.face is not None and remedy.view is not None
    notch = remedy.face.notch
    far_edge = notch.with_tip(notch.tip + remedy.face.ligament_mm * notch.direction)
    mouth = complex(remedy.view.rectified(np.array(test.notch.path[0])))
    notch = Crack.between(notch.tip + ((mouth - notch.tip) / notch.direction).real * notch.direction, notch.tip)
    fitter = replace(test.fitter, far_edge=far_edge, notch_angle=notch.angle)
    return replace(test, notch=notch, exact_direction=True, fitter=fitter)


def _corrected(
    given: Test,
    followed: Followed,
    separation: Separation,
    verdict: Onset,
    slot: Slot | None,
    switches: CorrectionSettings,
) -> tuple[Test, Followed, Remedy]:
    remedy = _remedy(given, followed, separation, verdict, slot, switches)
    if remedy.fields is given.fields and remedy.material == given.fitter.material:
        return given, followed, remedy
    test = replace(given, fields=remedy.fields, fitter=replace(given.fitter, material=remedy.material))
    test = _squared(test, remedy) if remedy.view else test
    return test, refitted(test.fields, followed, test.notch, test.fitter), remedy


def _measure(
    test: Test, followed: Followed, separation: Separation, remedy: Remedy, verdict: Onset, on_frame: Callable[[], None]
) -> Seen:
    history = _history(test, followed, separation, verdict)
    measured = measure(test.fields, followed, history, test.fitter, on_frame)
    table = with_the_faces_k(measured.table, remedy, history.intact_frames, remedy.material)
    depth, width, face = _depth(test, history.notch.tip), test.width_mm, remedy.face
    if face and remedy.face_leads:
        depth, width = face.notch.length if remedy.face_has_the_tip else depth, face.notch.length + face.ligament_mm
    crack_mm = _crack_mm(test, depth, width)
    load = check_load(test.rig, remedy.material, history, table, crack_mm, remedy.force_n)
    return Seen(followed, separation, remedy, history, replace(measured, table=table), crack_mm, load)


def _vote(test: Test, seen: Seen, advance: Sequence[Detection]) -> tuple[Onset, str]:
    table, separation = seen.measured.table, seen.separation
    detections = (
        _thesis.by_correlation(table, separation, test.onset.znssd_threshold),
        _thesis.by_opening(table, separation),
        _thesis.by_peak(table, separation, test.onset.znssd_threshold),
        *advance,
        by_compliance(separation, seen.added_force_n),
    )
    far = np.fmax.reduce(seen.history.extension, initial=0) > _FAR * separation.subset
    return weigh(detections, separation.load, far)
