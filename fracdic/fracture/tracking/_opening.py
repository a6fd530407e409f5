"""The opening along a path, and where it ends."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._bilinear import Bilinear
from fracdic.fracture.observations._noise import noise_from_differences
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._ridges import lost_correlation

# Lengths are in subsets.
_STATIONS_PER_SUBSET = 6
_PROBES = np.arange(0.7, 4, 1 / 6)  # from the path: the subsets there do not reach the crack
_PROBES_USED = 7  # the nearest that have a value; a wide notch or a damaged flank pushes them out
_NOISE_GAIN = 2.5  # noise of a jump over that of a displacement: two flanks, each extrapolated
_NOISE_POINTS = 1500  # enough to give the noise to about 2 %

# The probes blur the jump, so it fades out where it should end. The front is found where the jump has fallen to a
# share of that one subset behind, which holds at any load. For an opening that goes as √r the tip is a little further.
_SHARE = 0.36
_SHARE_SLOPE = 0.55  # its fall in each subset there
_TIP_AHEAD = 0.2
_LEAST_JUMP = 8  # standard deviations of noise, one subset behind the front; the front is then known to 1/4 subset
_FAINTEST = 0.02  # of the widest jump; less is the strain ahead of the tip
_WIDE = 0.1  # of the widest jump: what must be left after a fall for the crack to run through
_PAST_A_BEND = 0.2  # and for it to go on and taper out; a band of shear ahead of a blunt tip carries less
_LONGEST_SHUT = 2  # of a crack's stretches that show no jump, as under paint
TORN_ZNSSD = 0.5  # a subset with a quarter of its pixels on the far flank, as at the tip; also the thesis's level
_SPECKLE = 0.1  # a gap as wide as a speckle ruins the correlation of a subset that spans it

# Crack or strain. A crack's opening is all within a subset's blur, and its flanks are slack. Strain goes on outside the
# blur. The measure is what the flanks stretch over one subset, as a share of the jump: 0.4 at an elastic tip.
_STILL_CRACK = 0.7
_ONLY_STRAIN = 1.5


@dataclass(frozen=True)
class Profile:
    """Values at stations `arc` along a path from its mouth; NaN where a flank has too few good points.

    `jump` holds the opening in its real part and the sliding in its imaginary part, and `noise` is its deviation.
    """

    arc: Array
    jump: Array
    strain: Array  # of the flanks: their stretch across the path, with their shear
    znssd: Array  # of subsets that span the path
    noise: float
    subset: float
    traced: float  # the path's own length; the stations after it lie on its straight continuation


class Front(NamedTuple):
    """Where the jump ends, as a length from the mouth. A yielded zone carries a jump too, and lies behind it."""

    arc: float = math.nan
    std: float = math.nan
    through: bool = False  # the jump runs on to the end of the field, so the front is there or beyond


def _flank(offsets: Array, w: Array) -> tuple[Array, Array]:
    """For each row of probes, the displacement that a straight line through them has at offset 0, and its slope."""
    known = np.isfinite(w)
    known &= np.cumsum(known, axis=-1) <= _PROBES_USED
    count = known.sum(axis=-1)
    count = np.where(count >= 3, count, np.nan)
    w = np.where(known, w, 0)
    middle = np.vecdot(known, offsets) / count
    arm = known * (offsets - middle[..., None])
    slope = np.vecdot(arm, w) * (1 / np.vecdot(arm, arm))
    return w.sum(axis=-1) * (1 / count) - slope * middle, slope


def displacement_noise(field: Field, subset: float) -> float:
    """The deviation of u or v, from third differences between separate subsets, which smooth strain hardly enters."""
    stride = max(1, round(0.8 * subset / field.step))
    parts = np.array([field.u[::stride, ::stride], field.v[::stride, ::stride]])
    every = max(parts[0].size // _NOISE_POINTS, 1)  # a sample of a large field's rows and columns is enough
    down_columns = np.diff(parts[:, :, ::every], 3, axis=1)
    along_rows = np.diff(parts[:, ::every], 3, axis=2)
    differences = np.concatenate([down_columns.ravel(), along_rows.ravel()])
    differences = np.abs(differences[np.isfinite(differences)])
    return noise_from_differences(differences, 3) if len(differences) else math.nan


def jump_along(field: Field, path: Crack, subset: float) -> tuple[Array, Array, Array]:
    """Stations along a path as far as a field's grid goes, the jump there, and the flanks' strain across the path."""
    corners = np.array([field.x[i, j] + 1j * field.y[i, j] for i in (0, -1) for j in (0, -1)])
    ahead = max(float(((corners - path.tip) / path.direction).real.max()), 0.0)
    arc = np.arange(0, path.length + ahead, subset / _STATIONS_PER_SUBSET)
    z = path.at(arc)
    normal = 1j * np.exp(1j * np.angle(path.at(arc + subset / 2) - path.at(arc - subset / 2)))
    offsets = np.array([[_PROBES], [-_PROBES]]) * subset  # by flank, station and probe
    at_probes = Bilinear(field, z[:, None] + offsets * normal[:, None])
    (right, left), (right_slope, left_slope) = _flank(offsets, at_probes(field.u) + 1j * at_probes(field.v))
    turned = normal + (right_slope + left_slope) / 2
    stretch = (np.abs(normal + right_slope) + np.abs(normal + left_slope)) / 2 - 1
    along = -1j * normal + np.gradient((right + left) / 2, subset / _STATIONS_PER_SUBSET)
    shear = np.nan_to_num((turned * along.conj()).real)
    return arc, (right - left) * np.exp(-1j * np.angle(turned)), np.hypot(np.maximum(stretch, 0), shear)


def profile_along(field: Field, path: Crack, subset: float) -> Profile:
    arc, jump, strain = jump_along(field, path, subset)
    on_path = Bilinear(field, path.at(arc))
    znssd = on_path.between(lost_correlation(field[np.divmod(on_path.corners, field.x.shape[1])]))
    return Profile(arc, jump, strain, znssd, _NOISE_GAIN * displacement_noise(field, subset), subset, path.length)


def _crack_share(profile: Profile) -> Array:
    """At each station, from 1 where a crack explains the jump to 0 where strain does."""
    stretch = profile.strain * profile.subset / (np.abs(profile.jump) + 2 * profile.noise + 1e-12)
    return np.clip((_ONLY_STRAIN - stretch) / (_ONLY_STRAIN - _STILL_CRACK), 0, 1)


def find_front(profile: Profile) -> Front:
    """Where the crack's part of the jump ends."""
    return _end_of_jump(replace(profile, jump=profile.jump * _crack_share(profile)))


