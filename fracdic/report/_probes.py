"""A quantity through all frames, at a point or along a line."""

import numpy as np

from fracdic._types import Array, Point
from fracdic.fracture.internal import around
from fracdic.io.results import StoredResults


def probe(results: StoredResults, name: str, start: Point, end: Point | None = None, samples: int = 100) -> Array:
    """Shape (frames,) for a point, (frames, samples) for a line. Positions are in pixels; lengths come in mm."""
    points = np.array([complex(*start)]) if end is None else np.linspace(complex(*start), complex(*end), samples)
    scale, rows = results.summary["mm_per_pixel"] or 1, []
    for field in results.fields(unit="px"):
        radius = max(field.subset_size / 2, 2 * field.step)
        near = around(field, points.mean(), abs(points[-1] - points[0]) / 2 + radius + 2 * field.step)
        if min(near.x.shape) < 2:
            rows.append(np.full(len(points), np.nan))
            continue
        values = results._quantity(name, near, radius) * (scale if name in ("u", "v", "sigma") else 1)
        column, row = (
            np.abs(axis - at[:, None]) for axis, at in ((near.x[0], points.real), (near.y[:, 0], points.imag))
        )
        on_grid = np.maximum(column.min(axis=1), row.min(axis=1)) <= field.step
        rows.append(np.where(on_grid, values[row.argmin(axis=1), column.argmin(axis=1)], np.nan))
    return np.array(rows)[:, 0] if end is None else np.array(rows)
