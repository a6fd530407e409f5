"""How good a speckle pattern is."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array

_PATCH = 256


@dataclass(frozen=True)
class Pattern:
    speckle_px: float  # full width of the autocorrelation at half its height
    contrast: float  # standard deviation, as a share of the brightest value
    saturated: float  # share of the pixels at the brightest value
    edge_px: float  # over which the steepest edges would go from black to white
    white: float  # as a share of the sensor's range, which is taken as the least number of bits from 8 that holds it

    @property
    def subset_size(self) -> int:
        """A subset that holds about seven speckles each way."""
        return int(np.clip(7 * self.speckle_px, 21, 151)) | 1


def measure_pattern(grey: Array, mask: Array) -> Pattern:
    """From a patch in the middle of the region."""
    rows, columns = (int(np.median(np.flatnonzero(mask.any(axis=axis)))) for axis in (1, 0))
    patch = np.s_[max(rows - _PATCH, 0) : rows + _PATCH, max(columns - _PATCH, 0) : columns + _PATCH]
    values, inside = grey[patch].astype(float), mask[patch]
    if not inside.any():
        values, inside = grey.astype(float), mask
    centred = np.where(inside, values - values[inside].mean(), 0)
    widths = []
    for image in (centred, centred.T):
        lags = range(min(40, len(image) - 1))
        likeness = np.array([(image[lag:] * image[: len(image) - lag]).sum() for lag in lags])
        likeness = np.minimum.accumulate(likeness / (likeness[0] or 1))
        widths.append(2 * np.interp(-0.5, -likeness, lags))
    top = float(grey.max()) or 1.0
    black, white = np.percentile(values[inside], (2, 98))
    steepest = np.percentile(np.hypot(*np.gradient(values))[inside], 98)
    full = 1.0 if top <= 1 else max(255.0, 2.0 ** np.ceil(np.log2(top + 1)) - 1)
    return Pattern(
        speckle_px=float(np.mean(widths)),
        contrast=float(values[inside].std() / top),
        saturated=float(np.mean(values[inside] >= top)),
        edge_px=float((white - black) / (steepest or 1)),
        white=float(white / full),
    )
