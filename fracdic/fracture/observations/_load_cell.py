"""The machine's load cell."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fracdic.fracture.models._body import BodyState
from fracdic.inverse import Fit, Misfit, Observation, Parameter, Values, solve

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

    def misfit(self, state: BodyState, values: Values, free: Collection[str]) -> Misfit:
        jacobian = {name: rows[:, None] for name, rows in state.force_jacobian(free).items()}
        return Misfit(np.array([self.force - state.force]), jacobian, lambda residual: np.array([self.std**-2.0]))


def with_load(fit: Fit, cell: LoadCell, *gauges: Observation) -> Fit:
    """The refit with the machine's instruments among the observations, and so with the modulus free."""
    prior = fit.parameter("youngs_modulus")
    agreeing = fit.values["youngs_modulus"] * cell.force / fit.near.force
    # The prior may rule that modulus out, so the start is where the two would meet.
    weight = 1 / (1 + (agreeing * cell.std / cell.force / prior.std) ** 2)
    start = fit.near.values | {"youngs_modulus": prior.mean + weight * (agreeing - prior.mean)}
    return solve(fit.model, [*fit.observations, cell, *gauges], start, fit.held - {"youngs_modulus"}, near=fit.near)
