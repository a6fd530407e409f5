"""The method, step by step: from the fields of a test to its K_Ic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from fracdic._errors import Caution, InputError
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture import _steps
from fracdic.fracture._cautions import cautions_of, once_each
from fracdic.fracture._fields import InMillimetres
from fracdic.fracture._result import Analysis, assembled
from fracdic.fracture._state import InFields, Test
from fracdic.fracture._toughness import in_step_with, toughness
from fracdic.fracture.checks import _sequence
from fracdic.fracture.checks._load import Rig
from fracdic.fracture.checks._timing import FrameClock
from fracdic.fracture.corrections._kinds import CorrectionSettings
from fracdic.fracture.crack._geometry import Slot
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import measure_separation
from fracdic.fracture.crack._tips import follow
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.onset._verdict import Onset, OnsetSettings, settle, weigh
from fracdic.mechanics import LoadRecord, Material, Specimen

PASSES = 3  # through the fields that `on_frame` counts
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
    test = Test(
        fields,
        Crack.between(complex(*mouth_mm), complex(*tip_mm)),
        exact_direction,
        width_mm,
        crack_length_mm,
        slot,
        Fitter(material, fit or FitSettings()),
        onset or OnsetSettings(),
        corrections or CorrectionSettings(),
        Rig(specimen, load, clock or FrameClock()),
    )
    return analyse_test(test, uncertainties or {}, measure_modulus, on_frame)


def analyse_test(test: Test, stated: dict[str, float], measure_modulus: bool, on_frame: Callable[[], None]) -> Analysis:
    test, cautions = _made_ready(test)
    if measure_modulus:
        trial = test.with_material(yield_strength_mpa=None)
        modulus = _modulus_from_load(_concluded(trial, *_observed(trial, lambda: None), {}))
        test, stated = test.with_material(youngs_modulus_mpa=modulus), stated | {"load": _LOAD_ERROR}
        message = f"The modulus, {modulus:.0f} MPa, is measured from the load, which is then no independent check."
        cautions.append(Caution("modulus_from_load", f"{message} A tensile test would give one."))
    analysis = _concluded(test, *_observed(test, on_frame), stated)
    return replace(analysis, cautions=once_each([*cautions, *analysis.cautions]))


def _observed(given: Test, on_frame: Callable[[], None]) -> tuple[Test, InFields, Onset, str]:
    # 1. Trace the crack, and measure how far it has come apart in each frame. Its end's advance gives a first onset.
    followed = follow(given.fields, given.notch, given.fitter, on_frame)
    separation = measure_separation(given.fields, followed.path, given.notch.length, on_frame)
    advance = _steps.watch_the_end(given, followed, separation)
    first_verdict, _ = weigh(advance, separation.load, far=False)

    # 2. Model the whole face before that onset, and take what it finds out of the fields.
    # 3. The onset fixes the notch tip, and so K, the gauges and the load's clock in every frame.
    test, refits, remedy = _steps.corrected(given, followed, separation, first_verdict)
    found = _steps.measured(test, refits, separation, remedy, first_verdict, on_frame)

    # 4. All six detectors vote. If that moves the onset, measure again.
    verdict, doubt = _steps.vote(test, _steps.beside_the_load(test, found), advance)
    if verdict.frame != first_verdict.frame:
        if not 0 <= (verdict.frame or len(test.fields)) - found.history.intact_frames <= _NEAR_FRAMES:
            test, refits, remedy = _steps.corrected(given, followed, separation, verdict)
        found = _steps.measured(test, refits, separation, remedy, verdict, lambda: None)
    return test, found, verdict, doubt


def _concluded(
    given: Test, test: Test, found: InFields, verdict: Onset, doubt: str, stated: dict[str, float]
) -> Analysis:
    # 5. K_Ic is K in the last intact frame. Check it by the other methods, and say what speaks against it.
    seen = _steps.beside_the_load(test, found)
    verdict, doubts = settle(verdict, doubt, test.onset)
    result = toughness(test, seen, verdict, stated)
    if result and protocol_of(test.fitter.settings).is_full:
        seen = in_step_with(seen, result)
    analysis = assembled(test, seen, verdict, result)
    return replace(analysis, cautions=(*cautions_of(given, seen, analysis), *doubts))


def _made_ready(test: Test) -> tuple[Test, list[Caution]]:
    """With its fields checked, its notch the right way round, and the fitter told where the specimen ends."""
    fields, frame = InMillimetres(test.fields), test.onset.frame
    if frame is not None and frame >= len(fields):
        raise InputError(f"onset.frame is {frame}, but the last frame is {len(fields) - 1}. Choose one of them.")
    notch, cautions = _sequence.the_right_way_round(fields, test.notch)
    far_edge = notch.with_tip(notch.path[0] + test.width_mm * notch.direction) if test.width_mm else None
    fitter = replace(test.fitter, far_edge=far_edge, notch_angle=notch.angle)
    return replace(test, fields=fields, notch=notch, fitter=fitter), cautions


def _modulus_from_load(trial: Analysis) -> float:
    """From a trial with the starting modulus, which K is in proportion to."""
    if math.isnan(trial.reconciling_modulus_mpa):
        raise InputError(
            "The modulus cannot be measured, because no frame has K from both the images and the load. Give "
            "material.youngs_modulus_mpa; the warnings of that run say what is missing."
        )
    return trial.reconciling_modulus_mpa
