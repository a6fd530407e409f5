"""What the thickness adds on the face of a plate, by a solve in three dimensions.

Through the thickness the displacements are Legendre polynomials, even ones in the plane and odd ones across it, so one
plane mesh serves and the stiffness is a sum of Kronecker products.
"""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import legendre

from fracdic._types import Array, Sparse
from fracdic.mechanics.elements._plate import Plate, factorised

_EVEN, _ODD = [0, 2, 4], [1, 3]  # the polynomials' degrees
_NONE = np.empty(0, int)
_MOST_POISSON = 0.45  # the elements lock nearer to 0.5


class FaceEffect(NamedTuple):
    """At each node. `in_plane` is u + iv less that of plane stress, and `bulge` is the travel out of the face."""

    in_plane: Array
    bulge: Array


def _through(thickness: float) -> tuple[Array, Array, Array]:
    """Gauss weights that sum to 1, and each polynomial's value and slope at their points."""
    points, weights = legendre.leggauss(5)
    slopes = legendre.legval(points, legendre.legder(np.eye(5))).T * 2 / thickness
    return weights / 2, legendre.legvander(points, 4), slopes


def _stiffness(plate: Plate, compliance: Array, poisson: float, thickness: float) -> Sparse:
    """The unknowns are those of u, v and w in turn; within each the polynomials, and within those the nodes."""
    values, gradients = plate.at_gauss_points()
    weights, level, slope = _through(thickness)
    across = compliance[1, 1]
    solid = np.zeros((6, 6))  # xx, yy, xy, zz, xz, yz
    solid[:3, :3] = compliance
    solid[3, :2] = solid[:2, 3] = -min(poisson, _MOST_POISSON) * min(across, compliance[0, 0])
    solid[3, 3] = across
    solid[4, 4] = solid[5, 5] = compliance[2, 2]
    stiffness = np.linalg.inv(solid)

    # A strain is a sum of terms, each a function of the thickness times a matrix over the plane.
    def in_thickness(table: Array, degrees: list[int], start: int) -> Array:
        return np.pad(table[:, degrees], ((0, 0), (start, 2 * len(_EVEN) + len(_ODD) - start - len(degrees))))

    u, v, w = (_EVEN, 0), (_EVEN, len(_EVEN)), (_ODD, 2 * len(_EVEN))
    plane = {"x": gradients.real, "y": gradients.imag, "z": values}
    strains = [[(u, "x")], [(v, "y")], [(u, "y"), (v, "x")], [(w, "z")], [(u, "z"), (w, "x")], [(v, "z"), (w, "y")]]
    terms = [
        (strain, by, in_thickness(slope if by == "z" else level, *component))
        for strain, parts in enumerate(strains)
        for component, by in parts
    ]
    mixing: dict[tuple[str, str], Array] = {}
    for row, first, left in terms:
        for column, second, right in terms:
            mixing[first, second] = mixing.get((first, second), 0) + stiffness[row, column] * (left.T * weights) @ right
    area = scipy.sparse.diags_array(np.repeat(plate.weights, 3))
    return sum(
        scipy.sparse.kron(
            scipy.sparse.csr_array(np.where(np.abs(mix) > 1e-12 * stiffness.max(), mix, 0)),
            plane[a].T @ area @ plane[b],
            "csc",
        )
        for (a, b), mix in mixing.items()
    )


class Solid:
    """A plate with its thickness. The plane unknowns `held` stay at zero on average, and those `clamped` throughout.

    `compliance` is that in the plane. Across it the material is taken to be as it is along y.
    """

    def __init__(
        self, plate: Plate, held: Array, compliance: Array, poisson: float, thickness: float, clamped: Array = _NONE
    ) -> None:
        self._count = len(plate.nodes)
        fixed = np.append(self._by_polynomial(held)[0], self._by_polynomial(clamped))
        self._solve = factorised(_stiffness(plate, compliance, poisson, thickness), fixed)
        self._solve_plane = factorised(plate.stiffness(np.linalg.inv(compliance)), np.append(held, clamped))

    def _by_polynomial(self, unknowns: Array) -> Array:
        """The solid's unknowns for some plane ones, with a row for each polynomial."""
        node, axis = np.divmod(unknowns, 2)
        return self._count * (len(_EVEN) * axis + np.arange(len(_EVEN))[:, None]) + node

    def _on_face(self, forces: Array, polynomial: int) -> FaceEffect:
        loads = np.zeros((2 * len(_EVEN) + len(_ODD), self._count))
        loads[polynomial] = forces.real
        loads[len(_EVEN) + polynomial] = forces.imag
        solved = self._solve(loads.ravel()).reshape(loads.shape)
        along, sideways, out = (part.sum(axis=0) for part in np.split(solved, [len(_EVEN), 2 * len(_EVEN)]))
        return FaceEffect(along + 1j * sideways, out)

    def under(self, forces: Array) -> FaceEffect:
        """Under complex nodal forces that are even through the thickness."""
        face = self._on_face(forces, 0)
        return face._replace(in_plane=face.in_plane - self._solve_plane(forces.view(float)).view(complex))

    def under_uneven(self, forces: Array) -> FaceEffect:
        """Under forces that push one way at the faces and the other way inside. Plane stress knows nothing of them."""
        return self._on_face(forces, 1)
