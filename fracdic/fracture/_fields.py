"""Fields from any source, made ready for the analysis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic.dic import Field, Status, on_grid
from fracdic.dic.internal import in_rows
from fracdic.fracture._subset import subset_from_noise
from fracdic.fracture.tracking._path import Crack

_FEWEST_POINTS = 16
_STEPS_IN_SUBSET = 5  # a common choice, for fields that neither state their subset nor show it in their noise
_PLAUSIBLE_MM = (0.5, 3000)  # across a field: from a specimen under a microscope to a concrete beam
_IN_LINE = 2  # subsets to each side of the crack's line, within which the specimen's far edge is sought
_MANY_POINTS = 10_000
_ENOUGH_POINTS = 60_000
_WIDEST_STEP = 1 / 3  # subsets


def _extent(field: Field) -> float:
    return float(max(np.nanmax(axis) - np.nanmin(axis) for axis in (field.x, field.y)))


def _is_plausible(field: Field) -> bool:
    return _PLAUSIBLE_MM[0] <= _extent(field) <= _PLAUSIBLE_MM[1]


def require_mm(field: Field) -> Field:
    """The field with y along its rows. One that does not name its unit must be of a size that could be mm."""
    if field.unit == "px":
        raise InputError('The field is in pixels, but K needs mm. Pass field.scaled(mm_per_pixel, "mm").')
    remedy = 'Pass field.scaled(factor, "mm"), with a factor of 1000 for metres or 0.001 for micrometres.'
    if field.unit not in ("mm", ""):
        raise InputError(f"The field is in {field.unit}, but K needs mm. {remedy}")
    if not field.unit and not _is_plausible(field):
        raise InputError(f"The field names no unit and is {_extent(field):.3g} across, so it is hardly in mm. {remedy}")
    return in_rows(field)


def doubtful_unit(field: Field) -> Iterator[Caution]:
    if not _is_plausible(field):
        yield Caution(
            "unit_doubtful",
            f"The field is {_extent(field):.3g} mm across. If it is really in metres or micrometres, K is wrong by a "
            "factor of 32; check the unit and the scale.",
        )


def useful_stride(points: int, subset_size: float, step: float) -> int:
    """The stride at which to thin a dense grid for the analysis. Subsets overlap, so the rest add little."""
    return max(int(min(math.sqrt(points / _ENOUGH_POINTS), _WIDEST_STEP * subset_size / step)), 1)


def thinned(field: Field) -> Field:
    """A grid at its useful stride. Scattered points pass whole."""
    stride = useful_stride(field.x.size, field.subset_size, field.step) if field.x.ndim == 2 else 1
    return field[::stride, ::stride] if stride > 1 else field


class InMillimetres(Sequence[Field]):
    """Each field checked by `require_mm` as it is read, given the subset that the middle one shows, and thinned."""

    def __init__(self, fields: Sequence[Field]) -> None:
        if len(fields) < 2:
            raise InputError(f"A test needs the reference's field and at least one more, not {len(fields)}.")
        self._fields, middle = fields, require_mm(fields[len(fields) // 2])
        self._subset = with_subset(middle).subset_size

    def __len__(self) -> int:
        return len(self._fields)

    def _ready(self, field: Field) -> Field:
        return thinned(require_mm(field if field.subset_size else replace(field, subset_size=self._subset)))

    def __getitem__(self, frame: Any) -> Any:
        return self._ready(self._fields[frame])

    def __iter__(self) -> Iterator[Field]:
        return map(self._ready, self._fields)


def subset_of(field: Field) -> float:
    """The width that a value averages over: the subset, or a guess from the spacing where it is unknown."""
    return field.subset_size or _STEPS_IN_SUBSET * field.step


def has_points(field: Field) -> bool:
    return bool(field.valid.sum() >= _FEWEST_POINTS)


def is_usable(field: Field) -> bool:
    return has_points(field) and not field.flag


def gridded(field: Field) -> Field:
    return field if field.x.ndim == 2 else on_grid(field)


def with_subset(field: Field) -> Field:
    if field.subset_size or not has_points(field):
        return field
    return replace(field, subset_size=subset_from_noise(gridded(field)))


def stating_subset(field: Field, size: float | None) -> Field:
    """With the subset that the user states, which is taken as square and affine."""
    return replace(field, subset_size=size, window_variance=size**2 / 12) if size else field


def around(field: Field, centre: complex, radius: float, spacing: float = 0.0) -> Field:
    """The part of a grid within a square about `centre`, thinned to about `spacing`. Scattered points pass whole."""
    if field.x.ndim != 2:
        return field
    stride = max(1, round(spacing / field.step))

    def span(axis: Any, middle: float) -> slice:
        inside = np.flatnonzero(np.abs(axis - middle) <= radius)
        if not len(inside):
            return slice(0)
        first = -(-inside[0] // stride) * stride  # on the same thinned grid, wherever the square lies
        return slice(first, inside[-1] + 1, stride)

    return field[span(field.y[:, 0], centre.imag), span(field.x[0], centre.real)]


def extent_aside(field: Field, crack: Crack) -> float:
    """How far the specimen reaches from the crack's line, as far as the field shows."""
    aside = ((field.x + 1j * field.y - crack.tip) / crack.direction).imag
    return float(np.abs(aside[field.status != Status.OUTSIDE]).max(initial=0))


def extent_ahead(field: Field, crack: Crack, far_edge: Crack | None = None) -> float:
    """How far the specimen reaches ahead of the tip, as far as the field shows and up to the tip of `far_edge`."""
    thin = field[::2, ::2] if field.x.ndim == 2 and field.x.size > _MANY_POINTS else field
    x, y = (thin.x[:1], thin.y[:, :1]) if thin.x.ndim == 2 else (thin.x, thin.y)
    x, y, direction = x - crack.tip.real, y - crack.tip.imag, crack.direction
    in_line = np.abs(y * direction.real - x * direction.imag) < _IN_LINE * subset_of(field)
    ahead = x * direction.real + y * direction.imag
    seen = float(ahead[in_line & (thin.status != Status.OUTSIDE)].max(initial=0))
    return min(seen, max(((far_edge.tip - crack.tip) / far_edge.direction).real, 0.0)) if far_edge else seen
