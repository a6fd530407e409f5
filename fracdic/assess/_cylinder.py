"""Axial cracks in the bore of a thick cylinder. x is the depth from the bore."""

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.assess._cracks import edge_crack_k, surface_crack_k
from fracdic.assess._domain import as_curve, positive, within

_DEEPEST_LONG, _DEEPEST_ELLIPTICAL = 0.25, 0.5  # of the wall


def _radii(x_mm: ArrayLike, inner_radius_mm: float, outer_radius_mm: float) -> Array:
    positive(inner_radius_mm=inner_radius_mm, **{"The wall's thickness": outer_radius_mm - inner_radius_mm})
    x = np.asarray(x_mm, float)
    for end in (x.min(), x.max()):
        within("The depth in mm", end, 0, outer_radius_mm - inner_radius_mm)
    return inner_radius_mm + x


def lame_stress(x_mm: ArrayLike, pressure_mpa: float, inner_radius_mm: float, outer_radius_mm: float) -> Array:
    """Hoop stress from a pressure in the bore.

    Parameters
    ----------
    x_mm
        Depths from the bore.
    pressure_mpa
        In the bore.
    inner_radius_mm, outer_radius_mm
        Of the cylinder.

    Returns
    -------
    ndarray
        The hoop stress in MPa at each depth.

    References
    ----------
    Lamé's solution; see Timoshenko and Goodier, *Theory of Elasticity*.

    Examples
    --------
    >>> lame_stress([0, 10], 30, 10, 20).round().tolist()
    [50.0, 20.0]
    """
    r, a, b = _radii(x_mm, inner_radius_mm, outer_radius_mm), inner_radius_mm, outer_radius_mm
    return pressure_mpa * a**2 / (b**2 - a**2) * (1 + b**2 / r**2)


def autofrettage_stress(
    x_mm: ArrayLike, yield_strength_mpa: float, overstrain: float, inner_radius_mm: float, outer_radius_mm: float
) -> Array:
    """Residual hoop stress after the share `overstrain` of the wall has yielded.

    Hill's solution: Tresca's criterion, no hardening and elastic unloading. A Bauschinger effect leaves less.

    Parameters
    ----------
    x_mm
        Depths from the bore.
    yield_strength_mpa
        Of the wall.
    overstrain
        From 0 to 1.
    inner_radius_mm, outer_radius_mm
        Of the cylinder.

    Returns
    -------
    ndarray
        The hoop stress in MPa at each depth.

    References
    ----------
    Hill (1950), *The Mathematical Theory of Plasticity*.
    """
    r, a, b = _radii(x_mm, inner_radius_mm, outer_radius_mm), inner_radius_mm, outer_radius_mm
    positive(yield_strength_mpa=yield_strength_mpa)
    c = a + within("overstrain", overstrain, 0, 1) * (b - a)
    pressure = np.log(c / a) + (1 - c**2 / b**2) / 2
    if pressure > 1 - a**2 / b**2:
        raise InputError("The bore would yield again on unloading, which the formula leaves out. Lower the overstrain.")
    loaded = np.where(r < c, np.log(r / c) + (1 + c**2 / b**2) / 2, c**2 / (2 * b**2) * (1 + b**2 / r**2))
    return yield_strength_mpa * (loaded - lame_stress(x_mm, pressure, a, b))


def opening_stress(
    pressure_mpa: float, crack_mm: float, inner_radius_mm: float, outer_radius_mm: float,
    residual: tuple[ArrayLike, ArrayLike] | None = None,
) -> tuple[Array, Array]:  # fmt: skip
    """What opens the crack: the hoop stress, the pressure on its faces and any residual stress."""
    positive(crack_mm=crack_mm)
    x = np.linspace(0, crack_mm, 201)
    stress = lame_stress(x, pressure_mpa, inner_radius_mm, outer_radius_mm) + pressure_mpa
    return x, stress if residual is None else stress + np.interp(x, *as_curve(*residual, 0, crack_mm))


def cylinder_crack_k(
    pressure_mpa: float, crack_mm: float, inner_radius_mm: float, outer_radius_mm: float, *,
    surface_mm: float | None = None, residual: tuple[ArrayLike, ArrayLike] | None = None,
) -> tuple[float, ...]:  # fmt: skip
    """K at the deepest point of a long crack, or at the deepest and the surface point of a semi-elliptical one.

    A flat plate's weight function stands in for the cylinder's. A plate bends more freely, so K is too high in size,
    and more so for deeper cracks: they are refused beyond 0.25 of the wall if long, and 0.5 if semi-elliptical.

    Parameters
    ----------
    pressure_mpa
        In the bore, and on the crack's faces.
    crack_mm
        The crack's depth.
    inner_radius_mm, outer_radius_mm
        Of the cylinder.
    surface_mm
        Half the crack's length along the bore; None for a long crack.
    residual
        Depths and residual hoop stresses.

    Returns
    -------
    tuple of float
        K_I in MPa·√m at each of those points.

    References
    ----------
    Kiciak, Glinka and Burns (2003), J. Pressure Vessel Technol. 125, doi 10.1115/1.1593080.
    """
    x, stress = opening_stress(pressure_mpa, crack_mm, inner_radius_mm, outer_radius_mm, residual)
    wall = outer_radius_mm - inner_radius_mm
    within("The ratio of the radii", outer_radius_mm / inner_radius_mm, 1, 2.5)
    within("a/t", crack_mm / wall, 0, _DEEPEST_LONG if surface_mm is None else _DEEPEST_ELLIPTICAL)
    if surface_mm is None:
        return (edge_crack_k(x, stress, crack_mm, wall),)
    return surface_crack_k(x, stress, crack_mm, surface_mm, wall)
