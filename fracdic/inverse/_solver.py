"""The most probable values by the Gauss–Newton method, and their posterior."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fracdic._types import Array
from fracdic.inverse._linear import Linearised
from fracdic.inverse._problem import Jacobian, Model, ModelError, Observation, Parameter, Values

_MOST_STEPS = 15
_OVERSHOT = 0.7  # a step that must be relaxed below this share follows one that went too far
_REWEIGHTINGS = 2  # within each step
_SETTLED = 0.03  # of a parameter's reach; the error that such a step leaves is about the square of this
_WITHIN_NOISE = 0.5  # of a parameter's posterior standard deviation


@dataclass(frozen=True)
class Fit:
    """The values that fit best, and their posterior. It also answers for its state, as in `fit.k_i`.

    Attributes
    ----------
    about
        The last linearisation, or None if there was none.
    failure
        Why the values are no optimum; empty if they are one.
    """

    model: Model
    observations: tuple[Observation, ...]
    values: Values
    about: Linearised | None
    failure: str = ""
    near: Any = None

    def __getitem__(self, name: str) -> Any:
        """A parameter's value, or its array of values."""
        values = self.values[name]
        return values.item() if len(values) == 1 else values

    def value_or_zero(self, name: str) -> float:
        """The value of a parameter that the fit may not have at all."""
        return float(self[name]) if name in self.values else 0.0

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(type(self), name):
            raise AttributeError(name)
        return getattr(self.state, name)

    @cached_property
    def state(self) -> Any:
        return self.model.state(self.values, self.near)

    @property
    def parameters(self) -> list[Parameter]:
        return _parameters(self.model, self.observations)

    def parameter(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)

    @property
    def posterior(self) -> Linearised:
        if self.about is None:
            raise ModelError(self.failure)
        return self.about

    @property
    def free(self) -> Collection[str]:
        return self.posterior.places.keys()

    @property
    def held(self) -> set[str]:
        return self.values.keys() - self.free

    @property
    def effects(self) -> list[str]:
        """Those that are free."""
        return list(dict.fromkeys(one.effect for one in self.posterior.free if one.effect))

    def names_of(self, *effects: str) -> list[str]:
        return [parameter.name for parameter in self.parameters if parameter.effect in effects]

    def std(self, name: str) -> Any:
        """The posterior standard deviation of a parameter; 0 if it is held."""
        if name not in self.free:
            return 0.0
        std = np.sqrt(np.abs(np.diag(self.posterior.covariance)[self.posterior.places[name]]))
        return std.item() if len(std) == 1 else std

    def gradient(self, rows: Jacobian) -> Array:
        """A quantity's derivatives in the order of the covariance."""
        return np.concatenate([rows.get(one.name, np.zeros(len(one.std))) for one in self.posterior.free])

    def std_of(self, rows: Jacobian) -> float:
        """The posterior standard deviation of a quantity with these derivatives."""
        gradient = self.gradient(rows)
        return math.sqrt(abs(gradient @ self.posterior.covariance @ gradient))

    def holding(self, *effects: str) -> "Fit":
        """The refit without some effects."""
        names = self.names_of(*effects)
        start = self.values | {one.name: one.none for one in self.parameters if one.name in names}
        return solve(self.model, self.observations, start, {*self.held, *names}, near=self.near)

    def refitted(self) -> "Fit":
        """The same problem solved on from these values."""
        return solve(self.model, self.observations, self.values, self.held, near=self.near)

    def with_priors_of(self, model: Model) -> "Fit":
        """The same linearisation, for a model that differs only in its priors."""
        free = tuple(one for one in _parameters(model, self.observations) if one.name in self.free)
        about = replace(self.posterior, free=free)
        return replace(self, model=model, values=about.stepped(), about=about)

    def linearly_holding(self, *effects: str) -> "Fit":
        """What `holding` would give if the problem were linear. It costs no solve of the model."""
        about = self.posterior.holding(self.names_of(*effects))
        return replace(self, values=about.stepped(), about=about)


def _parameters(model: Model, observations: Sequence[Observation]) -> list[Parameter]:
    return [*model.parameters, *(parameter for observation in observations for parameter in observation.parameters)]


def _share_within_reach(about: Linearised) -> float:
    """The share of the step over which the model stays near to linear."""
    longest = max(np.abs(about.step[about.places[one.name]]).max() / one.reach for one in about.free)
    return 1 / max(longest, 1.0)


def _share_without_overshoot(about: Linearised, before: Linearised | None, share_before: float) -> float:
    """The share of a step that turns back on the last one, by Aitken's relaxation. Weights that follow the residual
    would otherwise send the values to and fro.
    """
    if before is None:
        return 1.0
    reach = np.concatenate([np.full(len(one.std), one.reach) for one in about.free])
    last = before.step / reach
    this = about.step / reach
    if last @ this >= 0:
        return 1.0
    return min(share_before * float(last @ (last - this)) / float((last - this) @ (last - this)), 1.0)


def _has_settled(about: Linearised, tolerance: float) -> bool:
    """Whether the step is short enough for its own linearisation, or within the noise."""
    reach = np.concatenate([np.full(len(one.std), one.reach) for one in about.free])
    std = np.sqrt(np.abs(np.diag(about.covariance)))
    return bool((np.abs(about.step) <= tolerance * np.maximum(_SETTLED * reach, _WITHIN_NOISE * std)).all())


def solve(
    model: Model,
    observations: Sequence[Observation],
    start: Values | None = None,
    held: Collection[str] = (),
    *,
    near: Any = None,
    steps: int = _MOST_STEPS,
    tolerance: float = 1.0,
    strays: Callable[[Values], str] = lambda values: "",
) -> Fit:
    """Fit a model to observations. It raises nothing: a fit that fails says why in `failure`.

    Parameters
    ----------
    model, observations
        Their parameters' names must differ.
    start
        First values. Any that are left out start at their priors' means.
    held
        The parameters that keep their first values.
    near
        A state for the model to start from.
    steps
        The most that are taken.
    tolerance
        Scales how short the last step must be.
    strays
        Says why it is pointless to go on from some values, or gives an empty string.
    """
    parameters = _parameters(model, observations)
    free = [parameter for parameter in parameters if parameter.name not in held]
    names = [parameter.name for parameter in free]
    values = {one.name: (start or {}).get(one.name, one.mean) for one in parameters}
    fit = Fit(model, tuple(observations), values, None)
    share = 1.0
    overshoots = 0
    for _ in range(steps):
        try:
            near = model.state(values, near)
            about = Linearised.of(free, values, [one.misfit(near, values, names) for one in observations])
            for _ in range(_REWEIGHTINGS):
                about = about.reweighted()
            relaxed = _share_without_overshoot(about, fit.about, share)
            overshoots += relaxed < _OVERSHOT
            # At a kink, as where a point starts to yield, the steps go to and fro for ever unless they are shortened.
            most = 1 / max(overshoots, 1)
            share = min(_share_within_reach(about), relaxed, most)
            values = about.stepped(share)
        except ModelError as error:
            return replace(fit, failure=str(error))
        fit = replace(fit, values=values, about=about, near=near)
        if _has_settled(about, tolerance / most):
            return fit
        if why := strays(values):
            return replace(fit, failure=why)
    return replace(fit, failure="its fit does not settle")
