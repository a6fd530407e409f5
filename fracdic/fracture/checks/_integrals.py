"""Contour integrals in domain form, from the measured field: J, and K by the interaction integral."""

import cmath
import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from fracdic._errors import FitWarning, NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.dic.internal import displacement_gradient
from fracdic.fracture._fields import around, require_mm, subset_of
from fracdic.fracture.models import _williams
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material, stress

_DOMAINS = ((0.0, 0.6), (0.1, 0.7), (0.2, 0.8), (0.3, 0.9), (0.4, 1.0))  # shares of the way across the ring
_FEWEST_POINTS = 50  # ten to a domain
_LEAST_IN_VIEW = 0.95  # of the ring; a domain must close round the tip
LEAST_MEASURED = 0.6  # of the ring; with less, the integral would mostly repeat the fit that fills the rest
_STEPS_IN_SUBSET = 5  # of the thinned grid, which has at most
_STEPS_IN_RADIUS = 30
_STRAIN_STEPS = 1.5  # radius of the strain's window: a point and its eight neighbours
_TORN = (
    2  # times the fitted gradient and its noise: a point that is further off spans a crack that strays from its line
)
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


@dataclass(frozen=True)
class State:
    """Displacement and its derivatives along and across the crack, as complex numbers in the tip's frame."""

    w: Array
    along: Array
    across: Array

    def traction(self, normal: Array, material: Material) -> Array:
        xx, yy, xy = stress(self.along.real, self.across.imag, (self.along.imag + self.across.real) / 2, material)
        return xx * normal.real + xy * normal.imag + 1j * (xy * normal.real + yy * normal.imag)


def dot(a: Array, b: Array) -> Array:
    return a.real * b.real + a.imag * b.imag


def patch_about(field: Field, fit: WilliamsFit, centre: complex, radius: float) -> tuple[Field, Array]:
    """The grid about the tip, thinned, and its displacement gradients."""
    spacing = max(subset_of(field) / _STEPS_IN_SUBSET, radius / _STEPS_IN_RADIUS)
    patch = around(field, centre, radius + 3 * max(spacing, field.step), spacing)
    if min(patch.x.shape) < 3:
        return patch, np.full((4, *patch.x.shape), np.nan)
    return patch, displacement_gradient(replace(patch, cuts=(fit.crack.polyline,)), _STRAIN_STEPS * patch.step)


def measured_state(patch: Field, gradient: Array, keep: Array, fit: WilliamsFit, frame: complex) -> tuple[State, Array]:
    """The state at the kept points, in axes along `frame`, without rigid motion; and where it was measured."""
    z, (ux, uy, vx, vy) = (patch.x + 1j * patch.y)[keep], gradient[:, keep]
    known = np.isfinite(ux) & (fit.crack.distance(z) > fit.ring.clearance + _STRAIN_STEPS * patch.step)
    own, turn = fit.crack.direction, fit.crack.direction / frame
    model = _williams.gradients(z, fit.crack, fit.material, fit.coefficients)

    directions = np.array([[frame], [1j * frame]])
    stretched = directions + (ux + 1j * vx) * directions.real + (uy + 1j * vy) * directions.imag
    measured = (stretched * cmath.rect(1, -fit.rotation) - directions) * frame.conjugate()
    filled = (model[0] * (directions / own).real + model[1] * (directions / own).imag) * turn
    if known.any():
        apart, size = np.abs(measured - filled).sum(axis=0), np.abs(filled).sum(axis=0)
        known &= apart < _TORN * (2 * np.median(apart[known]) + size)
    w = fit.deformation(z, (patch.u + 1j * patch.v)[keep])
    w[~known] = fit.predict(z[~known])
    return State(w * turn, *np.where(known, measured, filled)), known


def weight_gradient(local: Array, inner: float, outer: float) -> Array:
    """∇q for a weight q that falls smoothly from 1 at the inner radius to 0 at the outer."""
    radius = np.abs(local)
    share = np.clip((radius - inner) / (outer - inner), 0, 1)
    return -6 * share * (1 - share) / (outer - inner) * local / radius


