"""The load record set against the frames: each frame's time and force, the preload, and the load cell's zero."""

import math
from dataclasses import replace

import numpy as np
import scipy

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.fracture.observations._force_match import ForceMatch, Scores, SeenLoads, preload_by_the_images
from fracdic.fracture.observations._frame_clock import FrameClock, frames_missing, gaps_in_numbers, usual_step
from fracdic.fracture.observations._frame_times import FrameTimes, Trial
from fracdic.fracture.observations._holds import holds_of, running_time, without_holds
from fracdic.fracture.observations._timing import UNKNOWN_PRELOAD, FirstLoad, OtherPace, Timing
from fracdic.mechanics import LoadRecord

_LEAST_PRELOAD = 0.01  # that is worth a refit
_RULED_OUT = 4  # a cost, of two standard deviations
_NUMBERS_MISLEAD = 6.0  # the cost of frames that are evenly timed although their numbers have gaps
_WORST_MISFIT = 0.02  # share of the images' loads that the force may leave unexplained
_AS_RECORDED = "The load record has {:.3g} N at the first frame."


def at_times(record_time: Array, values: Array, times: Array) -> Array:
    """A channel interpolated at these times; NaN more than one sample outside the record."""
    slack = float(np.median(np.diff(record_time)))
    inside = (times >= record_time[0] - slack) & (times <= record_time[-1] + slack)
    return np.where(inside, np.interp(times, record_time, values), np.nan)


def _rows(clock: FrameClock, record: LoadRecord, times: Array | None, count: int) -> Array | None:
    """Each frame's row, if the record has one for each frame that the camera took."""
    rows = clock.column("record_rows", count)
    if rows is None and record.time_s is not None and times is not None:
        return None
    numbers = clock.column("numbers", count)
    if numbers is not None and len(record.force_n) == numbers[-1] - numbers[0] + 1:
        return (numbers - numbers[0]).astype(int)
    return np.arange(count) if rows is None and len(record.force_n) == count else rows


def why_unmatched(record: LoadRecord, clock: FrameClock, count: int) -> Message | None:
    """What keeps the record from being matched to `count` frames, whatever they show; None if nothing does."""
    times = clock.column("times_s", count)
    if _rows(clock, record, times, count) is not None:
        return None
    if times is None and record.time_s is not None:
        return Message(
            "{images.seconds_per_frame} is not given, so the frames have no times, and the load record has not one row "
            "for each frame. Give the time from one frame to the next."
        )
    if times is None or record.time_s is None:
        return Message(
            "{load.file} has no time column, and it has not one row for each frame. Export it with its time, or name "
            "the column in {load.time_column}."
        )
    return None


def _by_the_images(seen: SeenLoads) -> FirstLoad | None:
    """The mean over having one and having none."""
    if seen.preload is None:
        return None
    without, given = (preload_by_the_images(seen, is_there) for is_there in (False, True))
    chance = float(scipy.special.expit((without.cost - given.cost) / 2))
    if (share := chance * given.mean) > _LEAST_PRELOAD:
        return FirstLoad(share, math.sqrt(chance * (given.variance + given.mean**2) - share**2), seen.evidence)
    return FirstLoad() if abs(seen.preload[0]) + 2 * seen.preload[1] < UNKNOWN_PRELOAD else None


def _by_the_images_alone(clock: FrameClock, seen: SeenLoads) -> Timing:
    """Frames that are only counted are timed by their numbers, where those have gaps."""
    count = len(seen.load)
    times, numbers = clock.column("times_s", count), clock.column("numbers", count)
    moments = np.arange(count, dtype=float)
    effect = "A gap at the onset widens the interval."
    if numbers is not None and gaps_in_numbers(numbers):
        moments = (numbers - numbers[0]) / usual_step(numbers)
        if times is not None and clock.counted:
            times = times[0] + moments * (times[1] - times[0])
            effect = f"They are timed by their numbers. {effect}"
    unknown = np.full(count, np.nan)
    cautions = tuple(frames_missing(numbers, times, effect))
    moments = moments if times is None else times
    return Timing(unknown, unknown, times, moments, cautions=cautions, preload=_by_the_images(seen))


