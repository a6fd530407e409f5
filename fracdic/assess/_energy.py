"""The averaged strain energy density criterion (Lazzarin and Zambardi; as in Seibert et al. 2021). W is in MJ/m³."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import scipy

from fracdic._errors import InputError
from fracdic._types import Array, Point
from fracdic.assess._domain import positive, within
from fracdic.dic import Field
from fracdic.fracture import strain_energy_density
from fracdic.fracture.internal import require_mm
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material
from fracdic.mechanics.elements import Part, Solution

_RAYS, _RADII = 180, 32


def control_radius(toughness: float, strength_mpa: float, material: Material) -> float:
    """R₀ = c·(K_Ic/σ_u)² in mm; c is (1 + ν)(5 − 8ν)/4π in plane strain and (5 − 3ν)/4π in plane stress.

    Parameters
    ----------
    toughness
        K_Ic in MPa·√m.
    strength_mpa
        σ_u.
    material
        It gives ν and the plane.

    Returns
    -------
    float
        R₀ in mm.

    References
    ----------
    Seibert et al. (2021), Eng. Fract. Mech., doi 10.1016/j.engfracmech.2021.108103.
    """
    positive(toughness=toughness, strength_mpa=strength_mpa)
    nu = material.poisson_ratio
    c = ((1 + nu) * (5 - 8 * nu) if material.plane == "strain" else 5 - 3 * nu) / (4 * math.pi)
    return c * (toughness * ROOT_MM_PER_ROOT_M / strength_mpa) ** 2


def critical_energy(strength_mpa: float, material: Material) -> float:
    """W_c = σ_u²/2E.

    Parameters
    ----------
    strength_mpa
        σ_u.
    material
        It gives E.

    Returns
    -------
    float
        In MJ/m³.

    References
    ----------
    Lazzarin and Zambardi (2001), Int. J. Fract. 112, 275.

    Examples
    --------
    >>> critical_energy(40, Material(2000, 0.35))
    0.4
    """
    positive(strength_mpa=strength_mpa)
    return strength_mpa**2 / (2 * material.youngs_modulus_mpa)


def _setback(notch_radius_mm: float, notch_angle_deg: float) -> float:
    """r₀: how far behind the root the control volume's centre lies."""
    return (180 - notch_angle_deg) / (360 - notch_angle_deg) * notch_radius_mm


def sector(part: Part, setback: float, radius: float, sweep: float) -> tuple[Array, Array]:
    """Points x + iy and areas that fill the material within `radius` of a centre behind the root, on one side of the
    notch's plane and up to the angle `sweep` from straight ahead."""
    angle, centre = (np.arange(_RAYS) + 0.5) / _RAYS * sweep, 1j * (part.root_mm - part.ahead * setback)
    ray = np.sin(angle) + 1j * part.ahead * np.cos(angle)
    start, end = np.zeros(_RAYS), np.full(_RAYS, radius)
    for _ in range(40):  # where each ray leaves the notch
        middle = (start + end) / 2
        inside = part.in_notch((centre + middle * ray).real, (centre + middle * ray).imag)
        start, end = np.where(inside, middle, start), np.where(inside, end, middle)
    nodes, weights = np.polynomial.legendre.leggauss(_RADII)
    t = (nodes[:, None] + 1) / 2
    r = end + (radius - end) * t**2
    z, area = centre + r * ray, weights[:, None] * t * (radius - end) * r
    keep = part.contains(z.real, z.imag)
    return z[keep], area[keep]


def averaged_energy(solution: Solution, radius_mm: float) -> float:
    """W over the control volume: the material within R₀ of a sharp tip, or the crescent R₀ deep at a blunt root.

    Parameters
    ----------
    solution
        A part under load.
    radius_mm
        R₀.

    Returns
    -------
    float
        In MJ/m³.

    References
    ----------
    Lazzarin and Zambardi (2001), Int. J. Fract. 112, 275.
    """
    part = solution.part
    within("The control radius in mm", radius_mm, 1e-4 * part.ligament_mm, part.ligament_mm)
    setback = 0.0 if part.is_crack else _setback(part.notch_radius_mm, part.notch_angle_deg)
    z, area = sector(part, setback, setback + radius_mm, math.pi)
    return float(np.average(solution.energy_density(z.real, z.imag), weights=area))


