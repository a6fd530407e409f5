"""How good a speckle pattern is."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fracdic._types import Array

_PATCH = 256
_TILES_ACROSS = 8
_TILE_PX = 80, 256  # the least and the most
_MOST_TILES = 48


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


def _speckle_px(values: Array, inside: Array) -> float:
    centred = np.where(inside, values - values[inside].mean(), 0)
    widths = []
    for image in (centred, centred.T):
        lags = range(min(40, len(image) - 1))
        likeness = np.array([(image[lag:] * image[: len(image) - lag]).sum() for lag in lags])
        likeness = np.minimum.accumulate(likeness / (likeness[0] or 1))
        widths.append(2 * np.interp(-0.5, -likeness, lags))
    return float(np.mean(widths))


def _usual_speckle_px(grey: Array, mask: Array) -> float | None:
    """The median over tiles within the region, so that a grip or a notch counts for nothing; None if none fits."""
    side = int(np.clip(min(grey.shape) // _TILES_ACROSS, *_TILE_PX))
    corners = product(*(range(0, length - side + 1, side) for length in grey.shape))
    tiles = [tile for row, column in corners if mask[tile := np.s_[row : row + side, column : column + side]].all()]
    sizes = [_speckle_px(grey[tile].astype(float), mask[tile]) for tile in tiles[:: len(tiles) // _MOST_TILES + 1]]
    return float(np.median(sizes)) if sizes else None


def measure_pattern(grey: Array, mask: Array) -> Pattern:
    """The speckle's size is that of the whole region, and the rest is from a patch in its middle."""
    rows, columns = (int(np.median(np.flatnonzero(mask.any(axis=axis)))) for axis in (1, 0))
    patch = np.s_[max(rows - _PATCH, 0) : rows + _PATCH, max(columns - _PATCH, 0) : columns + _PATCH]
    values, inside = grey[patch].astype(float), mask[patch]
    if not inside.any():
        values, inside = grey.astype(float), mask
    top = float(grey.max()) or 1.0
    black, white = np.percentile(values[inside], (2, 98))
    steepest = np.percentile(np.hypot(*np.gradient(values))[inside], 98)
    full = 1.0 if top <= 1 else max(255.0, 2.0 ** np.ceil(np.log2(top + 1)) - 1)
    return Pattern(
        speckle_px=_usual_speckle_px(grey, mask) or _speckle_px(values, inside),
        contrast=float(values[inside].std() / top),
        saturated=float(np.mean(values[inside] >= top)),
        edge_px=float((white - black) / (steepest or 1)),
        white=float(white / full),
    )
