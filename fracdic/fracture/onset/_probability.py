"""The detectors' evidence as one probability. Arrays have an entry for each frame, and a last one for no growth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._detection import Detection

_NO_GROWTH = 0.35  # the chance, before any evidence, that a test ends before its crack grows

# The chance that a detector's signal behaves in none of the ways that its likelihood knows.
_MISLED = {"separation": 0.02, "tip_advance": 0.02, "energy": 0.01}


class _Habits(NamedTuple):
    """How a detector that gives only a frame errs, as chances."""

    false_alarm: float  # it fires when the crack does not grow
    late: float  # it fires well after the onset
    miss: float  # it never fires, though the crack grows


_HABITS = {
    "compliance": _Habits(false_alarm=0.1, late=0.5, miss=0.4),
    "opening": _Habits(false_alarm=0.4, late=0.7, miss=0.8),
    "correlation": _Habits(false_alarm=0.6, late=0.9, miss=0.8),
    "peak_position": _Habits(false_alarm=0.6, late=0.9, miss=0.8),
}
_ERRORS = 0.5, 0.3  # the standard deviation of such a frame, when it is late and when it is early
_FINEST = 1 / 60  # of the test: in a long one, those errors count in this and not in frames


def _fired(one: Detection, habits: _Habits, count: int) -> Array:
    """The probability of the detector's frame, given each frame as the true one."""
    assert one.frame is not None and one.frames is not None
    frames = np.arange(count + 1)
    step = max(_FINEST * count, 1)
    # The range's ends lie two standard deviations from the frame.
    before = np.hypot((one.frame - one.frames[0]) / 2, _ERRORS[0] * step)
    after = np.hypot((one.frames[1] - one.frame) / 2, _ERRORS[1] * step)
    near = np.exp(-(((frames - one.frame) / np.where(frames < one.frame, before, after)) ** 2) / 2) * (frames < count)
    on_time = (1 - habits.late) * near / near.sum()
    delayed = habits.late * (frames <= one.frame) / count
    return np.asarray((1 - habits.false_alarm) * (on_time + delayed) + habits.false_alarm / count)


def _likelihood(one: Detection, prior: Array) -> Array:
    count = len(prior) - 1
    if not one.watched_to:
        return np.ones(count + 1)
    if one.likelihood is not None:
        return np.asarray(one.likelihood / (prior @ one.likelihood) + _MISLED[one.name])
    if one.frame is None:
        return np.where(np.arange(count + 1) < one.watched_to, _HABITS[one.name].miss, 1.0)
    return _fired(one, _HABITS[one.name], count)


def onset_probability(detections: Sequence[Detection], count: int) -> Array:
    """The chance of each of so many frames to be the first with growth, by Bayes's rule."""
    prior = np.concatenate([[0], np.full(count - 1, (1 - _NO_GROWTH) / (count - 1)), [_NO_GROWTH]])
    posterior = prior * np.prod([_likelihood(one, prior) for one in detections], axis=0)
    return np.asarray(posterior / posterior.sum())
