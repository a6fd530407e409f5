"""The crack in every frame: the true notch, the path, the extension and the yielded zone.

The traced path and its front hold for any material. Where an elastic tip has been fitted on that same path it is the
sharper measure of a short crack, whose kink the subsets blur, so it then places the path's points.
"""

import cmath
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.fracture._test import Test
from fracdic.fracture.tracking._notch import Stand, find_stand
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._track import Track

# Lengths are in subsets.
_SAME_PATH = 1 / 3  # the fitted tips and the traced path agree if they stay this near each other
_LONGEST_LAG = 1.0  # of a ring that the field cuts short or a lens distorts; a front further off is a stray one
_OTHER_TIP = 1.5  # rings whose notch tip lies further from the traced one are misled, as by a lens that moves
_JOINT = 0.5  # the traced path takes over this far past the last exact point, so that their offset makes no kink
LEAST_KINK = 0.25  # the direction of a shorter extension is not known


@dataclass(frozen=True)
class Growth:
    """The crack's growth over the frames. Arrays have a value for each frame, in mm.

    Attributes
    ----------
    intact_frames
        How many frames come before growth; all of them if the crack never grows.
    notch, path
        The crack before growth and at its longest. The path starts with the notch.
    tip_drift
        How far yielding has moved the elastic tip ahead of the notch's; None if no intact frame shows that tip.
    extension, yielded
        The length of separated material past the notch tip, and how far ahead of that the jump reaches.
    elastic
        In each frame, the crack up to the tip of an elastic field; or None. Intact frames share one tip and its drift.
    """

    intact_frames: int
    notch: Crack
    path: Crack
    tip_drift: Array | None
    extension: Array
    yielded: Array
    elastic: list[Crack | None]

    @property
    def is_intact(self) -> Array:
        return np.arange(len(self.extension)) < self.intact_frames

    def drift(self, frame: int) -> float:
        return 0.0 if self.tip_drift is None else float(self.tip_drift[frame])

    def grown(self, frame: int) -> Crack | None:
        """The crack in this frame, if it has grown."""
        extension = self.extension[frame]
        return self.path.up_to(self.notch.length + extension) if extension > 0 else None

    def from_notch(self, notch: Crack) -> "Growth":
        """Moved so that it grows from this notch."""
        grown = np.array(self.path.path[2:]) + notch.tip - self.notch.tip
        path = Crack((*notch.path, *grown.tolist()), self.path.angle if len(grown) else notch.angle)
        return replace(self, notch=notch, path=path)

    def kink(self, frame: int, crack: Crack, subset: float) -> float:
        """The angle from a fitted crack's direction to the path's own at the tip, if the path has clearly turned."""
        if frame < self.intact_frames or self.path.length - self.notch.length < LEAST_KINK * subset:
            return 0.0
        start = max(self.notch.length + np.nan_to_num(self.extension[frame]) - subset / 2, self.notch.length)
        back, front = self.path.at(np.array([start, min(start + subset, self.path.length)]))
        return cmath.phase((front - back) / crack.direction)


def _elastic_tip(track: Track, intact: Array, given: Crack) -> tuple[complex, Array] | None:
    """The notch tip from the fits of the intact frames, and its drift."""
    local, std = (track.tips - given.tip) / given.direction, track.tip_std
    stand = find_stand(local.real, std, track.load, intact, track.subset)
    sideways = find_stand(local.imag, std, np.zeros(len(std)), intact, track.subset)
    if stand is None or sideways is None:
        return None
    return given.tip + complex(stand.place, sideways.place) * given.direction, stand.drift


def _traced_tip(given: Crack, traced: Crack, front: Stand | None, subset: float) -> complex:
    """The notch tip with no elastic fit. The trace rounds off a kink, so the clicked line is kept if it is near."""
    if front is None:
        return given.tip
    tip = complex(traced.at(front.place))
    on_line = complex(given.at(given.arc_of(tip)))
    return on_line if abs(tip - on_line) < _SAME_PATH * subset else tip


