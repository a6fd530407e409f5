"""Where the correlation's subsets are cut: along the notch, and along the crack as it grows."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, Lens, Settings, Tracker
from fracdic.dic.internal import slot_along
from fracdic.fracture._fields import subset_of, thinned
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._tracer import CrackTracer

_CUT_MOVED = 0.05  # subsets; those near a cut are solved again when it moves, which less than this does not repay


def notched_tracker(
    reference: Array, notch: tuple[complex, complex] | None, settings: Settings, mask: Array, lens: Lens | None
) -> Tracker:
    """A tracker that keeps out of the notch's slot, and cuts its subsets along the notch. That is in ideal pixels."""
    if notch is None:
        return Tracker(reference, settings, mask=mask, lens=lens)
    cut = np.array([(end.real, end.imag) for end in notch])
    mouth, tip = (lens.distort(cut) if lens else cut) @ (1, 1j)
    return Tracker(reference, settings, mask=mask & ~slot_along(reference, mouth, tip), cuts=[cut], lens=lens)


class CutFinder:
    """Says where to cut the subsets as the crack grows."""

    def __init__(self, mouth: complex, tip: complex) -> None:
        self._tracer = CrackTracer(Crack.between(mouth, tip))
        self._cut = self._tracer.path

    def update(self, field: Field) -> Array | None:
        """The crack as a polyline if it has grown or turned since the last one given, else None."""
        front, subset = self._tracer.update(thinned(field)), subset_of(field)
        if math.isnan(front.arc):
            return None
        cut = self._tracer.path.up_to(front.arc + subset * front.through)
        if self._cut.distance(np.array(cut.path[1:])).max() < max(
            _CUT_MOVED * subset, 3 * front.std * (not front.through)
        ):
            return None
        self._cut = cut
        return cut.polyline
