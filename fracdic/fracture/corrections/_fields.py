"""Fields as a square, distant camera would have seen them, counted from no load."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, Status
from fracdic.fracture._bilinear import Bilinear
from fracdic.fracture.face._camera import Motion, View


@dataclass(frozen=True)
class Corrector:
    """For fields on the points of `reference`.

    Attributes
    ----------
    view
        None if the camera stands square.
    origin, direction
        The axes, in the rectified field, that each `Motion` is given in.
    """

    reference: Field
    view: View | None
    origin: complex
    direction: complex

    @cached_property
    def _points(self) -> Array:
        return self.reference.x + 1j * self.reference.y

    @cached_property
    def _rectified(self) -> Array:
        return self.view.rectified(self._points) if self.view else self._points

    @cached_property
    def _regridding(self) -> Bilinear:
        assert self.view is not None
        return Bilinear(self.reference, self.view.seen(self._points))

    def __call__(self, field: Field, motion: Motion | None) -> Field:
        moved = self._points + (field.u + 1j * field.v)
        moved = self.view.rectified(moved) if self.view else moved
        if motion:
            moved = self.origin + self.direction * motion.flattened((moved - self.origin) * self.direction.conjugate())
        w = moved - self._rectified
        if self.view is None:
            return replace(field, u=w.real, v=w.imag)
        cuts = tuple(self.view.rectified(cut @ (1, 1j))[:, None].view(float) for cut in field.cuts)
        if w.ndim != 2:
            return replace(field, x=self._rectified.real, y=self._rectified.imag, u=w.real, v=w.imag, cuts=cuts)
        w, nearest = self._regridding(w), self._regridding.nearest
        others = {name: getattr(field, name).take(nearest) for name in ("zncc", "status", "sigma", "uncut_zncc")}
        others["status"][np.isnan(w) & (others["status"] == Status.OK)] = Status.OUTSIDE
        return replace(field, u=w.real, v=w.imag, cuts=cuts, **others)


@dataclass(frozen=True)
class Recipe:
    """All that it takes to correct a test's fields again. `motions` has one for each frame."""

    view: View | None
    origin: complex
    direction: complex
    motions: list[Motion | None]
    preload: Array | None

    def applied_to(self, fields: Sequence[Field]) -> "CorrectedFields":
        corrector = Corrector(fields[0], self.view, self.origin, self.direction)
        return CorrectedFields(fields, corrector, lambda frame, _: self.motions[frame], self.preload)


class CorrectedFields(Sequence[Field]):
    """Each field corrected as it is read.

    `motion` gives a frame's from its number, and from its field if that has been read already. `preload` is what the
    first frame's load had moved.
    """

    def __init__(
        self,
        fields: Sequence[Field],
        corrector: Corrector,
        motion: Callable[[int, Field | None], Motion | None],
        preload: Array | None = None,
    ) -> None:
        self._fields, self._corrector, self._motion, self._preload = fields, corrector, motion, preload

    def __len__(self) -> int:
        return len(self._fields)

    def adding(self, preload: Array) -> "CorrectedFields":
        """`preload` is on the corrected grid."""
        return CorrectedFields(self._fields, self._corrector, self._motion, preload)

    def recipe(self) -> Recipe:
        corrector, motions = self._corrector, [self._motion(frame, None) for frame in range(len(self))]
        return Recipe(corrector.view, corrector.origin, corrector.direction, motions, self._preload)

    def _corrected(self, frame: int, field: Field) -> Field:
        field = self._corrector(field, self._motion(frame, field))
        if self._preload is None:
            return field
        return replace(field, u=field.u + self._preload.real, v=field.v + self._preload.imag)

    def __getitem__(self, frame: Any) -> Any:
        return self._corrected(range(len(self))[frame], self._fields[frame])

    def __iter__(self) -> Iterator[Field]:
        return (self._corrected(frame, field) for frame, field in enumerate(self._fields))
