"""A model fitted to the last intact field, whichever model it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.effects._effect import Effect
from fracdic.fracture.observations._camera import Camera
from fracdic.fracture.observations._load_cell import LoadCell
from fracdic.fracture.study._scene import Scene
from fracdic.fracture.tracking._path import Crack
from fracdic.inverse import Fit, Observation, Values, solve
from fracdic.mechanics import Material

MAP = "varying_stiffness"


@dataclass(frozen=True)
class Study(ABC):
    """`fit` is of the images alone, with the effects that stand out."""

    field: Field
    scene: Scene
    fit: Fit

    @property
    @abstractmethod
    def effects(self) -> tuple[Effect, ...]:
        """All that the model has, held or free."""

    @abstractmethod
    def adding(self, effect: Effect, values: Values) -> Self:
        """The study refitted with one more effect, which is held at these values."""

    @abstractmethod
    def without(self, name: str) -> Fit:
        """The refit without an effect."""

    @abstractmethod
    def material_in(self, fit: Fit) -> Material:
        """A fit's material, in the notch's axes."""

    def refitted_as(self, fit: Fit, without: str) -> Self:
        """The study whose fit is the one that `without` has given."""
        return replace(self, fit=fit)

    @abstractmethod
    def elastic_field(self) -> Callable[[Array], Array]:
        """The displacements at places of the model under the fitted load, if nothing yielded."""

    @abstractmethod
    def in_frame(self, field: Field, grown: Crack | None, share: float, freed: tuple[str, ...] = ()) -> Fit | None:
        """Another frame's fit, in which only the load, the motion and the `freed` parameters may differ.

        `grown` is its crack if that has grown, and `share` is roughly its deformation over the studied frame's.
        """

    @property
    @abstractmethod
    def notch(self) -> Crack:
        """In the picture, from the given mouth to the fitted tip."""

    @property
    @abstractmethod
    def crack_length(self) -> float:
        """a for the standards' formulas, in mm; NaN if nothing shows it."""

    @property
    def shown(self) -> list[Effect]:
        """The effects that stand out."""
        return [effect for effect in self.effects if is_present(self.fit, effect)]

    def shows(self, name: str) -> bool:
        return any(effect.name == name for effect in self.shown)

    def _held_in_other_frames(self, freed: tuple[str, ...]) -> set[str]:
        varying = self.fit.names_of(*(effect.name for effect in self.shown if effect.varies))
        return self.fit.values.keys() - {"shift", "turn", *varying, *freed}


def is_present(fit: Fit, effect: Effect) -> bool:
    """Whether a fit has an effect's parameters, free or away from their means."""
    own = [parameter for parameter in effect.parameters if parameter.name in fit.values]
    return any(one.name in fit.free or not np.array_equal(fit.values[one.name], one.mean) for one in own)


def camera_of(fit: Fit) -> Camera:
    camera = fit.observations[0]
    assert isinstance(camera, Camera)
    return camera


def with_load(fit: Fit, cell: LoadCell, *gauges: Observation) -> Fit:
    """The refit with the machine's instruments among the observations, and so with the modulus free."""
    (prior,) = (parameter for parameter in fit.parameters if parameter.name == "youngs_modulus")
    agreeing = fit.values["youngs_modulus"] * cell.force / fit.force
    # The prior may rule that modulus out, so the start is where the two would meet.
    weight = 1 / (1 + (agreeing * cell.std / cell.force / prior.std) ** 2)
    start = fit.values | {"youngs_modulus": prior.mean + weight * (agreeing - prior.mean)}
    return solve(fit.model, [*fit.observations, cell, *gauges], start, fit.held - {"youngs_modulus"}, near=fit.near)
