"""A quantity through all frames, at a point or along a line."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from fracdic._types import Array, Point
from fracdic.fracture.internal import around
from fracdic.io.results import StoredResults
from fracdic.report._quantities import measured_label
from fracdic.report._style import BLUE, sheet, title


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


@dataclass(frozen=True)
class Probe:
    """What `probe` gives, with its labels. `start` and `end` are in the reference's pixels; a point has no `end`."""

    name: str
    start: complex
    end: complex | None
    values: Array
    label: str
    mm_per_pixel: float | None

    @classmethod
    def of(cls, results: StoredResults, name: str, start: complex, end: complex | None = None) -> "Probe":
        values = probe(results, name, (start.real, start.imag), None if end is None else (end.real, end.imag))
        return cls(name, start, end, values, measured_label(results, name), results.summary["mm_per_pixel"])

    @property
    def distance_label(self) -> str:
        return f"Distance along the line ({'mm' if self.mm_per_pixel else 'px'})"

    @property
    def distances(self) -> Array:
        assert self.end is not None
        return np.linspace(0, abs(self.end - self.start) * (self.mm_per_pixel or 1), self.values.shape[1])

    def curve(self, frame: int) -> tuple[str, Array, Array]:
        """The name of x, and x and y: a point's history, or the values along a line in this frame."""
        if self.end is None:
            return "Frame", np.arange(len(self.values)), self.values
        return self.distance_label, self.distances, self.values[frame]


def probe_figure(found: Probe, frame: int) -> Figure:
    figure, (axes,) = sheet()
    x_name, x, y = found.curve(frame)
    axes.plot(x, y, ".-", color=BLUE, linewidth=1.2, markersize=3)
    axes.set(xlabel=x_name, ylabel=found.label)
    if found.end is not None:
        title(axes, f"Frame {frame}")
    return figure
