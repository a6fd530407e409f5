"""The two detectors that watch the crack's end move: the front of the separation, and the tip of the elastic fit."""

from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._change_point import Change, Signal, find_change
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._separation import Separation

LEAST_GROWTH = 0.05  # subsets, 1.5 px by default: a smaller advance is not called growth

# Under a rising deflection a crack crosses about half its ligament while the load's logarithm rises by 1, and a sixth
# if its resistance rises steeply. The start of yielding moves the front by a fortieth.
_LEAST_RATE = 0.08
_CONFIRMING = 0.5  # of the usual bar: enough to confirm a knee that the other detector has found in the same frame

_STAND = 1.15  # a crack is seen to stand if it keeps its length while the load rises by this factor
_SETTLED = 2.0  # if it keeps it over this factor, a small advance before was only the notch's end coming open
_CLICK_ERROR = 1 / 3  # subsets
_STRAIGHT = 0.15  # radians: how far a hidden notch may turn from the clicked line
_TORN_AHEAD = 0.75  # subsets past the tip; a subset that far ahead no longer holds any of the notch
_LONGEST_ZONE = 0.4  # of the ligament; in bending, the half beyond is in compression


@dataclass(frozen=True)
class Scales:
    """The lengths that an advance is measured against, in mm."""

    subset: float
    notch: float  # as clicked
    ligament: float
    bar: float = 1.0  # scales what a knee must exceed


def _advance(signal: Signal, scales: Scales) -> Change | None:
    """The first knee after which the crack does not settle again."""
    least, rate = LEAST_GROWTH * scales.subset, _LEAST_RATE * min(scales.notch, scales.ligament)
    change = find_change(replace(signal, std=scales.bar * signal.std), scales.bar * least, scales.bar * rate)
    if change is None:
        return None
    before, after = signal[signal.frame < change.frame], signal[signal.frame >= change.frame]
    later = after[after.load > _STAND * after.load[0]]
    stand = later[later.load < _SETTLED * after.load[0]]
    if len(stand) < 2 or len(stand) == len(later) or stand.value[-1] - before.value[-1] > scales.subset:
        return change
    settles = np.ptp(stand.value) < least + 4 * stand.std.max()
    return _advance(later, scales) if settles else change


def _gradual(signal: Signal, torn: Array, scales: Scales) -> Change | None:
    """Growth too slow to show a knee: the material tears well past the first front, or the front goes too far."""
    start = float(np.median(signal.value[signal.std < signal.std.min() + LEAST_GROWTH * scales.subset][:3]))
    is_torn = np.minimum(torn[signal.frame], signal.value) > start + _TORN_AHEAD * scales.subset
    grown = is_torn | (signal.value > start + _LONGEST_ZONE * scales.ligament + 3 * signal.std)
    if not grown[-1]:
        return None
    latest = int(np.flatnonzero(~grown).max(initial=0)) + 1
    still = np.flatnonzero(signal.value[:latest] < start + 2 * LEAST_GROWTH * scales.subset)
    earliest = int(still.max(initial=0)) + 1
    frames = np.append(signal.frame, signal.frame[-1])[[(earliest + latest) // 2, earliest, latest]]
    return Change(*map(int, frames))


def _could_be_the_notch(arc: float, path: Crack, scales: Scales) -> bool:
    """Whether paint could hide a notch up to here: one that is straight, and leaves most of the ligament."""
    notch = Crack.between(path.path[0], complex(path.at(scales.notch)))
    hidden = arc - scales.notch
    aside = abs(((complex(path.at(arc)) - notch.tip) / notch.direction).imag)
    return hidden < _LONGEST_ZONE * scales.ligament and aside < scales.subset / 2 + _STRAIGHT * hidden


def _cracked_from_the_start(signal: Signal, change: Change | None, path: Crack, scales: Scales) -> bool:
    """Whether the crack is past the clicked tip when it is first seen, and that is not the notch's true end."""
    first = signal.value[0] - 2 * signal.std[0]
    if first < scales.notch + _CLICK_ERROR * scales.subset:
        return False
    before = signal[signal.frame < change.frame] if change else signal
    stands = change is None or (len(before) > 1 and before.load[-1] > _STAND * before.load[0])
    return not (stands and _could_be_the_notch(float(before.value[:3].min()), path, scales))


def _detection(
    name: str, subject: str, signal: Signal, change: Change | None, path: Crack, scales: Scales
) -> Detection:
    reason = f"{subject} stays where it is, apart from any drift with load."
    if _cracked_from_the_start(signal, change, path, scales):
        change = Change(*[int(signal.frame[0])] * 3)
        reason = f"{subject} is already past the notch tip when it is first seen."
    elif change:
        reason = f"{subject} starts to advance, beyond any drift with load."
    return Detection.of(name, change, reason, int(signal.frame[-1]))


def by_separation(separation: Separation, scales: Scales) -> Detection:
    """The place where the jump across the traced path ends."""
    usable = separation.loading & separation.loaded  # a jump that barely shows is lost in the noise short of its end
    signal = Signal.of(separation.load, separation.front, separation.front_std, usable)
    if not len(signal):
        return Detection("separation", None, "No frame shows a jump across the notch.")
    if separation.through[signal.frame].all():
        first = Change(*[int(signal.frame[0])] * 3)
        return Detection.of("separation", first, "The jump runs through the whole field.", int(signal.frame[-1]))
    change = _advance(signal, scales) or _gradual(signal, separation.torn, scales)
    return _detection("separation", "The front of the jump", signal, change, separation.path, scales)


def by_tip(arc: Array, std: Array, separation: Separation, scales: Scales) -> Detection:
    """The tip of the Williams fit, which lies `arc` along the path in each frame."""
    signal = Signal.of(separation.load, arc, std, separation.loading)
    if not len(signal):
        return Detection("tip_advance", None, "No frame shows the field of an elastic tip.")
    return _detection("tip_advance", "The fitted tip", signal, _advance(signal, scales), separation.path, scales)


def by_both(arc: Array, std: Array, separation: Separation, scales: Scales) -> tuple[Detection, Detection]:
    """`by_tip` and `by_separation`. Where a ligament yields through, one of them may just miss the knee."""
    tip, front = by_tip(arc, std, separation, scales), by_separation(separation, scales)
    frame, lower = tip.frame or front.frame, replace(scales, bar=_CONFIRMING)
    if frame is None or (tip.frame and front.frame):
        return tip, front
    second = by_separation(separation, lower) if tip.frame else by_tip(arc, std, separation, lower)
    if second.frames is None or not second.frames[0] - 1 <= frame <= second.frames[1] + 1:
        return tip, front
    return (tip, second) if tip.frame else (second, front)
