"""K, the onset and the extension while a test runs, taken one frame at a time."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracdic._errors import NoResultError
from fracdic.dic import Field, Status
from fracdic.fracture._pooling import key_frame
from fracdic.fracture._settings import OnsetSettings
from fracdic.fracture._solution import K_I
from fracdic.fracture._test import Test
from fracdic.fracture.body._averaging import draws_of_k, weighed
from fracdic.fracture.body._choice import fit_body
from fracdic.fracture.body._corrections import allowed
from fracdic.fracture.body._projection import Projector
from fracdic.fracture.observations._frame_clock import FrameClock
from fracdic.fracture.onset._verdict import find_onset
from fracdic.fracture.ring._solution import by_the_ring
from fracdic.fracture.tracking._follow import Follower
from fracdic.fracture.tracking._growth import Growth, crack_growth
from fracdic.fracture.tracking._separation import Separation, separation_in, track_of
from fracdic.fracture.tracking._track import Track

_LEAST_ADVANCE = 0.05  # subsets; the onset is sought only once the front or the tip is so far past its median place
_FEWEST_FRAMES = 3  # under load, for the first fit
_REFIT = 1.4  # times the load of the last fit
_MOST_KEPT = 24  # fields, for the next fit


class Reading(NamedTuple):
    """The state of a running test.

    `k` is NaN until the model is fitted. `onset` counts the fields that were added, from 0.
    """

    is_loaded: bool
    k: float
    onset: int | None
    extension_mm: float


def _may_have_grown(track: Track) -> bool:
    places = np.array([track.front, track.tips_along(track.path)])[:, track.loaded]
    known = [row[np.isfinite(row)] for row in places]
    return track.through[-1] or any(
        len(row) and row[-1] - np.median(row) > _LEAST_ADVANCE * track.subset for row in known
    )


class Monitor:
    """Gives a `Reading` for each field that is added to a test's first. Fields are in mm, and frames may be skipped."""

    def __init__(self, test: Test) -> None:
        reference = test.fields[0]
        self._test = replace(test, load=None, clock=FrameClock(), onset=OnsetSettings())
        self._follower = Follower(test)
        self._separations: list[Separation] = []
        self._forgotten = replace(reference, status=np.full_like(reference.status, Status.OUTSIDE))
        self._kept: dict[int, Field] = {}
        self._onset: int | None = None
        self._tried_at = 0.0
        self._key, self._k = 0, math.nan  # the frame that the model is fitted under, and its K
        self._projector: Projector | None = None
        self.add(reference)

    def _fit(self, track: Track, growth: Growth) -> None:
        """The body to the fields that are kept; or else the ring."""
        fields = [self._kept.get(frame, self._forgotten) for frame in range(len(track.fits))]
        test = replace(self._test, fields=fields)
        track = replace(track, flags=track.flags | dict.fromkeys(range(len(fields)) - self._kept.keys(), "forgotten"))
        if (highest := key_frame(test, track, growth)) is None:
            return
        key = highest[0]
        try:
            face, hypotheses = weighed(*fit_body(test, track, growth, *highest))
        except NoResultError:
            with suppress(NoResultError):
                self._k = by_the_ring(test, track, growth, *highest).columns[K_I][key]
                self._key = key
                self._projector = None
            return
        face, fit = allowed(face, hypotheses.likeliest)
        self._key, self._k = key, fit.k_i * draws_of_k(hypotheses)[0].mean()
        self._projector = Projector(face, fit, growth.drift(key))

    def _k_in(self, field: Field, track: Track, growth: Growth) -> float:
        """By projection onto the body. Without one K follows the notch's opening, and after growth the ring's fit."""
        if not self._key:
            return math.nan
        share = float(track.notch_opening[-1] / track.notch_opening[self._key])
        if self._projector:
            return float(self._k * self._projector.project(field, share, growth.grown(-1)).k_i)
        if growth.grown(-1):
            return ring.k_i if (ring := track.fits[-1]) else math.nan
        return float(self._k * share)

    def add(self, field: Field) -> Reading:
        test, follower = self._test, self._follower
        if len(self._kept) >= _MOST_KEPT:  # so that a long test takes no more memory
            self._kept = dict(list(self._kept.items())[::2])
        self._kept[len(follower.fits)] = field
        follower.add(field)
        self._separations.append(separation_in(field, follower.path, test.notch.length))
        track = track_of(test, follower.path, follower.flags, follower.fits, self._separations)
        if not track.loaded.any():
            return Reading(False, math.nan, None, 0.0)
        if self._onset or _may_have_grown(track):
            self._onset = find_onset(test, track).frame
        growth = crack_growth(test, track, self._onset)
        is_due = track.loaded.sum() >= _FEWEST_FRAMES and track.notch_opening[-1] > _REFIT * self._tried_at
        if is_due and self._onset is None and not test.measure_modulus:
            self._tried_at = float(track.notch_opening[-1])
            self._fit(track, growth)
        extension = float(np.fmax.reduce(growth.extension, initial=0))
        return Reading(True, self._k_in(field, track, growth), self._onset, extension)
