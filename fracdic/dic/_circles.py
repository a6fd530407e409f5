"""A pair of round things, such as pins or holes, that mirror each other about a line."""

import cv2
import numpy as np

from fracdic._types import Array
from fracdic.dic._outline import strip_along

_SAMPLES = 200  # along the length that all sizes are shares of
_LEAST_ROUNDNESS = 0.4  # speckle gives up to 0.25, a pin with glare on it 0.6
Range = tuple[float, float]


def _ring(radius: float) -> Array:
    y, x = np.mgrid[-int(radius) - 1 : int(radius) + 2, -int(radius) - 1 : int(radius) + 2]
    weight = np.maximum(1 - np.abs(np.hypot(x, y) - radius), 0)
    return weight / weight.sum() * np.exp(2j * np.arctan2(y, x))


def find_circles(grey: Array, start: complex, end: complex, along: Range, aside: Range, radii: Range) -> float | None:
    """How far along the line from `start` to `end` their centres lie. That and the ranges are shares of its length.

    On a circle's rim the grey changes along the radius, whether it rises or falls; so angles are doubled.
    """
    step = abs(end - start) / _SAMPLES
    depth, side = np.arange(-_SAMPLES // 4, _SAMPLES), np.arange(-_SAMPLES, _SAMPLES + 1)
    smooth = cv2.GaussianBlur(grey, (0, 0), step)
    view = np.nan_to_num(strip_along(smooth, start, (end - start) / abs(end - start), step * depth, step * side))
    by_row, by_column = np.gradient(view)
    slope = by_column + 1j * by_row
    heading = slope**2 / (np.abs(slope) ** 2 + np.percentile(np.abs(slope), 75) ** 2 + 1e-12)
    roundness = np.zeros(view.shape)
    for radius in np.arange(radii[0] * _SAMPLES, radii[1] * _SAMPLES):
        ring = _ring(radius)
        match = cv2.filter2D(heading.real.copy(), -1, ring.real) + cv2.filter2D(heading.imag.copy(), -1, ring.imag)
        roundness = np.maximum(roundness, match)
    rows = (depth >= along[0] * _SAMPLES) & (depth <= along[1] * _SAMPLES)
    columns = (side >= aside[0] * _SAMPLES) & (side <= aside[1] * _SAMPLES)
    widened = cv2.dilate(roundness, np.ones((5, 9), np.uint8))  # the two are never quite each other's mirror
    one, other = (half[np.ix_(rows, columns)] for half in (roundness, widened[:, ::-1]))
    both = np.minimum(one, other)
    row, _ = np.unravel_index(np.argmax(both + 0.1 * one), both.shape)
    return float(depth[rows][row] / _SAMPLES) if both.max() > _LEAST_ROUNDNESS else None
