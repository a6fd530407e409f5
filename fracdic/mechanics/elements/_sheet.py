"""A whole specimen's piece with its notch and crack, as quadratic triangles of unit thickness."""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fracdic._types import Array, Sparse
from fracdic.mechanics._layout import Layout, Load
from fracdic.mechanics.elements._mesh import distance_to_line, encloses, spaced_line, triangulate
from fracdic.mechanics.elements._plate import Plate
from fracdic.mechanics.elements._tractions import Tractions

# Sides of elements, as shares of the layout's size.
_AT_TIP = 0.002
_AT_CONTACT = 0.04
_LARGEST = 0.12
_GROWTH = 0.35  # with the distance from those places
_AT_ROOT = 0.3  # of a blunt root's radius
_ARC_POINTS = 41

# Shares of the room about the tip. Within the first the mesh moves with the tip, and beyond the second it stays.
_WITH_TIP = (0.2, 0.95)
_J_RING = (0.25, 0.6)
_GAP_AT = 0.012  # of the size behind the tip: where the flanks' gap tells the two modes apart
_STRETCH_OVER = 0.09  # of the size: the length of flank that the T-stress is taken from
_DIGITS = 6  # of a length in mm; the mesh has ties that the last bit would break


class Notch(NamedTuple):
    """A machined slot along y = 0 and the crack that runs on from it, in mm.

    The slot has a round end at the first point of `path`. The last point is the tip, so a blunt notch has only one.
    With a `radius` of 0 there is no slot, and the path starts at the mouth.
    """

    path: tuple[complex, ...]
    radius: float = 0.0

    @property
    def is_blunt(self) -> bool:
        return len(self.path) == 1

    @property
    def tip(self) -> complex:
        return self.path[-1]

    @property
    def heading(self) -> complex:
        """The direction in which the tip advances."""
        last = 1 if self.is_blunt else self.path[-1] - self.path[-2]
        return last / abs(last)


def _sides(layout: Layout, notch: Notch) -> list[Array]:
    """The outline anticlockwise from the notch's end, as polylines that meet at its corners."""
    end = notch.path[0]
    if not notch.radius:
        return [np.array(pair) for pair in pairwise([end, *layout.corners, end])]
    arc = end - notch.radius + notch.radius * np.exp(-1j * np.linspace(0, math.pi / 2, _ARC_POINTS))
    lip = layout.mouth - 1j * notch.radius
    corners = [arc[-1], lip, *layout.corners, lip.conjugate(), arc[-1].conjugate()]
    return [arc, *(np.array(pair) for pair in pairwise(corners)), arc[::-1].conj()]


def _parted(points: Array, triangles: Array, slit: Array) -> tuple[Array, Array]:
    """The mesh with the slit cut open: the triangles on its left get their own copy of each point but the tip."""
    triangles = triangles.copy()
    centres = points[triangles].mean(axis=1)
    for before, here, after in zip([slit[0] - 1, *slit[:-2]], slit[:-1], slit[1:], strict=True):
        index = np.argmin(np.abs(points - here))
        turn = np.angle((centres - here) / (after - here)) % (2 * math.pi)
        is_left = turn < np.angle((before - here) / (after - here)) % (2 * math.pi)
        triangles[(triangles == index) & is_left[:, None]] = len(points)
        points = np.append(points, here)
    return points, triangles


