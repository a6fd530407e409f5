"""The theory of critical distances, by the point and the line method (as in Cicero et al. 2022)."""

import math
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.assess._domain import as_curve, between, not_negative, plain, positive
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

Method = Literal["point", "line"]
METHODS: tuple[Method, ...] = ("point", "line")
_FITTED_RANGE_MM = (1e-4, 1e3)


def _reach(method: str) -> float:
    """How many critical distances from the root the method looks."""
    if method not in METHODS:
        raise InputError(f'method must be "point" or "line", not {method!r}.')
    return 0.5 if method == "point" else 2.0


def critical_distance(toughness: float, strength_mpa: float) -> float:
    """L = (K/σ₀)²/π in mm.

    Parameters
    ----------
    toughness
        K of a crack, in MPa·√m.
    strength_mpa
        The inherent strength σ₀.

    Returns
    -------
    float
        L in mm.

    References
    ----------
    Taylor (2007), *The Theory of Critical Distances*.

    Examples
    --------
    >>> round(critical_distance(2, 40), 2)
    0.8
    """
    positive(toughness=toughness, strength_mpa=strength_mpa)
    return (toughness * ROOT_MM_PER_ROOT_M / strength_mpa) ** 2 / math.pi


def creager_paris_stress(distance_mm: ArrayLike, k: float, notch_radius_mm: float) -> Array | float:
    """The opening stress ahead of a U-notch that is much deeper than its radius; K is that of a crack as deep.

    Parameters
    ----------
    distance_mm
        From the root.
    k
        In MPa·√m.
    notch_radius_mm
        Of the root.

    Returns
    -------
    ndarray or float
        In MPa.

    References
    ----------
    Creager and Paris (1967), Int. J. Fract. Mech. 3, 247.
    """
    r, rho = not_negative("distance_mm", distance_mm), not_negative("notch_radius_mm", notch_radius_mm)
    if not (r + rho > 0).all():
        raise InputError("The stress at a crack's tip is infinite. Start from a distance above 0.")
    return plain(k * ROOT_MM_PER_ROOT_M / math.sqrt(math.pi) * 2 * (r + rho) / (2 * r + rho) ** 1.5)


def effective_stress(distance_mm: ArrayLike, stress_mpa: ArrayLike, length_mm: float, method: Method = "line") -> float:
    """The stress at L/2 from the root, or its mean over 2L. The part fails when it reaches the strength.

    Parameters
    ----------
    distance_mm, stress_mpa
        The opening stress ahead of the root.
    length_mm
        L.
    method
        "point" or "line".

    Returns
    -------
    float
        In MPa.

    References
    ----------
    Taylor (2007), *The Theory of Critical Distances*.
    """
    positive(length_mm=length_mm)
    end = _reach(method) * length_mm
    x, stress = as_curve(distance_mm, stress_mpa, end if method == "point" else 0, end)
    if method == "point":
        return float(np.interp(end, x, stress))
    x, stress = between(x, stress, 0, end)
    return float(np.trapezoid(stress, x) / end)


def critical_distance_from_curve(
    distance_mm: ArrayLike, stress_mpa: ArrayLike, strength_mpa: float, method: Method = "point"
) -> float:
    """The least L at which the effective stress of a curve taken at failure falls to the strength.

    Parameters
    ----------
    distance_mm, stress_mpa
        The opening stress ahead of the root.
    strength_mpa
        The inherent strength.
    method
        "point" or "line".

    Returns
    -------
    float
        L in mm.

    References
    ----------
    Taylor (2007), *The Theory of Critical Distances*.
    """
    positive(strength_mpa=strength_mpa)
    x, stress = as_curve(distance_mm, stress_mpa, math.inf, 0)
    lengths = np.unique(np.maximum(x, 1e-9 * x[-1])) / _reach(method)

    def excess(length: float) -> float:
        return effective_stress(x, stress, length, method) - strength_mpa

    below = next((i for i, length in enumerate(lengths) if excess(length) <= 0), 0)
    if not below:
        raise InputError(
            f"The effective stress runs from {excess(lengths[0]) + strength_mpa:.3g} to "
            f"{excess(lengths[-1]) + strength_mpa:.3g} MPa and does not fall through the strength of {strength_mpa:g}. "
            "Give the curve at the failure load, from the root to well past the notch's influence."
        )
    return float(scipy.optimize.brentq(excess, lengths[below - 1], lengths[below]))


