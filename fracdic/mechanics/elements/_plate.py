"""Quadratic triangles of unit thickness whose nodes can be moved cheaply, for fits of a shape and for yielding.

Points and displacements are complex. A vector of unknowns is the real view of the nodes' displacements.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from fracdic._types import Array, Sparse
from fracdic.mechanics.elements._mesh import barycentric_slopes

FIRST, SECOND = [0, 1, 0], [1, 2, 2]  # the corners between which an element's mid-side nodes lie
_GAUSS = (1 + 3 * np.eye(3)) / 6  # barycentric; exact for the square of a gradient


def _samples(splits: int) -> Array:
    """The barycentric centres of a triangle's equal parts, when each side is split so often."""
    steps = np.indices((splits,) * 3).reshape(3, -1).T
    upright = steps[steps.sum(axis=1) == splits - 1] + 1 / 3
    inverted = steps[steps.sum(axis=1) == splits - 2] + 2 / 3
    return np.vstack([upright, inverted]) / splits


_SAMPLES = _samples(4)


def shapes(at: Array) -> Array:
    """The six shape functions at barycentric coordinates."""
    return np.concatenate([at * (2 * at - 1), 4 * at[..., FIRST] * at[..., SECOND]], axis=-1)


def shape_gradients(at: Array, slope: Array) -> Array:
    """Their ∂/∂x + i ∂/∂y, from that of the barycentric coordinates."""
    mid_side = 4 * (at[..., FIRST] * slope[..., SECOND] + at[..., SECOND] * slope[..., FIRST])
    return np.concatenate([(4 * at - 1) * slope, mid_side], axis=-1)


def by_nodes(elements: Array, weights: Array, nodes: int) -> Sparse:
    """A row for each of these elements, with its six weights in the columns of its nodes."""
    return scipy.sparse.csr_array(
        (weights.ravel(), elements.ravel(), np.arange(0, weights.size + 1, 6)), (len(weights), nodes)
    )


def factorised(stiffness: Sparse, held: Array) -> Callable[[Array], Array]:
    """Displacements from forces, with the unknowns `held` at zero. Several cases stand in columns."""
    free = np.setdiff1d(np.arange(stiffness.shape[0]), held)
    tuning = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 4, "options": {"SymmetricMode": True}}
    factor = scipy.sparse.linalg.splu(stiffness[free][:, free].tocsc(), "MMD_AT_PLUS_A", **tuning)

    def displacements(forces: Array) -> Array:
        result = np.zeros(forces.shape)
        result[free] = factor.solve(forces[free])
        return result

    return displacements


