"""The steps that `_analysis.py` takes, each made of the parts in the folders beside it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fracdic.fracture._frames import measure
from fracdic.fracture._state import InFields, Seen, Test
from fracdic.fracture._toughness import with_the_faces_k
from fracdic.fracture.checks._load import check_load
from fracdic.fracture.corrections._outcome import Remedy
from fracdic.fracture.corrections._remedy import FirstLook, find_remedy
from fracdic.fracture.crack._history import History, crack_history
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation
from fracdic.fracture.crack._tips import Followed, refitted
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.onset import _thesis
from fracdic.fracture.onset._advance import Scales, by_both
from fracdic.fracture.onset._compliance import by_compliance
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.onset._verdict import Onset, weigh
from fracdic.mechanics import crack_length

_FAR = 2.5  # subsets: a crack that has grown this far has passed every detector's probes


def watch_the_end(test: Test, followed: Followed, separation: Separation) -> tuple[Detection, Detection]:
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


def _remedy(test: Test, followed: Followed, separation: Separation, verdict: Onset) -> Remedy:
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
    return find_remedy(FirstLook(*about, behind, width_mm - behind, test.exact_direction, test.slot), test.switches)


def _squared(test: Test, remedy: Remedy) -> Test:
    """The test in the rectified fields, where the view no longer slants the notch."""
    assert remedy.face is not None and remedy.view is not None
    notch = remedy.face.notch
    far_edge = notch.with_tip(notch.tip + remedy.face.ligament_mm * notch.direction)
    mouth = complex(remedy.view.rectified(np.array(test.notch.path[0])))
    notch = Crack.between(notch.tip + ((mouth - notch.tip) / notch.direction).real * notch.direction, notch.tip)
    fitter = replace(test.fitter, far_edge=far_edge, notch_angle=notch.angle)
    return replace(test, notch=notch, exact_direction=True, fitter=fitter)


def corrected(given: Test, followed: Followed, separation: Separation, verdict: Onset) -> tuple[Test, Followed, Remedy]:
    remedy = _remedy(given, followed, separation, verdict)
    if remedy.fields is given.fields and remedy.material == given.fitter.material:
        return given, followed, remedy
    test = replace(given, fields=remedy.fields, fitter=replace(given.fitter, material=remedy.material))
    test = _squared(test, remedy) if remedy.view else test
    return test, refitted(test.fields, followed, test.notch, test.fitter), remedy


def measured(
    test: Test, followed: Followed, separation: Separation, remedy: Remedy, verdict: Onset, on_frame: Callable[[], None]
) -> InFields:
    history = _history(test, followed, separation, verdict)
    by_frame = measure(test.fields, followed, history, test.fitter, on_frame)
    return InFields(followed, separation, remedy, history, by_frame)


def beside_the_load(test: Test, found: InFields) -> Seen:
    history, remedy = found.history, found.remedy.finished(found.separation.subset)
    table = with_the_faces_k(found.measured.table, remedy, history.intact_frames, remedy.material)
    depth, width, face = _depth(test, history.notch.tip), test.width_mm, remedy.face
    if face and remedy.face_leads:
        depth, width = face.notch.length if remedy.face_has_the_tip else depth, face.notch.length + face.ligament_mm
    crack_mm = _crack_mm(test, depth, width)
    load = check_load(test.rig, remedy.material, history, table, crack_mm, remedy.force_n)
    return Seen(found.followed, found.separation, remedy, history, replace(found.measured, table=table), crack_mm, load)


def vote(test: Test, seen: Seen, advance: Sequence[Detection]) -> tuple[Onset, str]:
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
