"""The notch tip: where the crack stands while it only opens."""

from dataclasses import dataclass

import numpy as np
import scipy

from fracdic._types import Array

_BEST_STD = 0.003  # subsets: no place is trusted more than this
_LEAST_DRIFT = 0.05  # subsets; less is left in the noise
_FEWEST_FOR_DRIFT = 4  # frames


@dataclass(frozen=True)
class Stand:
    """The place at no load, and how far yielding has moved it on in each frame. After the onset the drift stays."""

    place: float
    drift: Array


def _drift_shapes(share: Array) -> Array:
    """A yielded zone first grows as the load squared. Later it speeds up in a strip, or slows down in the bulk."""
    square, cube = share**2, share**3
    return np.column_stack([square, (square + share**4) / 2, cube / (square + 0.1), cube / (cube + 0.1)])


def find_stand(place: Array, std: Array, load: Array, intact: Array, subset: float) -> Stand | None:
    """The weighted mean of the places in the `intact` frames, or their limit at no load if they drift with it."""
    frames = np.flatnonzero(intact & np.isfinite(place) & np.isfinite(std))
    if not len(frames):
        return None
    weight = 1 / np.hypot(std[frames], _BEST_STD * subset)
    mean = float(np.average(place[frames], weights=weight**2))
    still = Stand(mean, np.zeros(len(place)))
    if len(frames) < _FEWEST_FOR_DRIFT or not load[frames[-1]] > 0:
        return still
    shapes = _drift_shapes(np.minimum(load / load[frames[-1]], 1))
    columns = np.column_stack([np.ones(len(frames)), -np.ones(len(frames)), shapes[frames]])
    plus, minus, *amounts = scipy.optimize.nnls(
        columns * weight[:, None], (place[frames] - mean) * weight, maxiter=200
    )[0]
    drift = shapes @ amounts
    if np.ptp(drift[frames]) < max(_LEAST_DRIFT * subset, 4 * std[frames].min()):
        return still
    return Stand(mean + plus - minus, drift)
