"""The notch from a few photographs, with no click: where the motion parts, then the slot, then the field's own tip.

Points are x + iy, in pixels.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Field, Settings, Tracker
from fracdic.dic.internal import extent_along, find_circles, find_edge, find_step, one_piece, trace_slot
from fracdic.fracture._one_field import fit_field
from fracdic.fracture._settings import FitSettings
from fracdic.fracture.tracking._cuts import notched_tracker
from fracdic.fracture.tracking._parting import Parting, find_parting
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._tracer import CrackTracer
from fracdic.mechanics import Material

_FRAME_SHARES = (0.15, 0.3, 0.45, 0.7, 1.0)  # of the test. The crack has hardly grown in the first three
_EARLY = 3
_CLEAR_SHARE = 0.5  # of all parting lies on one line
_CLEAR_OPENING_PX = 1.0
_SAME_TIP = 0.15  # subsets between the tips of two frames,
_HIGHER_LOAD = 1.2  # whose K differ by this factor: then the crack stands still
_HIDDEN = 0.15  # subsets from the slot's end: the true tip is elsewhere
_SAME_END = 0.3  # subsets between the end of the jump and a tip that it confirms,
_NEAR_END = 1.5  # or at most this many, if a zone or some growth lies between
_BESIDE = 0.5  # subsets between a slot and the line of parting
_UNOPENED = 0.3  # of the notch, from its mouth, without a sign of opening: it may be a hole
_NOTCH_MM = 20  # the fits need some scale, and the tip's place does not depend on it
_EDGE_REACH_PX = 24
_FIXTURE = 0.12  # of the speckled area's depth may be a roller beyond the edge
# A compact specimen's pins, as shares of its whole depth. The standards put them at 0.2, 0.22 to 0.28 aside.
_PINS = {"along": (0.1, 0.33), "aside": (0.15, 0.34), "radii": (0.05, 0.13)}


@dataclass(frozen=True)
class FoundNotch:
    """A notch that was found without a click.

    `doubt` says in words why it may be wrong, and is empty if two kinds of evidence agree.

    `piece` is the speckled area without grips, rollers and the background.
    """

    mouth: complex
    tip: complex
    piece: Array = field(repr=False, compare=False)
    doubt: str = ""

    @property
    def ends(self) -> tuple[complex, complex]:
        return self.mouth, self.tip


def telling_frames(count: int) -> list[int]:
    """The frames that `find_notch` wants, after the reference."""
    return sorted({max(round(share * (count - 1)), 1) for share in _FRAME_SHARES}) if count > 1 else []


def _clearest_parting(tracker: Tracker, images: Sequence[Array]) -> tuple[Parting, Field] | None:
    """The earliest clear one, since a crack that has grown may have turned; and the field that shows it."""
    found = []
    for image in images:
        seen = tracker.correlate(image)
        parting = find_parting(seen)
        if parting and parting.share > _CLEAR_SHARE:
            found.append((parting, seen))
            if parting.opening_px > _CLEAR_OPENING_PX:
                break
    return max(found, key=lambda pair: pair[0].opening_px, default=None)


def seen_edges(grey: Array, mask: Array, mouth: complex, tip: complex) -> tuple[complex | None, complex | None]:
    """Where the notch's line meets the notched edge and the far one; None for an edge that is out of view."""
    direction = (tip - mouth) / abs(tip - mouth)
    extent = extent_along(mask, mouth, direction, max(60, abs(tip - mouth) / 4))
    if extent is None:
        return None, None
    ends = []
    for depth, inward in zip(extent, (direction, -direction), strict=True):
        rough = grey, mouth + depth * direction, inward
        edge = find_edge(*rough, _EDGE_REACH_PX) or find_step(*rough, round(_FIXTURE * (extent[1] - extent[0])))
        ends.append(
            edge and mouth + direction * ((edge.point - mouth) / edge.inward).real / (direction / edge.inward).real
        )
    return ends[0], ends[1]


def load_line(grey: Array, near: complex, far: complex) -> complex | None:
    """Where the line between a compact specimen's pins crosses the notch's; None if no pins or holes show."""
    share = find_circles(grey, near, far, **_PINS)
    return None if share is None else near + share * (far - near)


