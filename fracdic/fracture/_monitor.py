"""K, the onset and the extension while a test runs: the first step of the method, taken one frame at a time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._analysis import detections_without_a_model, frames_left_out
from fracdic.fracture._fields import extent_aside
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.onset._verdict import weigh
from fracdic.fracture.tracking._history import crack_history
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._separation import Separation, SeparationGauge
from fracdic.fracture.tracking._tips import Follower

_NO_CONTOUR = "the test is still running"
_LEAST_ADVANCE = 0.05  # subsets; the onset is sought only once the front or the tip is so far past its median place


class Reading(NamedTuple):
    """`k` is the Williams fit's, NaN if there is none. `onset` counts the fields that were added, from 0."""

    is_loaded: bool
    k: float
    onset: int | None
    extension_mm: float


class Monitor:
    """Gives K, the onset and the extension after each field. Fields are in mm, and frames may be skipped."""

    def __init__(self, notch: Crack, fitter: Fitter, reference: Field) -> None:
        fitter = replace(fitter, notch_angle=notch.angle, aside=extent_aside(reference, notch))
        self._notch = notch
        self._ligament = fitter.ligament(reference, notch)
        self._follower = Follower(notch, fitter)
        self._gauge = SeparationGauge(reference, notch.length, _NO_CONTOUR)
        self._has_started = False
        self.add(reference)

    def _onset(self, separation: Separation) -> int | None:
        followed = self._follower.followed
        places = np.array([separation.front, followed.arcs(followed.path)])[:, separation.loaded]
        known = [row[np.isfinite(row)] for row in places]
        advances = any(len(row) and row[-1] - np.median(row) > _LEAST_ADVANCE * separation.subset for row in known)
        if not (advances or separation.through[-1] or self._has_started):
            return None
        detections = detections_without_a_model(self._notch, self._notch, followed, separation, self._ligament)
        return weigh(detections, separation.load, frames_left_out(followed, separation))[0].frame

    def add(self, field: Field) -> Reading:
        self._follower.add(field)
        followed = self._follower.followed
        self._gauge.add(field, followed.path)
        separation = self._gauge.separation(followed.path)
        is_loaded = bool(separation.loaded.any())
        onset = self._onset(separation) if is_loaded else None
        self._has_started = onset is not None
        extension = 0.0
        if onset is not None:
            history = crack_history(self._notch, followed, separation, onset, free_tip=True, exact_direction=False)
            extension = float(np.fmax.reduce(history.extension, initial=0))
        fit = followed.fits[-1]
        return Reading(is_loaded, fit.k_i if fit and is_loaded else math.nan, onset, extension)