def _mutual_flux(a: State, b: State, material: Material) -> Array:
    """The vector whose product with ∇q integrates to the mutual J of two states; for one with itself, to twice J."""
    normals = np.array([[1], [1j]])
    (a_along, a_across), (b_along, b_across) = a.traction(normals, material), b.traction(normals, material)
    mutual_energy = dot(a_along, b.along) + dot(a_across, b.across)
    ahead = dot(a_along, b.along) + dot(b_along, a.along) - mutual_energy
    return ahead + 1j * (dot(a_across, b.along) + dot(b_across, a.along))


def integrals_over_ring(field: Field, fit: WilliamsFit) -> Integrals:
    """J, K_I and K_II over the fit's ring."""
    if field.x.ndim != 2:
        raise NoResultError("the points are not on a grid")
    crack, material = fit.crack, fit.material
    inner, outer, _ = fit.ring
    patch, gradient = patch_about(field, fit, crack.tip, outer)
    z = patch.x + 1j * patch.y
    keep = (np.abs(z - crack.tip) > inner) & (np.abs(z - crack.tip) < outer)
    if keep.sum() < _FEWEST_POINTS:
        raise NoResultError("the ring holds too few points")
    state, known = measured_state(patch, gradient, keep, fit, crack.direction)
    z = z[keep]
    area = cell_area(patch)
    cells = math.pi * (outer**2 - inner**2) / area
    if keep.sum() < _LEAST_IN_VIEW * cells:
        raise NoResultError("the ring reaches past the edge of the field")
    if known.sum() < LEAST_MEASURED * cells:
        raise NoResultError(f"only {known.sum() / cells:.0%} of the ring has strains")
    local = (z - crack.tip) / crack.direction
    slopes = [weight_gradient(local, *(inner + share * (outer - inner) for share in pair)) for pair in _DOMAINS]
    flux = _mutual_flux(state, state, material)
    j = [dot(flux, slope).sum() * area / 2 for slope in slopes]
    spread = float(np.std(j, ddof=1))
    if spread > _MOST_SPREAD * np.mean(j):
        raise NoResultError(f"J scatters by {spread:.2g} kJ/m² about {np.mean(j):.2g} from one domain to the next")
    mutual = []
    for unit_k in np.eye(2) / math.sqrt(2 * math.pi):
        auxiliary = State(z, *_williams.gradients(z, crack, material, unit_k))
        mutual.append(dot(_mutual_flux(state, auxiliary, material), np.mean(slopes, axis=0)).sum() * area)
    k_i, k_ii = (np.linalg.solve(2 * material.release_matrix, mutual) / ROOT_MM_PER_ROOT_M).tolist()
    return Integrals(float(np.mean(j)), spread, k_i, k_ii, measured=min(float(known.sum() / cells), 1.0))


def domain_integrals(field: Field, fit: WilliamsFit) -> Integrals | None:
    """The J-integral, and K by the interaction integral, over a fit's ring.

    Parameters
    ----------
    field
        In mm, on a grid.
    fit
        Of that field. It gives the tip, the ring and the rigid motion.

    Returns
    -------
    Integrals or None
        J in kJ/m² and K in MPa·√m.

    Warns
    -----
    FitWarning
        With the reason, whenever the result is None.

    References
    ----------
    Rice (1968), J. Appl. Mech. 35, 379. Yau, Wang and Corten (1980), J. Appl. Mech. 47, 335.

    Examples
    --------
    >>> fit = fit_williams(beam_field, Material(2000, 0.35), (0, 20), 90)
    >>> round(domain_integrals(beam_field, fit).j, 1)
    2.2
    """
    try:
        return integrals_over_ring(require_mm(field), fit)
    except NoResultError as error:
        warnings.warn(f"There is no J: {error.why}.", FitWarning, stacklevel=2)
        return None


def cell_area(patch: Field) -> float:
    return abs(float((patch.x[0, 1] - patch.x[0, 0]) * (patch.y[1, 0] - patch.y[0, 0])))