def _unaligned(timing: Timing, why: str) -> Timing:
    message = Message("The load is not matched to the frames, so it cannot check them: {why}", why=why)
    return replace(timing, cautions=(*timing.cautions, Caution("load_not_aligned", message)))


def _posterior(scores: Scores) -> tuple[int, Array]:
    """The likeliest hypothesis, and the probability of each trial under it."""
    hypothesis = int(np.argmin(scores.cost.min(axis=1)))
    chance = np.exp((scores.cost[hypothesis].min() - scores.cost[hypothesis]) / 2)
    return hypothesis, chance / chance.sum()


def _with_forces(timing: Timing, match: ForceMatch, readings: Array, seen: SeenLoads, evidence: str) -> Timing:
    """`readings` has a row for each trial of the frames' times. `evidence` words a preload of so many newtons."""
    scores = match.scores(np.nan_to_num(readings[:, match.frames]))
    hypothesis, chance = _posterior(scores)
    has_preload, has_zero = match.hypotheses[hypothesis]
    zero_n = has_zero * float(chance @ (scores.zero * scores.newtons)[hypothesis])
    force = timing.force_n - zero_n
    at_key = readings[:, seen.key]
    shares = scores.preload[hypothesis]
    preload = FirstLoad()
    if has_preload and (share := float(chance @ shares)) > 0:
        preload = FirstLoad(share, math.sqrt(chance @ (shares - share) ** 2), evidence.format(force[0]))
    running = timing.running and replace(timing.running, force_n=timing.running.force_n - zero_n)
    return replace(
        timing,
        force_n=force,
        alignment=timing.alignment + f", less a zero of {zero_n:.3g} N that the images show" * has_zero,
        running=running,
        force_std_n=float(np.nan_to_num(np.sqrt(chance @ (at_key - chance @ at_key) ** 2))),
        preload=preload,
    )


def _rules_out_a_preload(search: FrameTimes, match: ForceMatch, times: Array) -> bool:
    """Whether no offset that would give the first frame a load worth the name fits nearly as well."""
    scores = search.scores(search.anywhere(times))
    misfits = scores.cost - match.least_costs[:, None]
    loaded = match.hypotheses.index((True, False))
    is_preloaded = scores.preload[loaded] > UNKNOWN_PRELOAD
    return bool(misfits[loaded, is_preloaded].min(initial=math.inf) > misfits[0].min() + _RULED_OUT)


def _unexplained(force: Array, seen: SeenLoads) -> float:
    """The share of the intact frames' loads that no multiple of the added force explains."""
    known = np.isfinite(seen.before_growth().load)
    added, load = (force - force[0])[known], seen.load[known]
    return float(1 - max(added @ load, 0.0) ** 2 / ((added @ added) * (load @ load) + 1e-300))


def _placed(timing: Timing, record: LoadRecord, holds: Array, times: Array, trial: Trial) -> Timing:
    """With the frames at these times of the record. `trial` has the jumps that they hold."""
    assert record.time_s is not None and timing.times_s is not None
    is_apart = np.isinf(times)
    times = np.where(is_apart, min(record.time_s[0], times[1] - (timing.times_s[1] - timing.times_s[0])), times)
    offset = float(times[0] - timing.times_s[0])
    # Frames before the record's start are taken as under its first load, if only the images place them there.
    sampled = np.maximum(times, record.time_s[0]) if timing.time_offset_estimated else times
    force = np.where(is_apart, 0.0, at_times(record.time_s, record.force_n, sampled))
    travel = np.full(len(record.force_n), np.nan) if record.displacement_mm is None else record.displacement_mm
    running = without_holds(record, holds)
    assert running.time_s is not None
    how = f"by time, with an offset of {offset:z.2f} s" + " estimated from the images" * timing.time_offset_estimated
    how += "".join(f", a {jump}" for jump in trial.jumps)
    cautions = timing.cautions
    if "dropped frame" in trial.jumps:
        frame = int(np.argmax(np.diff(running_time(times, holds))[1:] - np.diff(timing.times_s)[1:])) + 2
        message = (
            f"The load record shows that the camera missed a frame, probably before frame {frame}. K allows for it."
        )
        cautions += (Caution("frames_missing", message),)
    return replace(
        timing,
        force_n=force,
        displacement_mm=at_times(record.time_s, travel, sampled),
        times_s=times - offset,
        moments=running_time(times, holds) - offset,
        alignment=how,
        time_offset_s=offset,
        cautions=cautions,
        running=replace(running, time_s=running.time_s - offset),
    )


