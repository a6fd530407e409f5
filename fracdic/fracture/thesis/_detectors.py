"""The onset detectors of Lenti's thesis, with their probes placed from the notch tip and the crack's path."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import around, subset_of
from fracdic.fracture.checks._gauges import extension, normal_strain, probe_radius
from fracdic.fracture.onset._onset import Detection
from fracdic.fracture.onset._signal import Signal
from fracdic.fracture.thesis._trend import leaves_its_trend
from fracdic.fracture.tracking._growth import LEAST_KINK
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._track import Track

THESIS_ZNSSD = 0.5
_LEAST_RISE = 0.02  # of the ZNSSD
_ZNSSD_SCATTER = 0.1  # as a share: it changes in steps, each time that the cut moves
_LEAST_OPENING = 0.04  # rise of the opening beside the tip over the notch's, as a share
_LEAST_OPENING_RATE = 0.2  # the same for each unit of the load's logarithm; growth gives about 0.5
_PAST_PEAK = 0.8  # of the highest strain; a last value under this shows that there was a peak

# The probes, in subsets. The gauge's ends lie one subset to each side of the notch tip.
_AREA_RADIUS = 1 / 7
_GAUGE_RADIUS = 1 / 3
_STRAIN_RADIUS = 1 / 2
_AHEAD = 0.3  # the peak is sought from this far ahead of the tip, clear of the notch's flanks,
_REACH = 3  # up to this radius
AREAS = (0.5, 1.0, 1.5)  # subsets ahead of the notch tip; nearer ones would feel the notch merely opening


class Reading(NamedTuple):
    """What the probes show in one frame."""

    znssd_area_1: float = math.nan
    znssd_area_2: float = math.nan
    znssd_area_3: float = math.nan
    opening_mm: float = math.nan
    opening_strain: float = math.nan
    peak_znssd: float = math.nan
    peak_radius_mm: float = math.nan
    peak_angle_deg: float = math.nan
    median_znssd: float = math.nan


def area_centres(notch: Crack, path: Crack, subset: float) -> list[complex]:
    """The probe areas along the crack's path, continued straight past its end."""
    grown = path.length - notch.length
    heading = path.direction if grown > LEAST_KINK * subset else notch.direction
    beyond = [share * subset - grown for share in AREAS]
    return [path.tip + left * heading if left > 0 else complex(path.behind(-left)) for left in beyond]


def read_probes(field: Field, notch: Crack, path: Crack) -> Reading:
    subset, across = subset_of(field), 1j * notch.direction
    near = around(field, notch.tip, _REACH * subset)
    z, znssd = near.x + 1j * near.y, 2 * (1 - near.uncut_zncc)
    known = np.isfinite(znssd)
    z, znssd = z[known], znssd[known]
    groups = [
        znssd[np.abs(z - centre) <= max(1.5 * field.step, _AREA_RADIUS * subset)]
        for centre in area_centres(notch, path, subset)
    ]
    ends = notch.tip - subset * across, notch.tip + subset * across
    opening = extension(field, *ends, probe_radius(field, _GAUGE_RADIUS))
    strains = [normal_strain(field, end, probe_radius(field, _STRAIN_RADIUS), across) for end in ends]
    local = (z - notch.tip) / notch.direction
    ahead = np.flatnonzero(
        (local.real > _AHEAD * subset) & (np.abs(local) > AREAS[0] * subset) & (np.abs(local) < _REACH * subset)
    )
    peak = (math.nan,) * 3
    if len(ahead):
        worst = ahead[np.argmax(znssd[ahead])]
        peak = (float(znssd[worst]), float(abs(local[worst])), math.degrees(cmath.phase(local[worst])))
    means = [float(group.mean()) if len(group) else math.nan for group in groups]
    return Reading._make(
        [*means, opening, sum(strains) / 2, *peak, float(np.median(znssd)) if len(znssd) else math.nan]
    )


def _stays_above(values: Array, threshold: float) -> int | None:
    """The first frame from which the values stay at or above the threshold for three frames, or to the end."""
    frames = np.flatnonzero(np.isfinite(values))
    above = values[frames] >= threshold
    return next((int(frames[i]) for i in np.flatnonzero(above) if above[i : i + 3].all()), None)