def calibrate_control_radius(at_failure: Solution, strength_mpa: float) -> float:
    """The least R₀ at which W equals W_c, in the sharpest notch under its failure load.

    Parameters
    ----------
    at_failure
        The part, solved under its failure load.
    strength_mpa
        σ_u.

    Returns
    -------
    float
        R₀ in mm.

    References
    ----------
    Seibert et al. (2021), Eng. Fract. Mech., doi 10.1016/j.engfracmech.2021.108103.
    """
    critical = critical_energy(strength_mpa, at_failure.material)
    radii = np.geomspace(1e-3, 1, 25) * at_failure.part.ligament_mm

    def excess(radius: float) -> float:
        return averaged_energy(at_failure, radius) / critical - 1

    below = next((i for i, radius in enumerate(radii) if excess(radius) <= 0), 0)
    if not below:
        raise InputError(
            f"W/W_c runs from {excess(radii[0]) + 1:.3g} to {excess(radii[-1]) + 1:.3g} across the ligament and "
            "does not fall through 1, so no control radius fits. Check the load, the dimensions and the strength."
        )
    return float(scipy.optimize.brentq(excess, radii[below - 1], radii[below], rtol=1e-6))


class MeasuredEnergy(NamedTuple):
    """W over the points that have a strain, and their share of the control volume."""

    energy_mj_per_m3: float
    covered: float


def measured_energy(
    field: Field, material: Material, tip_mm: Point, angle_deg: float, radius_mm: float, *,
    notch_radius_mm: float = 0.0, notch_angle_deg: float = 0.0,
) -> MeasuredEnergy:  # fmt: skip
    """W from a gridded field in mm. `angle_deg` points from the root into the ligament.

    Subsets blur the peak at the root, and points are missing there first, so W is low unless R₀ is several subsets.

    Parameters
    ----------
    field, material
        The field, and the constants that turn its strains into stresses.
    tip_mm, angle_deg
        The root, and the direction from it.
    radius_mm
        R₀.
    notch_radius_mm, notch_angle_deg
        The root's radius and the full opening angle.

    Returns
    -------
    MeasuredEnergy
        W in MJ/m³, and the share of the control volume that it was measured over.

    References
    ----------
    Lazzarin and Zambardi (2001), Int. J. Fract. 112, 275.
    """
    positive(radius_mm=radius_mm)
    setback, step = _setback(notch_radius_mm, notch_angle_deg), require_mm(field).step
    density = strain_energy_density(field, material, 2 * step, angle_deg)
    size = 20 * (radius_mm + notch_radius_mm)  # of a stand-in part, which gives the notch's shape
    shape = Part(
        width_mm=size, thickness_mm=1, notch_depth_mm=size / 4, loading="tension", notch_angle_deg=notch_angle_deg,
        notch_radius_mm=notch_radius_mm if notch_radius_mm >= size / 1000 else 0,
    )  # fmt: skip
    half, area = sector(shape, setback, setback + radius_mm, math.pi)
    local = (half - 1j * shape.root_mm) / 1j
    z = complex(*tip_mm) + np.append(local, local.conj()) * cmath.rect(1, math.radians(angle_deg))
    column = np.rint((z.real - field.x[0, 0]) / (field.x[0, 1] - field.x[0, 0])).astype(int)
    row = np.rint((z.imag - field.y[0, 0]) / (field.y[1, 0] - field.y[0, 0])).astype(int)
    on_grid = (row >= 0) & (row < len(density)) & (column >= 0) & (column < density.shape[1])
    values, area = np.where(on_grid, density[row * on_grid, column * on_grid], np.nan), np.tile(area, 2)
    if not (known := np.isfinite(values)).any():
        raise InputError(f"No valid point lies within {radius_mm:g} mm of {tip_mm}. Check the tip, which is in mm.")
    return MeasuredEnergy(float(np.average(values[known], weights=area[known])), float(area[known].sum() / area.sum()))