def _by_time(timing: Timing, record: LoadRecord, clock: FrameClock, seen: SeenLoads) -> Timing:
    assert record.time_s is not None and timing.times_s is not None
    is_free = clock.time_offset_s is None
    no_offset = Message("no time offset makes it match the deformation in the images. Set {load.time_offset_s}.")
    stated = timing.times_s + (clock.time_offset_s or 0.0)
    holds = holds_of(record)
    is_recorded = is_free or np.isfinite(at_times(record.time_s, record.force_n, stated)[seen.key])
    if not (seen.key and is_recorded):
        return _unaligned(timing, no_offset) if is_free else _placed(timing, record, holds, stated, Trial(0, stated))

    match = ForceMatch(seen, record.force_n)
    search = FrameTimes(record, match, seen.key * is_free, is_free, holds)
    trial = search.steady(stated)
    counted = np.asarray(clock.times_s, float)
    if not np.array_equal(counted, timing.times_s):
        evenly = search.steady(counted + (clock.time_offset_s or 0.0), _NUMBERS_MISLEAD)
        if evenly.cost < trial.cost:
            effect = "The load record fits them better as evenly timed, so they are taken as that."
            cautions = tuple(frames_missing(np.asarray(clock.numbers), counted, effect))
            trial, timing = evenly, replace(timing, times_s=counted, cautions=cautions)
    assert timing.times_s is not None
    trial = search.with_jumps(trial)

    if other := search.other_pace(timing.times_s, trial):
        # The stated clock stands until the user corrects it, and only the rise can then be matched.
        channels = record.force_n, np.maximum.accumulate(record.force_n)
        pace = OtherPace(other[0], *(np.interp(other[1], record.time_s, channel) for channel in channels))
        return replace(_by_time(timing, record, clock, seen.before_growth()), other_pace=pace)

    near = search.near(trial.times, 0.06)
    hypothesis, chance = _posterior(search.scores(near))
    # With a preload many offsets fit about as well, so their mean is taken. Without one the best stands out.
    has_preload, _ = match.hypotheses[hypothesis]
    times = trial.times + has_preload * (chance @ (near[:, -1] - trial.times[-1]))
    if is_free and _unexplained(search.readings(times), seen) > _WORST_MISFIT:
        return _unaligned(timing, no_offset)
    timing = _placed(replace(timing, time_offset_estimated=is_free), record, holds, times, trial)
    evidence = "The load record falls when the images do only if it had reached {:.3g} N by the first frame."
    timing = _with_forces(timing, match, search.readings(near), seen, evidence if is_free else _AS_RECORDED)
    assert timing.preload is not None
    if timing.preload.share:
        return replace(timing, preload=timing.preload._replace(rests_on_the_clock=is_free and seen.preload is None))
    return timing if not is_free or _rules_out_a_preload(search, match, times) else replace(timing, preload=None)


def align(record: LoadRecord | None, clock: FrameClock, seen: SeenLoads) -> Timing:
    """The frames' times and forces, the preload and the zero, from the whole record and all the frames' loads."""
    timing = _by_the_images_alone(clock, seen)
    count = len(seen.load)
    if record is None:
        return timing
    if (rows := _rows(clock, record, timing.times_s, count)) is not None:
        travel = timing.displacement_mm if record.displacement_mm is None else record.displacement_mm[rows]
        how = "by one row of the record for each frame"
        timing = replace(timing, force_n=record.force_n[rows], displacement_mm=travel, alignment=how)
        if not seen.key:
            return timing
        return _with_forces(timing, ForceMatch(seen, record.force_n), timing.force_n[None], seen, _AS_RECORDED)
    if why := why_unmatched(record, clock, count):
        return _unaligned(timing, why)
    return _by_time(timing, record, clock, seen)
