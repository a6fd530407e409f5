"""Faults of the sequence itself: a reference under load, and a notch given backwards."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import gridded, is_usable, subset_of
from fracdic.fracture.tracking._opening import profile_along
from fracdic.fracture.tracking._path import Crack

_CLEAR_OF_NOISE = 8  # standard deviations
_CLOSES = 0.02  # of the widest opening; play in the fixture and motion in depth stay under it
_WIDER = 1.5  # a notch opens at least this much wider at its mouth than at its tip


def closure(opening: Array, noise: Array) -> float:
    """How much narrower than in the reference the notch becomes; 0 if it never clearly does."""
    widest = np.fmax.reduce(np.abs(opening), initial=0)
    closed = -opening[opening < -np.fmax(_CLEAR_OF_NOISE * noise, _CLOSES * widest)]
    return float(closed.max(initial=0))


def closing_notch(opening: Array, noise: Array, frames: Array, effect: str) -> Iterator[Caution]:
    """`opening` is the notch's, in mm, in each of `frames`."""
    if closed := closure(opening, noise):
        yield Caution(
            "reference_loaded",
            Message(
                "The notch is {closed:.2g} mm narrower in frame {frame} than in the first frame, so the first is not "
                "the unloaded one. {effect} If the unloaded photograph sorts later, rename it or list it first in "
                "{images.files}.",
                closed=closed,
                frame=int(frames[np.nanargmin(opening)]),
                effect=effect,
            ),
        )


def notch_openings(fields: Iterable[Field], notch: Crack) -> tuple[Array, Array]:
    """The median opening of the notch's first and last third in view, with a row for each field, and its noise."""
    openings, noise = [], []
    for field in fields:
        along, scatter = np.empty(0), np.nan
        if is_usable(field):
            profile = profile_along(gridded(field), notch, subset_of(field))
            along, scatter = profile.jump.real[(profile.arc <= notch.length) & np.isfinite(profile.jump)], profile.noise
        thirds = np.array_split(along, 3)
        openings.append([np.median(thirds[0]), np.median(thirds[-1])] if len(along) >= 6 else [np.nan, np.nan])
        noise.append(scatter)
    return np.reshape(openings, (-1, 2)), np.array(noise)


def is_backwards(openings: Array, noise: Array) -> bool:
    """Whether the notch opens widest at the end that is given as its tip, by the results of `notch_openings`."""
    at_mouth, at_tip = np.abs(openings).T
    backwards = at_tip > _WIDER * at_mouth + _CLEAR_OF_NOISE * noise
    return bool(backwards.any() and not (at_mouth > at_tip + _CLEAR_OF_NOISE * noise).any())


BACKWARDS = Caution(
    "notch_reversed",
    Message(
        "The notch opens widest at the end given as its tip, so its mouth and tip are swapped. They are taken the "
        "other way round; exchange {notch.mouth_px} and {notch.tip_px}."
    ),
)


def the_right_way_round(fields: Sequence[Field], notch: Crack) -> tuple[Crack, list[Caution]]:
    samples = (fields[frame] for frame in {len(fields) // 3, 2 * len(fields) // 3, len(fields) - 1})
    if is_backwards(*notch_openings(samples, notch)):
        return Crack.between(notch.tip, notch.path[0]), [BACKWARDS]
    return notch, []