def band_length(profile: Profile, front: Front) -> float:
    """How far past the front's blur the strain stays concentrated enough to show as a jump."""
    ahead = (profile.arc > front.arc + profile.subset) & np.isfinite(profile.jump)
    least = max(_LEAST_JUMP * profile.noise, _FAINTEST * np.nanmax(profile.jump.real, initial=0))
    ends = np.flatnonzero(profile.jump.real[ahead] < least)
    return float(profile.arc[ahead][ends[0]] - front.arc) if len(ends) and ends[0] else 0.0


def _end_of_jump(profile: Profile) -> Front:
    """Where the jump ends. At a fork it falls and goes on, so the last end on the traced path counts."""
    known, lag, subset = np.isfinite(profile.jump), _STATIONS_PER_SUBSET, profile.subset
    stations = np.flatnonzero(known)
    if len(stations) <= lag + 1:
        return Front()
    arc = profile.arc[stations[0] : stations[-1] + 1]
    jump = scipy.ndimage.uniform_filter1d(np.interp(arc, profile.arc[known], profile.jump[known]), 3, mode="nearest")
    least = max(_LEAST_JUMP * profile.noise, _FAINTEST * np.abs(jump).max(), 1e-9 * subset)
    is_open = (np.abs(jump) > least) & (jump.real > -0.5 * np.abs(jump.imag))
    share = (jump[lag:] / np.where(is_open, jump, 1)[:-lag]).real
    arc, behind, open_behind = arc[lag:], np.abs(jump[:-lag]), is_open[:-lag]
    falls = np.flatnonzero(open_behind[:-1] & open_behind[1:] & (share[:-1] >= _SHARE) & (share[1:] < _SHARE))
    stays_wide = not len(falls) or np.abs(jump[falls[0] + lag :]).min() > _WIDE * np.abs(jump).max()
    if is_open[np.argmax(is_open) :].all() and share[-1] >= _SHARE and stays_wide:
        return Front(float(arc[-1]), subset / _STATIONS_PER_SUBSET, through=True)
    # A fall beyond the traced path is the crack's only if the jump leads up to it.
    shut_so_far = np.cumsum(~open_behind & (arc > profile.traced))
    falls = falls[shut_so_far[falls] < _LONGEST_SHUT * lag]
    if not len(falls):
        return Front()
    on_path = falls[arc[falls] < profile.traced + subset / 2]
    last = on_path[-1] if len(on_path) else falls[0]
    further = np.flatnonzero(is_open[lag:] & (arc > arc[last] + subset) & (arc < profile.traced + subset))
    widest_further = np.abs(jump[lag:][further]).max(initial=0)
    if profile.traced > arc[last] + 2 * subset and widest_further > _PAST_A_BEND * np.abs(jump).max():
        return Front(float(arc[further[-1]]), subset / 4)  # that fall was at a bend, and the jump tapers out
    front = float(np.interp(_SHARE, share[[last + 1, last]], arc[[last + 1, last]]))
    from_noise = subset * profile.noise / behind[last] / _SHARE_SLOPE
    unseen = max(np.abs(profile.arc[known] - place).min() for place in (front, front - subset))
    return Front(front + _TIP_AHEAD * subset, math.hypot(from_noise, max(unseen - subset / _STATIONS_PER_SUBSET, 0)))


def torn_up_to(profile: Profile, notch_length: float, level: Array | float = TORN_ZNSSD) -> float:
    """The length from the mouth up to which subsets that span the path have a ZNSSD over `level`; NaN if unknown.

    The search starts half a subset behind the notch tip, and gives that place if nothing past it is torn.
    """
    start = notch_length - profile.subset / 2
    ahead = (profile.arc > start) & np.isfinite(profile.znssd)
    if not ahead.any():
        return math.nan
    arc, excess = profile.arc[ahead], (profile.znssd - level)[ahead]
    # The notch is open even where a coarse grid's subsets lie beside it and correlate, so those are ignored.
    counted = np.where(arc < notch_length, np.maximum(excess, 0), excess)
    # The stretch from the start with the most excess, so that a dip within the crack does not end it.
    total = np.cumsum(counted)
    last = int(np.argmax(total))
    if total[last] <= 0:
        return start
    return float(arc[last] if last + 1 == len(arc) else np.interp(0, excess[[last + 1, last]], arc[[last + 1, last]]))


def stretched_length(profile: Profile, torn: float) -> float:
    """The length past `torn` whose jump is wider than a speckle, yet correlates. It has stretched, and not parted."""
    ahead = (profile.arc > torn) & np.isfinite(profile.jump)
    narrow = np.flatnonzero(np.abs(profile.jump[ahead]) < _SPECKLE * profile.subset)
    return float(profile.arc[ahead][narrow[0]] - profile.arc[ahead][0]) if len(narrow) else 0.0
