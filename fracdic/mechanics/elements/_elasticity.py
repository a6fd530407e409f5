"""The elastic field of a notched part."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._tensor import PlaneTensor
from fracdic._types import Array
from fracdic.mechanics.elements._model import Model
from fracdic.mechanics.elements._part import Part
from fracdic.mechanics.materials._elastic import ROOT_MM_PER_ROOT_M, Material, stress


class Stress(PlaneTensor):
    """In MPa; NaN outside the part. `major` is σ₁ and `minor` σ₂."""


@dataclass(frozen=True)
class Solution:
    """A part under `force_n`. Positions are in mm: x from the notch's plane, y from the notched edge."""

    part: Part
    material: Material
    force_n: float
    _model: Model
    _displacements: Array

    @property
    def elements(self) -> int:
        """In the half that is meshed."""
        return len(self._model.mesh.triangles)

    @property
    def deflection_mm(self) -> float:
        """The travel that the force works through."""
        return float(2 * self._model.load @ self._displacements)

    def _folded(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The points in the half, then for each the sign of x and 1, both NaN outside the part."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        inside = np.where(self.part.contains(x, y), 1.0, np.nan)
        return np.nan_to_num(np.abs(x) + 1j * y).ravel(), np.copysign(inside, x), inside

    def displacement(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """u and v in mm, with the supports at rest."""
        z, sign, inside = self._folded(x, y)
        u, v = (self._model.values_at(z) @ self._displacements.reshape(-1, 2)).T.reshape(2, *sign.shape)
        return u * sign, v * inside

    def _gradients(self, z: Array) -> Array:
        return (self._model.gradients_at(z) @ self._displacements.reshape(-1, 2)).T

    def stress(self, x: ArrayLike, y: ArrayLike) -> Stress:
        z, sign, inside = self._folded(x, y)
        u, v = self._gradients(z).reshape(2, *sign.shape)
        yy, xx, xy = stress(v.imag, u.real, (u.imag + v.real) / 2, self.material)
        return Stress(xx * inside, yy * inside, xy * sign)

    def energy_density(self, x: ArrayLike, y: ArrayLike) -> Array:
        """½ σ:ε in MJ/m³, which is MPa."""
        s = self.stress(x, y)
        stresses = np.stack([s.xx, s.yy, s.xy], axis=-1)
        return (stresses @ self._model.compliance * stresses).sum(axis=-1) / 2

    def stress_ahead(self, distance_mm: ArrayLike) -> Array:
        """The opening stress at distances from the root along the notch's plane."""
        return self.stress(0.0, self.part.root_mm + self.part.ahead * np.asarray(distance_mm)).xx

    def _force_ahead(self) -> tuple[Array, Array]:
        """The distances of the elements' corners from the root, and the force per thickness that passes within each."""
        model, part = self._model, self.part
        nodes = model.on_plane(*sorted(part.ligaments[0]))[:: int(part.ahead)]
        distance = np.abs(model.nodes[nodes[::2]].imag - part.root_mm)
        reaction = -(model.stiffness @ self._displacements)[2 * nodes] / part.thickness_mm
        edges = np.diff(distance, prepend=0, append=distance[-1])
        beyond = edges[1:] / (edges[1:] + edges[:-1])  # the share of a corner's reaction that is the next edge's
        return distance, np.cumsum(reaction)[::2] - beyond * reaction[::2]

    @property
    def peak_stress_mpa(self) -> float:
        """At the root, from the stretch of the outline there; infinite if the notch is sharp."""
        if self.part.is_sharp:
            return math.inf
        points = self._model.mesh.points
        root = int(np.argmin(np.abs(points - 1j * self.part.root_mm)))
        beside = max(root - 1, root + 1, key=lambda node: points[node].real if node >= 0 else -1)
        moved = self._displacements.view(complex)
        stretch = ((moved[beside] - moved[root]) / (points[beside] - points[root])).real
        return float(stretch / self.material.compliance[1, 1])

    @property
    def k(self) -> float:
        """K_I of a crack in MPa·√m, from the J-integral over a ring about its tip."""
        if not self.part.is_crack:
            raise InputError("K is defined for a crack only. Set notch_radius_mm and notch_angle_deg to 0.")
        outer, ahead = 0.8 * min(self.part.crack_mm or self.part.notch_depth_mm, self.part.ligament_mm), self.part.ahead
        share, angle = (np.arange(40) + 0.5)[:, None] / 40, (np.arange(120) + 0.5) / 120 * math.pi
        radius, outward = outer * (0.2 + 0.8 * share), np.sin(angle) + 1j * ahead * np.cos(angle)
        u, v = self._gradients((1j * self.part.root_mm + radius * outward).ravel()).reshape(2, len(share), -1)
        yy, xx, xy = stress(v.imag, u.real, (u.imag + v.real) / 2, self.material)
        energy = (xx * u.real + yy * v.imag + xy * (u.imag + v.real)) / 2
        work = (xx * outward.real + xy * outward.imag) * u.imag + (xy * outward.real + yy * outward.imag) * v.imag
        j = 2 * math.pi * np.mean(6 * share * (1 - share) * radius * ahead * (energy * outward.imag - work))
        return math.sqrt(max(j, 0) * self.material.effective_modulus_mpa) / ROOT_MM_PER_ROOT_M


def solve(part: Part, material: Material, force_n: float = 1.0, *, coarseness: float = 1.0) -> Solution:
    """Linear elasticity in plane stress or plane strain, as the material says.

    Parameters
    ----------
    part, material
        The shape with its loading, and the elastic constants.
    force_n
        The pull in tension, or the total of the loading rollers in bending.
    coarseness
        Scales the elements at the notch. Halve it to see that a result has converged.

    Returns
    -------
    Solution
        Displacements in mm, stresses in MPa and K in MPa·√m.

    Examples
    --------
    >>> part = Part(width_mm=40, thickness_mm=10, notch_depth_mm=20, span_mm=160)
    >>> round(solve(part, Material(1200, 0.35), force_n=400).k, 2)
    2.12
    """
    if not (0.25 <= coarseness <= 2000 and math.isfinite(force_n)):
        raise InputError(f"coarseness must be from 0.25 to 2000 and the force finite, not {coarseness} and {force_n}.")
    if material.plane == "strain" and material.poisson_ratio > 0.49:
        raise InputError("In plane strain, Poisson's ratio must be at most 0.49: the elements lock beyond it.")
    reach, roots = min(part.crack_mm or part.notch_depth_mm, part.ligament_mm), part.roots()
    blunt = min(part.notch_radius_mm, 4 * reach, part.ligament_mm) / 30
    least = coarseness * (2e-4 * reach if part.is_sharp else blunt)
    least = max(least, 2e-6 * part.full_length_mm)  # Delaunay's triangulation merges points that are closer

    radius, growth = part.notch_radius_mm, min(0.12 * coarseness, 0.7)
    centres = roots - 1j * (radius + part.crack_mm) * np.array([1, -1])[: len(roots)]

    def size(z: Array) -> Array:
        by_root = least + growth * np.abs(z[:, None] - roots).min(axis=1)
        off_arc = np.abs(np.abs(z[:, None] - centres) - radius).min(axis=1)
        return np.minimum(by_root, coarseness * radius / 20 + growth * off_arc) if radius else by_root

    model = Model(part, material, size, coarseness)
    held = np.concatenate([model.on_plane(*sorted(ligament)) for ligament in part.ligaments])
    return Solution(part, material, force_n, model, model.solver(held)(force_n * model.load))
