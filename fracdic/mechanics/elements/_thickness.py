"""What the thickness adds on the face of a plate, by a solve in three dimensions.

Through the thickness the displacements are Legendre polynomials, even ones in the plane and odd ones across it, so one
plane mesh serves and the stiffness is a sum of Kronecker products.
"""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import legendre

from fracdic._types import Array
from fracdic.mechanics.elements._plate import Plate, factorised

_EVEN, _ODD = [0, 2, 4], [1, 3]  # the polynomials' degrees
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


def face_effect(
    half: Plate, on_plane: Array, forces: Array, compliance: Array, poisson: float, thickness: float
) -> FaceEffect:
    """For the half at y > 0 of a plate under symmetric nodal `forces`. The nodes `on_plane` stay at y = 0.

    `compliance` is that in the plane. Across it the material is taken to be as it is along y.
    """
    values, gradients = half.at_gauss_points()
    weights, level, slope = _through(thickness)
    count, across = len(half.nodes), compliance[1, 1]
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
    area = scipy.sparse.diags_array(np.repeat(half.weights, 3))
    matrix = sum(
        scipy.sparse.kron(
            scipy.sparse.csr_array(np.where(np.abs(mix) > 1e-12 * stiffness.max(), mix, 0)),
            plane[a].T @ area @ plane[b],
            "csc",
        )
        for (a, b), mix in mixing.items()
    )

    loads = np.zeros((2 * len(_EVEN) + len(_ODD), count))
    loads[0], loads[len(_EVEN)] = forces.real, forces.imag
    held = [on_plane[0], *(count * (len(_EVEN) + np.arange(len(_EVEN))[:, None]) + on_plane).ravel()]
    solved = factorised(matrix, np.array(held))(loads.ravel()).reshape(loads.shape)
    along, sideways, out = (part.sum(axis=0) for part in np.split(solved, [len(_EVEN), 2 * len(_EVEN)]))
    flat = factorised(half.stiffness(np.linalg.inv(compliance)), np.append(2 * on_plane[0], 2 * on_plane + 1))
    return FaceEffect(along + 1j * sideways - flat(forces.view(float)).view(complex), out)
