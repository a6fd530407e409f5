"""The moment at which the crack started, as a probability over the time between the frames.

The detectors give each frame's chance, which is spread evenly over the time since the frame before. The load record's
knee and the first growth then weigh the moments.
"""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.fracture.observations._noise import noise_from_differences
from fracdic.fracture.observations._timing import Timing
from fracdic.fracture.onset._onset import Onset
from fracdic.mechanics import LoadRecord

# Times are in intervals between frames.
_TRIALS = 50  # moments in each
_MOST_TRIALS = 400
_OUTSIDE = 1.0  # how far outside the detectors' frames a knee is sought,
_OUTSIDE_CHANCE = 0.01  # and how likely a moment there is beside one inside
_TREND = 3.0  # of the record before that, for the trend
_AFTER = 0.5  # and after the onset's frame, for what follows the knee
_ROWS = 12  # at most, in each; more are averaged
_FEWEST_ROWS = 3

_BREAK = 0.1  # of the force: a fall by this much from one row to the next is a break
_LEAST_NOISE = 3e-4  # of the force; a trend and a knee are no better a model of a real record

# Of the moment that the first extensions point back to.
_GROWTH_ERROR = 0.1  # its least standard deviation
_GROWTH_BENDS = 0.3  # what growth that speeds up or slows down adds to that, if no third frame shows it
_GROWTH_MISLEADS = 0.15  # the chance that they say nothing, as after a pop-in


@dataclass(frozen=True)
class Moment:
    """Moments on the frames' own clock, with their probabilities.

    `force` is what the record's trend gives for each, in N; NaN if it has too few rows between the frames.
    """

    times: Array
    chance: Array
    force: Array

    def quantiles(self, values: Array, levels: Array | float) -> Array:
        """Of a quantity that has a value for each moment, and rises with time."""
        return values[np.minimum(np.searchsorted(np.cumsum(self.chance), levels), len(values) - 1)]

    def median(self, values: Array) -> float:
        return float(self.quantiles(values, 0.5))


