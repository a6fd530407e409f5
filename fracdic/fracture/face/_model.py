"""The unknowns of the whole face by name, what is known of each beforehand, and the field that they give."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fracdic._types import Array
from fracdic.fracture.face._body import Body
from fracdic.fracture.face._camera import Motion, View
from fracdic.mechanics import Material, Orthotropy
from fracdic.mechanics.elements import Law, Plate

Values = dict[str, Array]

# Each effect can be left out as a whole, and its unknowns then stay at zero.
EFFECTS = {
    "material": ("along_modulus", "shear_modulus"),
    "poisson": ("poisson",),
    "depth": ("scale", "tilt", "keystone"),
    "view": ("stretch", "convergence"),
    "bulge": ("sight", "nearness"),
    "thickness": ("thickness",),
    "yielding": ("strength", "hardening"),
}
OF_THE_BODY = ("shape", "along_modulus", "shear_modulus", "poisson", "strength", "hardening")
USUAL_HARDENING = 0.1


def spreads(width: float, edge_std: float, loads: Array, strength_is_stated: bool) -> dict[str, Array]:
    """The standard deviation of each unknown about zero, before the field is seen."""
    known: dict[str, ArrayLike] = {
        "loads": loads,
        "shape": [edge_std, 0.1 * width, edge_std],
        "axes": [0.02 * width, 0.03],  # the crack's plane: sideways in mm, and its turn in radians
        "rigid": [math.inf] * 3,
        "along_modulus": [0.7],  # logarithms of the moduli over their starting values
        "shear_modulus": [0.7],
        "poisson": [0.05],  # a data sheet's is this far from a print's
        "scale": [0.01],
        "tilt": [1e-3] * 2,  # a turn of 0.3° before a camera that is 10° off square gives this stretch
        "keystone": [0.003 / width] * 2,
        "stretch": [0.01] * 2,  # 11° off square
        "convergence": [0.03 / width] * 2,
        "sight": [0.15] * 2,  # the slope of the line of sight to the tip
        "nearness": [0.2 / width],  # one over the camera's distance
        "thickness": [1.0],  # the share of a solid's effect; a print has a skin and an infill
        "preload": [0.3],
        "strength": [0.25 if strength_is_stated else 0.5],  # logarithms, again
        "hardening": [0.5],
    }
    return {name: np.array(values) for name, values in known.items()}


@dataclass(frozen=True)
class Face:
    """One state of the model. `origin` and `direction` place the layout's axes in the rectified field.

    `start` is the material that the unknowns count from, and `strength` its yield strength, or None to stay elastic.
    """

    body: Body
    start: Material
    origin: complex
    direction: complex
    image_centre: complex
    values: Values
    strength: float | None = None

    def changed(self, **values: Array) -> "Face":
        return replace(self, values=self.values | values)

    def _pair(self, name: str) -> complex:
        return complex(*self.values[name])

    @property
    def material(self) -> Material:
        start, (along,), (shear,) = self.start, self.values["along_modulus"], self.values["shear_modulus"]
        poisson = start.poisson_ratio + float(self.values["poisson"][0])
        if not (along or shear or start.orthotropy):
            return replace(start, poisson_ratio=min(poisson, 0.5))
        along_mpa = start.youngs_modulus_along_crack_mpa * math.exp(along)
        angle = start.orthotropy.angle_deg if start.orthotropy else 0.0
        orthotropy = Orthotropy(along_mpa, start.shear_modulus_mpa * math.exp(shear), angle)
        highest = 0.95 * math.sqrt(start.youngs_modulus_mpa / along_mpa)
        return replace(start, poisson_ratio=min(poisson, highest), orthotropy=orthotropy)

    @property
    def law(self) -> Law:
        strength = self.strength and self.strength * math.exp(self.values["strength"][0])
        return Law(self.material.compliance, strength, USUAL_HARDENING * math.exp(self.values["hardening"][0]))

    @property
    def plate(self) -> Plate:
        return self.body.shaped(self.values["shape"])

    @property
    def view(self) -> View:
        stretch, convergence = self._pair("stretch") * self.direction**2, self._pair("convergence") * self.direction
        return View(self.origin, self.image_centre, stretch, convergence)

    @property
    def motion(self) -> Motion:
        """In the specimen's axes."""
        x, y, turn = self.values["rigid"]
        return Motion(complex(x, y), turn, self.values["scale"][0], self._pair("tilt"), self._pair("keystone"))

    @property
    def axes(self) -> tuple[complex, complex]:
        """The origin and the direction of the specimen's own axes in the rectified field."""
        sideways, turn = self.values["axes"]
        return self.origin + 1j * sideways * self.direction, self.direction * cmath.rect(1, turn)

    def on_specimen(self, z: Array) -> Array:
        """Points of the image in the specimen's axes."""
        origin, direction = self.axes
        return (self.view.rectified(z) - origin) / direction

    def expected(self, name: str) -> Array:
        """What an unknown is thought to be before the field is seen. The sides are where the image shows them."""
        if name != "shape":
            return np.zeros(len(self.values[name]))
        sides = np.array([-self.body.layout.behind, 0, self.body.layout.ahead])
        return self.on_specimen(self.origin + sides * self.direction).real - sides

    def lean(self, at: Array) -> Array:
        """How far a point seems to move in the plane for each mm that it moves towards the camera."""
        return self._pair("sight") + self.values["nearness"][0] * at
