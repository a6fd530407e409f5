"""The intact frames pooled into one field, to which the shared parameters are fitted.

Before the crack grows, each point's displacement is a polynomial in the load. A regression over the frames therefore
holds all that they say of the specimen, at the cost of one pass. Its intercept takes up the noise of the reference
picture, which every field shares.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._test import Test
from fracdic.fracture.effects._yielding import SMALL_ZONE
from fracdic.fracture.ring._locate import Fitter
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

ELASTIC = 2  # the polynomial's degree: one field in the load, and one in its square for the finite rotations
YIELDING = 4
_LEAST_SEEN = 0.7  # of the key frame's points, in a frame that is pooled


def _weights(shares: Array, degree: int) -> Array:
    """Each frame's weight in the polynomial's rise from no load to a share of 1."""
    powers = np.arange(min(degree, len(np.unique(shares.round(2))) - 1) + 1)
    return np.asarray((powers > 0) @ np.linalg.pinv(shares[:, None] ** powers))


def _rigid_motion(before: Array, after: Array) -> tuple[complex, float]:
    """The shift and the turn that best take some points to their new places."""
    turn = cmath.phase(np.vdot(before - before.mean(), after - after.mean()))
    return complex(after.mean() - cmath.rect(1, turn) * before.mean()), turn


def pooled(fields: Sequence[Field], key: int, shares: Array, degree: int) -> Field:
    """The field of the `key` frame, as all the frames show it together.

    `shares` has each frame's load over the key frame's, and NaN for a frame that is to be left out. Rigid motions do
    not add, so each frame's is taken off, and their weighted sum is put back at the end.
    """
    last = fields[key]
    is_seen = last.valid
    z = (last.x + 1j * last.y)[is_seen]
    z -= z.mean()
    moved = z + (last.u + 1j * last.v)[is_seen]
    shift, turn = _rigid_motion(z, moved)
    deformation = (moved - shift) * cmath.rect(1, -turn) - z

    frames = np.flatnonzero(np.isfinite(shares))
    weights = _weights(shares[frames], degree)
    total = np.zeros(len(z), complex)
    total_shift = 0j
    total_turn = 0.0
    for frame, weight in zip(frames.tolist(), weights, strict=True):
        field = fields[frame]
        expected = z + shares[frame] * deformation
        own, own_shift, own_turn = expected, shares[frame] * shift, shares[frame] * turn
        if np.array_equal(field.x, last.x) and (valid := field.valid[is_seen]).mean() > _LEAST_SEEN:
            moved = z + (field.u + 1j * field.v)[is_seen]
            own_shift, own_turn = _rigid_motion(expected[valid], moved[valid])
            own = np.where(valid, (moved - own_shift) * cmath.rect(1, -own_turn), expected)
        total += weight * (own - z)
        total_shift += weight * own_shift
        total_turn += weight * own_turn

    w = np.full(last.x.shape, complex(np.nan, np.nan))
    w[is_seen] = (z + total) * cmath.rect(1, total_turn) + total_shift - z
    return replace(last, u=w.real, v=w.imag)


def key_frame(test: Test, track: Track, growth: Growth) -> tuple[int, float] | None:
    """The intact frame under the highest load in which a ring gives a first K, and that K.

    A distorted picture can hide the tip from the series, so a frame in which the notch is clearly open will do.
    """
    opening = np.nan_to_num(track.notch_opening)
    never_found = growth.tip_drift is None or not test.fit.free_tip
    for frame in sorted(range(1, growth.intact_frames), key=lambda frame: (opening[frame], frame), reverse=True):
        fit = track.fits[frame]
        if fit is None and never_found and track.loaded[frame] and frame not in track.flags:
            fit = Fitter.of(test).held(test.fields[frame], growth.notch)
        if fit and fit.k_i > 0:
            return frame, fit.k_i
    return None


def first_strength(test: Test, k: float, drift: float) -> float | None:
    """A yield strength to start from, if the tip has drifted or the stated one gives a zone that could show."""
    if test.material.plastic_zone_mm(k) > SMALL_ZONE * test.subset:
        return test.material.yield_strength_mpa
    return k * ROOT_MM_PER_ROOT_M / math.sqrt(2 * math.pi * drift) if drift > 0 else None  # by Irwin's correction


def pooled_field(test: Test, track: Track, growth: Growth, key: int, k: float) -> Field:
    """That of the `key` frame, whose K is about `k`."""
    is_pooled = track.loading & growth.is_intact
    is_pooled[list(track.flags)] = False
    shares = np.where(is_pooled, track.notch_opening / track.notch_opening[key], np.nan)
    shares[[0, key]] = 0.0, 1.0
    zone = replace(test.material, yield_strength_mpa=first_strength(test, k, growth.drift(key))).plastic_zone_mm(k)
    return pooled(test.fields, key, shares, YIELDING if zone > SMALL_ZONE * test.subset else ELASTIC)
