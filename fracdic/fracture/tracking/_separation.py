"""How far the material has come apart along the traced path, and the energy that drives it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import gridded, has_points, subset_of
from fracdic.fracture._test import Test
from fracdic.fracture.contour._contour import Contour
from fracdic.fracture.contour._integral import Energy, Integral
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.tracking import _opening
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._process_zone import by_the_photographs_if_quasi_brittle
from fracdic.fracture.tracking._track import Track

_NOTCH_STATIONS = 24
_STEADY = 0.95  # of the frames: a station that is lost in more would put a step into the opening
_NEW_SURFACE = 0.15  # the ZNSSD that a gap of about a pixel and a half adds to a subset that spans it
_OVERREACH = 0.25  # subsets: one whose centre lies this far ahead of the crack still holds some of it
_OUT_OF_SIGHT = 1.5  # subsets: a jump that is seen less far than this short of its usual end is hidden, not through


class Separation(NamedTuple):
    """One frame's share of a `Track`.

    `reach` is how far the jump is known, `visible` how far the photograph shows new surface, and `openings` are along
    the notch.
    """

    front: float = math.nan
    front_std: float = math.nan
    through: bool = False
    stretched: float = 0.0
    band: float = 0.0
    noise: float = math.nan
    reach: float = 0.0
    visible: float = math.nan
    openings: Array = np.full(_NOTCH_STATIONS, np.nan)
    integral: Integral = Integral()


def separation_in(field: Field, path: Crack, notch_length: float, contour: Contour | None = None) -> Separation:
    if not has_points(field):
        return Separation()
    field = gridded(field)
    profile = _opening.profile_along(field, path, subset_of(field))
    front = _opening.find_front(profile)
    if field.flag and not front.through:  # a specimen that has broken often looks blocked or blurred
        return Separation()
    integral = Integral()
    if contour and math.isfinite(profile.noise) and not (front.through or front.arc > contour.enclosed_mm):
        integral = contour.integral(field, _opening.displacement_noise(field, profile.subset))
    usual_znssd = float(np.median(field.znssd[field.valid][::7]))
    # Where the flanks do not match either, a grip or a shadow may spoil the subset, so it must be torn.
    level = np.where(np.isfinite(profile.jump), usual_znssd + _NEW_SURFACE, _opening.TORN_ZNSSD)
    mismatched = _opening.torn_up_to(profile, notch_length, level)
    return Separation(
        *front,
        stretched=_opening.stretched_length(profile, _opening.torn_up_to(profile, notch_length)),
        band=_opening.band_length(profile, front),
        noise=profile.noise,
        reach=float(profile.arc[np.isfinite(profile.jump)].max(initial=0)),
        visible=float(np.maximum(mismatched - _OVERREACH * profile.subset, notch_length)),
        openings=np.interp(np.linspace(0, notch_length, _NOTCH_STATIONS), profile.arc, profile.jump.real),
        integral=integral,
    )


def _notch_opening(openings: Array) -> Array:
    """The size of each row, a frame's openings along the notch, as a multiple of their mean shape."""
    known = np.isfinite(openings)
    seen = known.sum(axis=0)
    steady = known & (seen >= _STEADY * seen.max())
    known = np.where(steady.any(axis=1, keepdims=True), steady, known)
    values = np.where(known, openings, 0)
    shape = np.abs(values).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    weight = known @ shape**2
    return shape.max(initial=0) * (values @ shape) / np.where(weight > 0, weight, np.nan)


def track_of(
    test: Test, path: Crack, flags: dict[int, str], fits: list[WilliamsFit | None], frames: Sequence[Separation]
) -> Track:
    front, std, through, stretched, band, noise, reach, visible, openings, integrals = map(
        np.array, zip(*frames, strict=True)
    )
    hidden = through & (reach < reach.max() - _OUT_OF_SIGHT * test.subset)
    front = np.where(hidden, np.nan, front)
    measured = front, std, through & ~hidden, stretched, band, _notch_opening(openings), noise, Energy(*integrals.T)
    track = Track(path, test.subset, flags, fits, *measured)
    return by_the_photographs_if_quasi_brittle(track, visible, test.clicked_notch.tip)
