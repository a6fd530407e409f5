"""A crack's path, and coordinates about its tip. Points in the plane are complex numbers, x + iy, in mm."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fracdic._types import Array
from fracdic.dic.internal import distance_to_polyline


@dataclass(frozen=True)
class Crack:
    """A path from the mouth to the tip, and the direction, in radians, that the series takes as straight ahead."""

    path: tuple[complex, ...]
    angle: float

    @classmethod
    def between(cls, mouth: complex, tip: complex) -> "Crack":
        return cls((mouth, tip), cmath.phase(tip - mouth))

    @property
    def tip(self) -> complex:
        return self.path[-1]

    @property
    def direction(self) -> complex:
        return cmath.rect(1, self.angle)

    @cached_property
    def _backwards(self) -> tuple[Array, Array]:
        """How far behind the tip each of the path's points lies, and the points, from the tip on."""
        points = np.array(self.path[::-1])
        return np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))]), points

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.path)).sum())

    @property
    def polyline(self) -> Array:
        return np.column_stack([np.real(self.path), np.imag(self.path)])

    def with_tip(self, tip: complex) -> "Crack":
        """The same crack with its last point moved."""
        return Crack((*self.path[:-1], tip), self.angle)

    def behind(self, distance: float | Array) -> Array:
        """The points this far back along the path from the tip, stopping at the mouth."""
        places: Any = np.interp(distance, *self._backwards)
        return places

    def at(self, arc: float | Array) -> Array:
        """The points this far along the path from the mouth. Past its tip the path goes on straight."""
        beyond = np.maximum(arc - self.length, 0)
        return self.behind(self.length - arc) + beyond * self.direction

    def arc_of(self, point: complex) -> float:
        """How far along the path, continued straight past its tip, the place nearest to a point lies."""
        corners = np.array([*self.path, self.tip + (self.length + abs(point - self.tip)) * self.direction])
        legs = np.diff(corners)
        starts, legs = corners[:-1][legs != 0], legs[legs != 0]
        shares = np.clip(((point - starts) / legs).real, 0, 1)
        nearest = np.argmin(np.abs(starts + shares * legs - point))
        return float(np.abs(legs[:nearest]).sum() + shares[nearest] * abs(legs[nearest]))

    def up_to(self, arc: float) -> "Crack":
        """The path shortened, or continued straight, to this length."""
        arcs = np.concatenate([[0], np.cumsum(np.abs(np.diff(self.path)))])
        kept = self.path[: max(int(np.searchsorted(arcs, arc * (1 - 1e-9))), 1)]
        tip = complex(self.at(arc))
        return Crack((*kept, tip), cmath.phase(tip - kept[-1]))

    def aimed(self, span: float) -> "Crack":
        """The same path, directed along the chord of its last `span`."""
        return Crack(self.path, cmath.phase(self.tip - complex(self.behind(span))))

    def distance(self, z: Array) -> Array:
        return distance_to_polyline(z.real, z.imag, self.polyline)

    def root(self, z: Array) -> Array:
        """√ of the points' coordinates in the tip's frame, with the branch cut along the path itself."""
        local = (z - self.tip) / self.direction
        root = np.sqrt(local)
        if len(self.path) > 2:
            flank = (self.behind(np.linspace(0, self.length, 65)[1:]) - self.tip) / -self.direction
            turn = np.interp(np.abs(local), np.maximum.accumulate(np.abs(flank)), np.angle(flank))
            theta = np.angle(local)
            root = np.where((theta > math.pi + turn) | (theta <= turn - math.pi), -root, root)
        return root
