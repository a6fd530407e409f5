"""K_Ic: the posterior of K in the last intact frame, carried on to the moment of onset."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.fracture._interval import EITHER, LEVELS, UP_TO, Doubt, posterior
from fracdic.fracture._result import Analysis, Toughness
from fracdic.fracture._solution import K_I, K_II, MISMATCH, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.observations._timing import UNKNOWN_PRELOAD
from fracdic.fracture.onset._moment import Moment, find_moment
from fracdic.fracture.ring._monte_carlo import full_search

_RECENT_FRAMES = 6  # that give the rate of loading
_PAUSED = 0.5  # of the usual rate


def _rise(values: Array, moments: Array, last: int, times: Array) -> Array:
    """The highest value so far at these times, over that in frame `last`. After that it goes on at its own rate."""
    known = np.flatnonzero(np.isfinite(values[: last + 1]))
    recent = known[-_RECENT_FRAMES:]
    if len(recent) < 2 or not np.ptp(moments[recent]) > 0:
        return np.ones(len(times))
    rate = float(np.polyfit(moments[recent], values[recent], 1)[0])
    # After a pause or an unloading the recent rate says nothing. That over the steps that raised it then stands in.
    highest = np.maximum.accumulate(values[known])
    rises = np.diff(highest)
    usual = float(rises @ rises / (np.diff(moments[known]) @ rises)) if rises.any() else 0.0
    rate = usual if rate < _PAUSED * usual else rate
    return (np.interp(times, moments[known], highest) + rate * np.maximum(times - moments[last], 0)) / values[last]


def _rises(solution: Solution, k: Array, moment: Moment, last: int) -> tuple[Array, Array]:
    """Of K and of the force until each possible moment. K follows the record's force while the body is elastic."""
    timing = solution.timing
    if last >= solution.growth.intact_frames:  # an onset that is set by hand, after the crack has started
        return np.ones(len(moment.times)), np.ones(len(moment.times))
    of_k = _rise(k, timing.moments, last, moment.times)
    of_force = moment.force / timing.force_n[last]
    if not np.isfinite(of_force).all():
        return of_k, _rise(timing.force_n, timing.moments, last, moment.times)
    return of_k if solution.allows_for("yielding") else of_force, of_force


def _doubts(test: Test, solution: Solution) -> dict[str, Doubt]:
    """The model's, and those that it does not hold."""
    in_the_model = {"modulus": solution.rests_on_load, "scale": solution.face is not None}
    doubts = {name: Doubt(std) for name, std in test.uncertainties.items() if not in_the_model.get(name)}
    preload = solution.timing.preload
    if preload is None:
        doubts["unknown_preload"] = Doubt(UNKNOWN_PRELOAD, UP_TO)
    elif not any(one.name == "preload" for one in solution.corrections):
        doubts["preload"] = Doubt(preload.share, EITHER)
    elif not solution.rests_on_load:  # or the force's doubt holds it
        doubts["preload"] = Doubt(preload.std / (1 + preload.share))
    switched_off = math.prod(1 + one.change for one in solution.corrections if not one.applied)
    doubts["switched_off"] = Doubt(switched_off - 1, EITHER)
    if solution.face is None and abs(solution.load_gap) > MISMATCH and not test.measure_modulus:
        doubts["load_gap"] = Doubt((solution.images_share or 1 / (1 + solution.load_gap)) - 1, EITHER)
    return solution.doubts | {name: doubt for name, doubt in doubts.items() if abs(doubt.size) > 0}


def toughness(test: Test, solution: Solution, found: Analysis) -> Toughness | None:
    """None if the crack never grew, or no frame before that gives K."""
    k, onset, growth = found.frames[K_I], found.onset, solution.growth
    if onset.frame is None or not (last := int(np.flatnonzero(k[: onset.frame] > 0).max(initial=0))):
        return None
    # An onset that is set by hand is taken at its word, unless the crack does first grow in that frame.
    is_seen = onset.frame == growth.intact_frames and growth.extension[onset.frame] > 0
    moment = find_moment(onset, solution.timing, growth.extension, by_hand=bool(test.onset.frame and not is_seen))
    k_rises, force_rises = _rises(solution, k, moment, last)
    rise, force_rise = moment.median(k_rises), moment.median(force_rises)
    k_ic = float(rise * k[last])
    doubts = _doubts(test, solution) | {"frame_gap": Doubt.of(moment.quantiles(k_rises, LEVELS) / rise - 1)}
    interval, quantiles = posterior(k_ic, doubts.values(), test.fit.seed)
    window_start = max(last + 1 - (test.onset.window + 1) // 2, 0)
    ring = found.fits[last]
    return Toughness(
        k_ic,
        last,
        interval,
        budget={name: float(abs(doubt.size) * k[last]) for name, doubt in doubts.items()},
        window_mean=float(np.nanmean(k[window_start : window_start + test.onset.window])),
        monte_carlo=full_search(test.fields[last], ring, test.fit) if ring else None,
        method=solution.method,
        distribution=quantiles,
        k_last_intact=float(k[last]),
        k_ii=rise * float(found.frames[K_II][last]),
        k_from_images=k_ic * (solution.images_share or 1),
        k_from_load=force_rise * float(found.load.k[last]),
        moment=moment.median(moment.times),
        force_n=force_rise * float(solution.timing.force_n[last]),
    )
