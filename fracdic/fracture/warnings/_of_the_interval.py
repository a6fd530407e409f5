"""What to say of an interval that is wide, or that rests on a guess."""

import math
from collections.abc import Iterator

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic.fracture.ring._doubts import UNCHECKED_RINGS

_WIDE = 0.06  # its half-width over K; beyond it, one result in ten is over 5 % wrong
_WHOLE_AMOUNTS = "unknown_preload", "load_gap", "modulus_gap", "switched_off", "out_of_plane"
_AS_STD = 0.3  # one of those widens the interval as a standard deviation of this share of it would
_WHY_WIDE = {
    "noise": "the images are noisy. Use more light, or a closer view.",
    "tip": Message(
        "the crack's length is uncertain. Measure it on the broken halves, and give {specimen.crack_length_mm}."
    ),
    "region": "K depends on which part of the field is fitted. Speckle and photograph more of the face.",
    "model": "the images leave it open whether the supports rub or the stiffness varies. Photograph more of the face.",
    "method": "the model is rough for such a test. Use a standard specimen with a load record.",
    "frame_gap": "the crack started somewhere between two frames. Photograph more often, and record the load.",
    "preload": "the first frame was under load. Take it before the load is applied.",
    "unknown_preload": "the first frame may have been under load. Add the load record.",
    "modulus": "the modulus is uncertain. Add the load record, or measure the modulus in a tensile test.",
    "unknown_stiffness": "the stiffness of this print is unknown. Add the load record.",
    "scale": "the scale is uncertain. Photograph a ruler in the plane of the face.",
    "load": "the standard's formula stands in for a model of the face. Show both edges of the specimen.",
    "load_gap": "the load and the images disagree. Check the modulus and the dimensions.",
    "modulus_gap": Message(
        "the load does not fit the stated modulus. Check it, and {material.youngs_modulus_std_mpa}."
    ),
    "switched_off": Message("a correction is switched off. Switch it on in {[corrections]}."),
    "out_of_plane": "the specimen may have moved towards the camera. Stand the camera further off.",
}


def of_the_interval(name: str, k: float, interval: tuple[float, float], shares: dict[str, float]) -> Iterator[Caution]:
    """`shares` has the size of each doubt, as a share of K."""
    low, high = interval
    if high - low > 2 * _WIDE * abs(k):
        largest = max(shares, key=lambda part: shares[part] * (_AS_STD if part in _WHOLE_AMOUNTS else 1))
        known = f"{name} is known only to lie between {low:.3g} and {high:.3g} MPa·√m, mostly because "
        yield Caution("wide_interval", known + _WHY_WIDE.get(largest, _WHY_WIDE["method"]))
    if math.isclose(shares.get("region", 0), UNCHECKED_RINGS):
        message = Message(
            "K is fitted in a ring about the tip, and too few rings of other sizes give a result to compare it with. "
            "The interval is widened for that. Try other values of {fit.inner_radius_mm} and {fit.outer_radius_mm}."
        )
        yield Caution("rings_unchecked", message)
