"""The straight line along which a field's motion parts, with no hint of where it lies. Points are x + iy, in pixels."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field

_PAIR_SUBSETS = 1.3  # two points are this far apart, so that both their subsets can lie clear of a crack between them
_WIDEST_GAP = 0.2  # of the grid: a slot, or failed points, that a pair may span
_LEAST_ZNCC = 0.85
_LEAST_PARTING_PX = 0.15
_ABOVE_STRAIN = 6  # times the median pair's change of length, which is strain and noise
_FEWEST_PAIRS = 12
_ANGLES = np.radians(np.arange(0, 180, 1.5))


@dataclass(frozen=True)
class Parting:
    """From the end that opens most to the other. `share` is of all the field's parting, and `middle` is its centre."""

    start: complex
    end: complex
    middle: complex
    opening_px: float
    share: float


def _pairs(field: Field) -> tuple[Array, Array, Array]:
    """Each sound point with the next along its row and its column, and by how much they have moved apart."""
    place, sound = field.x + 1j * field.y, field.valid & (np.nan_to_num(field.zncc) > _LEAST_ZNCC)
    moved, apart = place + field.u + 1j * field.v, int(np.ceil(_PAIR_SUBSETS * field.subset_size / field.step))
    firsts, seconds, growths = [], [], []
    for z, w, ok in ((place, moved, sound), (place.T, moved.T, sound.T)):
        columns = ok.shape[1]
        following = np.minimum.accumulate(np.where(ok, np.arange(columns), columns)[:, ::-1], axis=1)[:, ::-1]
        row, column = np.nonzero(ok[:, :-apart])
        other = following[row, column + apart]
        near = (other < columns) & (other - column <= apart + _WIDEST_GAP * max(ok.shape))
        first, second = (row[near], column[near]), (row[near], other[near])
        firsts.append(z[first])
        seconds.append(z[second])
        growths.append(np.abs(w[second] - w[first]) - np.abs(z[second] - z[first]))
    return np.concatenate(firsts), np.concatenate(seconds), np.concatenate(growths)


def _best_line(first: Array, second: Array, weight: Array) -> tuple[complex, float]:
    """The direction and the offset of the line that cuts most pairs, each counted by how squarely it is cut."""
    best = 0.0, 1 + 0j, 0.0
    for direction in np.exp(1j * _ANGLES):
        low, high = np.sort([(first / direction).imag, (second / direction).imag], axis=0)
        origin, votes = low.min(), weight * (high - low) / np.abs(second - first)
        size = int(high.max() - origin) + 2
        starts, stops = (np.bincount((end - origin).astype(int), votes, size) for end in (low, high))
        cut = np.cumsum(starts - stops)
        if cut.max() > best[0]:
            best = cut.max(), direction, origin + float(np.median(np.flatnonzero(cut > 0.97 * cut.max())))
    return best[1:]


def find_parting(field: Field) -> Parting | None:
    """None if the field parts nowhere."""
    first, second, growth = _pairs(field)
    if not len(growth):
        return None
    parted = growth > max(_LEAST_PARTING_PX, _ABOVE_STRAIN * np.median(np.abs(growth)))
    if parted.sum() < _FEWEST_PAIRS:
        return None
    first, second = first[parted], second[parted]
    weight = np.minimum(growth[parted], np.percentile(growth[parted], 90))  # a few false matches must not decide
    direction, offset = _best_line(first, second, weight)
    a, b = first / direction - 1j * offset, second / direction - 1j * offset
    cut = a.imag * b.imag < 0
    if cut.sum() < _FEWEST_PAIRS:
        return None
    along = (a[cut] + (b - a)[cut] * a.imag[cut] / (a - b).imag[cut]).real
    ends, centre = np.percentile(along, (1, 99)), np.average(along, weights=weight[cut])
    start, end, middle = (direction * (place + 1j * offset) for place in (*ends, centre))
    if centre > along.mean():
        start, end = end, start
    return Parting(start, end, middle, float(weight[cut].max()), float(weight[cut].sum() / weight.sum()))
