"""Contour integrals in domain form, from the measured field: J, K by the interaction integral, and G."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, strain
from fracdic.dic._strain import displacement_gradient
from fracdic.fracture import _williams
from fracdic.fracture._fit import WilliamsFit
from fracdic.fracture._material import ROOT_MM_PER_ROOT_M, Material
from fracdic.fracture._zone import around, resolution
from fracdic.fracture.crack._path import Crack

_DOMAINS = ((0.0, 0.6), (0.1, 0.7), (0.2, 0.8), (0.3, 0.9), (0.4, 1.0))  # shares of the way across the ring
_LEAST_MEASURED = 0.6
_MOST_SPREAD = 0.25  # of J; beyond it the domains show only noise


@dataclass(frozen=True)
class Integrals:
    """Means over five domains. J is in kJ/m², K in MPa·√m.

    `measured` is the share of the domains that had data. The rest, mostly beside the flanks where the integrand
    is small, is filled from the Williams fit.
    """

    j: float
    j_spread: float
    k_i: float
    k_ii: float
    measured: float


def stress(xx: Array, yy: Array, xy: Array, material: Material) -> tuple[Array, Array, Array]:
    """Hooke's law in the plane, from tensor strains."""
    mu, kappa = material.shear_modulus_mpa, material.kolosov
    pressure = mu * (3 - kappa) / (kappa - 1) * (xx + yy)
    return pressure + 2 * mu * xx, pressure + 2 * mu * yy, 2 * mu * xy


def strain_energy_density(field: Field, material: Material, radius: float | None = None) -> Array:
    """½ σ:ε at each point of a gridded field, in MJ/m³ (which is MPa). `radius` is that of `strain`."""
    e = strain(field, radius)
    xx, yy, xy = stress(e.xx, e.yy, e.xy, material)
    return (xx * e.xx + yy * e.yy) / 2 + xy * e.xy


@dataclass(frozen=True)
class _State:
    """Displacement and its derivatives along and across the crack, as complex numbers in the tip's frame."""

    w: Array
    along: Array
    across: Array

    def traction(self, normal: Array, material: Material) -> Array:
        xx, yy, xy = stress(self.along.real, self.across.imag, (self.along.imag + self.across.real) / 2, material)
        return xx * normal.real + xy * normal.imag + 1j * (xy * normal.real + yy * normal.imag)


def _dot(a: Array, b: Array) -> Array:
    return a.real * b.real + a.imag * b.imag


def _series(crack: Crack, z: Array, coefficients: Array, material: Material) -> tuple[Array, Array]:
    along, across = _williams.gradients(crack.root(z), coefficients, material.kolosov)
    return along / (2 * material.shear_modulus_mpa), across / (2 * material.shear_modulus_mpa)


def _patch(field: Field, fit: WilliamsFit, centre: complex, radius: float) -> tuple[Field, Array]:
    """The grid about the tip, thinned, and its displacement gradients."""
    spacing = max(resolution(field) / 5, radius / 30)
    patch = around(field, centre, radius + 3 * max(spacing, field.step), spacing)
    if min(patch.x.shape) < 3:
        return patch, np.full((4, *patch.x.shape), np.nan)
    return patch, displacement_gradient(replace(patch, cuts=(fit.crack.polyline,)), 1.5 * patch.step)


def _measured(patch: Field, gradient: Array, keep: Array, fit: WilliamsFit, frame: complex) -> tuple[_State, Array]:
    """The state at the kept points, in axes along `frame`, without rigid motion; and where it was measured."""
    z, (ux, uy, vx, vy) = (patch.x + 1j * patch.y)[keep], gradient[:, keep]
    known = np.isfinite(ux) & (fit.crack.distance(z) > fit.zone.clearance + 1.5 * patch.step)
    own, turn = fit.crack.direction, fit.crack.direction / frame
    model = _series(fit.crack, z, fit.coefficients, fit.material)

    def derivative(direction: complex) -> Array:
        stretched = direction + (ux + 1j * vx) * direction.real + (uy + 1j * vy) * direction.imag
        local = direction / own
        filled = (model[0] * local.real + model[1] * local.imag) * turn
        return np.where(known, (stretched * cmath.rect(1, -fit.rotation) - direction) / frame, filled)

    w = fit.deformation(z, (patch.u + 1j * patch.v)[keep])
    w[~known] = fit.predict(z[~known])
    return _State(w * turn, derivative(frame), derivative(1j * frame)), known


