"""K_Ic and its 95 % interval."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.fit._magnification import Magnification, magnification
from fracdic.fracture.fit._monte_carlo import MonteCarlo
from fracdic.fracture.fit._protocol import monte_carlo, protocol_of
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._ring import select
from fracdic.fracture.fit._ring_fit import fit_points
from fracdic.fracture.fit._settings import FitSettings

# Standard deviations, as shares of K.
_METHOD = 0.003  # the error that is left on simulated tests at low noise
_UNCHECKED_RINGS = 0.05  # about the worst spread that is seen where the other rings do settle
_SHIFT_IN_STDS = 1.5  # the shift from a magnification counts as this many, so that the interval reaches past it

_FEWEST_RINGS = 3  # of the ten other fits, for their spread to count
_RECENT_FRAMES = 6  # that give the rate of loading
_PAUSED = 0.5  # of the usual rate
_Z_975 = 1.959964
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
    rings_checked
        False if the fit settled in too few other rings to measure their spread.
    """

    k_ic: float
    frame: int
    interval: tuple[float, float]
    budget: dict[str, float]
    window_mean: float
    monte_carlo: MonteCarlo | None
    magnification: Magnification = _UNMOVED
    rings_checked: bool = True


class Measurement(NamedTuple):
    """K in one frame, with the standard deviations of its parts."""

    k: float
    budget: dict[str, float]
    search: MonteCarlo | None
    magnification: Magnification
    rings_checked: bool


def ring_spread(field: Field, fit: WilliamsFit, terms: int, free_tip: bool) -> float:
    """Root-mean-square change of K_I over other rings and numbers of terms; NaN if too few of them settle."""
    inner, outer, _ = fit.ring
    radii = [
        (inner, outer),
        (min(1.4 * inner, 0.7 * outer), outer),
        (inner, max(0.75 * outer, 1.4 * inner)),
        (0.8 * inner, outer),
        (inner, 1.15 * outer),
    ]
    changes = []
    for other_inner, other_outer in radii:
        ring = fit.ring._replace(inner=other_inner, outer=other_outer)
        points = select(field, fit.crack, ring)
        for count in (max(terms - 1, 2), terms + 1):
            other = fit_points(points, fit.crack, ring, fit.material, count, free_tip)
            changes += [other.k_i - fit.k_i] if other and other.converged else []
    return float(np.sqrt(np.mean(np.square(changes)))) if len(changes) >= _FEWEST_RINGS else math.nan


def measure_k(
    field: Field, fit: WilliamsFit, k: float, free: WilliamsFit | None, terms: int | None, settings: FitSettings
) -> Measurement:
    """`fit` gave `k` with the tip held. `free` is the fit with a free tip, and `terms` those of a full fit."""
    is_full = protocol_of(settings).is_full
    search = monte_carlo(field, fit, settings)
    noise = fit.k_i_std
    if search and not is_full:
        k, noise = search.k_i, search.k_i_std
    with_tip = (search or free or fit).k_i_std
    # Against full fits, so that the thesis's simpler model shows its own bias here.
    spread = ring_spread(field, fit, max(terms or 0, fit.terms), settings.free_tip)
    budget = {
        "noise": noise,
        "tip": math.sqrt(max(with_tip**2 - noise**2, 0)),
        "region": _UNCHECKED_RINGS * abs(k) if math.isnan(spread) else spread,
        "method": _METHOD * abs(k),
    }
    depth = magnification(field, fit, settings.free_tip) if is_full else Magnification()
    if depth.k_change:
        budget["out_of_plane"] = abs(depth.k_change * k) / _SHIFT_IN_STDS
    return Measurement(k, budget, search, depth, math.isfinite(spread))


def rise_until(k: Array, moments: Array, last: int, latest: int) -> float:
    """How far K could rise from frame `last` to frame `latest`: back to its highest, and on at its rate of loading."""
    known = np.flatnonzero(np.isfinite(k[: last + 1]))
    recent = known[-_RECENT_FRAMES:]
    if len(recent) < 2 or not np.ptp(moments[recent]) > 0:
        return 0.0
    rate = float(np.polyfit(moments[recent], k[recent], 1)[0])
    # After a pause or an unloading the recent rate says nothing. That over the steps that raised K then stands in.
    highest = np.maximum.accumulate(k[known])
    rises = np.diff(highest)
    usual = float(rises @ rises / (np.diff(moments[known]) @ rises)) if rises.any() else 0.0
    rate = usual if rate < _PAUSED * usual else rate
    return float(highest[-1] - k[last]) + rate * float(moments[max(latest, last + 1)] - moments[last])


def upper_margin(sigma: float, gap: float) -> float:
    """The 97.5 % point of a normal error plus a rise that is uniform over the gap."""
    if gap <= 1e-3 * sigma or sigma <= 0:
        return _Z_975 * sigma + gap
    rises = (np.arange(200) + 0.5) / 200 * gap
    return float(brentq(lambda margin: ndtr((margin - rises) / sigma).mean() - 0.975, 0, gap + 3 * sigma))


def toughness(
    measured: Measurement, k: Array, moments: Array, last: int, onset_frames: tuple[int, int], window: int
) -> Toughness:
    """Add what is unknown about the moment of onset to the measurement in frame `last`. `k` is that of every frame."""
    earliest, latest = onset_frames
    sigma = math.hypot(*measured.budget.values())
    gap = rise_until(k, moments, last, latest)
    drop = max(k[last] - np.fmax.reduce(k[: min(earliest, last + 1)], initial=0), 0)
    interval = measured.k - float(drop) - _Z_975 * sigma, measured.k + upper_margin(sigma, gap)
    start = max(last + 1 - (window + 1) // 2, 0)
    return Toughness(
        measured.k,
        last,
        interval,
        budget=measured.budget | {"frame_gap": gap},
        window_mean=float(np.nanmean(k[start : start + window])),
        monte_carlo=measured.search,
        magnification=measured.magnification,
        rings_checked=measured.rings_checked,
    )


def reaching_up(result: Toughness, share: float) -> Toughness:
    """The interval raised at its top by a share of K_Ic that the images may not have seen."""
    low, high = result.interval
    return replace(result, interval=(low, high + share * result.k_ic))
