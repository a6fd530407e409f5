"""A colour sensor's Bayer mosaic that was saved as grey. It stays with the camera, and spoils the correlation."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fracdic._types import Array

_SITES = tuple(product((slice(0, None, 2), slice(1, None, 2)), repeat=2))
_LEAST_CONTRAST = 0.03  # of the mean grey, between the sites of a 2 × 2 cell
_CLEAR = 10  # times the standard error of that difference


@dataclass(frozen=True)
class Mosaic:
    """The gain and the offset that make each site of the cell as bright and as contrasty as the mean site."""

    gains: tuple[float, ...]
    offsets: tuple[float, ...]

    def evened(self, grey: Array) -> Array:
        even = np.empty(grey.shape, np.float32)
        for site, gain, offset in zip(_SITES, self.gains, self.offsets, strict=True):
            even[site] = gain * grey[site] + offset
        return even


def mosaic_of(grey: Array) -> Mosaic | None:
    """None for an ordinary picture, in which the four sites see the same."""
    whole = grey[: len(grey) // 2 * 2, : grey.shape[1] // 2 * 2]
    if min(whole.shape) < 16:
        return None
    means = np.array([whole[site].mean(dtype=float) for site in _SITES])
    if not np.ptp(means) > _LEAST_CONTRAST * abs(means.mean()):
        return None
    sites = np.array([whole[site] for site in _SITES], np.float32).reshape(len(_SITES), -1)
    stds = sites.std(axis=1, dtype=float)
    error = (sites[0] - sites[1]).std() / np.sqrt(sites.shape[1])
    if not (np.ptp(means) > _CLEAR * error and stds.min() > 0):
        return None
    gains = stds.mean() / stds
    return Mosaic(tuple(gains.tolist()), tuple((means.mean() - gains * means).tolist()))