def _weight_gradient(local: Array, inner: float, outer: float) -> Array:
    """∇q for a weight q that falls smoothly from 1 at the inner radius to 0 at the outer."""
    radius = np.abs(local)
    share = np.clip((radius - inner) / (outer - inner), 0, 1)
    return -6 * share * (1 - share) / (outer - inner) * local / radius


def _interaction(a: _State, b: _State, slope: Array, material: Material) -> Array:
    """Integrand of the mutual J of two states; for a state with itself it is twice J's."""
    one = np.ones(len(slope), complex)
    mutual_energy = _dot(a.traction(one, material), b.along) + _dot(a.traction(1j * one, material), b.across)
    flux = _dot(a.traction(slope, material), b.along) + _dot(b.traction(slope, material), a.along)
    return flux - mutual_energy * slope.real


def domain_integrals(field: Field, fit: WilliamsFit) -> Integrals | None:
    """J, K_I and K_II over the fit's ring; None off a grid, or where the ring has too little data or signal."""
    if field.x.ndim != 2:
        return None
    crack, material, (inner, outer, _) = fit.crack, fit.material, fit.zone
    patch, gradient = _patch(field, fit, crack.tip, outer)
    z = patch.x + 1j * patch.y
    keep = (np.abs(z - crack.tip) > inner) & (np.abs(z - crack.tip) < outer)
    if keep.sum() < 50:
        return None
    state, known = _measured(patch, gradient, keep, fit, crack.direction)
    z, area = z[keep], _cell_area(patch)
    measured = known.sum() * area / (math.pi * (outer**2 - inner**2))
    if measured < _LEAST_MEASURED or keep.sum() * area < 0.95 * math.pi * (outer**2 - inner**2):
        return None
    local = (z - crack.tip) / crack.direction
    slopes = [_weight_gradient(local, *(inner + share * (outer - inner) for share in pair)) for pair in _DOMAINS]
    j = [_interaction(state, state, slope, material).sum() * area / 2 for slope in slopes]
    modes = []
    for unit in np.eye(2) / math.sqrt(2 * math.pi):
        auxiliary = _State(z, *_series(crack, z, unit, material))
        mutual = _interaction(state, auxiliary, np.mean(slopes, axis=0), material).sum() * area
        modes.append(float(mutual) * material.effective_modulus_mpa / 2 / ROOT_MM_PER_ROOT_M)
    if np.std(j, ddof=1) > _MOST_SPREAD * np.mean(j):
        return None
    return Integrals(float(np.mean(j)), float(np.std(j, ddof=1)), modes[0], modes[1], min(float(measured), 1.0))


def _cell_area(patch: Field) -> float:
    return abs(float((patch.x[0, 1] - patch.x[0, 0]) * (patch.y[1, 0] - patch.y[0, 0])))


def released_energy(before: Field, first: WilliamsFit, after: Field, second: WilliamsFit) -> float:
    """Energy that growth released between two frames, per unit thickness, in N·mm/mm; NaN if it cannot be measured.

    It is the work done on a region's boundary less the gain in its stored energy. For an elastic region that is
    ½∮(t₁·u₂ − t₂·u₁) ds, which needs no data near the tip.
    """
    centre, half = (first.crack.tip + second.crack.tip) / 2, abs(second.crack.tip - first.crack.tip) / 2
    inner, outer = first.zone.inner + half, min(first.zone.outer, second.zone.outer) - half
    if before.x.ndim != 2 or outer < 1.5 * inner:
        return math.nan
    frame, states = first.crack.direction, []
    for field, fit in ((before, first), (after, second)):
        patch, gradient = _patch(field, fit, centre, outer)
        local = (patch.x + 1j * patch.y - centre) / frame
        keep = (np.abs(local) > inner) & (np.abs(local) < outer)
        state, known = _measured(patch, gradient, keep, fit, frame)
        if not len(known) or known.mean() < _LEAST_MEASURED:
            return math.nan
        states.append(state)
    (a, b), slope = states, _weight_gradient(local[keep], inner, outer)
    work = _dot(a.traction(slope, first.material), b.w) - _dot(b.traction(slope, first.material), a.w)
    return -float(work.sum()) * _cell_area(patch) / 2
