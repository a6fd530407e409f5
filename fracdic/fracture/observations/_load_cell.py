"""The machine's load cell."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fracdic.fracture.models._interface import State
from fracdic.inverse import Misfit, Parameter, Values

_ERROR = 0.005  # of the force: a usual cell is calibrated to within twice this


@dataclass(frozen=True)
class LoadCell:
    """The force in the fitted frame, with any further standard deviation from its timing; both in N."""

    force: float
    timing_std: float = 0.0
    parameters: tuple[Parameter, ...] = ()

    @property
    def std(self) -> float:
        return math.hypot(_ERROR * self.force, self.timing_std)

    def misfit(self, state: State, values: Values, free: Collection[str]) -> Misfit:
        jacobian = {name: rows[:, None] for name, rows in state.force_rows(free).items()}
        return Misfit(np.array([self.force - state.force]), jacobian, lambda residual: np.array([self.std**-2.0]))
