"""How far the material has come apart along the traced path, in every frame."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import gridded, has_points, subset_of
from fracdic.fracture.tracking._opening import find_front, profile_along, stretched_length, torn_up_to
from fracdic.fracture.tracking._path import Crack

_NOTCH_STATIONS = 24
_UNLOADED = 0.98  # of the widest opening so far; a frame below it is taken on the way down, or back up
_CLEAR_OF_NOISE = 8  # standard deviations
_OUT_OF_SIGHT = 1.5  # subsets: a jump that is seen less far than this short of its usual end is hidden, not through


@dataclass(frozen=True)
class Separation:
    """A value for each frame, NaN where it cannot be measured. Places are lengths along `path` from the mouth.

    Attributes
    ----------
    front, front_std
        Where the jump ends.
    through
        True where it runs on to the end of the field.
    torn, stretched
        Where the correlation is lost up to, and the length after that which is widely stretched.
    notch_opening, noise
        The gap at the notch's widest place in view, and its deviation. It measures the load with no material model.
    """

    path: Crack
    subset: float  # of a subset
    front: Array
    front_std: Array
    through: Array
    torn: Array
    stretched: Array
    notch_opening: Array
    noise: Array

    @property
    def load(self) -> Array:
        """The widest opening of the notch so far. Yielding follows it, and stays when the load is taken off."""
        return np.fmax.accumulate(np.fmax(self.notch_opening, 0))

    @property
    def loaded(self) -> Array:
        """True for the frames in which the notch is clearly open."""
        return self.notch_opening > _CLEAR_OF_NOISE * self.noise

    @property
    def parted(self) -> int | None:
        """The first frame from which the jump runs through for good."""
        last_whole = np.flatnonzero(np.isfinite(self.front) & ~self.through).max(initial=0)
        return next((int(frame) for frame in np.flatnonzero(self.through) if frame > last_whole), None)

    @property
    def loading(self) -> Array:
        """True for the frames at the highest load so far. Only they can tell of growth."""
        unloaded = self.notch_opening < _UNLOADED * self.load - 3 * self.noise
        return (self.load > 0) & ~unloaded


def _notch_opening(openings: Array) -> Array:
    """The size of each row, a frame's openings along the notch, as a multiple of their mean shape."""
    known = np.isfinite(openings)
    values = np.where(known, openings, 0)
    shape = np.abs(values).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    weight = known @ shape**2
    return shape.max(initial=0) * (values @ shape) / np.where(weight > 0, weight, np.nan)


class _Frame(NamedTuple):
    front: float = math.nan
    front_std: float = math.nan
    through: bool = False
    torn: float = math.nan
    stretched: float = 0.0
    noise: float = math.nan
    reach: float = 0.0  # of the stations that have a value


def _measured(field: Field, path: Crack, stations: Array, subset: float) -> tuple[_Frame, Array]:
    """One frame's values, and its openings at the notch's stations."""
    unknown = _Frame(), np.full(len(stations), np.nan)
    if not has_points(field):
        return unknown
    profile = profile_along(gridded(field), path, subset)
    front, torn = find_front(profile), torn_up_to(profile, stations[-1] - subset / 2)
    if field.flag and not front.through:  # a specimen that has broken often looks blocked or blurred
        return unknown
    reach = float(profile.arc[np.isfinite(profile.jump)].max(initial=0))
    values = _Frame(*front, torn, stretched_length(profile, torn), profile.noise, reach)
    return values, np.interp(stations, profile.arc, profile.jump.real)


def measure_separation(
    fields: Sequence[Field], path: Crack, notch_length: float, on_frame: Callable[[], None]
) -> Separation:
    """All frames are measured along one path, so that its errors cancel from one frame to the next."""
    subset, stations = subset_of(fields[0]), np.linspace(0, notch_length, _NOTCH_STATIONS)
    rows, openings = [], []
    for field in fields:
        row, opening = _measured(field, path, stations, subset)
        rows.append(row)
        openings.append(opening)
        on_frame()
    front, std, through, torn, stretched, noise, reach = map(np.array, zip(*rows, strict=True))
    hidden = through & (reach < reach.max() - _OUT_OF_SIGHT * subset)
    front = np.where(hidden, np.nan, front)
    notch_opening = _notch_opening(np.array(openings))
    return Separation(path, subset, front, std, through & ~hidden, torn, stretched, notch_opening, noise)
