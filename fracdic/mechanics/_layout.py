"""The piece of a specimen that is modelled, and the statics of the loads on it.

Points and forces are complex. x runs along the crack, from where its length counts, and y across it. Lengths are in mm,
and forces are shares of the force that the machine measures.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fracdic._types import Array

_SLANTED_PULL = 0.01  # of the force: the standard deviation of its part along the crack


class Stretch(NamedTuple):
    """A straight part of the outline that takes a load: a cut through the specimen, or a roller's contact.

    Statics gives only its resultant. Its tractions may be uneven by Legendre polynomials up to `degree`, each with a
    prior standard deviation of `unevenness`. Their error has died away at the distance `clearance`.
    """

    start: complex
    end: complex
    clearance: float
    degree: int
    unevenness: float
    is_contact: bool = False

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2


class Load(NamedTuple):
    """A force that acts at a point, and a moment. They reach the modelled piece `through` a stretch of its outline."""

    through: Stretch
    at: complex
    force: complex = 0j
    moment: float = 0.0


class LoadCase(NamedTuple):
    """Loads that balance each other, with the prior standard deviation of their size.

    If they are what a longer dimension would add, `key` is that dimension's and `share` says how much longer.
    """

    loads: tuple[Load, ...]
    std: float
    key: str = ""
    share: float = 0.0


@dataclass(frozen=True)
class Layout:
    """The outline without its notch, and the loads.

    Attributes
    ----------
    corners
        Anticlockwise. The notch opens at y = 0, between the last and the first.
    main
        The loads of a perfect test.
    misalignments
        What a real rig adds to them.
    friction
        What a coefficient of friction of 1 at the supports adds; empty if there are none.
    holes
        The corners of each, clockwise.
    is_weighed
        False if the loads are in no known ratio to the machine's force.
    """

    corners: tuple[complex, ...]
    main: tuple[Load, ...]
    misalignments: tuple[LoadCase, ...]
    friction: tuple[Load, ...] = ()
    holes: tuple[tuple[complex, ...], ...] = ()
    is_weighed: bool = True

    @property
    def mouth(self) -> complex:
        return complex(self.corners[0].real)

    @property
    def width(self) -> float:
        """x of the edge that the crack grows towards."""
        return max(corner.real for corner in self.corners)

    @property
    def size(self) -> float:
        """The width, or the height of a piece that is slender. It sets the scale of the field about the crack."""
        return min(self.width, float(np.ptp(self.outline.imag)))

    def ligament(self, tip: float) -> float:
        """The length ahead of a tip that carries its stress."""
        return min(self.width - tip, self.size)

    @property
    def outline(self) -> Array:
        """The corners as a closed polyline."""
        return np.array([*self.corners, self.corners[0]])

    @property
    def rims(self) -> list[Array]:
        """The corners of each hole as a closed polyline."""
        return [np.array([*hole, hole[0]]) for hole in self.holes]

    @property
    def free_sides(self) -> list[tuple[complex, complex]]:
        """The ends of the sides that are edges of the specimen, and not cuts through it."""
        cuts = [{stretch.start, stretch.end} for stretch in self.stretches if not stretch.is_contact]
        sides = pairwise([self.mouth, *self.corners, self.mouth])
        return [side for side in sides if set(side) not in cuts]

    @property
    def stretches(self) -> list[Stretch]:
        loads = [*self.main, *(load for case in self.misalignments for load in case.loads)]
        return list(dict.fromkeys(load.through for load in loads))


def rectangle(near: float, far: float, low: float, high: float) -> tuple[complex, ...]:
    """The corners of a piece from x = near to far, and from y = low to high."""
    return complex(near, low), complex(far, low), complex(far, high), complex(near, high)


def contact(at: complex, half: complex, clearance: float) -> Stretch:
    """Where a roller or a hinge acts: from `at` − `half` to `at` + `half`, anticlockwise along the outline."""
    return Stretch(at - half, at + half, clearance, degree=2, unevenness=1.0, is_contact=True)


def change(before: tuple[Load, ...], after: tuple[Load, ...], std: float = 1.0) -> LoadCase:
    """The load case that turns one balanced set of loads into another."""
    undone = (load._replace(force=-load.force, moment=-load.moment) for load in before)
    return LoadCase((*after, *undone), std)


def moment_between(first: Stretch, second: Stretch, std: float) -> LoadCase:
    """An unknown moment that one stretch takes and another gives back."""
    return LoadCase((Load(first, 0j, moment=1), Load(second, 0j, moment=-1)), std)


def force_between(first: Stretch, second: Stretch, at: complex, direction: complex, std: float) -> LoadCase:
    """An unknown force through a point, which one stretch takes and another gives back."""
    return LoadCase((Load(first, at, direction), Load(second, at, -direction)), std)


def pulled_arms(corners: tuple[complex, ...], lower: Stretch, upper: Stretch, moment_std: float) -> Layout:
    """A piece whose two arms are cut short of the load line at x = 0, where pins or hinges pull them apart.

    Their friction adds an unknown moment, and a slanted pull an unknown force along the crack.
    """
    main = Load(lower, 0j, -1j), Load(upper, 0j, 1j)
    misalignments = moment_between(lower, upper, moment_std), force_between(lower, upper, 0j, 1, _SLANTED_PULL)
    return Layout(corners, main, misalignments)