class Sheet:
    """The mesh, its loads, and how it deforms when the tip is moved by a small `advance`.

    `at_tip` is the side of the elements there in mm, and `coarseness` scales the others. `room` is the distance from
    the tip within which the mesh may move with it.
    """

    def __init__(self, layout: Layout, notch: Notch, at_tip: float | None = None, coarseness: float = 1.0) -> None:
        self.layout = layout
        self.notch = notch = Notch(tuple(np.round(notch.path, _DIGITS).tolist()), round(notch.radius, _DIGITS))
        self._at_tip = at_tip or _AT_TIP * layout.size
        self.coarseness = coarseness
        sides = [np.round(side, _DIGITS) for side in _sides(layout, notch)]
        outline = np.concatenate([side[:: max(len(side) // 10, 1)] for side in sides])
        slit = spaced_line(np.array(notch.path), self._size)

        def contains(x: Array, y: Array) -> Array:
            return np.logical_xor.reduce([encloses(loop, x + 1j * y) for loop in (outline, *layout.rims)])

        self._mesh = triangulate(sides, contains, self._size, slit, layout.rims)
        points = self._mesh.points
        triangles = self._mesh.triangles
        self.plate = Plate.of(*((points, triangles) if notch.is_blunt else _parted(points, triangles, slit)))
        borders = [side for loop in (layout.outline, *layout.rims) for side in pairwise(loop)]
        self.room = min(float(distance_to_line(np.array(notch.tip), *side)) for side in borders)
        if len(notch.path) > 2 and abs(notch.heading.imag) > 0:  # a kink must stay where it is
            self.room = min(self.room, abs(notch.tip - notch.path[-2]) / _J_RING[1])
        self._tractions = {stretch: Tractions(self.plate, stretch) for stretch in layout.stretches}

    def _size(self, z: Array) -> Array:
        layout = self.layout
        notch = self.notch
        growth = _GROWTH * self.coarseness
        wanted = [np.full(len(z), _LARGEST * self.coarseness * layout.size)]
        for stretch in layout.stretches:
            if stretch.is_contact:
                wanted.append(_AT_CONTACT * layout.size + growth * np.abs(z - stretch.middle))
        if notch.radius:
            from_root = np.maximum(np.abs(z - notch.path[0] + notch.radius) - notch.radius, 0)
            wanted.append((_AT_ROOT if notch.is_blunt else 1) * self.coarseness * notch.radius + growth * from_root)
        if not notch.is_blunt:
            wanted.append(self._at_tip + growth * np.abs(z - notch.tip))
        return np.min(wanted, axis=0)

    @cached_property
    def held(self) -> Array:
        """Three unknowns that stop the rigid motion. The loads balance, so they take no force."""
        tip = self.notch.tip
        width = self.layout.width
        near, far = (np.argmin(np.abs(self.plate.nodes - tip - share * (width - tip.real))) for share in (0.3, 0.8))
        return np.array([2 * near, 2 * near + 1, 2 * far + 1])

    def forces(self, loads: tuple[Load, ...]) -> Array:
        """The nodal forces of a set of loads."""
        total = np.zeros(len(self.plate.nodes), complex)
        for load in loads:
            total += self._tractions[load.through].carrying(load)
        return total.view(float)

    @cached_property
    def main_loads(self) -> Array:
        return self.forces(self.layout.main)

    @cached_property
    def friction_loads(self) -> Array:
        return self.forces(self.layout.friction)

    @cached_property
    def side_loads(self) -> Array:
        """A row of nodal forces for each misalignment and each uneven traction, at one standard deviation."""
        rows = [case.std * self.forces(case.loads) for case in self.layout.misalignments]
        for stretch, tractions in self._tractions.items():
            rows += [stretch.unevenness * forces.view(float) for forces in tractions.uneven]
        return np.array(rows)

    def _about_tip(self, z: Array, inner: float, outer: float) -> Array:
        """A unit advance of the tip, which fades out between two radii."""
        inner = max(inner, min(2 * self.notch.radius, 0.7 * outer) * self.notch.is_blunt)
        return self.notch.heading * np.interp(np.abs(z - self.notch.tip), (inner, outer), (1, 0))

    def _with_tip(self, z: Array) -> Array:
        return self._about_tip(z, _WITH_TIP[0] * self.room, _WITH_TIP[1] * self.room)

    def advanced(self, advance: float) -> Plate:
        """The plate with its tip moved on by this many mm."""
        return self.plate.moved(advance * self._with_tip(self.plate.nodes)) if advance else self.plate

    @cached_property
    def j_ring(self) -> Array:
        """The nodes' moves in a virtual advance of the tip by 1."""
        return self._about_tip(self.plate.nodes, _J_RING[0] * self.room, _J_RING[1] * self.room)

    def at(self, plate: Plate, advance: float, z: Array) -> tuple[Sparse, Sparse]:
        """The matrices of `Plate.at`, for points of the plate whose tip has advanced."""
        start = z
        for _ in range(3):
            start = z - advance * self._with_tip(start)
        return plate.at(z, self._mesh.holding(start))

    @cached_property
    def stretch_row(self) -> Array:
        """Takes a sharp crack's nodal displacements to the mean stretch of its flanks, extrapolated to the tip.

        The singular terms add nothing to that mean, so it is the strain that the T-stress gives.
        """
        heading = self.notch.heading
        reach = min(_STRETCH_OVER * self.layout.size, 0.3 * abs(self.notch.tip - self.notch.path[-2]))
        along = -reach * np.linspace(0.15, 1, 12)
        places = np.add.outer(along, np.array([1j, -1j]) * 1e-3 * self._at_tip).ravel()
        slope = np.linalg.pinv(np.vander(along, 3))[1]  # at the tip, of a parabola
        weights = np.repeat(slope / 2, 2) / heading
        return weights @ self.at(self.plate, 0.0, self.notch.tip + heading * places)[0]

    @cached_property
    def gap_row(self) -> Array:
        """Takes nodal displacements to the flanks' gap over the root of the distance, extrapolated to the tip."""
        path = self.notch.path
        heading = self.notch.heading
        behind = _GAP_AT * self.layout.size
        if self.notch.is_blunt:
            behind = behind + 2 * self.notch.radius
            aside = 1.001 * self.notch.radius
        else:
            behind = min(behind, abs(path[-1] - path[-2]) / 3)
            aside = 1e-3 * self._at_tip
        places = np.add.outer([-behind, -2 * behind], [1j * aside, -1j * aside]).ravel()
        weights = np.outer([2, -1 / math.sqrt(2)], [1, -1]).ravel()
        return weights @ self.at(self.plate, 0.0, self.notch.tip + heading * places)[0]
