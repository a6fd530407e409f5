"""What speaks against the crack that was found, and against the frames that it was found in."""

import math
from collections.abc import Iterator

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture._result import Analysis
from fracdic.fracture._solution import K_I, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._track import Track
from fracdic.fracture.warnings._of_a_fit import is_far_from_click

_FLANK_SUBSETS = 4  # radius of the half disc behind the tip that a fit needs,
_FLANK_SHARE = 0.8  # at most this share of the notch,
_FLANKS_SEEN = 0.6  # and the share of it that must show speckle
_CLEAR_OPENING = 100  # times its noise: below it the noise alone can hide an elastic tip
_LISTED_FRAMES = 10


def without_flanks(reference: Field, notch: Crack) -> str:
    """Why a ring cannot be fitted about this notch, if too little beside it shows speckle; else empty."""
    radius = min(_FLANK_SHARE * notch.length, _FLANK_SUBSETS * subset_of(reference))
    local = (reference.x + 1j * reference.y - notch.tip)[reference.valid] / notch.direction
    seen = np.sum((local.real < 0) & (np.abs(local) < radius)) * reference.step**2 / (math.pi * radius**2 / 2)
    why = f"Only {seen:.0%} of the area beside the notch shows speckle, and the fit needs both flanks."
    return why if seen < _FLANKS_SEEN else ""


def _tip_not_found(test: Test, track: Track, intact: Array) -> Caution:
    clearness = float(np.fmax.reduce(track.notch_opening[intact] / np.maximum(track.noise[intact], 1e-12), initial=0))
    cause: str = Message("The material may be far from elastic. Otherwise check {notch.mouth_px} and {notch.tip_px}.")
    if why := without_flanks(test.fields[0], test.notch):
        cause = why
    elif track.is_photographed:
        cause = "A long zone stretches ahead of the crack, so the crack is taken from the photographs."
    elif 0 < clearness < _CLEAR_OPENING:
        cause = Message(
            "The notch opens by only {clearness:.0f} times the noise, which is too little to place its tip. Use more "
            "light, a closer view or a larger {correlation.subset_size}.",
            clearness=clearness,
        )
    no_j = track.energy.objection or "no frame has one that is the same on each part of the contour"
    return Caution(
        "tip_not_found",
        Message(
            "No frame before growth shows the field of an elastic crack tip, so there is no K_Ic. {cause} Nor can J be "
            "taken on a wide contour, because {no_j}.",
            cause=cause,
            no_j=no_j,
        ),
    )


def _k_from_j(strength: float | None, zone: float) -> Caution:
    """`strength` is that of the contour's law, and `zone` the length of the zone at the tip."""
    taken = "K is K_J = √(E·J), with J from a wide contour about the notch"
    unchecked = Message(
        "Anisotropy and the camera's view are not checked. Give {[specimen]} and {[load]} to model the whole test."
    )
    if strength:
        return Caution(
            "plastic_zone",
            f"The material yields for {zone:.2g} mm ahead of the tip, from about {strength:.0f} MPa, so only J has a "
            f"meaning. {taken}. " + unchecked,
        )
    return Caution(
        "k_from_j",
        f"A process zone, a mask or noise hides the elastic field about the tip, so {taken}. " + unchecked,
    )


def _no_k_before(onset: int, k: Array) -> Caution:
    first = np.flatnonzero(k > 0)
    later = f"The first frame that has K is {first[0]}." if len(first) else "No later frame has K either."
    return Caution(
        "no_k_before_onset",
        Message(
            "No frame before frame {onset} is loaded clearly enough to give K or J, so there is no K_Ic. {later} Check "
            "{onset.frame}, or photograph the test more often.",
            onset=onset,
            later=later,
        ),
    )


def _of_the_tip(test: Test, found: Analysis) -> Iterator[Caution]:
    k, clicked = found.frames[K_I], test.clicked_notch
    if is_far_from_click(found.notch.tip, clicked.tip, test.subset, clicked.length):
        message = Message(
            "The field puts the tip {distance:.2f} mm from {notch.tip_px}, and that tip is used. Paint may hide the "
            "end of the notch; check it on the broken specimen.",
            distance=abs(found.notch.tip - clicked.tip),
        )
        yield Caution("tip_far_from_click", message)
    if found.onset.frame is None and math.isnan(k[-1]) and np.isfinite(k).any():
        message = Message(
            "K cannot be measured from frame {lost} on. If the specimen broke there, set {onset.frame} to {lost}.",
            lost=int(np.flatnonzero(np.isfinite(k))[-1]) + 1,
        )
        yield Caution("tip_lost", message)


def of_the_crack(test: Test, track: Track, solution: Solution, found: Analysis) -> Iterator[Caution]:
    onset, k, intact = found.onset.frame, found.frames[K_I], solution.growth.is_intact
    shows_load = track.loaded[intact].any() or any(track.fits[: found.intact_frames])
    is_never_loaded = np.isfinite(track.notch_opening).any() and not shows_load
    if onset and is_never_loaded and not test.onset.frame:
        yield Caution(
            "no_intact_frame",
            f"The crack has already grown in frame {onset}, and no loaded frame comes before it, so there is no K_Ic. "
            "The extension counts from the notch tip as it was given. Photograph the test from before the first load, "
            "and more often.",
        )
    elif onset and not found.toughness and (found.tip_found or is_never_loaded):
        yield _no_k_before(onset, k)
    elif not found.tip_found:
        yield _tip_not_found(test, track, intact)
    elif solution.method == "j_integral" and solution.columns:
        yield _k_from_j(track.energy.strength, float(found.frames["yielded_zone_mm"][found.key_frame]))
    else:
        yield from _of_the_tip(test, found)


def of_the_frames(found: Analysis) -> Iterator[Caution]:
    if found.toughness and (onset := found.onset.frame) and found.key_frame < onset - 1:
        yield Caution(
            "frames_missing_at_onset",
            f"Frame {onset - 1}, the last before growth, has no K. K_Ic is carried on from frame {found.key_frame}.",
        )
    if flags := found.flags:
        listed = ", ".join(f"{frame} ({why})" for frame, why in list(flags.items())[:_LISTED_FRAMES])
        more = " …" * (len(flags) > _LISTED_FRAMES)
        yield Caution("bad_frames", f"{len(flags)} frame(s) were left out: {listed}{more}.")
