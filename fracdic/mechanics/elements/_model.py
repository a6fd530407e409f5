"""Half of a part as quadratic triangles: its stiffness, its load, and values between the nodes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array, Sparse
from fracdic.mechanics.elements._mesh import Size, as_rows, triangulate
from fracdic.mechanics.elements._part import Part
from fracdic.mechanics.elements._plate import Plate, factorised
from fracdic.mechanics.materials._elastic import Material

_CONTACT = 0.02  # half the length that a roller presses on, as a share of the width
_PART_AXES = [1, 0, 2]  # a part's x is across the crack, and a material's along it


def _rollers(part: Part) -> list[complex]:
    """Where the half is supported, then where it is loaded."""
    if part.loading == "tension":
        return []
    inner = (part.inner_span_mm or 0) / 2 if part.loading == "four_point" else 0.0
    return [complex((part.span_mm or 0) / 2), complex(inner, part.width_mm)]


def _pressure(roller: complex, reach: float, z: Array) -> Array:
    return np.maximum(1 - np.abs((z - roller) / reach) ** 2, 0) ** 2


class Model:
    """The half at x ≥ 0. Node n has the unknowns 2n (along x) and 2n + 1 (along y).

    `load` is the half's share of a force of 1 N on the whole part. `size` gives the mesh near the notch; elsewhere it
    is coarser by `coarseness` than a fifth of the width. `friction` is the supports' coefficient, and `stiffening`
    gives the factor on the stiffness at any points.
    """

    def __init__(
        self,
        part: Part,
        material: Material,
        size: Size,
        coarseness: float = 1.0,
        contact: float = _CONTACT,
        friction: float = 0.0,
        stiffening: Callable[[Array], Array] = np.ones_like,
    ) -> None:
        from skfem import Basis, ElementTriP2, ElementVector, MeshTri

        def graded(z: Array) -> Array:
            wanted = [size(z), np.full(len(z), min(0.2 * coarseness, 0.5) * part.width_mm)]
            wanted += [
                0.5 * contact * part.width_mm + min(0.4 * coarseness, 0.8) * np.abs(z - at) for at in _rollers(part)
            ]
            return np.min(wanted, axis=0)

        self.part, self.material = part, material
        self.mesh = triangulate(part.sides(), lambda x, y: (x > 0) & part.contains(x, y), graded)
        mesh = MeshTri(np.ascontiguousarray(as_rows(self.mesh.points).T), np.ascontiguousarray(self.mesh.triangles.T))
        self._basis = Basis(mesh, ElementVector(ElementTriP2()), intorder=2)
        self.nodes: Array = self._basis.doflocs[0, ::2] + 1j * self._basis.doflocs[1, ::2]
        self.plate = Plate(self.nodes, self._basis.element_dofs[::2].T // 2)
        if material.orthotropy and material.orthotropy.angle_deg % 90:
            raise InputError("A part is solved as two like halves, so the material's axes must be those of the notch.")
        self.compliance = material.compliance[np.ix_(_PART_AXES, _PART_AXES)]
        self.tangent = stiffening(self.plate.gauss_points).real[..., None, None] * np.linalg.inv(self.compliance)
        self.stiffness = self.plate.stiffness(self.tangent).tocsr() * part.thickness_mm
        if rollers := _rollers(part):
            self.support, press = (self._spread(1, partial(_pressure, at, contact * part.width_mm)) for at in rollers)
            self.load = (self.support - press - friction * np.roll(self.support, -1)) / 2
        else:
            self.load = self._spread(0, lambda z: z.real > part.full_length_mm / 2 * (1 - 1e-9))
            self.support = np.roll(self.load, 1)

    def _spread(self, axis: int, traction: Callable[[Array], Array]) -> Array:
        """Nodal forces of a traction along one axis, scaled to a total of 1."""
        from skfem import FacetBasis, LinearForm

        edges = FacetBasis(self._basis.mesh, self._basis.elem, intorder=8)
        forces = LinearForm(lambda v, w: traction(w.x[0] + 1j * w.x[1]) * v[axis]).assemble(edges)
        return forces / forces.sum()

    def on_plane(self, low: float, high: float) -> Array:
        """The nodes on the notch's plane between two values of y, in the order of y."""
        slack, y = 1e-9 * self.part.width_mm, self.nodes.imag
        found = np.flatnonzero((np.abs(self.nodes.real) < slack) & (y > low - slack) & (y < high + slack))
        return found[np.argsort(y[found])]

    def solver(self, held: Array) -> Callable[[Array], Array]:
        """Displacements from balanced nodal forces, with the nodes `held` on the plane and the supports at rest."""
        solve = factorised(self.stiffness, np.append(2 * held, 2 * held[-1] + 1))

        def displacements(forces: Array) -> Array:
            result = solve(forces)
            result[1::2] -= self.support @ result
            return result

        return displacements

    def values_at(self, z: Array) -> Sparse:
        """The matrix that takes nodal values to these points."""
        return self.plate.at(z, self.mesh.holding(z))[0]

    def gradients_at(self, z: Array) -> Sparse:
        """The matrix that takes real nodal values to ∂/∂x + i ∂/∂y at these points."""
        return self.plate.at(z, self.mesh.holding(z))[1]
