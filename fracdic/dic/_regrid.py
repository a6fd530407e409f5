"""Scattered points resampled on a grid."""

from dataclasses import replace

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic._field import Field
from fracdic.dic._settings import MAX_GRID_POINTS


def on_grid(field: Field, step: float | None = None, like: Field | None = None) -> Field:
    """A field interpolated linearly onto a grid: a new one of this `step` (default: the mean spacing), or `like`'s.

    Grid points in a gap of the data, such as a crack or a hole, are invalid.

    Parameters
    ----------
    field
        Scattered or gridded.
    step
        In the field's unit.
    like
        A gridded field in that unit.

    Returns
    -------
    Field
        In the same unit.
    """
    from scipy.spatial import Delaunay, QhullError

    known = field[field.valid]
    points = np.column_stack([known.x, known.y])
    try:
        mesh = Delaunay(points)
    except (QhullError, ValueError):
        raise InputError("The field's valid points do not cover an area, so it cannot be put on a grid.") from None
    x, y = (like.x, like.y) if like else _grid(points, step or known.step)
    targets = np.column_stack([x.ravel(), y.ravel()])
    cell = mesh.find_simplex(targets)
    corners = points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    covered = (cell >= 0) & (longest[cell] <= 2.5 * max(np.median(longest), known.step))
    share = np.einsum("pij,pj->pi", mesh.transform[cell, :2], targets - mesh.transform[cell, 2])
    share = np.column_stack([share, 1 - share.sum(axis=1)])
    u, v, zncc = (
        np.where(covered, (values[mesh.simplices[cell]] * share).sum(axis=1), np.nan).reshape(x.shape)
        for values in (known.u, known.v, known.zncc)
    )
    gridded = Field.from_arrays(x, y, u, v, zncc, cuts=field.cuts, unit=field.unit)
    return replace(gridded, subset_size=field.subset_size, window_variance=field.window_variance)


def _grid(points: Array, step: float) -> tuple[Array, ...]:
    counts = np.floor(np.ptp(points, axis=0) / step + 1e-9) + 1
    if not 4 <= counts.prod() <= MAX_GRID_POINTS:
        raise InputError(f"A step of {step:g} gives {counts.prod():,.0f} grid points; use 4 to {MAX_GRID_POINTS:,}.")
    return np.meshgrid(*(low + step * np.arange(n) for low, n in zip(points.min(axis=0), counts, strict=True)))