def _rows_about(record: LoadRecord, start: float, end: float, interval: float) -> tuple[Array, Array]:
    """The record's times and forces between two moments of the frames' clock."""
    assert record.time_s is not None
    inside = (record.time_s >= start) & (record.time_s <= end)
    rows = np.array([record.time_s[inside], record.force_n[inside]])
    group = max(int(inside.sum() * interval / (end - start) / _ROWS), 1)
    times, forces = rows[:, : inside.sum() // group * group].reshape(2, -1, group).mean(axis=2)
    return times, forces


def _knee_evidence(times: Array, forces: Array, trials: Array, interval: float) -> tuple[Array, Array]:
    """For each trial: the logarithm of the likelihood that the force leaves its trend then, and the trend's force.

    The trend is a parabola. After the knee the slope and the curvature may change by about the rate of loading.
    """
    t = (times - times.mean()) / interval
    rate = abs(np.polyfit(t[: len(t) // 2], forces[: len(t) // 2], 1)[0])
    noise = max(noise_from_differences(np.diff(forces, 2), 2), _LEAST_NOISE * forces.max())
    prior = np.diag(
        np.array([10 * forces.max(), forces.max(), 0.1 * rate + noise, 2 * rate + noise, rate + noise]) ** -2.0
    )
    evidence = []
    at_trial = []
    for trial in (trials - times.mean()) / interval:
        since = np.maximum(t - trial, 0)
        columns = np.column_stack([np.ones(len(t)), t, t**2, since, since**2]) / noise
        precision = columns.T @ columns + prior
        best = np.linalg.solve(precision, columns.T @ forces / noise)
        squares = np.sum((forces / noise - columns @ best) ** 2) + best @ prior @ best
        evidence.append((squares, np.linalg.slogdet(precision)[1]))
        at_trial.append(best[:3] @ (1, trial, trial**2))
    squares, narrowing = np.transpose(evidence)
    # Where even the best trial fits worse than the noise, the errors are the model's and they are shared.
    return -(squares / max(squares.min() / len(t), 1) ** 2 + narrowing) / 2, np.array(at_trial)


def _by_the_record(record: LoadRecord, trials: Array, end: float, interval: float) -> tuple[Array, Array] | None:
    """The likelihood of each trial and the force then, from the rows up to just after `end`; None if they are few."""
    times, forces = _rows_about(record, trials[0] - _TREND * interval, end + _AFTER * interval, interval)
    falls = np.flatnonzero((np.diff(forces) < -_BREAK * forces[:-1]) & (times[1:] > trials[0]))
    whole = slice(falls[0] + 1 if len(falls) else None)
    if len(times[whole]) < _FEWEST_ROWS * (_TREND + 1):
        return None
    evidence, force = _knee_evidence(times[whole], forces[whole], trials, interval)
    likelihood = np.exp(evidence - evidence.max())
    if len(falls):  # a break is as likely a start as all the moments before it together
        last_whole = times[falls[0]]
        first_broken = times[falls[0] + 1]
        in_break = (trials >= last_whole - np.diff(trials[:2])) & (trials <= first_broken)
        likelihood *= np.where(in_break, _TRIALS / max(in_break.sum(), 1), trials < last_whole)
    return (likelihood, force) if likelihood.any() else None


def _by_the_growth(trials: Array, times: Array, extension: Array, interval: float) -> Array:
    """The likelihood of each trial, from the times and the extensions of the first grown frames."""
    if len(times) < 2 or not (extension[1] > extension[0] > 0 and (np.diff(times) > 0).all()):
        return np.ones(len(trials))
    rates = np.diff(extension) / np.diff(times)
    since = extension[0] / rates[0]
    bend = abs(rates[1] / rates[0] - 1) * since / interval if len(rates) > 1 and rates[1] > 0 else _GROWTH_BENDS
    std = np.hypot(_GROWTH_ERROR, bend)
    near = np.exp(-(((trials - times[0] + since) / (std * interval)) ** 2) / 2) / (std * np.sqrt(2 * np.pi))
    return _GROWTH_MISLEADS + (1 - _GROWTH_MISLEADS) * near


def _by_the_detectors(onset: Onset, moments: Array, trials: Array) -> Array:
    """The density of the trials within the onset's range, as a share of the highest; 0 outside it."""
    assert onset.frames is not None
    earliest, latest = onset.frames
    density = np.zeros(len(moments) + 1)
    chances = 1.0 if earliest == latest else onset.probability[earliest : latest + 1]
    density[earliest : latest + 1] = chances / np.maximum(np.diff(moments[earliest - 1 : latest + 1]), 1e-9)
    return np.asarray(density[np.searchsorted(moments, trials)] / density.max())


def find_moment(found: Onset, timing: Timing, extension: Array, by_hand: bool) -> Moment:
    assert found.frame is not None and found.frames is not None
    onset = found.frame
    frames = found.frames
    moments = timing.moments
    start = moments[frames[0] - 1]
    end = moments[frames[1]]
    steps = np.diff(np.unique(moments[: onset + 1]))[-4:]
    interval = float(np.median(steps)) if len(steps) else 1.0
    count = int(np.clip(_TRIALS * ((end - start) / interval + 2 * _OUTSIDE), _TRIALS, _MOST_TRIALS))
    trials = np.linspace(start - _OUTSIDE * interval, end + _OUTSIDE * interval, count)
    chance = _by_the_detectors(found, moments, trials)
    force = np.full(count, np.nan)
    if timing.running:
        # A crack that grows in steps makes several knees. The first counts, so later rows are left out.
        knee = _by_the_record(timing.running, trials, moments[min(onset + 1, frames[1])], interval)
        if knee and (by_record := knee[0] * np.maximum(chance, _OUTSIDE_CHANCE * (not by_hand))).any():
            chance = by_record
            force = knee[1]
    if not by_hand:
        chance = chance * _by_the_growth(trials, moments[onset : onset + 3], extension[onset : onset + 3], interval)
    return Moment(trials, chance / chance.sum(), force)


def frame_after_the_moment(onset: Onset, timing: Timing, extension: Array) -> int | None:
    """Where the detectors leave the frame open, the load record's knee may settle it."""
    if onset.frames is None or timing.running is None:
        return onset.frame
    moment = find_moment(onset, timing, extension, by_hand=False)
    return int(np.clip(np.searchsorted(timing.moments, moment.median(moment.times)), *onset.frames))
