"""Strains from a gridded displacement field."""

from functools import cache
from typing import Literal

import numpy as np

from fracdic._errors import InputError
from fracdic._tensor import PlaneTensor
from fracdic._types import Array
from fracdic.dic._field import Field, in_rows, is_transposed
from fracdic.dic._geometry import near_polyline
from fracdic.dic._reference import as_segments


class Strain(PlaneTensor):
    """At a field's points; `xy` is half the engineering shear."""


@cache
def _offsets(radius: float) -> Array:
    """Grid offsets within a radius, from the centre outwards, each with the index of the one before it on its ray."""
    span = range(-int(radius), int(radius) + 1)
    inside = sorted(((i, j) for i in span for j in span if i * i + j * j <= radius**2), key=lambda p: np.hypot(*p))
    index = {offset: k for k, offset in enumerate(inside)}

    def previous(i: int, j: int) -> int:
        shrink = 1 - 1 / max(abs(i), abs(j), 1)
        return index[round(i * shrink), round(j * shrink)]

    return np.array([(i, j, previous(i, j)) for i, j in inside], np.int64)


def displacement_gradient(field: Field, radius: float | None = None) -> Array:
    """∂u/∂x, ∂u/∂y, ∂v/∂x and ∂v/∂y, stacked, by a plane fit within `radius` (default: five grid steps)."""
    from fracdic.dic._kernels.plane_fit import plane_fit

    if is_transposed(field) and in_rows(field).x.ndim == 2:
        return displacement_gradient(in_rows(field), radius).swapaxes(1, 2)
    field = in_rows(field)
    if field.x.ndim != 2 or min(field.x.shape) < 2:
        raise InputError("Strain needs a field on a grid along x and y. Resample it with fracdic.dic.on_grid.")
    origin = np.array([field.x[0, 0], field.y[0, 0]])
    step = np.array([field.x[0, 1], field.y[1, 0]]) - origin
    steps = 5.0 if radius is None else radius / np.abs(step).max()
    if not 1 <= steps <= 100:
        raise InputError(f"The strain radius must be 1 to 100 grid steps ({field.step:g} each), not {radius:g}.")
    cuts = [(cut - origin) / step for cut in field.cuts]
    rows, columns = map(np.arange, field.x.shape)
    near_cut = np.zeros(field.x.shape, bool)
    for cut in cuts:
        near_cut |= near_polyline(columns, rows, cut, steps)
    offsets, out = _offsets(float(steps)), np.full((4, *field.x.shape), np.nan)
    u, v = (np.array(a, dtype=np.float64, order="C") for a in (field.u, field.v))
    plane_fit(u, v, offsets, as_segments(cuts), near_cut, np.zeros(len(offsets), bool), out)
    return out / np.tile(step, 2)[:, None, None]


def strain(field: Field, radius: float | None = None, kind: Literal["green", "small"] = "green") -> Strain:
    """Strain by a plane fit over the neighbours within `radius`, which reaches across no cut and no failed points.

    Parameters
    ----------
    field
        On a grid.
    radius
        In the field's unit. Default: five grid steps.
    kind
        "green" for Green–Lagrange strain, which rotation leaves unchanged, or "small".

    Returns
    -------
    Strain
        Tensor strains, as fractions; NaN where too few neighbours are valid.

    References
    ----------
    Lenti's thesis, Eqs. 3 to 5.

    Examples
    --------
    >>> stretch = strain(fracdic.dic.correlate(before, after), radius=15)
    >>> round(float(np.nanmedian(stretch.major)), 3)
    0.01
    """
    if kind not in ("green", "small"):
        raise InputError(f'kind must be "green" or "small", not {kind!r}.')
    ux, uy, vx, vy = displacement_gradient(field, radius)
    if kind == "small":
        return Strain(ux, vy, (uy + vx) / 2)
    return Strain(ux + (ux**2 + vx**2) / 2, vy + (uy**2 + vy**2) / 2, (uy + vx + ux * uy + vx * vy) / 2)
