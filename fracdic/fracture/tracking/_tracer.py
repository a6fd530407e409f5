"""The crack traced from frame to frame, with no model of the material."""

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import around, gridded, is_usable, subset_of
from fracdic.fracture.tracking._opening import Front, Profile, find_front, profile_along
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._ridges import ridge_map
from fracdic.fracture.tracking._route import main_route

# Lengths are in subsets.
_START_BEHIND = 0.5  # the trace starts this far behind the notch tip, where the ridge is still at its full height
_WELL_SEEN = 0.1  # the deviation of a front that may move that start
_MOVED = 0.1  # the path is traced anew once the front has moved this far,
_OPENED = 1.15  # or the crack has opened by this factor, as it does while it runs sideways
_SHRUNK = 0.5  # a new path on which the jump ends this much sooner is a worse one
_TIP_BLUR = 0.25  # the ridge fades out over this length, where its crest says little of the direction
_SHORTEST_TURN = 1.3  # from the trace's start: the direction of a shorter crack is not known
_LONGEST_BAND = 4.0  # a longer jump is a crack, whatever its shape
_MIDWAY = 0.42  # of the opening at that start: an elastic crack has 0.7 half-way to its tip, and a hinge 0.5
_BOTH_FLANKS = 0.5  # of a ridge: with a flank unseen along more, it is the edge of a grip or of a shadow
_NEARBY = 16  # the ridges are first mapped only this far about the crack, which saves most of a large field
_RIM = 3  # a route that comes this near to the end of that map may go on beyond it


def _is_a_crack(profile: Profile, front: Front, start: float) -> bool:
    """Whether the path opens as a crack does, from `start` to the front. A shear band fades out much sooner."""
    ahead = profile.jump[(profile.arc > start) & (profile.arc < profile.traced)]
    if np.isnan(ahead).sum() > _BOTH_FLANKS * len(ahead):
        return False
    if front.through:
        return True
    length = (min(front.arc, profile.traced) - start) / profile.subset
    if not _SHORTEST_TURN < length < _LONGEST_BAND:
        return length >= _LONGEST_BAND
    known = np.isfinite(profile.jump)
    behind = np.abs(profile.jump[known & (profile.arc <= start)])
    midway = np.abs(profile.jump[known & (profile.arc > (start + front.arc) / 2)])
    return bool(midway[:1].max(initial=0) > _MIDWAY * behind[-1:].max(initial=0))


class CrackTracer:
    """Follows the crack from field to field. `path` is the main crack's line from the mouth."""

    def __init__(self, notch: Crack) -> None:
        self.path = self._notch = notch
        self._notch_length = notch.length  # less, once the jump has been seen to end sooner
        self._traced_front = self._traced_width = 0.0

    def update(self, field: Field) -> Front:
        """Bring the path up to date with the next frame, and find the front along it."""
        if not is_usable(field):
            return Front()
        subset, field = subset_of(field), gridded(field)
        profile = profile_along(field, self.path, subset)
        front, width = find_front(profile), float(np.nanmax(profile.jump.real, initial=0))
        if front.std < _WELL_SEEN * subset and not front.through:
            self._notch_length = min(self._notch_length, front.arc)
        moved = abs(front.arc - self._traced_front) > _MOVED * subset + 2 * front.std and width > self._traced_width
        if not (moved or width > _OPENED * self._traced_width or not self._traced_width):
            return front
        self._traced_width = width
        if traced := self._trace(field, subset):
            path, new_front = traced
            if new_front.through or new_front.arc > np.nan_to_num(front.arc, nan=self._traced_front) - _SHRUNK * subset:
                sure = max(new_front.arc - _TIP_BLUR * subset * (not new_front.through), path.arc_of(path.path[1]))
                self.path = path.up_to(min(sure, path.length)).aimed(subset).up_to(new_front.arc)
                front = new_front
        self._traced_front = np.nan_to_num(front.arc, nan=self._traced_front)
        return front

    def _route_in(self, field: Field, start: complex, subset: float) -> Array:
        """Points along the ridge from `start` on; none if there is no ridge."""
        ridges = ridge_map(field, subset)
        return main_route(ridges, start, self._notch.direction, subset) if ridges else np.empty(0, complex)

    def _route(self, field: Field, start: complex, subset: float) -> Array:
        """The route near the crack traced so far, or in the whole field if it may run on from there."""
        to_tip = self.path.tip - start
        centre = start + to_tip / 2
        reach = abs(to_tip) / 2 + _NEARBY * subset
        nearby = around(field, centre, reach)
        route = self._route_in(nearby, start, subset)
        ends_nearby = (np.abs(route - centre) < reach - _RIM * subset).all()
        if ends_nearby or nearby.x.shape == field.x.shape:
            return route
        return self._route_in(field, start, subset)

    def _trace(self, field: Field, subset: float) -> tuple[Crack, Front] | None:
        """If the ridge is only the blur about the tip, or a shear band, the path goes straight on."""
        notch = self._notch
        start = complex(notch.at(max(self._notch_length - _START_BEHIND * subset, self._notch_length / 2)))
        route = self._route(field, start, subset)
        if not len(route):
            return None
        path = Crack((notch.path[0], *map(complex, route)), notch.angle).aimed(subset)
        profile = profile_along(field, path, subset)
        front = find_front(profile)
        first = path.path[1]
        if _is_a_crack(profile, front, path.arc_of(first)):
            return path, front
        straight = Crack((notch.path[0], first, first + subset * notch.direction), notch.angle)
        return straight, find_front(profile_along(field, straight, subset))
