"""The studied model in every frame. It is fitted to a spread of them, and follows the notch's opening between those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import has_points
from fracdic.fracture.study._study import Study
from fracdic.fracture.tracking._history import History
from fracdic.fracture.tracking._separation import Separation
from fracdic.inverse import Fit

_INTACT_FITS = 4
_GROWN_FITS = 7
_LEAST_OPENING = 0.15  # of the studied frame's; a fit under less load is mostly noise


@dataclass(frozen=True)
class Course:
    """A value for each frame, NaN where there is none.

    Attributes
    ----------
    k_i, k_ii, j
        In MPa·√m and kJ/m².
    force, force_std
        In N, as the images show it.
    approach
        The picture's change of scale.
    is_fitted
        True for the frames that the model was fitted to.
    """

    k_i: Array
    k_ii: Array
    j: Array
    force: Array
    force_std: Array
    approach: Array
    is_fitted: Array

    def at_modulus(self, stiffening: float) -> "Course":
        """The images hold each stress over the modulus. This is for a modulus so many times the stated one."""
        stresses = ("k_i", "k_ii", "j", "force", "force_std")
        return replace(self, **{name: stiffening * getattr(self, name) for name in stresses})


def _spread(frames: Array, count: int) -> list[int]:
    """At most so many of some frames, with the first and the last."""
    return np.unique(frames[np.linspace(0, len(frames) - 1, count).round().astype(int)]).tolist() if len(frames) else []


def _between(frames: list[int], values: Array, count: int, starts: int, ends: int) -> Array:
    """Values in some frames, interpolated to all those from `starts` to before `ends`."""
    every = np.arange(count)
    if not frames:
        return np.full(count, np.nan)
    return np.where((every >= starts) & (every < ends), np.interp(every, frames, values), np.nan)


def _reading(fit: Fit, share: float) -> list[float]:
    """K_I, K_II, J, the force and its standard deviation, each for a deformation of 1; and the change of scale."""
    force_std = fit.std_of(fit.near.force_rows(fit.free))
    stresses = [fit.k_i / share, fit.k_ii / share, fit.j / share**2, fit.force / share, force_std / share]
    return [*stresses, fit.values.get("approach", np.zeros(1)).item()]


def grown_frames(history: History, separation: Separation) -> Array:
    """Those with a crack that has grown and is under a rising load."""
    frames = np.flatnonzero((history.extension > 0) & separation.loading & ~separation.through)
    return frames[frames >= history.intact_frames]


def follow_course(study: Study, key: int, fields: Sequence[Field], history: History, separation: Separation) -> Course:
    """`key` is the studied frame."""
    count = len(fields)
    intact = history.intact_frames
    preload = study.fit.values.get("preload", np.zeros(1)).item()
    opening = separation.notch_opening / separation.notch_opening[key]
    share = (opening + preload) / (1 + preload)
    before = np.flatnonzero(((opening > _LEAST_OPENING) & separation.loading)[:intact])
    readings = {key: _reading(study.fit, share[key])}
    for frame in [*_spread(before, _INTACT_FITS), *_spread(grown_frames(history, separation), _GROWN_FITS)]:
        if frame == key or (field := fields[frame]).flag or not has_points(field):
            continue
        grown = history.path.up_to(history.notch.length + history.extension[frame]) if frame >= intact else None
        if fit := study.in_frame(field, grown, float(share[frame])):
            readings[frame] = _reading(fit, share[frame])
    frames = sorted(readings)
    *rows, approaches = np.transpose([readings[frame] for frame in frames])

    def in_all_frames(per_share: Array) -> Array:
        """A crack's start is a knee, which nothing is interpolated across."""
        first_grown = int(np.searchsorted(frames, intact))
        early = _between(frames[:first_grown], per_share[:first_grown], count, 0, intact)
        late = _between(frames[first_grown:], per_share[first_grown:], count, intact, frames[-1] + 1)
        return share * np.where(np.arange(count) < intact, early, late)

    k_i, k_ii, j, force, force_std = map(in_all_frames, rows)
    approach = np.interp(np.arange(count), [0, *frames], [0, *approaches])
    return Course(k_i, k_ii, j * share, force, force_std, approach, np.isin(np.arange(count), frames))