def _through_tips(notch: Crack, tips: Array, subset: float) -> Crack:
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


def _joined(exact: Crack, traced: Crack, subset: float) -> Crack:
    """One path, and after it what a traced one adds."""
    start = traced.arc_of(exact.tip) + _JOINT * subset
    rest = [point for point in traced.path[1:] if traced.arc_of(point) > start]
    return Crack((*exact.path, *rest), exact.angle).aimed(subset) if rest else exact


def _lies_on(exact: Crack, traced: Crack, start: float, subset: float) -> bool:
    """Whether two paths keep together from `start` to the end of the exact one."""
    places = traced.at(np.linspace(start, traced.arc_of(exact.tip), 50))
    return bool(exact.distance(places).max() < _SAME_PATH * subset)


def _never_healing(extension: Array, loading: Array) -> Array:
    """The nearest series that never falls. Frames that are taken under a lower load keep the length before them."""
    frames = np.flatnonzero(loading & np.isfinite(extension))
    result = np.full(len(extension), np.nan)
    if len(frames):
        result[frames] = np.maximum(scipy.optimize.isotonic_regression(extension[frames]).x, 0)
    return np.where(loading, result, np.fmax.accumulate(result))


def crack_growth(test: Test, track: Track, onset: int | None) -> Growth:
    """`onset` is the detected one. One by hand counts only without it, or grown tips would mix into the notch's."""
    subset, traced, count = track.subset, track.path, len(track.fits)
    intact_frames = onset or test.onset.frame or count
    is_intact, loading = np.arange(count) < intact_frames, track.loading
    given = test.notch if track.loaded[is_intact].any() else test.clicked_notch  # the first tip seen has grown
    front = find_stand(track.front, track.front_std, track.load, is_intact & loading, subset)
    elastic = _elastic_tip(track, is_intact & (loading | ~loading.any()), given)
    if elastic and front and abs(traced.arc_of(elastic[0]) - front.place) > _OTHER_TIP * subset:
        elastic = None
    if not test.fit.free_tip:
        tip, drift = given.tip, np.zeros(count)
    elif elastic:
        tip, drift = elastic
    else:
        tip, drift = _traced_tip(given, traced, front, subset), None
    sideways = ((tip - given.path[0]) / given.direction).imag if test.geometry.square else 0.0
    notch = Crack.between(given.path[0] + 1j * sideways * given.direction, tip)

    front = front or Stand(traced.arc_of(tip), np.zeros(count))
    yielded = np.maximum(front.drift, np.where(track.through, 0, track.stretched) * ~is_intact)
    extension = track.front - front.place - yielded
    path = _joined(notch, traced, subset)
    is_fitted = ~is_intact & loading & np.isfinite(track.tips)
    if elastic and is_fitted.any():
        exact = _through_tips(notch, track.tips[is_fitted], subset)
        if _lies_on(exact, traced, traced.arc_of(tip), subset):
            path = _joined(exact, traced, subset)
            fitted = track.tips_along(path) - path.arc_of(elastic[0]) - elastic[1]
            lag = (track.front - front.place - front.drift - fitted) / subset
            fitted = fitted + subset * np.where((np.abs(lag) > _SAME_PATH) & (np.abs(lag) < _LONGEST_LAG), lag, 0)
            extension = np.where(is_fitted, fitted, extension)
    seen = drift is not None or np.isfinite(track.front[loading]).any()
    extension = _never_healing(np.where(is_intact, 0.0 if seen else np.nan, extension), loading | is_intact)
    longest = float(np.fmax.reduce(extension, initial=0))
    path = path.up_to(notch.length + longest) if longest > 0 else notch
    cracks = [fit.crack if fit else None for fit in track.fits]
    for frame in range(intact_frames):
        cracks[frame] = None if drift is None else notch.with_tip(notch.tip + drift[frame] * notch.direction)
    yielded = np.where(np.isfinite(extension), yielded, np.nan)
    return Growth(intact_frames, notch, path, drift, extension, yielded, cracks)
