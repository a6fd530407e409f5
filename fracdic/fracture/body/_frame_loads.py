"""The load and K in every frame of a test, by projection onto the body."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.fracture.body._face import Face
from fracdic.fracture.body._projection import Projection, Projector
from fracdic.fracture.effects._stiffness_map import MAP
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.observations._seen_loads import as_the_track_shows
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track
from fracdic.inverse import Fit

# Standard deviations of a frame's load, as shares of the key frame's.
_AFTER_GROWTH = {False: 0.01, True: 0.03}  # each frame's own, by whether the stiffness varies along the crack's way
_SHARED = {False: 0.015, True: 0.04}  # the one that they share, by whether the body yields
_OF_THE_FALL = 0.1  # of what the load has lost since the key frame, which adds to that

# Standard deviations of the preload.
_BY_GROWTH = 0.008
_FEIGNED = {"thickness": 0.008, "yielding": 0.025}  # the solid's solve is coarse, and the law leaves no wake
_HELD_VALUES = 1.5  # a factor on the frame's own, for the errors of the shared parameters
_TELLING_GROWTH = 0.3, 2.0  # in subsets: the least, and the best


def preload_by_growth(face: Face, fit: Fit, track: Track, growth: Growth, key: int) -> tuple[float, float] | None:
    """Its mean and its standard deviation, by the old tip's field in that of a grown crack."""
    subsets = growth.extension / track.subset
    is_telling = (subsets > _TELLING_GROWTH[0]) & track.loading & ~track.through
    frame = int(np.argmin(np.where(is_telling, np.abs(subsets - _TELLING_GROWTH[1]), np.inf)))
    if not (is_telling.any() and (grown := growth.grown(frame))):
        return None
    share = track.notch_opening[frame] / track.notch_opening[key]
    if (seen := Projector(face, fit, growth.drift(key)).preload(face.test.fields[frame], share, grown)) is None:
        return None
    feigned = [error for effect, error in _FEIGNED.items() if effect in fit.effects]
    return seen[0], math.hypot(_HELD_VALUES * seen[1], _BY_GROWTH, *feigned)


def project_frames(face: Face, fit: Fit, track: Track, growth: Growth, key: int) -> tuple[dict[str, Array], SeenLoads]:
    """An array for each part of a `Projection`, and the loads for the record to be matched against."""
    shares = track.notch_opening / track.notch_opening[key]
    mode_ratio = fit.k_ii / fit.k_i
    found = [Projection(0.0, k_i=0.0, mode_ratio=mode_ratio)] + [Projection()] * (len(shares) - 1)
    projector = Projector(face, fit, growth.drift(key))
    for frame, field in enumerate(face.test.fields):
        if frame and (growth.is_intact[frame] or growth.extension[frame] >= 0) and not track.through[frame]:
            found[frame] = projector.project(field, float(shares[frame]), growth.grown(frame))
    if np.isnan(found[key].k_i):
        found[key] = Projection(1.0, k_i=1.0, mode_ratio=mode_ratio)
    frames = dict(zip(Projection._fields, np.transpose(found), strict=True))

    # Before growth K stands in for a force that the model does not know.
    is_grown = ~growth.is_intact
    load = np.where(growth.is_intact & np.isnan(frames["force"]), frames["k_i"], frames["force"])
    std = np.hypot(np.nan_to_num(frames["force_std"]), _AFTER_GROWTH[MAP in fit.effects] * is_grown)
    shared = is_grown * (_SHARED["yielding" in fit.effects] + _OF_THE_FALL * np.abs(1 - np.nan_to_num(load, nan=1)))
    seen = SeenLoads(load, std, shared, np.nan_to_num(frames["force_by_preload"]), growth.intact_frames)
    if preload := preload_by_growth(face, fit, track, growth, key):
        evidence = "The grown crack shows that the notch was already open by {:.1%} ± {:.1%}.".format(*preload)
        seen = seen._replace(preload=preload, evidence=evidence)
    return frames, as_the_track_shows(seen, track, key)