def _detection(name: str, frame: int | None, reason: str, signal: Array) -> Detection:
    watched_to = int(np.flatnonzero(np.isfinite(signal)).max(initial=0))
    return Detection(name, frame, reason, None if frame is None else (frame, frame), watched_to)


def _degrades(name: str, curves: dict[str, Array], track: Track, threshold: float | None) -> tuple[int | None, str]:
    """When a ZNSSD curve reaches the threshold or, with none set, leaves its trend with load; and that in words."""
    values, background = curves[name], curves["median_znssd"]
    if not np.isfinite(values).any():
        return None, "is unknown, because the fields carry no correlation coefficient there"
    level = threshold or THESIS_ZNSSD
    reached = _stays_above(values, level)
    torn = f"the level of torn speckle, {level:g}"
    at_level = f"stays under {torn}" if reached is None else f"reaches {torn}, in frame {reached}"
    if threshold is not None:
        return reached, at_level
    excess = values - background
    scatter = _ZNSSD_SCATTER * (background + np.abs(excess)) + 1e-4
    left = leaves_its_trend(Signal.of(track.load, excess, scatter, track.loading), _LEAST_RISE)
    if left is None:
        return reached, f"follows the load and {at_level}"
    if reached is not None and reached < left:
        return reached, at_level
    return left, f"leaves its trend with load in frame {left}, and {at_level}"


def by_correlation(curves: dict[str, Array], track: Track, threshold: float | None) -> Detection:
    """The mean ZNSSD in the first of three areas along the path."""
    (frame, how), *later = (_degrades(f"znssd_area_{n}", curves, track, threshold) for n in (1, 2, 3))
    following = [
        f" Area {n} follows in frame {at}." for n, (at, _) in enumerate(later, 2) if frame and at and at >= frame
    ]
    reason = f"The mismatch in area 1 {how}.{''.join(following)}"
    return _detection("correlation", frame, reason, curves["znssd_area_1"])


def by_peak(curves: dict[str, Array], track: Track, threshold: float | None) -> Detection:
    """The worst ZNSSD ahead of the notch, and where it lies."""
    frame, how = _degrades("peak_znssd", curves, track, threshold)
    reason = f"The peak mismatch ahead of the notch {how}."
    if frame:
        radius, angle = curves["peak_radius_mm"][frame], curves["peak_angle_deg"][frame]
        reason += f" It lies {radius:.1f} mm from the tip, at {angle:.0f}°."
    return _detection("peak_position", frame, reason, curves["peak_znssd"])


def by_opening(curves: dict[str, Array], track: Track) -> Detection:
    """The opening beside the tip leaves its proportion to the notch's, and the strain there passes its peak."""
    opening, strain, load = curves["opening_mm"], curves["opening_strain"], track.load
    usable = track.loading & track.loaded & (opening > 0)
    frames = np.flatnonzero(usable)
    if len(frames) < 3:
        return Detection("opening", None, "Too few frames have the opening beside the tip.")
    ratio = np.log(opening[frames] / track.notch_opening[frames])
    scatter = np.median(np.abs(np.diff(ratio)) * load[frames][1:]) / load[frames]
    scatter = np.minimum(scatter, track.noise[frames] / opening[frames])
    frame = leaves_its_trend(Signal(frames, load[frames], ratio, scatter), _LEAST_OPENING, _LEAST_OPENING_RATE)
    reason = f"The opening beside the tip {'starts to outrun' if frame else 'keeps in step with'} the load"
    if frame and np.isfinite(strain).any() and strain[np.isfinite(strain)][-1] < _PAST_PEAK * np.nanmax(strain):
        reason += f"; the strain there peaks in frame {np.nanargmax(strain)}"
    return _detection("opening", frame, reason + ".", np.where(usable, opening, np.nan))


def thesis_detections(curves: dict[str, Array], track: Track, threshold: float | None) -> list[Detection]:
    """`curves` has an array for each part of a `Reading`."""
    return [by_correlation(curves, track, threshold), by_opening(curves, track), by_peak(curves, track, threshold)]
