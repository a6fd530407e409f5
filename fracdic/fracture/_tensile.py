"""Elastic constants and strength from a tensile test, by a virtual extensometer."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Field

_MODULUS_STRAINS = (0.0005, 0.0025)  # the range of ISO 527-1
_PROOF_STRAIN = 0.002


@dataclass(frozen=True)
class Tensile:
    """Stresses in MPa. The yield strength is the 0.2 % proof stress, or NaN if the curve never reaches it."""

    youngs_modulus_mpa: float
    youngs_modulus_std_mpa: float
    poisson_ratio: float
    tensile_strength_mpa: float
    yield_strength_mpa: float
    strain_range: tuple[float, float]


def mean_gradient(field: Field, gauge: Array) -> Array:
    """∂w/∂x and ∂w/∂y of the plane through the points where `gauge` is true; NaN if under half of them are valid."""
    keep = gauge & field.valid
    if field.flag or keep.sum() < max(6, gauge.sum() / 2):
        return np.full(2, complex(math.nan, math.nan))
    rows = np.column_stack([field.x[keep] - field.x[keep].mean(), field.y[keep] - field.y[keep].mean()])
    w = field.u[keep] + 1j * field.v[keep]
    return np.linalg.lstsq(rows, w - w.mean(), rcond=None)[0]


def engineering_strain(gradients: Array, direction: complex) -> Array:
    """Stretch − 1 along a unit direction, for one gradient in each row."""
    return np.abs(direction + gradients @ (direction.real, direction.imag)) - 1


def pull_direction(gradient: Array) -> complex:
    """The direction of greatest stretch."""
    along_x, along_y = 1 + gradient[0], 1j + gradient[1]
    return cmath.rect(
        1, math.atan2(2 * (along_x * along_y.conjugate()).real, abs(along_x) ** 2 - abs(along_y) ** 2) / 2
    )


def elastic_frames(axial: Array) -> Array:
    """The frames within ISO 527's strain range, or the first four beyond its start where that holds too few."""
    rising = np.flatnonzero(axial[: np.nanargmax(axial) + 1] >= _MODULUS_STRAINS[0])
    within = rising[axial[rising] <= _MODULUS_STRAINS[1]]
    return within if len(within) >= 4 else rising[:4]


def tensile_properties(axial: Array, transverse: Array, stress_mpa: Array, strength_mpa: float) -> Tensile:
    """Modulus, Poisson's ratio and proof stress from the strains and the stress in each frame."""
    known = np.isfinite(axial + transverse + stress_mpa)
    axial, transverse, stress = axial[known], transverse[known], stress_mpa[known]
    used = elastic_frames(axial) if len(axial) else np.array([], int)
    if len(used) < 3:
        raise InputError(
            "Fewer than three frames have both a force and a strain above 0.05 %. Check the load's timing, and "
            "photograph the elastic part of the test more often."
        )
    (modulus, intercept), covariance = np.polyfit(axial[used], stress[used], 1, cov=True)
    # Transverse strain is small, so Poisson's ratio takes the whole straight part of the curve.
    straight = np.union1d(used, np.flatnonzero(stress[: np.argmax(stress) + 1] < 0.5 * strength_mpa))
    poisson = -np.polyfit(axial[straight], transverse[straight], 1)[0]
    excess = stress - intercept - modulus * (axial - _PROOF_STRAIN)
    past = np.flatnonzero((excess < 0) & (np.arange(len(axial)) > used[-1]) & (stress > 0.5 * strength_mpa))
    proof = math.nan
    if len(past):
        at = past[0]
        proof = float(np.interp(0, excess[[at, at - 1]], stress[[at, at - 1]]))
    span = float(axial[used].min()), float(axial[used].max())
    return Tensile(float(modulus), math.sqrt(covariance[0, 0]), float(poisson), strength_mpa, proof, span)


def without_scale_change(axial: Array, transverse: Array, force: Array, poisson: float) -> tuple[Array, Array, Array]:
    """The strains less the change of scale that makes Poisson's ratio the known one, and that change.

    It is found in the elastic frames, and taken to go on in proportion to the force.
    """
    known = np.flatnonzero(np.isfinite(axial + transverse + force))
    used = known[elastic_frames(axial[known])]
    scale = ((transverse + poisson * axial) / (1 + poisson))[used]
    change = np.polyfit(force[used], scale, 1)[0] * np.nan_to_num(force - np.nan_to_num(force[0]))
    return (axial - change) / (1 + change), (transverse - change) / (1 + change), change