def _standing_tip(fields: Sequence[Field], mouth: complex, tip: complex, subset: int) -> complex | None:
    """The tip that the fits of two frames agree on."""
    scale = _NOTCH_MM / abs(tip - mouth)
    angle = math.degrees(cmath.phase(tip - mouth))
    start = scale * tip.real, scale * tip.imag
    fits = []
    for one in fields:
        try:
            fit = fit_field(one.scaled(scale, "mm"), Material(2000, 0.35), start, angle, FitSettings())
        except InputError:
            continue
        fits += [fit] if fit.converged else []
    for first, second in pairwise(fits):
        is_still = abs(second.crack.tip - first.crack.tip) < _SAME_TIP * subset * scale
        if is_still and second.k_i > _HIGHER_LOAD * first.k_i:
            return second.crack.tip / scale
    return None


def _ends_of_the_jump(fields: Sequence[Field], mouth: complex, tip: complex) -> list[complex]:
    """In each field that shows one. They need no elastic material."""
    tracer = CrackTracer(Crack.between(mouth, tip))
    fronts = ((tracer.update(one), tracer.path) for one in fields)
    return [complex(path.at(front.arc)) for front, path in fronts if math.isfinite(front.arc) and not front.through]


def _shows(mask: Array, point: complex) -> bool:
    """False in a side groove, which hides where the jump ends."""
    row, column = np.clip([round(point.imag), round(point.real)], 0, np.array(mask.shape) - 1)
    return bool(mask[row, column])


def find_notch(
    reference: Array, images: Sequence[Array], mask: Array, subset: int, is_central: bool = False
) -> FoundNotch | None:
    """None if the motion parts along no one line. A central crack has its mouth at its middle."""
    settings = Settings(subset_size=subset, step=max(subset // 4, round(math.sqrt(mask.sum()) / 150)))
    if (clearest := _clearest_parting(Tracker(reference, settings, mask=mask), images)) is None:
        return None
    parting, loaded = clearest
    if abs(parting.end - parting.start) < subset:
        return None

    # The notch starts at the edge of the piece that it parts.
    piece = one_piece(reference, loaded, mask, parting.end)
    direction = (parting.end - parting.start) / abs(parting.end - parting.start)
    first, last = extent_along(piece, parting.start, direction, abs(parting.end - parting.start) / 2) or (0, subset)
    edge, _ = seen_edges(reference, piece, parting.start, parting.end)
    mouth = parting.middle if is_central else edge or parting.start + first * direction
    slot = trace_slot(reference, mouth, parting.start + last * direction, subset)
    if slot and not is_central and abs(((slot[0] - mouth) / direction).imag) > _BESIDE * subset:
        slot = None  # a chance lane in the speckle
    mouth, rough = slot or (mouth, parting.end)

    # Its tip is the fitted one, or else the slot's end. It is sure only if the jump ends there too.
    tracker = notched_tracker(reference, (mouth, rough), settings, piece, None)
    early = [tracker.correlate(image) for image in images[:_EARLY]]
    standing = _standing_tip(early, mouth, rough, subset)
    tips = [rough] if slot else []
    if standing is not None and (slot is None or abs(standing - rough) > _HIDDEN * subset):
        tips.insert(0, standing)
    ends = _ends_of_the_jump(early, mouth, rough)
    is_steady = len(ends) > 1 and abs(ends[0] - ends[-1]) < _SAME_TIP * subset and _shows(piece, ends[0])
    if is_steady and standing is not None and abs(standing - ends[0]) < _NEAR_END * subset:
        tips.append(ends[0])  # the series is biased in a slender or layered specimen
    misses = {tip: min((abs(end - tip) / subset for end in ends), default=math.inf) for tip in tips}
    confirmed = [tip for reach in (_SAME_END, _NEAR_END) for tip in tips if misses[tip] < reach]
    tip = (*confirmed, *tips, *ends, rough)[0]
    doubt = ""
    if not is_central and ((parting.start - mouth) / (tip - mouth)).real > _UNOPENED:
        doubt = "is not seen to part at the mouth"
    elif not tips:
        doubt = "its end cannot be seen"
    elif not confirmed:
        doubt = "its opening does not end at the proposed tip"
    elif standing is None and not (edge or is_central):
        doubt = "the notched edge is out of view"
    return FoundNotch(mouth, tip, piece, doubt and f"the specimen opens there, but {doubt}")
