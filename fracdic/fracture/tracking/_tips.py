"""The tip of an elastic fit in every frame, sought where the traced crack ends."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture.fit._locate import Fitter, is_sound
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.tracking._opening import Front
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._tracer import CrackTracer

# Lengths are in subsets.
_STRAIGHT = 0.15  # a path that strays less than this from its chord is fitted as a straight crack
_SAME_TIP = 0.5  # the fit starts from the last tip while the front is this near to it
_STRAY_TIP = 1.0  # a fit that ends this far from the front has found something else
_SEARCHES = 8  # frames in which a tip that is not yet seen is sought along the notch; after them, one in so many


@dataclass(frozen=True)
class Followed:
    """The crack's traced line, and the fit with a free tip in each frame."""

    path: Crack
    fits: list[WilliamsFit | None]
    flags: dict[int, str]

    @property
    def tips(self) -> Array:
        return np.array([fit.crack.tip if fit else complex(math.nan) for fit in self.fits])

    @property
    def tip_std(self) -> Array:
        return np.array([fit.tip_std_mm if fit else math.nan for fit in self.fits])

    def arcs(self, path: Crack) -> Array:
        """How far along a path each frame's tip lies."""
        return np.array([path.arc_of(fit.crack.tip) if fit else math.nan for fit in self.fits])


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

    def __init__(self, notch: Crack, fitter: Fitter) -> None:
        self._notch = notch
        self._fitter = fitter
        self._tracer = CrackTracer(notch)
        self._fits: list[WilliamsFit | None] = []
        self._flags: dict[int, str] = {}
        self._last: WilliamsFit | None = None

    @property
    def followed(self) -> Followed:
        return Followed(self._tracer.path, self._fits, self._flags)

    def _fit(self, field: Field, front: Front) -> WilliamsFit | None:
        frame, last, subset = len(self._fits), self._last, subset_of(field)
        seen = math.isfinite(front.arc)
        start = _start(self._tracer.path, front, last, subset) if seen else last.crack if last else self._notch
        fit = self._fitter.refine(field, start, last.k_i if last else 0.0)
        fit = fit if fit and is_sound(fit, field) else None
        if not (fit or last or seen) and (frame < _SEARCHES or frame % _SEARCHES == 0):
            fit = self._fitter.search_notch(field, self._notch)
        is_stray = fit and seen and abs(fit.crack.tip - start.tip) > _STRAY_TIP * subset + 3 * front.std
        return None if is_stray else fit

    def add(self, field: Field) -> None:
        fit = None
        if field.flag:
            self._flags[len(self._fits)] = field.flag
        elif self._fits and field.valid.any() and not (front := self._tracer.update(field)).through:
            fit = self._fit(field, front)
        self._fits.append(fit)
        self._last = fit or self._last


def follow(fields: Sequence[Field], notch: Crack, fitter: Fitter, on_frame: Callable[[], None]) -> Followed:
    follower = Follower(notch, fitter)
    for field in fields:
        follower.add(field)
        on_frame()
    return follower.followed


def refitted(fields: Sequence[Field], followed: Followed, fitter: Fitter) -> Followed:
    """The fits for another material. They are scaled if `Fitter.scaled` allows it for all, and else made again."""
    scaled = [old and fitter.scaled(old) for old in followed.fits]
    if all(new or not old for old, new in zip(followed.fits, scaled, strict=True)):
        return replace(followed, fits=scaled)
    fits = []
    for field, old in zip(fields, followed.fits, strict=True):
        fit = old and fitter.refine(field, old.crack, old.k_i)
        fits.append(fit if fit and is_sound(fit, field) else None)
    return replace(followed, fits=fits)


def through_tips(notch: Crack, tips: Array, subset: float) -> Crack:
    """The path that successive tips have taken. Its points are half a subset apart, so that noise adds no length."""
    fixed, longest = notch.path, notch
    for tip in map(complex, tips):
        if ((tip - fixed[-1]) / (fixed[-1] - fixed[-2])).real <= 0:
            continue
        path = Crack((*fixed, tip), cmath.phase(tip - fixed[-1]))
        longest = max(longest, path, key=lambda crack: crack.length)
        if abs(tip - fixed[-1]) > subset / 2:
            fixed = path.path
    return longest
