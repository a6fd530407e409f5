"""The frame at which a signal leaves its trend with the load.

Before a polymer cracks it yields at the tip, and every sign of growth drifts with the load. That drift is smooth.
Growth is a knee: the signal outruns what the frames just before foretell, by a set amount and rate, and stays ahead.
"""

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.fracture.onset._signal import Signal, even_edges

_MOST_GROUPS = 60  # of frames, so that a long test is given no more chances of a false alarm than a short one
_TREND_FROM = 0.55  # of the load: the trend is fitted from here on, and to at least
_TREND_GROUPS = 4
_FORESIGHT = 1.35  # times the load: how far the trend is carried forward
_TREND_DOUBT = 0.6  # of the rise that it foretells
_SIGNIFICANT = 5  # standard deviations


def _highest_trend(signal: Signal, last: int) -> Array:
    """How high the trend of the samples up to `last` could carry each later one.

    It is any constant, and a drift that rises with the load.
    """
    load = signal.load / signal.load[last]
    first = max(min(int(np.searchsorted(load, _TREND_FROM)), last + 1 - _TREND_GROUPS), 0)
    known = slice(first, last + 1)
    curves = [load, load**2, load**4] if last - first > 1 else []  # fewer samples cannot show a curve
    columns = np.column_stack([np.ones(len(load)), -np.ones(len(load)), np.log(load), *curves])
    weight = 1 / signal.std[known]
    amounts, _ = scipy.optimize.nnls(columns[known] * weight[:, None], signal.value[known] * weight, maxiter=200)
    trend = columns @ amounts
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


def leaves_its_trend(signal: Signal, least: float, least_rate: float = 0.0) -> int | None:
    """The frame in which it first outruns its trend by `least`, and by `least_rate` for each unit of log(load)."""
    signal = signal.without_spikes(least, least / 20)
    if len(signal) < 2:
        return None
    groups = signal.grouped(even_edges(0, len(signal), _MOST_GROUPS))
    departures = [_departure(groups, last, least, least_rate) for last in range(len(groups) - 1)]
    return min((round(groups.frame[group]) for group in departures if group), default=None)
