"""The two detectors that watch the crack's end move: the front of the separation, and the tip of the elastic fit."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._evidence import Behaviour, NoisePrior, SlopePrior, detection_from, likelihood_of
from fracdic.fracture.onset._onset import Detection
from fracdic.fracture.onset._signal import Signal
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._track import Track

# In subsets.
_LEAST_STD = 0.004  # no place is trusted more than this
_SPIKE = 0.05  # a frame that stands out from its neighbours by more is left out
_WANDER = 0.015  # of a standing end, as the subsets about it deform
_FLAKING = 0.4  # the same where paint comes off
_NOTCH_OPENS = 0.7  # the step of a notch's end that comes open under a low load
_CLICK_ERROR = 1 / 3  # of a careful one
_FAR = 4.0

_OF_NOTCH = 0.3  # its weight beside the ligament's, in the length over which growth changes the opening
_LONGEST_ZONE = 0.4  # of the ligament; in bending, the half beyond is in compression
_STRAIGHT = 0.15  # radians: how far a hidden notch may turn from the clicked line

# A strip that still bears stress moves the fitted tip less than half as far as the front. Lost paint moves
# either. Only a crack moves both alike.
_CLEAR_ADVANCE = 0.75  # subsets
_KEEPS_UP = 0.75  # of the front's advance
_NO_STRIP = 0.05  # what that leaves of their chances
_BULK = 5.0  # subsets: the scale of the zones that are left. Strain in the bulk makes no jump, so it moves no front far

_BREAK = 10  # times as likely a start as all the frames before it together
_UNLIKELY = 0.02  # that the click is on the wrong side of the first end that is seen


@dataclass(frozen=True)
class Scales:
    """The lengths that an advance is measured against, in mm."""

    subset: float
    notch: float
    ligament: float
    click: float  # along the path
    may_be_strip: bool = True

    @property
    def far(self) -> float:
        """An advance that is no zone's."""
        return max(_LONGEST_ZONE * self.ligament, _FAR * self.subset)

    @property
    def behaviour(self) -> Behaviour:
        """Slopes are advances for each unit of log(load).

        Under a rising deflection a crack crosses about half its ligament while that rises by 1, and a sixth if its
        resistance rises steeply. A strip zone grows as the load squared, and one in the bulk more slowly.
        """
        size = 1 / (_OF_NOTCH / self.notch + (1 - _OF_NOTCH) / self.ligament)
        strip = 1.0 if self.may_be_strip else _NO_STRIP
        zone = size if self.may_be_strip else min(size, _BULK * self.subset)
        standing = (
            SlopePrior(0.0, _WANDER * self.subset, chance=2.0),
            SlopePrior(0.03 * zone, 0.025 * zone, power=1.5),
            SlopePrior(0.12 * zone, 0.08 * zone, power=1.2, memory=0.5),
            SlopePrior(0.04 * zone, 0.04 * zone, power=0.3, memory=0.5),
            SlopePrior(0.4 * size, 0.2 * size, power=2, chance=strip / 2),
        )
        growing = (
            SlopePrior(0.9 * size, 0.3 * size, memory=0.4, speeding=0.5 * size, uneven=0.08 * size),
            SlopePrior(0.45 * size, 0.13 * size, memory=0.4, speeding=0.4 * size, uneven=0.04 * size, chance=0.6),
            SlopePrior(0.22 * size, 0.06 * size, memory=0.4, uneven=0.02 * size, chance=0.15),
            SlopePrior(size, 0.7 * size, memory=0.1, uneven=size, leap=0.2 * size, chance=0.2),  # by pop-ins
        )
        wander = _WANDER * self.subset
        noises = (
            NoisePrior(0.3, 0.1, wander / 2),
            NoisePrior(1.2, 0.5, 2 * wander),
            NoisePrior(3, 1.5, _FLAKING * self.subset, chance=0.3 * strip),
        )
        return Behaviour(standing, growing, noises, _NOTCH_OPENS * self.subset)


def may_be_a_strip(arc: Array, track: Track) -> bool:
    """False if the fitted tip, at `arc`, keeps up with the front over its first clear advance."""
    frames = np.flatnonzero(np.isfinite(arc + track.front) & track.loaded & ~track.through)
    if not len(frames):
        return True
    front, tip = (place[frames] - place[frames[0]] for place in (track.front, arc))
    advanced = np.flatnonzero(front > _CLEAR_ADVANCE * track.subset)
    return not (len(advanced) and tip[advanced[0]] > _KEEPS_UP * front[advanced[0]])