def apparent_toughness(
    toughness: float, notch_radius_mm: ArrayLike, length_mm: float, method: Method = "line"
) -> Array | float:
    """The K at which a U-notch fails, by the method on the Creager–Paris field.

    Parameters
    ----------
    toughness
        K of a crack, in MPa·√m.
    notch_radius_mm, length_mm
        The root's radius, and L.
    method
        "point" or "line".

    Returns
    -------
    ndarray or float
        In MPa·√m.

    References
    ----------
    Cicero et al. (2022), Theor. Appl. Fract. Mech., doi 10.1016/j.tafmec.2022.103535, Eq. 18.

    Examples
    --------
    >>> apparent_toughness(2, notch_radius_mm=5, length_mm=1)
    3.0
    """
    positive(toughness=toughness, length_mm=length_mm)
    ratio = not_negative("notch_radius_mm", notch_radius_mm) / length_mm
    return plain(toughness * (np.sqrt(1 + ratio / 4) if _reach(method) > 1 else (1 + ratio) ** 1.5 / (1 + 2 * ratio)))


def fit_notched(notch_radius_mm: ArrayLike, toughness: ArrayLike, method: Method = "line") -> tuple[float, float]:
    """L, and the toughness of a crack: the mean at radius 0, or fitted too if no test has that radius."""
    radius, k = not_negative("notch_radius_mm", notch_radius_mm), np.asarray(toughness, float)
    if radius.ndim != 1 or radius.shape != k.shape or not (np.isfinite(k) & (k > 0)).all() or len(set(radius)) < 2:
        raise InputError(
            "Fitting L needs a positive toughness for each notch radius, and at least two different radii."
        )

    def fitted(log_length: float) -> tuple[float, float]:
        shape = np.asarray(apparent_toughness(1, radius, math.exp(log_length), method))
        sharp = k[radius == 0].mean() if (radius == 0).any() else shape @ k / (shape @ shape)
        return float(np.sum((sharp * shape - k) ** 2)), float(sharp)

    trials = np.log(np.geomspace(*_FITTED_RANGE_MM, 200))
    best = int(np.argmin([fitted(trial)[0] for trial in trials]))
    if best in (0, len(trials) - 1):
        trend = "does not rise" if best else "rises too steeply"
        raise InputError(f"The toughness {trend} with the notch's radius, so no critical distance fits these tests.")
    found = scipy.optimize.minimize_scalar(
        lambda at: fitted(at)[0], bounds=trials[[best - 1, best + 1]], options={"xatol": 1e-9}
    ).x
    return math.exp(found), fitted(found)[1]


def fit_critical_distance(notch_radius_mm: ArrayLike, toughness: ArrayLike, method: Method = "line") -> float:
    """L in mm by least squares over all tests, with a crack's toughness held at the mean of those of radius 0.

    Parameters
    ----------
    notch_radius_mm, toughness
        Of each test; K in MPa·√m.
    method
        "point" or "line".

    Returns
    -------
    float
        L in mm.

    References
    ----------
    Cicero et al. (2022), Theor. Appl. Fract. Mech., doi 10.1016/j.tafmec.2022.103535, Eq. 18.

    Examples
    --------
    >>> round(fit_critical_distance([0, 5, 12], [2, 3, 4]), 3)
    1.0
    """
    return fit_notched(notch_radius_mm, toughness, method)[0]
