"""One frame as pictures and lines for a page to show: a field where the material has moved to, over its photograph."""

from typing import Any

import cv2
import numpy as np
from PIL import Image

from fracdic._types import Array
from fracdic.dic import Field, strain
from fracdic.io.results import StoredResults, as_picture, grey_range
from fracdic.report._maps import crack_px, grid_extent, on_deformed, view_extent
from fracdic.report._quantities import last_whole, limits, shown, thinned
from fracdic.report._slides import box, encoded, layer

_SIDE = 320
_MARGIN = 0.15  # of a field's shorter side
_PHOTOGRAPH_SIDE = 4096  # enough to place a tip to the pixel


def photograph(grey: Array) -> str:
    return encoded(Image.fromarray(as_picture(grey, grey_range(grey), _PHOTOGRAPH_SIDE)), "jpeg", quality=85)


def outlines(mask: Array) -> list[list[list[int]]]:
    """Closed polygons about a region."""
    found, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    polygons = (cv2.approxPolyDP(contour, 1.5, True)[:, 0].tolist() for contour in found)
    return [[*polygon, polygon[0]] for polygon in polygons]


def moved_values(values: Array, field: Field) -> Array:
    """Each value in the cell that its point has moved to. A gap of one cell, as stretching leaves, is closed."""
    known = np.isfinite(values) & field.valid
    steps = field.y[1, 0] - field.y[0, 0], field.x[0, 1] - field.x[0, 0]
    row, column = np.nonzero(known) + np.rint([field.v[known] / steps[0], field.u[known] / steps[1]]).astype(int)
    inside = (row >= 0) & (row < len(values)) & (column >= 0) & (column < values.shape[1])
    sums, filled = np.zeros((2, *values.shape), np.float32)
    sums[row[inside], column[inside]], filled[row[inside], column[inside]] = values[known][inside], 1
    about, share = cv2.blur(sums, (3, 3)), cv2.blur(filled, (3, 3))
    return np.where(filled > 0, sums, np.where(share > 0.4, about / np.maximum(share, 0.4), np.nan))


def usual_limits(results: StoredResults, name: str) -> tuple[float, float]:
    fields = results._in_pixels((results.summary["key_frame"], last_whole(results)), _SIDE)
    return limits(name, *(shown(results, name, field) for field in fields))


def frame_scene(results: StoredResults, name: str, frame: int, scale: tuple[float, float]) -> dict[str, Any]:
    (field,) = results._in_pixels([frame], _SIDE)
    picture = results.image(frame)
    crack = crack_px(results, frame)
    flanks = [on_deformed(field, crack, side) for side in (-1, 1)] if len(crack) and field.valid.any() else []
    return {
        "view": box(view_extent(results, field)),
        "picture": None if picture is None else encoded(Image.fromarray(picture), "jpeg", quality=80),
        "layer": layer(moved_values(shown(results, name, field), field), name, *scale),
        "grid": box(grid_extent(field)),
        "lines": [np.column_stack([flank.real, flank.imag]).round(2).tolist() for flank in flanks],
    }


def field_backdrop(field: Field) -> dict[str, Any]:
    """The major strain, in a photograph's place. The view is wider, since no field reaches the notch's mouth."""
    field = thinned(field, _SIDE)
    values = strain(field).major
    left, top, width, height = grid = box(grid_extent(field))
    margin = _MARGIN * min(width, height)
    view = [left - margin, top - margin, width + 2 * margin, height + 2 * margin]
    return {"view": view, "grid": grid, "layer": layer(values, "e2", *limits("e1", values))}


def carried(field: Field, point: complex, backwards: bool = False) -> complex:
    """Where a point of the reference lies in this frame, or the reverse."""
    if not field.valid.any():
        return point
    place, motion = (field.x + 1j * field.y)[field.valid], (field.u + 1j * field.v)[field.valid]
    if backwards:
        place, motion = place + motion, -motion
    return complex(point + motion[np.argmin(np.abs(place - point))])
