"""The notch from a few photographs, with no click: where the motion parts, then the slot, then the field's own tip.

Points are x + iy, in pixels.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Settings, Tracker
from fracdic.dic.internal import extent_along, find_circles, find_edge, find_step, trace_slot
from fracdic.fracture._images import notched_tracker
from fracdic.fracture._one_field import fit_field
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.tracking._parting import Parting, find_parting
from fracdic.mechanics import Material

_FRAME_SHARES = (0.15, 0.3, 0.45, 0.7, 1.0)  # of the test. The crack has hardly grown in the first three
_EARLY = 3
_CLEAR_SHARE = 0.5  # of all parting lies on one line
_CLEAR_OPENING_PX = 1.0
_SAME_TIP = 0.15  # subsets between the tips of two frames,
_HIGHER_LOAD = 1.2  # whose K differ by this factor: then the crack stands still
_HIDDEN = 0.15  # subsets from the slot's end: the true tip is elsewhere
_UNOPENED = 0.3  # of the notch, from its mouth, without a sign of opening: it may be a hole
_NOTCH_MM = 20  # the fits need some scale, and the tip's place does not depend on it
_EDGE_REACH_PX = 24
_FIXTURE = 0.12  # of the speckled area's depth may be a roller beyond the edge
# A compact specimen's pins, as shares of its whole depth. The standards put them at 0.2, 0.22 to 0.28 aside.
_PINS = {"along": (0.1, 0.33), "aside": (0.15, 0.34), "radii": (0.05, 0.13)}


@dataclass(frozen=True)
class FoundNotch:
    """`doubt` says in words why it may be wrong, and is empty if two kinds of evidence agree."""

    mouth: complex
    tip: complex
    doubt: str = ""

    @property
    def ends(self) -> tuple[complex, complex]:
        return self.mouth, self.tip


def telling_frames(count: int) -> list[int]:
    """The frames that `find_notch` wants, after the reference."""
    return sorted({max(round(share * (count - 1)), 1) for share in _FRAME_SHARES}) if count > 1 else []


def _clearest_parting(tracker: Tracker, images: Sequence[Array]) -> Parting | None:
    """The earliest clear one, since a crack that has grown may have turned."""
    found = []
    for image in images:
        parting = find_parting(tracker.correlate(image))
        if parting and parting.share > _CLEAR_SHARE:
            found.append(parting)
            if parting.opening_px > _CLEAR_OPENING_PX:
                break
    return max(found, key=lambda parting: parting.opening_px, default=None)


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


def _standing_tip(
    tracker: Tracker, images: Sequence[Array], mouth: complex, tip: complex, subset: int
) -> complex | None:
    """The tip that the fields of two frames agree on."""
    scale, angle = _NOTCH_MM / abs(tip - mouth), math.degrees(cmath.phase(tip - mouth))
    fits = []
    for image in images:
        field = tracker.correlate(image).scaled(scale, "mm")
        try:
            fit = fit_field(field, Material(2000, 0.35), (scale * tip.real, scale * tip.imag), angle, FitSettings())
        except InputError:
            continue
        fits += [fit] if fit.converged else []
    for first, second in pairwise(fits):
        is_still = abs(second.crack.tip - first.crack.tip) < _SAME_TIP * subset * scale
        if is_still and second.k_i > _HIGHER_LOAD * first.k_i:
            return second.crack.tip / scale
    return None


def find_notch(
    reference: Array, images: Sequence[Array], mask: Array, subset: int, is_central: bool = False
) -> FoundNotch | None:
    """None if the motion parts along no one line. A central crack has its mouth at its middle."""
    settings = Settings(subset_size=subset, step=max(subset // 4, round(math.sqrt(mask.sum()) / 150)))
    parting = _clearest_parting(Tracker(reference, settings, mask=mask), images)
    if parting is None or abs(parting.end - parting.start) < subset:
        return None
    direction = (parting.end - parting.start) / abs(parting.end - parting.start)
    first, last = extent_along(mask, parting.start, direction, abs(parting.end - parting.start) / 2) or (0, subset)
    edge, _ = seen_edges(reference, mask, parting.start, parting.end)
    mouth = parting.middle if is_central else edge or parting.start + first * direction
    slot = trace_slot(reference, mouth, parting.start + last * direction, subset)
    mouth, tip = slot or (mouth, parting.end)
    tracker = notched_tracker(reference, (mouth, tip), settings, mask, None)
    standing = _standing_tip(tracker, images[:_EARLY], mouth, tip, subset)
    if standing is not None and (slot is None or abs(standing - tip) > _HIDDEN * subset):
        tip = standing
    if not is_central and ((parting.start - mouth) / (tip - mouth)).real > _UNOPENED:
        return FoundNotch(mouth, tip, "the motion parts there, but is not seen to part at the mouth")
    if slot is None and standing is None:
        return FoundNotch(mouth, tip, "the motion parts there, but neither a slot nor the field shows where it ends")
    if standing is None and not (edge or is_central):
        return FoundNotch(mouth, tip, "the motion parts there, but the notched edge is out of view")
    return FoundNotch(mouth, tip)
