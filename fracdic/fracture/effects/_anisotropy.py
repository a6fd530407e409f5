"""Elastic constants that differ from the stated ones. Each effect changes the compliance in the crack's axes."""

import math
from dataclasses import replace

import numpy as np

from fracdic.fracture.effects._effect import BodyEffect
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics import Material
from fracdic.mechanics.elements import Law, Plate


class PoissonRatio(BodyEffect):
    """The shear modulus follows it, as in an isotropic material."""

    name = "poisson_ratio"
    switch = "orthotropy"
    # A data sheet's is this far from a print's.
    parameters = (Parameter.of("poisson_change", 0.05, effect=name, reach=0.2, model_error=0.005),)

    def __init__(self, stated: Material) -> None:
        self._shear_follows = not (stated.orthotropy and stated.orthotropy.shear_modulus_mpa)

    def law(self, law: Law, plate: Plate, values: Values) -> Law:
        pattern = np.array([[0, -1, 0], [-1, 0, 0], [0, 0, 2 * self._shear_follows]])
        return replace(law, compliance=law.compliance + values["poisson_change"] * law.compliance[1, 1] * pattern)

    def evidence(self, fit: Fit) -> str:
        return f"The field gives ν = {fit.material.poisson_ratio:.2f}"


class Orthotropy(BodyEffect):
    """The logarithms of the modulus along the crack and of that in shear, over their first values.

    One that the user has stated is taken as it is.
    """

    name = switch = "orthotropy"
    chance = 0.4

    def __init__(self, stated: Material) -> None:
        given = stated.orthotropy
        self._places = {}
        if not (given and given.youngs_modulus_along_crack_mpa):
            self._places["along_modulus"] = 0
        if not (given and given.shear_modulus_mpa):
            self._places["shear_modulus"] = 2
        self.parameters = tuple(
            Parameter.of(name, 0.5, effect=self.name, reach=0.4, model_error=0.01) for name in self._places
        )

    def law(self, law: Law, plate: Plate, values: Values) -> Law:
        compliance = law.compliance.copy()
        for name, place in self._places.items():
            compliance[place, place] /= math.exp(values[name].item())
        return replace(law, compliance=compliance)

    def evidence(self, fit: Fit) -> str:
        along, across, shear = 1 / np.diag(fit.material.compliance)
        return (
            f"The field gives {along:.0f} MPa along the crack and {shear:.0f} in shear, beside {across:.0f} across it"
        )


class TurnedAxes(BodyEffect):
    """Axes at an angle to the crack make a pull shear the material. The values are s₁₆ and s₂₆ over s₂₂."""

    name = "material_axes"
    switch = "orthotropy"
    parameters = (Parameter.of("coupling", [0.3] * 2, effect=name, reach=0.3, model_error=0.01),)

    def law(self, law: Law, plate: Plate, values: Values) -> Law:
        compliance = law.compliance.copy()
        compliance[:2, 2] += values["coupling"] * compliance[1, 1]
        compliance[2, :2] = compliance[:2, 2]
        return replace(law, compliance=compliance)

    def evidence(self, fit: Fit) -> str:
        return f"The material's axes lie at {fit.material.orthotropy.angle_deg:.0f}° to the crack's"
