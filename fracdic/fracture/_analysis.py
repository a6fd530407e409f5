"""The method, step by step: from the fields of a test to its K_Ic."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fracdic._errors import Caution, InputError, NoResultError
from fracdic._message import Message
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture._fields import InMillimetres, doubtful_unit
from fracdic.fracture._pooling import key_frame
from fracdic.fracture._result import Analysis
from fracdic.fracture._settings import CorrectionSettings, FitSettings, OnsetSettings
from fracdic.fracture._solution import K_I, Solution
from fracdic.fracture._table import tabulate
from fracdic.fracture._test import Test
from fracdic.fracture._toughness import toughness
from fracdic.fracture.body._solution import by_the_body
from fracdic.fracture.checks._load import check_load
from fracdic.fracture.checks._methods import with_other_methods
from fracdic.fracture.checks._sequence import closing_notch, the_right_way_round
from fracdic.fracture.contour._solution import by_the_contour
from fracdic.fracture.observations._frame_clock import FrameClock
from fracdic.fracture.onset._moment import frame_after_the_moment
from fracdic.fracture.onset._verdict import find_onset, settled
from fracdic.fracture.quantities._standard import quantities
from fracdic.fracture.ring._solution import by_the_ring, is_swamped
from fracdic.fracture.slips._causes import suspicion
from fracdic.fracture.thesis._detectors import thesis_detections
from fracdic.fracture.thesis._protocol import solve_as_the_thesis, toughness_as_the_thesis
from fracdic.fracture.tracking._first_tip import first_notch
from fracdic.fracture.tracking._follow import trace
from fracdic.fracture.tracking._geometry import Geometry, Slot
from fracdic.fracture.tracking._growth import crack_growth
from fracdic.fracture.tracking._outline import Outline
from fracdic.fracture.tracking._track import Track
from fracdic.fracture.warnings._of_the_crack import of_the_crack, of_the_frames
from fracdic.fracture.warnings._of_the_interval import of_the_interval
from fracdic.fracture.warnings._of_the_load import against_the_images, of_the_preload, of_the_record
from fracdic.fracture.warnings._of_the_model import of_the_model
from fracdic.mechanics import LoadRecord, Material, Specimen, with_modulus

PASSES = 3  # through the fields that `on_frame` counts


def _solve(test: Test, track: Track, onset: int | None) -> Solution:
    """By the body if that can be fitted, else by the ring, and by the contour if no elastic tip shows."""
    growth = crack_growth(test, track, onset)
    if (highest := key_frame(test, track, growth)) is None:
        return by_the_contour(test, track, growth)
    try:
        return by_the_body(test, track, growth, *highest)
    except NoResultError as error:
        objection = error.why
    with suppress(NoResultError):
        if not is_swamped(test, track, solution := by_the_ring(test, track, growth, *highest), highest[0]):
            return replace(solution, objection=objection)
        growth = crack_growth(test, replace(track, fits=[None] * len(track.fits)), onset)
    return by_the_contour(test, track, growth)


_PROTOCOLS = {"full": (_solve, toughness), "thesis": (solve_as_the_thesis, toughness_as_the_thesis)}


def _by_the_method(test: Test, on_frame: Callable[[], None]) -> Analysis:
    solve, find_toughness = _PROTOCOLS[test.fit.protocol]

    # 1. Trace the crack, and find the frame in which it first grows.
    track = trace(test, on_frame)
    onset = find_onset(test, track)

    # 2. Fit one model of the specimen and the camera to all the frames and the whole load record.
    solution = solve(test, track, onset.frame)
    frame = frame_after_the_moment(onset, solution.timing, solution.growth.extension)
    if frame != onset.frame and frame not in track.flags:
        onset = replace(onset, frame=frame)
        solution = solve(test, track, frame)
    growth = solution.growth

    # 3. Check it in every frame. The thesis's detectors take their probes' places from it.
    frames, fits, openings = tabulate(test, track, solution, on_frame)
    onset, doubts = settled(test, onset, thesis_detections(frames, track, test.onset.znssd_threshold), track.load)
    found = Analysis(
        notch=growth.notch,
        path=growth.path,
        tip_found=growth.tip_drift is not None or bool((frames[K_I][growth.is_intact] > 0).any()),
        intact_frames=growth.intact_frames,
        parted=track.parted,
        fits=tuple(solution.fits or fits),
        frames=frames | {"onset_probability": onset.probability},
        onset=onset,
        toughness=None,
        flags=track.flags,
        openings=openings,
        crack_length_mm=solution.crack_length_mm,
        load=check_load(test, solution, frames),
        reconciling_modulus_mpa=test.material.youngs_modulus_mpa / (1 + solution.load_gap),
        corrections=solution.corrections,
        material=solution.material,
        face=solution.face,
    )

    # 4. K_Ic is K at the moment of onset. Set it beside the other methods, and say what speaks against it.
    found = replace(found, toughness=find_toughness(test, solution, found))
    found = with_other_methods(test, track, solution, found, fits)
    found = replace(found, _quantities=quantities(test, track, solution, found))
    found = replace(found, _suspicion=suspicion(test, solution, found.toughness))
    return replace(found, cautions=(*_cautions(test, track, solution, found), *doubts))


def _cautions(test: Test, track: Track, solution: Solution, found: Analysis) -> Iterator[Caution]:
    """The gravest first."""
    yield from doubtful_unit(test.fields[0])
    closing = closing_notch(track.notch_opening, track.noise, np.arange(len(track.fits)), "K is too low by its load.")
    yield from list(of_the_preload(solution)) or closing
    yield from against_the_images(test, solution, found)
    yield from of_the_crack(test, track, solution, found)
    yield from of_the_model(test, solution, found)
    if result := found.toughness:
        shares = {name: size / result.k_last_intact for name, size in result.budget.items()}
        yield from of_the_interval("K_Ic", result.k_ic, result.interval, shares)
    yield from of_the_frames(found)
    yield from of_the_record(test, found)


def analyse_test(given: Test, on_frame: Callable[[], None]) -> Analysis:
    """A modulus that is to be measured takes a pass of its own, so that no result rests on the one it starts from."""
    fields = InMillimetres(given.fields)
    if (given.onset.frame or 0) >= len(fields):
        message = "{onset.frame} is {frame}, but the last frame is {last}. Choose one of them."
        raise InputError(Message(message, frame=given.onset.frame, last=len(fields) - 1))
    clicked, reversed_ = the_right_way_round(fields, given.clicked_notch)
    test = replace(given, fields=fields, geometry=replace(given.geometry, mouth=clicked.path[0], tip=clicked.tip))
    test = replace(test, found_notch=first_notch(test))
    found = _by_the_method(test, on_frame)
    if test.measure_modulus:
        modulus = found.material.youngs_modulus_mpa
        if modulus == test.material.youngs_modulus_mpa:  # no model has taken in the load
            modulus = found.reconciling_modulus_mpa
        if not modulus > 0:
            raise InputError(
                Message(
                    "The modulus cannot be measured, because no frame has K from both the images and the load. Give "
                    "{material.youngs_modulus_mpa}; the warnings of that run say what is missing."
                )
            )
        found = _by_the_method(replace(test, material=with_modulus(test.material, modulus)), on_frame)
    return replace(found, cautions=(*reversed_, *found.cautions))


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
    mouth_in_view: bool = True,
    outline: Outline | None = None,
) -> Analysis:
    """Find the crack, the onset and K_Ic in the fields of one test.

    Parameters
    ----------
    fields
        One for each frame, in mm, from the reference on. They are read in a few passes and not kept.
    material
        Its modulus scales K, unless a load measures it.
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
        With a specimen its whole face is modelled. With all three the load is fitted too.
    crack_length_mm
        a for the standards' formulas, if it was measured. By default it is taken from the fields.
    slot
        The machined notch, if it is known. Without it the notch counts as a sharp crack.
    measure_modulus
        Say that nothing is known of the modulus. `material` then only gives a start, and a load must fix it.
    mouth_in_view
        False if `mouth_mm` is only where the notch leaves the picture.
    outline
        In place of a specimen, for a part of any shape. Its face is then modelled under whatever loads it shows.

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
    >>> found.onset.frame, round(found.toughness.k_last_intact, 1)
    (9, 2.0)
    """
    geometry = Geometry(complex(*mouth_mm), complex(*tip_mm), exact_direction, width_mm, slot, mouth_in_view)
    settings = fit or FitSettings(), onset or OnsetSettings(), corrections or CorrectionSettings()
    stated = uncertainties or {}, crack_length_mm, measure_modulus
    test = Test(fields, material, geometry, specimen, outline, load, clock or FrameClock(), *settings, *stated)
    return analyse_test(test, on_frame)
