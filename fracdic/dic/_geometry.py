"""Distances in the plane."""

from itertools import pairwise

import numpy as np

from fracdic._types import Array


def distance_to_polyline(x: Array, y: Array, line: Array) -> Array:
    """Distance from each point to a polyline of shape (n, 2)."""
    squared = np.full(np.shape(x), np.inf)
    for (x0, y0), (x1, y1) in pairwise(line):
        ex, ey, px, py = x1 - x0, y1 - y0, x - x0, y - y0
        t = np.clip((px * ex + py * ey) / max(ex * ex + ey * ey, 1e-30), 0, 1)
        squared = np.minimum(squared, (px - t * ex) ** 2 + (py - t * ey) ** 2)
    return np.sqrt(squared)


def near_polyline(x: Array, y: Array, line: Array, reach: float) -> Array:
    """True for the points of a grid that lie within reach of a polyline. `x` and `y` are the grid's axes."""
    (left, top), (right, bottom) = line.min(axis=0) - reach, line.max(axis=0) + reach
    rows, columns = (top <= y) & (y <= bottom), (left <= x) & (x <= right)
    x_in_box, y_in_box = np.meshgrid(x[columns], y[rows])
    near = np.zeros((len(y), len(x)), bool)
    near[np.ix_(rows, columns)] = distance_to_polyline(x_in_box, y_in_box, line) <= reach
    return near
