"""The failure load of a solved part, by averaged energy or by critical distances."""

import math
from typing import Literal

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.assess._distances import critical_distance_from_curve, effective_stress
from fracdic.assess._domain import positive, within
from fracdic.assess._energy import averaged_energy, critical_energy, sector
from fracdic.mechanics.elements import Solution

Criterion = Literal["energy", "point", "line", "area"]
_REACH = {"point": 0.5, "line": 2.0, "area": 1.0}


def _curve(solution: Solution) -> tuple[Array, Array]:
    """The opening stress along the ligament, sampled ever more closely towards the root."""
    distance = np.linspace(0, 1, 1001) ** 3 * solution.part.ligament_mm
    return distance, solution.stress_ahead(distance)


def calibrate_critical_distance(at_failure: Solution, strength_mpa: float) -> float:
    """L in mm: twice the distance at which the stress ahead of the notch falls to the strength at the failure load.

    Parameters
    ----------
    at_failure
        The part, solved under its failure load.
    strength_mpa
        The inherent strength.

    Returns
    -------
    float
        L in mm.

    References
    ----------
    Taylor (2007), *The Theory of Critical Distances*.
    """
    return critical_distance_from_curve(*_curve(at_failure), strength_mpa)


def failure_load(solution: Solution, strength_mpa: float, length_mm: float, method: Criterion = "energy") -> float:
    """The force in N at which the part fails.

    Parameters
    ----------
    solution
        The part under any positive load.
    strength_mpa
        The tensile strength.
    length_mm
        The control radius R₀ for "energy", else the critical distance L.
    method
        "energy" averages the strain energy density. "point" takes the opening stress at L/2, "line" its mean over 2L,
        and "area" the mean of σ₁ over a half disc of radius L.

    Returns
    -------
    float
        In N.

    References
    ----------
    Seibert et al. (2021), Eng. Fract. Mech., doi 10.1016/j.engfracmech.2021.108103. Taylor (2007), *The Theory of
    Critical Distances*.

    Examples
    --------
    >>> radius = fracdic.assess.control_radius(2.12, 42, beam.material)  # the beam has K = 2.12 MPa·√m under 400 N
    >>> round(failure_load(beam, strength_mpa=42, length_mm=radius), -2)
    400.0
    """
    positive(strength_mpa=strength_mpa, force_n=solution.force_n)
    if method == "energy":
        ratio = critical_energy(strength_mpa, solution.material) / averaged_energy(solution, length_mm)
        return solution.force_n * math.sqrt(ratio)
    if method not in _REACH:
        raise InputError(f'method must be "energy", "point", "line" or "area", not {method!r}.')
    ligament = solution.part.ligament_mm
    within(f"For the {method} method, L in mm", length_mm, 1e-4 * ligament, ligament / _REACH[method])
    if solution.part.is_sharp:
        corners, force = solution._force_ahead()
        if length_mm < (resolved := corners[4]):
            raise InputError(
                f"L = {length_mm:.3g} mm is less than the mesh resolves at this sharp root, {resolved:.3g} mm. "
                "Solve with a smaller coarseness, or give the root its radius."
            )
    if method == "line" and solution.part.is_sharp:
        # The reactions hold the force of a singular tip, which the elements' stresses miss.
        stress = float(np.interp(2 * length_mm, corners, force) / (2 * length_mm))
    elif method == "area":
        z, area = sector(solution.part, 0.0, length_mm, math.pi / 2)
        stress = float(np.average(solution.stress(z.real, z.imag).major, weights=area))
    else:
        stress = effective_stress(*_curve(solution), length_mm, method)
    if stress <= 0:
        raise InputError(
            f"With L = {length_mm:.3g} mm the {method} method reaches into compression, so it does not apply."
        )
    return solution.force_n * strength_mpa / stress
