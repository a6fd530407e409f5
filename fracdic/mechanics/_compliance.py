"""How far a specimen's load point moves for each newton, with no machine about it."""

import math

import numpy as np

from fracdic.mechanics._material import ROOT_MM_PER_ROOT_M, Material
from fracdic.mechanics._specimen import Specimen

_COMPACT = (2.1630, 12.219, -20.065, -0.9925, 20.609, -9.9314)  # powers of a/W, from ASTM E1820
_STEPS = 200


def _beam(specimen: Specimen, crack_mm: float, material: Material) -> float:
    """Bending and shear of the whole beam, and the energy that the crack has released while it grew to this length."""
    ratio = specimen.span_ratio
    whole = (
        ratio**3 / 4 / material.youngs_modulus_mpa + ratio / 4 / material.shear_modulus_mpa
    ) / specimen.thickness_mm
    k = ROOT_MM_PER_ROOT_M * np.array([specimen.k(1, a) for a in (np.arange(_STEPS) + 0.5) * crack_mm / _STEPS])
    return whole + 2 * specimen.net_mm * crack_mm * float(np.mean(k**2)) / material.effective_modulus_mpa


def _compact(specimen: Specimen, crack_mm: float, material: Material) -> float:
    alpha, grooves = crack_mm / specimen.width_mm, specimen.thickness_mm - specimen.net_mm
    thickness = specimen.thickness_mm - grooves**2 / specimen.thickness_mm
    shape = ((1 + alpha) / (1 - alpha)) ** 2 * sum(factor * alpha**power for power, factor in enumerate(_COMPACT))
    return shape / (material.effective_modulus_mpa * thickness)


def load_line_compliance(specimen: Specimen, crack_mm: float, material: Material) -> float:
    """In mm/N, without the dents under rollers or pins; NaN for a specimen that is neither SENB nor CT."""
    formula = {"senb": _beam, "ct": _compact}.get(specimen.kind)
    return formula(specimen, crack_mm, material) if formula else math.nan
