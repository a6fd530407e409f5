"""The load in every frame as the images show it, with its errors, for the match to the load record."""

import numpy as np

from fracdic.fracture.checks._sequence import closure
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.tracking._track import Track

# Standard deviations, as shares of the key frame's load.
_UNLOADING = 0.05  # yielding and creep leave some deformation behind
_BROKEN = 0.1, 0.15  # the mean too; the crack may only have left the picture
_BY_CLOSING = 0.002  # of a preload
_BROKEN_FRAMES = 3


def as_the_track_shows(seen: SeenLoads, track: Track, key: int) -> SeenLoads:
    """With what needs no model: an unloading, a break, and a notch that closes because the first frame was loaded."""
    load, shared, by_preload = seen.load.copy(), seen.shared_std.copy(), seen.by_preload.copy()
    std = np.hypot(seen.std, _UNLOADING * (track.loaded & ~track.loading))
    if track.parted is not None:
        broken = slice(max(track.parted, seen.intact_frames), track.parted + _BROKEN_FRAMES)
        load[broken], std[broken] = _BROKEN
        by_preload[broken] = shared[broken] = 0.0
    if closed := closure(track.notch_opening, track.noise):
        evidence = f"The notch is {closed:.2g} mm narrower in frame {np.nanargmin(track.notch_opening)}."
        seen = seen._replace(preload=(closed / track.notch_opening[key], _BY_CLOSING), evidence=evidence)
    return seen._replace(load=load, std=std, shared_std=shared, by_preload=by_preload)