def _telling(signal: Signal, scales: Scales) -> Signal:
    """Without spikes, and up to the first sample that is far on. Later ones tell nothing of the start."""
    signal = signal.without_spikes(_SPIKE * scales.subset, _LEAST_STD * scales.subset)
    start = np.minimum.accumulate(signal.value + 3 * signal.std)
    far = np.flatnonzero(signal.value > start + scales.far)
    return signal[: far[0] + 1] if len(far) else signal


def _could_be_the_notch(arc: float, path: Crack, scales: Scales) -> bool:
    """Whether paint could hide a notch up to here: one that is straight, and leaves most of the ligament."""
    notch = Crack.between(path.path[0], complex(path.at(scales.notch)))
    hidden = arc - scales.notch
    aside = abs(((complex(path.at(arc)) - notch.tip) / notch.direction).imag)
    return hidden < _LONGEST_ZONE * scales.ligament and aside < scales.subset + _STRAIGHT * hidden


def _with_the_click(likelihood: Array, signal: Signal, track: Track, scales: Scales) -> Array:
    """The signal cannot tell whether an end that never stands had grown when it was first seen. The click can."""
    first = int(signal.frame[0])
    frames = np.arange(len(likelihood))
    arc = float(signal.value[0] - 2 * signal.std[0])
    if arc < scales.click + _CLICK_ERROR * scales.subset:
        return likelihood * np.where(frames <= first, _UNLIKELY, 1)
    if not _could_be_the_notch(float(signal.value[:3].min()), track.path, scales):
        return (frames <= first).astype(float)
    if track.loaded[:first].any():  # earlier frames then show the notch better than a click does
        return likelihood
    is_second = (frames > first) & (frames <= signal.frame[:2].max()) & (frames < len(likelihood) - 1)
    at_once = max(likelihood[first], likelihood[is_second].max(initial=0))
    return np.where(frames <= first, at_once, np.where(is_second, _UNLIKELY * at_once, likelihood))


def _with_the_break(whole: Detection, parted: int, count: int) -> Detection:
    """The crack has grown by the break. An earlier start needs as clear evidence as any growth does."""
    likelihood = np.zeros(count + 1)
    likelihood[: parted + 1] = 1.0 if whole.likelihood is None else whole.likelihood[: parted + 1]
    likelihood[parted] *= _BREAK * parted
    grew_before = whole.frame and np.argmax(likelihood) < parted
    reason = whole.reason if grew_before else "The crack runs far, or right through, from one frame to the next."
    return detection_from(whole.name, likelihood, parted, (reason, reason))


def _detection(name: str, subject: str, signal: Signal, track: Track, scales: Scales) -> Detection:
    telling = _telling(signal, scales)
    if len(telling) > 1 and telling.value[-1] - telling.value[-2] > scales.far:
        before = _detection(name, subject, telling[:-1], track, scales)
        return _with_the_break(before, int(telling.frame[-1]), len(track.load))
    likelihood = likelihood_of(telling, scales.behaviour, len(track.load))
    likelihood = _with_the_click(likelihood, telling, track, scales)
    grows = "starts to advance, beyond any drift with load"
    if np.argmax(likelihood) <= telling.frame[0]:
        grows = "is already past the notch tip when it is first seen"
    reasons = f"{subject} {grows}.", f"{subject} stays where it is, apart from any drift with load."
    return detection_from(name, likelihood, int(signal.frame[-1]), reasons)


def _by_the_photographs(track: Track) -> Detection:
    """The first frame from which new surface shows for good."""
    grown = track.front - np.fmin.reduce(track.front)
    first = int(np.flatnonzero(grown == 0)[-1]) + 1
    frames = np.arange(len(grown) + 1)
    reasons = "The photographs show new surface ahead of the notch.", "The photographs show no lasting new surface."
    return detection_from("separation", 1.0 * (frames == first), len(grown) - 1, reasons)


def by_separation(track: Track, scales: Scales) -> Detection:
    """The place where the crack's jump ends, along the traced path."""
    if track.is_photographed:
        return _by_the_photographs(track)
    usable = track.loading & track.loaded  # a jump that barely shows is lost in the noise short of its end
    signal = Signal.of(track.load, track.front, track.front_std, usable & ~track.through)
    whole = Detection("separation", None, "No frame shows a jump across the notch.")
    if len(signal):
        whole = _detection("separation", "The front of the jump", signal, track, scales)
    return _with_the_break(whole, track.parted, len(usable)) if track.parted else whole


def by_tip(arc: Array, std: Array, track: Track, scales: Scales) -> Detection:
    """The tip of the Williams fit, which lies `arc` along the path in each frame."""
    signal = Signal.of(track.load, arc, std, track.loading)
    if not len(signal):
        return Detection("tip_advance", None, "No frame shows the field of an elastic tip.")
    return _detection("tip_advance", "The fitted tip", signal, track, scales)