@dataclass(frozen=True, eq=False)
class Plate:
    """`elements` has each triangle's three corners and then its three mid-side nodes."""

    nodes: Array
    elements: Array

    @classmethod
    def of(cls, points: Array, triangles: Array) -> "Plate":
        """From a mesh of corners, which stay the first nodes."""
        ends = np.sort([triangles[:, FIRST], triangles[:, SECOND]], axis=0).reshape(2, -1)
        _, first, number = np.unique(ends[0] * len(points) + ends[1], return_index=True, return_inverse=True)
        middles = points[ends[:, first]].mean(axis=0)
        return cls(np.append(points, middles), np.hstack([triangles, len(points) + number.reshape(-1, 3)]))

    def moved(self, shift: Array) -> "Plate":
        """With each corner shifted, and the sides kept straight."""
        nodes = self.nodes + shift
        nodes[self.elements[:, 3:]] = (nodes[self.elements[:, FIRST]] + nodes[self.elements[:, SECOND]]) / 2
        return replace(self, nodes=nodes)

    @cached_property
    def corners(self) -> Array:
        return self.nodes[self.elements[:, :3]]

    @cached_property
    def weights(self) -> Array:
        """The area that each of an element's three Gauss points stands for, of shape (elements, 1)."""
        arms = self.corners[:, 1:] - self.corners[:, :1]
        return np.abs((arms[:, :1].conj() * arms[:, 1:]).imag) / 6

    @cached_property
    def _slopes(self) -> Array:
        """The gradients of each element's three barycentric coordinates."""
        return barycentric_slopes(self.corners)

    @cached_property
    def gradients(self) -> Array:
        """Of the shape functions at the Gauss points, of shape (elements, 3, 6)."""
        return shape_gradients(_GAUSS, self._slopes[:, None])

    def at_gauss_points(self) -> tuple[Sparse, Sparse]:
        """The matrices that take real nodal values to the Gauss points, and to ∂/∂x + i ∂/∂y there."""
        elements, values = np.repeat(self.elements, 3, axis=0), np.tile(shapes(_GAUSS), (len(self.elements), 1))
        count = len(self.nodes)
        return by_nodes(elements, values, count), by_nodes(elements, self.gradients.reshape(-1, 6), count)

    def at(self, z: Array, triangle: Array) -> tuple[Sparse, Sparse]:
        """The same for points that lie in these triangles."""
        slopes, elements, count = self._slopes[triangle], self.elements[triangle], len(self.nodes)
        from_centre = z - self.corners.mean(axis=1)[triangle]
        at = 1 / 3 + (slopes.conj() * from_centre[:, None]).real  # barycentric
        return by_nodes(elements, shapes(at), count), by_nodes(elements, shape_gradients(at, slopes), count)

    @cached_property
    def _unknowns(self) -> Array:
        return (2 * self.elements[:, :, None] + np.arange(2)).reshape(-1, 12)

    @cached_property
    def _strain_rows(self) -> Array:
        """From an element's 12 unknowns to the three strains at its three Gauss points."""
        rows = np.zeros((len(self.elements), 3, 3, 12))
        rows[:, :, 0, 0::2] = rows[:, :, 2, 1::2] = self.gradients.real
        rows[:, :, 1, 1::2] = rows[:, :, 2, 0::2] = self.gradients.imag
        return rows.reshape(-1, 9, 12)

    def strain(self, unknowns: Array) -> Array:
        """(εxx, εyy, γxy) at the Gauss points, of shape (elements, 3, 3)."""
        return (self._strain_rows @ unknowns[self._unknowns][..., None]).reshape(-1, 3, 3)

    def forces(self, stress: Array) -> Array:
        """The nodal forces that hold these stresses."""
        own = (stress.reshape(-1, 9) * self.weights)[:, None] @ self._strain_rows
        return np.bincount(self._unknowns.ravel(), own.ravel(), 2 * len(self.nodes))

    @cached_property
    def gauss_points(self) -> Array:
        """Of shape (elements, 3)."""
        return self.corners @ _GAUSS.T

    def projected(self, function: Callable[[Array], Array]) -> Array:
        """A function of place that is too rough for the Gauss points: there, its best linear fit in each element."""
        return function(self.corners @ _SAMPLES.T) @ (_GAUSS @ np.linalg.pinv(_SAMPLES)).T

    def forces_matrix(self) -> Sparse:
        """The matrix that a flattened stress is multiplied by to give its `forces`."""
        columns = np.repeat(self._unknowns, 9, axis=0).ravel()
        starts = np.arange(0, len(columns) + 1, 12)
        return scipy.sparse.csr_array(((self._strain_rows * self.weights[..., None]).ravel(), columns, starts))

    def rotation(self, unknowns: Array) -> Array:
        """The small rotation at the Gauss points, in radians."""
        moved = unknowns.view(complex)[self.elements]
        return (self.gradients.conj() * moved[:, None]).sum(axis=-1).imag / 2

    def total(self, density: Array) -> float:
        return float((density * self.weights).sum())

    def stiffness(self, tangent: Array) -> Sparse:
        rows = self._strain_rows
        stresses = (tangent @ rows.reshape(-1, 3, 3, 12)).reshape(-1, 9, 12) * self.weights[..., None]
        places = np.repeat(self._unknowns, 12, axis=1).ravel(), np.tile(self._unknowns, 12).ravel()
        return scipy.sparse.coo_array(
            ((rows.transpose(0, 2, 1) @ stresses).ravel(), places), (2 * len(self.nodes),) * 2
        ).tocsc()

    def line_weights(self, on_line: Array) -> Array:
        """The length that each node stands for, along the sides of the outline whose middle nodes are `on_line`."""
        sides = np.stack([self.elements[:, FIRST], self.elements[:, 3:], self.elements[:, SECOND]], axis=-1)
        sides = sides[on_line[sides[..., 1]]]
        lengths = np.abs(self.nodes[sides[:, 2]] - self.nodes[sides[:, 0]])
        return np.bincount(sides.ravel(), np.outer(lengths, (1 / 6, 2 / 3, 1 / 6)).ravel(), len(self.nodes))
