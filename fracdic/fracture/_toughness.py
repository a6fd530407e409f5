"""K_Ic and its 95 % interval."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._depth import Magnification
from fracdic.fracture._fit import WilliamsFit, fit_points
from fracdic.fracture._monte_carlo import MonteCarlo
from fracdic.fracture._zone import select

_METHOD_SHARE = 0.003  # of K: the error that is left on simulated tests at low noise
_Z_975 = 1.959964
_RECENT_FRAMES = 6  # that give the rate of loading
_PAUSED = 0.5  # of the usual rate
_UNMOVED = Magnification()


@dataclass(frozen=True)
class Toughness:
    """K_I in the last intact frame, in MPa·√m.

    Attributes
    ----------
    interval
        95 %. The crack started at some moment before the next frame, so it reaches further up than down.
    budget
        Standard deviations of its parts, and the full rise of K over the gap between frames ("frame_gap").
    window_mean
        The thesis's estimate: the mean K_I over a window of frames about the onset.
    """

    k_ic: float
    frame: int
    interval: tuple[float, float]
    budget: dict[str, float]
    window_mean: float
    monte_carlo: MonteCarlo | None
    magnification: Magnification = _UNMOVED


def region_spread(field: Field, fit: WilliamsFit, free_tip: bool) -> float:
    """Root-mean-square change of K_I over other rings and numbers of terms."""
    inner, outer, clearance = fit.zone
    rings = [(inner, outer), (min(1.4 * inner, 0.7 * outer), outer), (inner, max(0.75 * outer, 1.4 * inner))]
    rings += [(0.8 * inner, outer), (inner, 1.15 * outer)]
    changes = []
    for ring in rings:
        zone = type(fit.zone)(*ring, clearance)
        points = select(field, fit.crack, zone)
        for terms in (max(fit.terms - 1, 2), fit.terms + 1):
            other = fit_points(points, fit.crack, zone, fit.material, terms, free_tip)
            changes += [other.k_i - fit.k_i] if other and other.converged else []
    return float(np.sqrt(np.mean(np.square(changes)))) if changes else 0.0


def rise_until(k: Array, moments: Array, last: int, latest: int) -> float:
    """How far K could rise from frame `last` to frame `latest`: back to its highest, and on at its rate of loading."""
    known = np.flatnonzero(np.isfinite(k[: last + 1]))
    highest = np.maximum.accumulate(k[known])
    recent = known[-_RECENT_FRAMES:]
    if len(recent) < 2 or not np.ptp(moments[recent]) > 0:
        return 0.0
    rate = float(np.polyfit(moments[recent], k[recent], 1)[0])
    # After a pause or an unloading the recent rate says nothing. That over the steps that raised K then stands in.
    rises, steps = np.diff(highest), np.diff(moments[known])
    usual = float(np.average(rises, weights=rises) / np.average(steps, weights=rises)) if rises.any() else 0.0
    rate = usual if rate < _PAUSED * usual else rate
    return float(highest[-1] - k[last]) + rate * float(moments[max(latest, last + 1)] - moments[last])


def upper_margin(sigma: float, gap: float) -> float:
    """The 97.5 % point of a normal error plus a rise that is uniform over the gap."""
    if gap <= 1e-3 * sigma or sigma <= 0:
        return _Z_975 * sigma + gap
    rises = (np.arange(200) + 0.5) / 200 * gap
    return float(brentq(lambda margin: ndtr((margin - rises) / sigma).mean() - 0.975, 0, gap + 3 * sigma))


def toughness(
    k: Array, moments: Array, last: int, k_ic: float, onset_frames: tuple[int, int], budget: dict[str, float],
    window: int, search: MonteCarlo | None, unseen: float,
) -> Toughness:  # fmt: skip
    """Combine the standard deviations in `budget` with what is unknown about the moment of onset.

    `unseen` is K that the reference may have carried.
    """
    earliest, latest = onset_frames
    budget = {**budget, "method": _METHOD_SHARE * abs(k_ic)}
    sigma = math.hypot(*budget.values())
    gap = rise_until(k, moments, last, latest)
    lowest = min(np.fmax.reduce(k[: min(earliest, last + 1)], initial=0) - k[last], 0)
    interval = (k_ic + float(lowest) - _Z_975 * sigma, k_ic + upper_margin(sigma, gap) + unseen)
    start = max(last + 1 - (window + 1) // 2, 0)
    mean = float(np.nanmean(k[start : start + window]))
    return Toughness(k_ic, last, interval, {**budget, "frame_gap": gap}, mean, search)
