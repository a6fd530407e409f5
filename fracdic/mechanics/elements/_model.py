"""Half of a part as quadratic triangles: its stiffness, its load, and values between the nodes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementTriP2, ElementVector, FacetBasis, LinearForm, MeshTri
from skfem.helpers import ddot, sym_grad, trace

from fracdic._types import Array
from fracdic.mechanics._material import Material
from fracdic.mechanics.elements._mesh import Size, as_rows, triangulate
from fracdic.mechanics.elements._part import Part

_CONTACT = 0.02  # half the length that a roller presses on, as a share of the width
_FIRST, _SECOND = [0, 1, 0], [1, 2, 2]  # the corners between which an element's mid-side nodes lie


def _rollers(part: Part) -> list[complex]:
    """Where the half is supported, then where it is loaded."""
    if part.loading == "tension":
        return []
    inner = (part.inner_span_mm or 0) / 2 if part.loading == "four_point" else 0.0
    return [complex((part.span_mm or 0) / 2), complex(inner, part.width_mm)]


class Model:
    """The half at x ≥ 0. Node n has the unknowns 2n (along x) and 2n + 1 (along y).

    `load` is the half's share of a force of 1 N on the whole part. `size` gives the mesh near the notch; elsewhere it
    is coarser by `coarseness` than a fifth of the width.
    """

    def __init__(self, part: Part, material: Material, size: Size, coarseness: float = 1.0) -> None:
        def graded(z: Array) -> Array:
            wanted = [size(z), np.full(len(z), min(0.2 * coarseness, 0.5) * part.width_mm)]
            wanted += [
                0.5 * _CONTACT * part.width_mm + min(0.4 * coarseness, 0.8) * np.abs(z - at) for at in _rollers(part)
            ]
            return np.min(wanted, axis=0)

        self.part, self.material = part, material
        self.mesh = triangulate(part.sides(), part.contains, graded)
        mesh = MeshTri(np.ascontiguousarray(as_rows(self.mesh.points).T), np.ascontiguousarray(self.mesh.triangles.T))
        self._basis = Basis(mesh, ElementVector(ElementTriP2()), intorder=2)
        self.nodes: Array = self._basis.doflocs[0, ::2] + 1j * self._basis.doflocs[1, ::2]
        self._elements = self._basis.element_dofs[::2].T // 2
        mu, kappa = material.shear_modulus_mpa, material.kolosov

        def energy(u: Any, v: Any, _: Any) -> Any:
            strain, virtual = sym_grad(u), sym_grad(v)
            return mu * (2 * ddot(strain, virtual) + (3 - kappa) / (kappa - 1) * trace(strain) * trace(virtual))

        self.stiffness = BilinearForm(energy).assemble(self._basis).tocsr() * part.thickness_mm
        if rollers := _rollers(part):
            self.support, press = (self._spread(1, lambda z, at=at: self._contact(z, at)) for at in rollers)  # type: ignore[misc]
            self.load = (self.support - press) / 2
        else:
            self.load = self._spread(0, lambda z: z.real > part.full_length_mm / 2 * (1 - 1e-9))
            self.support = np.roll(self.load, 1)

    def _contact(self, z: Array, at: complex) -> Array:
        return np.maximum(1 - np.abs((z - at) / (_CONTACT * self.part.width_mm)) ** 2, 0) ** 2

    def _spread(self, axis: int, traction: Callable[[Array], Array]) -> Array:
        """Nodal forces of a traction along one axis, scaled to a total of 1."""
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
        free = np.setdiff1d(np.arange(len(self.load)), [*(2 * held), 2 * held[-1] + 1])
        factor = splu(
            self.stiffness[free][:, free].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )

        def displacements(forces: Array) -> Array:
            result = np.zeros(forces.shape)
            result[free] = factor.solve(forces[free])
            result[1::2] -= self.support @ result
            return result

        return displacements

    def _matrix(self, triangle: Array, weights: Array) -> csr_array:
        rows = np.arange(0, weights.size + 1, 6)
        return csr_array((weights.ravel(), self._elements[triangle].ravel(), rows), (len(weights), len(self.nodes)))

    def values_at(self, z: Array) -> csr_array:
        """The matrix that takes nodal values to these points."""
        triangle, at = self.mesh.locate(z)
        return self._matrix(triangle, np.hstack([at * (2 * at - 1), 4 * at[:, _FIRST] * at[:, _SECOND]]))

    def gradients_at(self, z: Array) -> csr_array:
        """The matrix that takes real nodal values to ∂/∂x + i ∂/∂y at these points."""
        triangle, at = self.mesh.locate(z)
        slope = self.mesh.slopes(triangle)
        mid_side = 4 * (at[:, _FIRST] * slope[:, _SECOND] + at[:, _SECOND] * slope[:, _FIRST])
        return self._matrix(triangle, np.hstack([(4 * at - 1) * slope, mid_side]))
