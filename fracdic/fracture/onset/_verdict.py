"""The verdict on the onset: its frame and its range from the probability, and in words what speaks against them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.fracture._test import Test
from fracdic.fracture.onset._advance import Scales, by_separation, by_tip, may_be_a_strip
from fracdic.fracture.onset._energy import by_energy
from fracdic.fracture.onset._onset import Detection, Onset
from fracdic.fracture.tracking._track import Track

_NO_GROWTH = 0.35  # the chance, before any evidence, that a test ends before its crack grows
# The chance that a detector's signal behaves in none of the ways that its likelihood knows.
_MISLED = {"separation": 0.02, "tip_advance": 0.02, "energy": 0.01}
_PROMPT = "separation", "tip_advance"  # they watch the crack's end itself; the others need some growth to see it
_NAMES = {"tip_advance": "the fitted tip", "peak_position": "the peak mismatch", "energy": "the energy"}

_SURE = 0.9  # the chance of growth from which an onset is given; a false one would give too low a K_Ic
_OPEN = 0.05  # of the likeliest frame's probability: a frame with more is in the range
_WORTH_A_WORD = 0.05  # the chance of growth in a test that is given no onset
_SAME_FRAMES = 1  # two detectors agree if they fire within this many frames,
_SAME_LOAD = 1.05  # or within this ratio of loads
_EARLY = 0.95  # of the detected onset's frame, and so roughly of its K


def _probability(detections: Sequence[Detection], count: int) -> Array:
    """The chance of each of so many frames to be the first with growth, by Bayes's rule."""
    prior = np.concatenate([[0], np.full(count - 1, (1 - _NO_GROWTH) / (count - 1)), [_NO_GROWTH]])
    posterior = prior.copy()
    for one in detections:
        if one.likelihood is not None:
            posterior *= one.likelihood / (prior @ one.likelihood) + _MISLED[one.name]
    return np.asarray(posterior[:-1] / posterior.sum())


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


def _well_before(first: int, second: int, load: Array) -> bool:
    return second - first > _SAME_FRAMES and not load[second - 1] < _SAME_LOAD * load[first - 1]


def _dissents(one: Detection, frame: int, load: Array) -> bool:
    """A detector that needs some growth says only "by now", so it may come late."""
    assert one.frames is not None
    earliest, latest = one.frames
    return _well_before(latest, frame, load) or (one.name in _PROMPT and _well_before(frame, earliest, load))


def _disagreement(doubt: str) -> Caution:
    return Caution(
        "onset_disagreement",
        Message(
            "{doubt} Torn paint, yielding or growth below the surface can do that. Look at the figure of the onset, "
            "and set {onset.frame} if you judge otherwise.",
            doubt=doubt,
        ),
    )


def _without_growth(onset: Onset) -> tuple[str, list[Caution]]:
    fired = [one for one in onset.detections if one.frame is not None]
    silent = [one for one in onset.detections if one.frame is None and one.watched_to]
    chance = float(onset.probability.sum())
    if not fired or (chance < _WORTH_A_WORD and not any(one.name in _PROMPT for one in fired)):
        is_seen = any(one.name in _PROMPT for one in silent)
        return "The crack does not grow." if is_seen else "No crack was found, so no onset either.", []
    against = f", but not by {_listed(silent)}" if silent else " alone"
    doubt = f"A change is seen by {_listed(fired)}{against}. The chance that it is growth is {chance:.0%}."
    return "No growth is shown: the detectors disagree.", [_disagreement(doubt)]


def _with_growth(onset: Onset, load: Array) -> tuple[str, list[Caution]]:
    assert onset.frame is not None and onset.frames is not None
    frame = onset.frame
    earliest, latest = onset.frames
    dissenting = [one for one in onset.detections if one.frame and _dissents(one, frame, load)]
    agreeing = [one for one in onset.detections if one.frame and one not in dissenting]
    objecting = [one for one in onset.detections if one.name in _PROMPT and not one.frame and one.watched_to >= frame]
    verdict = f"The crack has first grown in frame {frame}"
    verdict += "." if earliest == latest else f"; frames {earliest} to {latest} are possible."
    verdict += f" It is seen by {_listed(agreeing)}." if agreeing else ""
    cautions = []
    if _well_before(earliest, latest, load):
        message = Message(
            "The crack may have first grown in any of frames {earliest} to {latest}, and the interval allows for that. "
            "A closer view of the tip would settle it. If the photographs show the crack, set {onset.frame}.",
            earliest=earliest,
            latest=latest,
        )
        cautions.append(Caution("onset_uncertain", message))
    doubts = [f"another frame is given by {_listed(dissenting)}"] if dissenting else []
    doubts += [f"no growth is seen by {_listed(objecting)}"] if objecting else []
    if doubts:
        cautions.append(_disagreement(f"The onset is taken as frame {frame}, but {', and '.join(doubts)}."))
    return verdict, cautions


def weigh(detections: Sequence[Detection], load: Array, left_out: Collection[int] = ()) -> Onset:
    """The median of the probability, if growth is likely enough; or the next frame that is not `left_out`.

    `load` is the highest so far in each frame.
    """
    probability = _probability(detections, len(load))
    if probability.sum() < _SURE:
        return Onset(None, None, "", tuple(detections), probability)
    is_open = probability > _OPEN * probability.max()
    so_far = np.cumsum(probability * is_open)
    frame = int(np.searchsorted(so_far, so_far[-1] / 2))
    earliest, *_, latest = np.flatnonzero(is_open).repeat(2).tolist()
    frame = next((later for later in range(frame, len(load)) if later not in left_out), frame)
    return Onset(frame, (earliest, max(latest, frame)), "", tuple(detections), probability)


def find_onset(test: Test, track: Track) -> Onset:
    """By the three detectors that have a vote. They need no model of the specimen."""
    tips = track.tips_along(track.path)
    click = track.path.arc_of(test.clicked_notch.tip)
    ligament = max(test.ligament, track.subset)
    scales = Scales(track.subset, test.notch.length, ligament, click, may_be_a_strip(tips, track))
    detections = by_tip(tips, track.tip_std, track, scales), by_separation(track, scales), by_energy(track)
    left_out = [frame for frame in track.flags if not track.through[frame]]
    return weigh(detections, track.load, left_out)


def settled(test: Test, onset: Onset, others: Sequence[Detection], load: Array) -> tuple[Onset, list[Caution]]:
    """The onset in words, beside detectors without a vote and after any choice by hand; and what to warn of."""
    onset = replace(onset, detections=(*others, *onset.detections))
    verdict, doubts = _with_growth(onset, load) if onset.frame else _without_growth(onset)
    if (chosen := test.onset.frame) is None:
        return replace(onset, verdict=verdict), doubts
    by_hand = replace(onset, frame=chosen, frames=(chosen, chosen), verdict=f"Set by hand to frame {chosen}. {verdict}")
    return by_hand, list(_against_hand(chosen, onset.frames, verdict))
