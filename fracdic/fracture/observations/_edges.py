"""The specimen's edges as the first photograph shows them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.fracture.models._interface import State
from fracdic.fracture.observations._camera import Camera
from fracdic.inverse import Misfit, Parameter, Values, nudges


@dataclass(frozen=True)
class Edges:
    """Points that are `seen` on edges which lie at these `x` of the model, each to within its `std` in mm."""

    camera: Camera
    seen: Array
    x: Array
    std: Array
    parameters: tuple[Parameter, ...] = ()

    def misfit(self, state: State, values: Values, free: Collection[str]) -> Misfit:
        def predicted(values: Values) -> Array:
            return self.camera.on_face(self.seen, values).real

        here = predicted(values)
        jacobian = {
            parameter.name: np.array([(predicted(one) - here) / by for one, by in nudges(parameter, values)])
            for parameter in self.camera.parameters
            if parameter.name in free
        }
        return Misfit(self.x - here, jacobian, lambda residual: self.std**-2.0)
