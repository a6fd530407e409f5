"""The specimen's edges as the first photograph shows them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.models._interface import State
from fracdic.fracture.observations._camera import Camera
from fracdic.inverse import Misfit, Parameter, Values, nudges


class Edge(NamedTuple):
    """A point of the picture that lies at this `x` of the specimen, to within `std` mm."""

    seen: complex
    x: float
    std: float


@dataclass(frozen=True)
class Edges:
    """The edges as an observation, through a camera."""

    camera: Camera
    edges: tuple[Edge, ...]
    parameters: tuple[Parameter, ...] = ()

    def misfit(self, state: State, values: Values, free: Collection[str]) -> Misfit:
        seen, x, std = map(np.array, zip(*self.edges, strict=True))

        def predicted(values: Values) -> Array:
            return self.camera.on_face(seen, values).real

        here = predicted(values)
        jacobian = {
            parameter.name: np.array([(predicted(one) - here) / by for one, by in nudges(parameter, values)])
            for parameter in self.camera.parameters
            if parameter.name in free
        }
        return Misfit(x - here, jacobian, lambda residual: std**-2.0)
