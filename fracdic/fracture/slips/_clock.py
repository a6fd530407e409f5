"""Whether the load record rises and falls when the images do, on the frames' stated clock."""

from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.checks._timing import Timing
from fracdic.mechanics import LoadRecord

_STRETCHES = np.geomspace(0.1, 30, 58), np.geomspace(0.89, 1.12, 47)  # a coarse search, and a fine one about its best
_MOST_FRAMES = 200
_FORCE_ERROR = 0.01  # of the highest force from the images, beside each frame's own
_RULED_OUT = 25  # in χ²
_EXPLAINS = 0.25  # of the misfit is the most that a stretch may leave
_LEAST_STRETCH = 0.04


class Stretch(NamedTuple):
    """The factor on the frames' intervals that fits best. With it: each frame's force, and the highest by then."""

    factor: float
    force_n: Array
    highest_n: Array


def _recorded(record: LoadRecord, times: Array, start: float, factors: Array, first_load: float) -> Array:
    """The force in each frame, with a row for each factor. The frames' `first_load` falls on the record's `start`."""
    assert record.time_s is not None
    return np.interp(start + factors[:, None] * (times - first_load), record.time_s, record.force_n, right=0.0)


def _start_of(times: Array, force: Array) -> float:
    """When a rising force was 0, by the line through it at a fifth and at three fifths of its highest."""
    rising = slice(int(np.argmax(force)) + 1)
    shares = np.maximum.accumulate(force[rising]) / force.max()
    early, late = np.interp((0.2, 0.6), shares, times[rising])
    return float(early - (late - early) / 2)


def stretch_of(record: LoadRecord, timing: Timing, force: Array, std: Array, parted: int | None) -> Stretch | None:
    """None if the stated clock fits, or no other fits clearly better. `force` is the images', from no load on."""
    times = timing.times_s
    if record.time_s is None or times is None or not timing.time_offset_estimated:
        return None
    is_broken = np.arange(len(force)) >= (parted or len(force))
    force = np.where(is_broken, 0.0, force)
    known = np.flatnonzero(np.isfinite(force))
    known = known[:: 1 + len(known) // _MOST_FRAMES]
    if len(known) < 4 or not force[known].max() > 0:
        return None
    weight = 1 / np.hypot(np.nan_to_num(std[known]), _FORCE_ERROR * force[known].max())
    seen = force[known] * weight
    about = _start_of(record.time_s, record.force_n), _start_of(times[known], force[known])

    def squares(factors: Array) -> Array:
        """The scale is left free, so that a wrong modulus cannot pass for a wrong clock."""
        recorded = _recorded(record, times[known], about[0], factors, about[1]) * weight
        return seen @ seen - np.maximum(recorded @ seen, 0) ** 2 / np.maximum((recorded**2).sum(axis=1), 1e-300)

    coarse, fine = _STRETCHES
    factors = coarse[np.argmin(squares(coarse))] * fine
    misfits = squares(factors)
    as_stated = squares(1 + _LEAST_STRETCH * np.linspace(-1, 1, 9)).min()
    if as_stated - misfits.min() < _RULED_OUT or misfits.min() > _EXPLAINS * as_stated:
        return None
    factor = float(np.median(factors[misfits < misfits.min() + 1]))
    if abs(factor - 1) < _LEAST_STRETCH:  # a sudden fall makes so narrow a best fit that `as_stated` can miss it
        return None
    moments = about[0] + factor * (times - about[1])
    channels = record.force_n, np.maximum.accumulate(record.force_n)
    return Stretch(factor, *(np.interp(moments, record.time_s, channel) for channel in channels))
