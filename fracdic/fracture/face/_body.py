"""A layout meshed: its shape as the tip and the edges move, its balanced loads, and J."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fracdic._types import Array, Sparse
from fracdic.fracture.face._layout import Layout, Load
from fracdic.mechanics import Material
from fracdic.mechanics.elements import FaceEffect, Law, Mesh, Plate, face_effect, factorised, triangulate

# Sides of elements, as shares of the width. With these K is within 0.2 % of that of a mesh four times as fine.
_AT_TIP = 0.002
_AT_NOSE = 0.04
_LARGEST = 0.12
_GROWTH = 0.35  # with the distance from those places
_AT_ROOT = 0.3  # of a blunt root's radius
_SOLID_AT_TIP = 0.05  # of the thickness, in the coarser mesh that is solved in three dimensions
_SOLID_COARSENESS = 1.8

_WITH_TIP = 0.15  # of the notch and of the ligament moves rigidly with the tip
_J_RING = (0.25, 0.6)  # of the distance to the nearest side
_J_STEP = 1e-6  # of the width


def _half_mesh(layout: Layout, least: float, coarseness: float = 1.0) -> Mesh:
    """The half at y ≥ 0, with x and y exchanged, as `triangulate` wants it."""
    behind, ahead, width = layout.behind, layout.ahead, layout.width
    radius, end = (layout.root.radius, -layout.root.behind) if layout.root else (0.0, -math.inf)
    if end - 2 * radius < -behind:
        radius, sides = 0.0, [np.array([0, -1j * behind])]
    else:
        arc = 1j * (end - radius) + 1j * radius * np.exp(-1j * np.linspace(0, math.pi / 2, 50))
        sides = [np.array([0, 1j * end])] * bool(end) + [arc, np.array([arc[-1], radius - 1j * behind])]
    corners = np.array([sides[-1][-1], layout.reach - 1j * behind, layout.reach + 1j * ahead, 1j * ahead, 0])
    sides += [corners[i : i + 2] for i in range(4)]
    noses = [complex(abs((load.start + load.end).imag) / 2, ahead) for load in layout.loads if load.is_nose]

    def contains(y: Array, x: Array) -> Array:
        in_slot = np.hypot(y, np.maximum(x - end + radius, 0)) < radius if radius else False
        return (y < layout.reach) & (x > -behind) & (x < ahead) & ~np.asarray(in_slot)

    def size(z: Array) -> Array:
        growth = _GROWTH * coarseness
        wanted = [np.full(len(z), _LARGEST * coarseness * width)]
        wanted += [_AT_NOSE * coarseness * width + growth * np.abs(z - nose) for nose in noses]
        if radius:
            off_root = np.maximum(np.abs(z - 1j * (end - radius)) - radius, 0)
            wanted.append((_AT_ROOT if layout.is_blunt else 1) * coarseness * radius + growth * off_root)
        return np.min(wanted + [least + growth * np.abs(z)] * (not layout.is_blunt), axis=0)

    return triangulate(sides, contains, size)


def _exchanged(z: Array) -> Array:
    return 1j * np.conj(z)


def _tractions(plate: Plate, load: Load, slack: float) -> list[Array]:
    """Nodal forces for each polynomial of a load, at 1 MPa."""
    length, direction = abs(load.end - load.start), (load.end - load.start) / abs(load.end - load.start)
    local = (plate.nodes - load.start) / direction
    place = np.clip(2 * local.real / length - 1, -1, 1)
    on_line = np.abs(local.imag) < slack
    if load.is_nose:
        weights = plate.line_weights(on_line) * (1 - place**2) ** 2
    else:
        side = plate.nodes[plate.elements[:, :3]].mean(axis=1).imag * (load.start + load.end).imag > 0
        weights = Plate(plate.nodes, plate.elements[side]).line_weights(on_line)
    table = legendre.legvander(place, max(len(load.across), len(load.along))).T * weights
    return [*(1j * direction * table[: len(load.across)]), *(direction * table[: len(load.along)])]


class Body:
    """The whole rectangle. Its `shape` is three moves along x, in mm: of the near side, the tip and the far edge.

    The first load's force and moment balance all the others, so those three are no unknowns.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, self._slack = layout, 1e-9 * layout.width
        self._mesh = _half_mesh(layout, _AT_TIP * layout.width)
        upper, triangles = _exchanged(self._mesh.points), self._mesh.triangles
        is_shared = self._on_ligament(upper)
        twin = np.where(is_shared, np.arange(len(upper)), len(upper) + np.cumsum(~is_shared) - 1)
        self.plate = Plate.of(np.append(upper, upper[~is_shared].conj()), np.vstack([triangles, twin[triangles]]))
        ligament = np.flatnonzero(is_shared)[np.argsort(upper[is_shared].real)]
        first, last = ligament[np.searchsorted(upper[ligament].real, layout.ahead / 4)], ligament[-1]
        self.held = np.array([2 * first, 2 * first + 1, 2 * last + 1])
        self._tractions = self._all_tractions(self.plate)
        self._balancing = [0, 1, len(layout.loads[0].across)]
        self.load_sizes = np.delete(
            np.concatenate([load.across + load.along for load in layout.loads]), self._balancing
        )

    def _on_ligament(self, z: Array) -> Array:
        return (np.abs(z.imag) < self._slack) & (z.real > -self._slack)

    def _all_tractions(self, plate: Plate) -> Array:
        return np.array([forces for load in self.layout.loads for forces in _tractions(plate, load, self._slack)])

    def _knots(self, shape: Array) -> tuple[Array, Array]:
        layout = self.layout
        rigid = max(_WITH_TIP * layout.behind, min(2 * layout.root.radius, layout.behind / 2) if layout.root else 0)
        return np.array([-layout.behind, -rigid, _WITH_TIP * layout.ahead, layout.ahead]), shape[[0, 1, 1, 2]]

    def shaped(self, shape: Array) -> Plate:
        return self.plate.moved(np.interp(self.plate.nodes.real, *self._knots(shape)))

    def unshaped(self, at: Array, shape: Array) -> Array:
        knots, moves = self._knots(shape)
        return at - np.interp(at.real, knots + moves, moves)

    def at(self, plate: Plate, shape: Array, at: Array) -> tuple[Sparse, Sparse]:
        """The matrices of `Plate.at` for points of the plate that has this shape."""
        start = self.unshaped(at, shape)
        triangle = self._mesh.holding(np.abs(start.imag) + 1j * start.real)
        return plate.at(at, triangle + len(self._mesh.triangles) * (at.imag < 0))

    def _amounts(self, plate: Plate) -> Array:
        """The matrix from the free loads to all the loads."""
        tractions = self._tractions
        total = tractions.sum(axis=1)
        resultants = np.array([total.real, total.imag, (tractions @ plate.nodes.conj()).imag])
        amounts = np.delete(np.eye(len(tractions)), self._balancing, axis=1)
        amounts[self._balancing] = -np.linalg.solve(resultants[:, self._balancing], resultants @ amounts)
        return amounts

    def loads(self, plate: Plate) -> Array:
        """Balanced nodal forces, with a column for each free load."""
        return self._tractions.view(float).T @ self._amounts(plate)

    def elastic(self, shape: Array, law: Law) -> Array:
        """The nodal displacements, with a column for each free load."""
        plate = self.shaped(shape)
        return factorised(plate.stiffness(np.linalg.inv(law.compliance)), self.held)(self.loads(plate))

    def through_ligament(self, plate: Plate) -> tuple[Array, Array]:
        """For each free load: the pull across the crack's plane, and the moment about the middle of the ligament.

        Both are for a unit thickness, and are means over the two sides. A nose counts as pressing at one point.
        """
        side = np.where(self._is_upper, 1, -1)
        counts = [len(load.across + load.along) for load in self.layout.loads]
        is_far = np.repeat([not load.is_nose for load in self.layout.loads], counts)
        forces = self._amounts(plate).T @ (self._tractions * is_far[:, None]) * side / 2
        return forces.sum(axis=1).imag, -(forces @ (plate.nodes - self.layout.ahead / 2).conj()).imag

    @cached_property
    def _advance(self) -> Array:
        """A small virtual advance of the tip."""
        layout = self.layout
        inner, outer = np.multiply(_J_RING, min(layout.behind, layout.ahead, layout.reach))
        inner = max(inner, min(1.5 * layout.root.radius, 0.8 * outer)) if layout.is_blunt and layout.root else inner
        return _J_STEP * layout.width * np.interp(np.abs(self.plate.nodes), (inner, outer), (1, 0))

    def j(self, plate: Plate, law: Law, unknowns: Array) -> float:
        """The fall of the energy with a virtual advance of the tip (Parks 1974), in kJ/m²."""
        before, after = (one.total(law.energy(one.strain(unknowns))) for one in (plate, plate.moved(self._advance)))
        return (before - after) / (_J_STEP * self.layout.width)

    def j_gradient(self, plate: Plate, law: Law, unknowns: Array) -> Array:
        """How J changes with each nodal displacement."""
        before, after = (one.forces(law.stress(one.strain(unknowns))) for one in (plate, plate.moved(self._advance)))
        return (before - after) / (_J_STEP * self.layout.width)

    def face_effect(self, loads: Array, material: Material, thickness: float) -> FaceEffect:
        """What the thickness adds at each node, under the symmetric part of these loads."""
        mesh = _half_mesh(self.layout, _SOLID_AT_TIP * min(thickness, self.layout.width), _SOLID_COARSENESS)
        half = Plate.of(_exchanged(mesh.points), mesh.triangles)
        mirrored = Plate(half.nodes.conj(), half.elements)
        amounts = self._amounts(self.plate) @ loads
        forces = (amounts @ self._all_tractions(half) + (amounts @ self._all_tractions(mirrored)).conj()) / 2
        forces -= np.abs(forces) * forces.real.sum() / np.abs(forces).sum()  # what the coarser mesh leaves unbalanced
        on_plane = np.flatnonzero(self._on_ligament(half.nodes))
        aligned = material.compliance * np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
        effect = face_effect(half, on_plane, forces, aligned, material.poisson_ratio, thickness)
        nodes = self.plate.nodes
        folded = nodes.real + 1j * np.abs(nodes.imag)
        values = half.at(folded, mesh.holding(_exchanged(folded)))[0]
        in_plane, is_upper = values @ effect.in_plane, self._is_upper
        return FaceEffect(np.where(is_upper, in_plane, in_plane.conj()), values @ effect.bulge)

    @cached_property
    def _is_upper(self) -> Array:
        """True for the nodes of the half at y ≥ 0. Those on the two flanks of a crack lie in one place."""
        return np.isin(np.arange(len(self.plate.nodes)), self.plate.elements[: len(self._mesh.triangles)])
