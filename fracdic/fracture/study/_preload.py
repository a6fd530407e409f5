"""The value of the `Preload` effect: the first frame's load, as a share of what a later intact frame adds to it.

Before growth the images show only the added load. The record, a closing notch or a grown crack shows the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.checks._load import Rig
from fracdic.fracture.checks._sequence import closure
from fracdic.fracture.checks._timing import PRELOAD, Timing, align
from fracdic.fracture.effects._preload import Preload
from fracdic.fracture.study._course import Course, grown_frames
from fracdic.fracture.study._face_study import FaceStudy
from fracdic.fracture.study._study import Study
from fracdic.fracture.tracking._history import History
from fracdic.fracture.tracking._separation import Separation
from fracdic.mechanics import LoadRecord

UNKNOWN_PRELOAD = 0.05  # the most that a specimen is usually seated with
_LEAST_RECORDED = 0.005  # a load cell's zero is no better
_LEAST_STD = 0.005  # of a share that is estimated
_BEST_KNOWN = 0.08  # the range of shares that an estimate must rule out all others from

# From the record's clock.
_OFFSETS = 400
_MOST_FRAMES = 200  # that each is tried on
_FORCE_ERROR = 0.01  # of the highest force from the images, beside each frame's own
_MOST_BY_CLOCK = 0.8  # a larger share is more likely a wrong interval between the frames
_RULED_OUT = 9  # in χ², three standard deviations

# From a grown crack, with lengths in subsets.
_LEAST_GROWTH = 0.3
_WANTED_GROWTH = 2.0
_SIGNIFICANT = 3
_THICKNESS_STD = 0.025  # the error of the coarse solve through the thickness can look like this much preload


@dataclass(frozen=True)
class Seating:
    """What is known of the preload. A share of 0 says that there is none worth the name."""

    share: float = 0.0
    std: float = 0.0
    evidence: str = ""
    rests_on_the_clock: bool = False  # only the record's timing shows it, so a wrong clock would look the same


def _by_the_record(timing: Timing, frame: int) -> Seating | None:
    """With a clock that the user has set, or a row for each frame."""
    first = timing.force_n[0]
    added = timing.force_n[frame] - timing.force_n[0]
    if timing.time_offset_estimated or not added > 0:
        return None
    if first < _LEAST_RECORDED * added:
        return Seating()
    return Seating(float(first / added), 0.0, f"The load record has {first:.3g} N at the first frame.")


def _by_the_clock(
    record: LoadRecord, timing: Timing, force: Array, std: Array, frame: int, parted: int | None
) -> Seating | None:
    """The record's peak or its break must come when the images show it. `force` is theirs, NaN where not measured."""
    if record.time_s is None or timing.times_s is None or timing.time_offset_s is None:
        return None
    times = timing.times_s
    known = np.flatnonzero(np.isfinite(force))
    known = known[:: 1 + len(known) // _MOST_FRAMES]
    offsets = timing.time_offset_s + np.linspace(-0.1, 1, _OFFSETS) * (times[frame] - times[0])
    recorded = np.interp(offsets[:, None] + times[[0, frame, *known]], record.time_s, record.force_n, right=0.0)
    weight = 1 / np.hypot(std[known], _FORCE_ERROR * np.nanmax(force))
    added = (recorded - recorded[:, :1])[:, 2:] * weight
    seen = force[known] * weight
    # The scale is left free, so that a wrong modulus cannot pass for a preload.
    squares = seen @ seen - np.maximum(added @ seen, 0) ** 2 / np.maximum((added**2).sum(axis=1), 1e-300)
    rise = recorded[:, 1] - recorded[:, 0]
    possible = rise > 0
    if parted is not None:
        possible &= offsets + times[parted] > record.time_s[np.argmax(record.force_n)]
    if not possible.any():
        return None
    squares = squares[possible]
    shares = recorded[possible, 0] / rise[possible]
    excess = (squares - squares.min()) / max(squares.min() / len(known), 1)
    allowed = shares[excess < _RULED_OUT]
    likelihood = np.exp(-excess / 2)
    one_frame = (times[min(frame + 1, len(times) - 1)] - times[frame]) / (times[frame] - times[0])
    share = float(np.average(shares, weights=likelihood))
    if np.ptp(allowed) > _BEST_KNOWN + (1 + share) * one_frame:
        return None
    if share < PRELOAD or allowed.min() < _LEAST_RECORDED:
        return Seating()
    spread = math.sqrt(np.average((shares - share) ** 2, weights=likelihood))
    evidence = "The load record falls when the images do only if it had reached {:.3g} N by the first frame."
    return Seating(
        share, max(spread, _LEAST_STD), evidence.format(np.average(recorded[possible, 0], weights=likelihood))
    )


def _by_closure(separation: Separation, frame: int) -> Seating | None:
    opening = separation.notch_opening
    if not ((closed := closure(opening, separation.noise)) and opening[frame] > 0):
        return None
    evidence = f"The notch is {closed:.2g} mm narrower in frame {np.nanargmin(opening)}."
    return Seating(closed / opening[frame], 0.0, evidence)


def _by_growth(
    study: Study, frame: int, fields: Sequence[Field], history: History, separation: Separation
) -> Seating | None:
    """A grown crack's field, less the first frame's, still holds a closing singularity at the old tip."""
    growth = history.extension / separation.subset
    frames = [int(at) for at in grown_frames(history, separation) if growth[at] > _LEAST_GROWTH]
    if not frames or not isinstance(study, FaceStudy) or study.shows("yielding"):
        return None
    if not study.face.layout.is_weighed:  # loads that statics does not tie down can feign it
        return None
    best = min(frames, key=lambda at: abs(growth[at] - _WANTED_GROWTH))
    crack = history.path.up_to(history.notch.length + history.extension[best])
    deformation = separation.notch_opening[best] / separation.notch_opening[frame]
    freed = "preload", *study.fit.names_of("depth_motion")
    unseated = seated(study, 0.0)
    fit = None if unseated.fit.failure else unseated.in_frame(fields[best], crack, deformation, freed)
    if fit is None or fit.sheet.notch.heading.imag:
        return None
    share = fit["preload"]
    std = math.hypot(fit.std("preload"), _LEAST_STD, _THICKNESS_STD * study.shows("thickness"))
    if share < max(UNKNOWN_PRELOAD, _SIGNIFICANT * std):
        return Seating() if abs(share) + 2 * std < UNKNOWN_PRELOAD else None
    return Seating(share, std, f"The grown crack shows that the notch was already open by {share:.1%} ± {std:.1%}.")


def _confirmed(by_clock: Seating, by_growth: Seating | None) -> Seating:
    """A wrong clock looks like a preload too, so the grown crack's field decides where it can."""
    if by_growth is None:
        return replace(by_clock, rests_on_the_clock=True) if by_clock.share < _MOST_BY_CLOCK else Seating()
    doubt = _SIGNIFICANT * math.hypot(by_clock.std, by_growth.std) if by_growth.share else UNKNOWN_PRELOAD
    return by_clock if abs(by_clock.share - by_growth.share) < max(doubt, by_growth.share / 2) else by_growth


def seated(study: Study, share: float) -> Study:
    """The study with this preload."""
    return study.adding(Preload(study.elastic_field()), {"preload": np.array([share])})


def find_preload(
    study: Study,
    course: Course,
    frame: int,
    rig: Rig,
    fields: Sequence[Field],
    history: History,
    separation: Separation,
) -> Seating | None:
    """From the best evidence that there is; None if there is none. `frame` is the studied one."""
    found = _by_closure(separation, frame)
    if rig.record and not found:
        is_intact = np.arange(len(fields)) < history.intact_frames
        timing = align(
            rig.record,
            rig.clock,
            np.where(is_intact, course.k_i if np.isnan(course.force[frame]) else course.force, np.nan),
        )
        found = _by_the_record(timing, frame)
        if not found and isinstance(study, FaceStudy) and study.face.layout.is_weighed:
            found = _by_the_clock(rig.record, timing, course.force, course.force_std, frame, separation.parted)
            if found and found.share:
                return _confirmed(found, _by_growth(study, frame, fields, history, separation))
    return found or _by_growth(study, frame, fields, history, separation)
