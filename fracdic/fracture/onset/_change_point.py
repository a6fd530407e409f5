"""The frame at which a signal leaves its trend with the load.

Before a polymer cracks it yields at the tip, and every sign of growth drifts with the load. That drift is smooth.
Growth is a knee: the signal outruns what the frames just before foretell, by a set subset and rate, and stays ahead.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from fracdic._types import Array

# Frames are judged in groups, whose noise is taken as that of one frame. So a long test is given no more chances of a
# false alarm than a short one.
_GROUP_LOAD = 1.015  # a group spans at most this ratio of loads,
_FEWEST_GROUPS = 60  # and at most this share of the frames

_TREND_FROM = 0.55  # of the load: the trend is fitted from here on, and to at least
_TREND_GROUPS = 4
_FORESIGHT = 1.35  # times the load: how far the trend is carried forward
_TREND_DOUBT = 0.6  # of the rise that it foretells
_SIGNIFICANT = 5  # standard deviations
_CLEAR = 4  # times the least change: enough growth to date its start by, and little enough to be a straight line
_GENTLE = 0.25  # of the least change: what the frame before a knee must show to be counted with it
_ALIKE = 4  # rise of χ² within which another start fits as well, at 95 %
_TRIALS = 40  # starts tried at each level of a coarse-to-fine search


@dataclass(frozen=True)
class Change:
    """The first changed frame, and the earliest and latest that fit almost as well."""

    frame: int
    earliest: int
    latest: int


@dataclass(frozen=True)
class Signal:
    """Values with their standard deviations. `load` is positive and never falls."""

    frame: Array
    load: Array
    value: Array
    std: Array

    @classmethod
    def of(cls, load: Array, value: Array, std: Array, usable: Array) -> "Signal":
        """From arrays that have an entry for every frame."""
        frames = np.flatnonzero(usable & np.isfinite(value) & np.isfinite(std) & (load > 0))
        return cls(frames, load[frames], value[frames], std[frames])

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, index: Array | slice) -> "Signal":
        return Signal(self.frame[index], self.load[index], self.value[index], self.std[index])


def lasting(values: Array, std: Array, least: float) -> Array:
    """False for samples that stand out from their neighbours' medians: a crack does not heal."""
    keep = np.ones(len(values), bool)
    for i in range(len(values) - 1):
        after, before = sorted(values[i + 1 : i + 4]), sorted(values[max(i - 3, 0) : i])
        margin = least + 4 * max(std[i], std[i + 1 : i + 4].min())
        too_high = values[i] > after[len(after) // 2] + margin
        too_low = i > 0 and values[i] < before[(len(before) - 1) // 2] - margin
        keep[i] = not (too_high or too_low)
    return keep


def _grouped(signal: Signal) -> tuple[Signal, Array]:
    """The median of each group, and the index at which each group starts, with the signal's length last."""
    starts, most = [0], max(len(signal) // _FEWEST_GROUPS, 1)
    while starts[-1] < len(signal):
        by_load = int(np.searchsorted(signal.load, _GROUP_LOAD * signal.load[starts[-1]]))
        starts.append(min(by_load, starts[-1] + most))
    columns = np.array([signal.frame, signal.load, signal.value, signal.std])
    medians = [np.median(part, axis=1) for part in np.split(columns, starts[1:-1], axis=1)]
    return Signal(*np.transpose(medians)), np.array(starts)


def _trend_columns(load: Array) -> Array:
    """With coefficients of 0 or more: any constant, and a drift that rises with the load."""
    return np.column_stack([np.ones(len(load)), -np.ones(len(load)), np.log(load), load, load**2, load**4])


def _trend_start(load: Array, last: int) -> int:
    return max(min(int(np.searchsorted(load, _TREND_FROM * load[last])), last + 1 - _TREND_GROUPS), 0)


def _highest_trend(signal: Signal, last: int) -> Array:
    """How high the trend of the samples up to `last` could carry each later one."""
    known = slice(_trend_start(signal.load, last), last + 1)
    columns = _trend_columns(signal.load / signal.load[last])
    if known.stop - known.start < 3:
        columns = columns[:, :3]  # too few to show a curve
    weight = 1 / signal.std[known]
    trend = (
        columns @ scipy.optimize.nnls(columns[known] * weight[:, None], signal.value[known] * weight, maxiter=200)[0]
    )
    return trend + _TREND_DOUBT * (trend - trend[last])


def _departure(groups: Signal, last: int, least: float, least_rate: float) -> int | None:
    """The first group that stays clear of the trend of those up to `last`; None if none does within the foresight."""
    load = groups.load / groups.load[last]
    ahead = np.arange(last + 1, max(int(np.searchsorted(load, _FORESIGHT)), last + 2))
    noise = np.hypot(groups.std[ahead], groups.std[last])
    needed = np.maximum(np.maximum(least, _SIGNIFICANT * noise), least_rate * np.log(load[ahead]))
    bars = _highest_trend(groups, last)[ahead] + needed
    for group, bar, margin in zip(ahead, bars, needed / 2, strict=True):
        if groups.value[group] > bar and np.median(groups.value[group:]) > bar - margin:
            return int(group)
    return None


def _misfit(window: Signal, start: int) -> float:
    """χ² of the trend with a step and a ramp from `start` on. The ramp begins half a sample earlier."""
    since = np.arange(len(window)) >= start
    load = window.load / window.load[-1]
    ramps = [axis - (axis[start] + axis[start - 1]) / 2 for axis in (load, np.arange(len(window)))]
    columns = np.column_stack([_trend_columns(load), since, *(since * ramp for ramp in ramps)])
    if start < 3:
        columns[:, 2:6] = 0  # or the trend could pass for the change
    return float(scipy.optimize.nnls(columns / window.std[:, None], window.value / window.std, maxiter=400)[1] ** 2)


def _has_begun(window: Signal, sample: int, least: float) -> bool:
    """Whether this sample is already off the trend. A crack leaves a blunt notch more gently than a ramp does."""
    if sample < _TREND_GROUPS:
        return False
    excess = window.value[sample] - _highest_trend(window, sample - 1)[sample]
    return bool(excess > max(_SIGNIFICANT * window.std[sample], _GENTLE * least))


def _dated(window: Signal, last: int, least: float) -> Change:
    """The best start among the samples up to `last`."""
    misfits: dict[int, float] = {}
    low, high = 1, last
    while True:
        stride = max(1, (high - low) // _TRIALS)
        misfits |= {start: _misfit(window, start) for start in range(high, low - 1, -stride)}
        best = min(misfits, key=misfits.__getitem__)
        if stride == 1:
            break
        low, high = max(low, best - stride), min(high, best + stride)
    scale = max(misfits[best] / max(len(window) - 4, 1), 0.25)
    # Errors of neighbouring frames are alike, so many frames tell no more than their groups would.
    scale *= max(len(window) / _FEWEST_GROUPS, 1)
    alike = [start for start, misfit in misfits.items() if misfit <= misfits[best] + _ALIKE * scale]
    if _has_begun(window, best - 1, least):
        best -= 1
    return Change(*(int(window.frame[start]) for start in (best, min(best, *alike), max(alike))))


def find_change(signal: Signal, least: float, least_rate: float = 0.0) -> Change | None:
    """When the signal first outruns its trend by `least`, and by `least_rate` for each unit of the load's logarithm."""
    signal = Signal(signal.frame, signal.load, signal.value, np.hypot(signal.std, least / 20))
    signal = signal[lasting(signal.value, signal.std, least)]
    if len(signal) < 2:
        return None
    groups, starts = _grouped(signal)
    found = [(_departure(groups, last, least, least_rate), last) for last in range(len(groups) - 1)]
    departures = [(ahead, last) for ahead, last in found if ahead is not None]
    if not departures:
        return None
    ahead, last = min(departures)
    # A little more growth helps to date it, but a later jump would hide the start.
    end, rise = ahead, groups.value - groups.value[last]
    while end + 1 < len(groups) and rise[end] < _CLEAR * least and groups.load[end] < _FORESIGHT * groups.load[ahead]:
        if rise[end + 1] > 3 * _CLEAR * least:
            break
        end += 1
    begin = starts[_trend_start(groups.load, last)]
    window = signal[begin : starts[end + 1]]
    return _dated(window, starts[ahead + 1] - 1 - begin, least)
