"""K of cracks in plates under any stress. The stress is that of the uncracked body, linear between the given points."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic.assess import _references
from fracdic.assess._domain import as_curve, between, positive
from fracdic.assess._weight import WeightFunction

Through = Literal["edge", "centre"]


class FrontK(NamedTuple):
    """K at the two ends of a part-through crack's front."""

    deepest: float
    surface: float


def through_function(kind: Through, crack_mm: float, width_mm: float) -> WeightFunction:
    if kind not in ("edge", "centre"):
        raise InputError(f'kind must be "edge" or "centre", not {kind!r}.')
    positive(crack_mm=crack_mm, width_mm=min(width_mm, 1))
    alpha = max(crack_mm / width_mm, 1e-9)
    return _references.edge(alpha) if kind == "edge" else _references.centre(2 * alpha)


def edge_crack_k(x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, width_mm: float) -> float:
    """An edge crack up to 0.8 widths deep, with x from its mouth.

    Parameters
    ----------
    x_mm, stress_mpa
        The stress across the crack's path in the uncracked body, linear between these points.
    crack_mm, width_mm
        The crack's length and the plate's width.

    Returns
    -------
    float
        K_I in MPa·√m.

    References
    ----------
    Kiciak, Glinka and Burns (2003), J. Pressure Vessel Technol. 125, doi 10.1115/1.1593080.

    Examples
    --------
    >>> round(edge_crack_k([0, 40], [10, -10], crack_mm=20, width_mm=40), 1)  # bending
    3.8
    """
    return through_function("edge", crack_mm, width_mm).k(x_mm, stress_mpa, crack_mm)


def centre_crack_k(x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, width_mm: float) -> float:
    """A centre crack of half-length `crack_mm`, under a stress that is symmetric about x = 0 at its middle.

    Parameters
    ----------
    x_mm, stress_mpa
        The stress across the crack's path in the uncracked body, linear between these points.
    crack_mm, width_mm
        Half the crack's length, and the plate's whole width.

    Returns
    -------
    float
        K_I in MPa·√m.

    References
    ----------
    Kiciak, Glinka and Burns (2003), J. Pressure Vessel Technol. 125, doi 10.1115/1.1593080.

    Examples
    --------
    >>> round(centre_crack_k([0, 5], [100, 100], crack_mm=5, width_mm=1000), 1)  # σ√(πa)
    12.5
    """
    return through_function("centre", crack_mm, width_mm).k(x_mm, stress_mpa, crack_mm)


def _front_k(x_mm: ArrayLike, stress_mpa: ArrayLike, a: float, c: float, t: float, b: float, corner: bool) -> FrontK:
    positive(crack_mm=a, surface_mm=c, thickness_mm=t, width_mm=min(b, 1))
    return FrontK(*(at.k(x_mm, stress_mpa, a) for at in _references.elliptical(a / c, a / t, c / b, corner)))


def surface_crack_k(
    x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, surface_mm: float, thickness_mm: float,
    width_mm: float = math.inf,
) -> FrontK:  # fmt: skip
    """A semi-elliptical crack of depth `crack_mm` and half-length `surface_mm`, with x into the thickness.

    Parameters
    ----------
    x_mm, stress_mpa
        The stress across the crack's path in the uncracked body, linear between these points.
    crack_mm, surface_mm
        The crack's depth, and half its length on the surface.
    thickness_mm, width_mm
        Of the plate.

    Returns
    -------
    FrontK
        K_I in MPa·√m at the deepest point and at the surface.

    References
    ----------
    Newman and Raju (1984), NASA TM 85793, for the reference solutions. Kiciak, Glinka and Burns (2003), J. Pressure
    Vessel Technol. 125, doi 10.1115/1.1593080.

    Examples
    --------
    >>> round(surface_crack_k([0, 2], [100, 100], 2, 2, thickness_mm=100).deepest, 1)
    5.3
    """
    return _front_k(x_mm, stress_mpa, crack_mm, surface_mm, thickness_mm, width_mm / 2, corner=False)


def corner_crack_k(
    x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, surface_mm: float, thickness_mm: float,
    width_mm: float = math.inf,
) -> FrontK:  # fmt: skip
    """A quarter-elliptical crack that reaches `crack_mm` into the thickness, as x does, and `surface_mm` across.

    Parameters
    ----------
    x_mm, stress_mpa
        The stress across the crack's path in the uncracked body, linear between these points.
    crack_mm, surface_mm
        The crack's depth, and its length on the surface.
    thickness_mm, width_mm
        Of the plate.

    Returns
    -------
    FrontK
        K_I in MPa·√m at the deepest point and at the surface.

    References
    ----------
    Newman and Raju (1984), NASA TM 85793, for the reference solutions. Kiciak, Glinka and Burns (2003), J. Pressure
    Vessel Technol. 125, doi 10.1115/1.1593080.
    """
    return _front_k(x_mm, stress_mpa, crack_mm, surface_mm, thickness_mm, width_mm, corner=True)


def notch_crack_k(
    x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, notch_depth_mm: float, notch_radius_mm: float,
    width_mm: float = math.inf, kind: Through = "edge",
) -> float:  # fmt: skip
    """A crack from an edge notch, or with kind "centre" two from a hole or slot. x is from the notch's root.

    Notch and crack count as one crack that is loaded on its cracked part (Kiciak et al.). That alone is 20 % low for a
    crack much shorter than the root's radius, which is an edge crack. A factor fitted to finite elements restores it.

    Parameters
    ----------
    x_mm, stress_mpa
        The stress across the crack's path in the uncracked body, linear between these points.
    crack_mm
        From the root.
    notch_depth_mm, notch_radius_mm, width_mm
        The notch, and the plate's whole width.
    kind
        "edge" or "centre".

    Returns
    -------
    float
        K_I in MPa·√m.

    References
    ----------
    Kiciak, Glinka and Burns (2003), J. Pressure Vessel Technol. 125, doi 10.1115/1.1593080.
    """
    positive(crack_mm=crack_mm, notch_depth_mm=notch_depth_mm, notch_radius_mm=notch_radius_mm)
    x, stress = between(*as_curve(x_mm, stress_mpa, 0, crack_mm), 0, crack_mm)
    whole = notch_depth_mm + crack_mm
    loaded = np.append([0, notch_depth_mm], notch_depth_mm + x), np.append([0, 0], stress)
    free_surface = 1 + 0.246 / (1 + 1.9 * crack_mm / notch_radius_mm) ** 2
    return free_surface * through_function(kind, whole, width_mm).k(*loaded, whole)
