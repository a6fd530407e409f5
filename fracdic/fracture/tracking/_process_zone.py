"""The crack in a material such as asphalt or concrete, where a long zone stretches and slips before it parts.

That zone carries a jump in displacement, as a crack does, and runs many subsets ahead of the crack. The fields alone
cannot tell the two apart. The photographs can: only where it has parted is there new surface between the flanks.
"""

from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.fracture.tracking._track import Track

_ELASTIC = 0.5  # of the early frames: with an elastic tip in so many, the jump ends where the crack does
_LONG_ZONE = 2.0  # so it does if it is never so many subsets ahead of the new surface,
_AT_THE_NOTCH = 2.0  # or if it ends within so many subsets of the notch,
_STILL = 0.3  # and stays within so many,
_RISE = 1.5  # while the notch opens by this factor
_LEAST_VISIBLE = 0.5  # subsets of new surface; less can be the blur of the notch's root
_CLEARLY_VISIBLE = 0.75


def _stands_at(notch: float, track: Track) -> bool:
    frames = np.flatnonzero(track.loaded & (track.front < notch + _AT_THE_NOTCH * track.subset))
    there = frames[np.abs(track.front[frames] - track.front[frames[:1]]) < _STILL * track.subset]
    return len(there) > 2 and track.load[there[-1]] > _RISE * track.load[there[0]]


def by_the_photographs_if_quasi_brittle(track: Track, visible: Array, clicked_tip: complex) -> Track:
    """`visible` is how far along the path each photograph shows new surface."""
    notch = np.fmin.reduce(visible)
    # A long crack looks elastic from afar, so only the frames up to the first with new surface are asked.
    has_front = np.flatnonzero(np.isfinite(track.front) & ~track.through)
    early = has_front[: 1 + np.sum(~(visible[has_front] > notch + _LEAST_VISIBLE * track.subset))]
    has_a_tip = np.isfinite(track.tip_std[early]).sum() >= _ELASTIC * len(early)
    has_no_zone = not (track.front - visible > _LONG_ZONE * track.subset)[has_front].any()
    is_elastic = len(has_front) and (has_a_tip or has_no_zone or _stands_at(notch, track))
    if is_elastic or not np.fmax.reduce(visible) - notch > _CLEARLY_VISIBLE * track.subset:
        return track
    crack = np.where(visible < notch + _LEAST_VISIBLE * track.subset, track.path.arc_of(clicked_tip), visible)
    return replace(
        track,
        fits=[None] * len(visible),
        front=np.where(track.through, track.front, crack),
        front_std=np.full(len(visible), track.subset / 4),
        stretched=np.zeros(len(visible)),
        band=np.fmax(track.front - crack, 0),
        is_photographed=True,
    )
