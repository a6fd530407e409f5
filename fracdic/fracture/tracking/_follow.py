"""The crack traced through a test, with the tip of an elastic fit sought where it ends in each frame."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fracdic._errors import NoResultError
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture._test import Test
from fracdic.fracture.contour._contour import contour_about
from fracdic.fracture.ring._locate import Fitter, is_sound
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.ring._ring import FEW_POINTS
from fracdic.fracture.tracking._opening import Front
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._separation import separation_in, track_of
from fracdic.fracture.tracking._tracer import CrackTracer
from fracdic.fracture.tracking._track import Track

# Lengths are in subsets.
_STRAIGHT = 0.15  # a path that strays less than this from its chord is fitted as a straight crack
_SAME_TIP = 0.5  # the fit starts from the last tip while the front is this near to it
_STRAY_TIP = 1.0  # a fit that ends this far from the front has found something else
_SEARCHES = 8  # frames in which a tip that is not yet seen is sought along the notch; after them, one in so many


def _start(path: Crack, front: Front, last: WilliamsFit | None, subset: float) -> Crack:
    """The crack for a fit to start from."""
    tip = complex(path.at(front.arc))
    if last and abs(last.crack.tip - tip) < _SAME_TIP * subset:
        tip = last.crack.tip
    flanks, straight = path.up_to(max(front.arc - subset / 2, front.arc / 2)), Crack.between(path.path[0], tip)
    if straight.distance(np.array(flanks.path)).max() < _STRAIGHT * subset:
        return straight
    return Crack((*flanks.path, tip), straight.angle).aimed(subset)


class Follower:
    """Traces the crack and fits its tip in each field that is added, from the reference on."""

    def __init__(self, test: Test) -> None:
        self.fits: list[WilliamsFit | None] = []
        self.flags: dict[int, str] = {}
        self._notch = test.notch
        self._fitter = Fitter.of(test, FEW_POINTS)
        self._tracer = CrackTracer(test.notch)
        self._last: WilliamsFit | None = None

    @property
    def path(self) -> Crack:
        return self._tracer.path

    def _fit(self, field: Field, front: Front) -> WilliamsFit | None:
        frame, last, subset = len(self.fits), self._last, subset_of(field)
        seen = math.isfinite(front.arc)
        start = _start(self.path, front, last, subset) if seen else last.crack if last else self._notch
        fit = self._fitter.refine(field, start, last.k_i if last else 0.0)
        fit = fit if fit and is_sound(fit, field) else None
        if not (fit or last or seen) and (frame < _SEARCHES or frame % _SEARCHES == 0):
            fit = self._fitter.search_notch(field, self._notch)
        is_stray = fit and seen and abs(fit.crack.tip - start.tip) > _STRAY_TIP * subset + 3 * front.std
        return None if is_stray else fit

    def add(self, field: Field) -> None:
        fit = None
        if field.flag:
            self.flags[len(self.fits)] = field.flag
        elif self.fits and field.valid.any() and not (front := self._tracer.update(field)).through:
            fit = self._fit(field, front)
        self.fits.append(fit)
        self._last = fit or self._last


def trace(test: Test, on_frame: Callable[[], None]) -> Track:
    """All frames are measured along one path and one contour, so that their errors cancel from frame to frame."""
    follower = Follower(test)
    for field in test.fields:
        follower.add(field)
        on_frame()
    contour, objection = None, ""
    try:
        contour = contour_about(test.fields, follower.path, test.notch.length, test.ligament, test.material)
    except NoResultError as error:
        objection = error.why
    frames = []
    for field in test.fields:
        frames.append(separation_in(field, follower.path, test.notch.length, contour))
        on_frame()
    track = track_of(test, follower.path, follower.flags, follower.fits, frames)
    energy = track.energy._replace(strength=contour.law.strength if contour else None, objection=objection)
    return replace(track, energy=energy)
