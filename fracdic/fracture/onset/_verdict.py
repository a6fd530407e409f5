"""The verdict on the onset: a weighted vote of the detectors, first on whether the crack grows and then on when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Array
from fracdic.fracture.onset._detection import Detection

# The first two watch the crack's end itself. The others need some growth before they see it, and yielding, creep or
# torn paint can move them. No weight is as much as that of the rest.
_WEIGHTS = {"separation": 3, "tip_advance": 3, "compliance": 2, "correlation": 1, "opening": 1, "peak_position": 1}
_PROMPT = ("separation", "tip_advance")
_NAMES = {"tip_advance": "the fitted tip", "peak_position": "the peak mismatch"}

_SAME_FRAMES = 1  # two detectors agree if they fire within this many frames,
_SAME_LOAD = 1.05  # or within this ratio of loads
_EARLY = 0.95  # of the detected onset's frame, and so roughly of its K


@dataclass(frozen=True, kw_only=True)
class OnsetSettings:
    """
    Attributes
    ----------
    frame
        The first frame in which the crack has grown, set by hand.
    znssd_threshold
        Makes the two correlation detectors fire at this level, as in the thesis (0.5). By default they fire when
        the ZNSSD leaves its trend with K.
    window
        Frames about the onset that the thesis's mean K takes.
    """

    frame: int | None = None
    znssd_threshold: float | None = None
    window: int = 10

    def __post_init__(self) -> None:
        if self.frame is not None and self.frame < 2:
            raise InputError(f"frame must be 2 or more, so that a loaded frame comes before it, not {self.frame}.")
        if self.znssd_threshold is not None and not 0 < self.znssd_threshold < 2:
            raise InputError(f"znssd_threshold must be between 0 and 2, not {self.znssd_threshold}.")
        if self.window < 1:
            raise InputError(f"window must be at least 1, not {self.window}.")


@dataclass(frozen=True)
class Onset:
    """The first frame in which the crack has grown, or None; `frames` is the range that the data allow."""

    frame: int | None
    frames: tuple[int, int] | None
    verdict: str
    detections: tuple[Detection, ...]


def _against_hand(chosen: int, found: tuple[int, int] | None, verdict: str) -> Iterator[Caution]:
    if found is None:
        effect = "nothing confirms that K_Ic is a toughness"
    elif chosen > found[1]:
        effect = "K_Ic is from a frame in which the tip has already moved"
    elif chosen < _EARLY * found[0]:
        effect = "K_Ic may be low"
    else:
        return
    yield Caution("onset_by_hand", f"The onset is set to frame {chosen}, so {effect}. {verdict}")


def _listed(detections: Sequence[Detection]) -> str:
    names = [_NAMES.get(one.name, f"the {one.name}") for one in detections]
    parts = [f"{name} (frame {one.frame})" if one.frame else name for name, one in zip(names, detections, strict=True)]
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _weight(detections: Sequence[Detection]) -> int:
    return sum(_WEIGHTS[one.name] for one in detections)


def _median_frame(detections: Sequence[Detection]) -> int:
    """The weighted median; of two, the earlier."""
    votes = sorted(one.frame or 0 for one in detections for _ in range(_WEIGHTS[one.name]))
    return votes[(len(votes) - 1) // 2]


def _when(fired: Sequence[Detection]) -> int:
    """A detector that needs some growth says only "by now", so it has no vote if it is later than the prompt ones."""
    latest = max((one.frame or 0 for one in fired if one.name in _PROMPT), default=np.inf)
    return _median_frame([one for one in fired if (one.frame or 0) <= latest])


def _well_before(first: int, second: int, load: Array) -> bool:
    return second - first > _SAME_FRAMES and not load[second - 1] < _SAME_LOAD * load[first - 1]


def _dissents(one: Detection, frame: int, load: Array) -> bool:
    assert one.frames is not None
    earliest, latest = one.frames
    return _well_before(latest, frame, load) or (one.name in _PROMPT and _well_before(frame, earliest, load))


def weigh(detections: Sequence[Detection], load: Array, far: bool) -> tuple[Onset, str]:
    """The onset, and any disagreement in words.

    `load` is a measure of the highest load so far in each frame. `far` says that the crack's end has moved so far that
    every detector should have noticed.
    """
    fired = [one for one in detections if one.frame is not None]
    watching = [one for one in detections if one.watched_to]
    if not fired:
        seen = any(one.name in _PROMPT for one in watching)
        verdict = "The crack does not grow." if seen else "No crack was found, so no onset either."
        return Onset(None, None, verdict, tuple(detections)), ""
    frame = _when(fired)
    silent = [one for one in watching if one.frame is None and one.watched_to > frame - (one.name in _PROMPT)]
    # The silence of a slow detector counts only once the crack has passed its probes, or to break a tie.
    objecting = silent if far or any(one.name in _PROMPT for one in silent) else []
    if _weight(fired) < max(_weight(objecting), 2):
        against = f", but not by {_listed(objecting)}" if objecting else " alone"
        doubt = f"Growth is seen by {_listed(fired)}{against}, so no onset is given."
        return Onset(None, None, "No growth is shown: the detectors disagree.", tuple(detections)), doubt
    dissenting = [one for one in fired if _dissents(one, frame, load)]
    agreeing = [one for one in fired if one not in dissenting]
    deciding = [one for one in fired if one.name in _PROMPT] or agreeing
    limits = [frame, *(limit for one in (*deciding, *dissenting) for limit in one.frames or ())]
    verdict = f"The crack has first grown in frame {frame}. It is seen by {_listed(agreeing)}."
    doubts = [f"another frame is given by {_listed(dissenting)}"] if dissenting else []
    if objecting and (any(one.name in _PROMPT for one in objecting) or _weight(objecting) >= _weight(fired) / 2):
        doubts.append(f"no growth is seen by {_listed(objecting)}")
        limits.append(max(one.watched_to for one in objecting))
    doubt = f"The onset is taken as frame {frame}, but {', and '.join(doubts)}. The interval allows for that."
    return Onset(frame, (min(limits), max(limits)), verdict, tuple(detections)), doubt if doubts else ""


def settle(onset: Onset, doubt: str, settings: OnsetSettings) -> tuple[Onset, list[Caution]]:
    """The onset after any choice by hand, and what to warn of."""
    if (chosen := settings.frame) is not None:
        verdict = f"Set by hand to frame {chosen}. {onset.verdict}"
        by_hand = Onset(chosen, (chosen, chosen), verdict, onset.detections)
        return by_hand, list(_against_hand(chosen, onset.frames, onset.verdict))
    advice = (
        " Torn paint, yielding or growth below the surface can do that. Look at onset.png, and set onset.frame if you "
        "judge otherwise."
    )
    return onset, [Caution("onset_disagreement", doubt + advice)] if doubt else []
