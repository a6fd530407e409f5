"""The parts of an inverse problem."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import NoResultError
from fracdic._types import Array

Values = dict[str, Array]  # by the parameters' names
Jacobian = dict[str, Array]  # for each name, a row of derivatives for each of its values

_NUDGE = 1e-5  # of a parameter's size, for a derivative by finite differences


class ModelError(NoResultError):
    """A model has no state for these values. The message says why."""


@dataclass(frozen=True)
class Parameter:
    """A named unknown with a normal prior. It may hold several values.

    Attributes
    ----------
    mean, std
        Of the prior. An infinite `std` says that nothing is known.
    effect
        The effect that it belongs to, if any. Without that effect it is held at `none`.
    is_zero_if_absent
        Whether that is 0, which then lies apart from the prior's mean.
    reach
        The change over which the model stays near to linear. No step of the solver is longer.
    model_error
        How large a value the model's own approximations can feign.
    is_one_sided
        Whether a value below the mean is impossible.
    """

    name: str
    mean: Array
    std: Array
    unit: str = ""
    effect: str = ""
    reach: float = math.inf
    model_error: float = 0.0
    is_one_sided: bool = False
    is_zero_if_absent: bool = False

    @property
    def none(self) -> Array:
        """Its value in a test without its effect."""
        return 0 * self.mean if self.is_zero_if_absent else self.mean

    @classmethod
    def of(cls, name: str, std: ArrayLike, mean: ArrayLike = 0.0, **others: Any) -> "Parameter":
        """From numbers or lists; `std` has one entry for each value."""
        stds = np.atleast_1d(np.asarray(std, float))
        return cls(name, np.zeros(len(stds)) + np.asarray(mean, float), stds, **others)


def nudges(parameter: Parameter, values: Values) -> Iterator[tuple[Values, float]]:
    """For each of a parameter's values: all the values with that one a little larger, and by how much."""
    sizes = np.minimum(parameter.std, parameter.reach)
    steps = _NUDGE * np.where(np.isfinite(sizes), sizes, 0.01)
    for index, step in enumerate(steps.tolist()):
        nudged = values[parameter.name].copy()
        nudged[index] += step
        yield values | {parameter.name: nudged}, step


class Misfit(NamedTuple):
    """What a state leaves of one observation's data.

    Attributes
    ----------
    residual
        The data less what is predicted for them.
    jacobian
        Of that prediction.
    weigh
        Takes a residual and gives each entry's weight: one over its variance, lessened where errors are shared.
    """

    residual: Array
    jacobian: Jacobian
    weigh: Callable[[Array], Array]


class Model(Protocol):
    """Parameters to a state."""

    @property
    def parameters(self) -> Sequence[Parameter]: ...

    def state(self, values: Values, near: Any = None) -> Any:
        """The state for these values, or a `ModelError`. It may start from one that is `near`."""


class Observation(Protocol):
    """A state to residuals. It may have parameters of its own, as a camera has."""

    @property
    def parameters(self) -> Sequence[Parameter]: ...

    def misfit(self, state: Any, values: Values, free: Collection[str]) -> Misfit:
        """With a Jacobian for those of the `free` parameters that it depends on."""
