"""The body as a function of the load, from one solve."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracdic._types import Array
from fracdic.fracture.body._face import shown
from fracdic.fracture.effects._solid import SolidEffect
from fracdic.fracture.models._body import BodyState
from fracdic.fracture.models._interface import Deformation
from fracdic.inverse import Fit, Jacobian, Parameter, Values


@dataclass(frozen=True)
class Expansion:
    """A quantity near one solve: a parabola through the origin in the load, and linear in what else may change.

    For an elastic body the parabola is exact. Each of `rows` is a derivative, and that of "load" is by its logarithm.
    """

    value: Array
    rows: Jacobian
    by_preload: Array

    def at(self, values: Values) -> tuple[Array, Jacobian]:
        """With its derivatives there."""
        load = values["load"].item()
        others = {name: rows for name, rows in self.rows.items() if name != "load"}
        linear = self.value + sum(values[name] @ rows for name, rows in others.items())
        bend = self.rows["load"][0] - self.value
        rows = {name: load * rows for name, rows in others.items()}
        rows |= {"load": (linear + (2 * load - 1) * bend)[None], "preload": self.by_preload[None]}
        return load * linear + load * (load - 1) * bend + values["preload"] * self.by_preload, rows


class Solved:
    """The body solved for one crack and load, with the shared parameters of `key`.

    `changing` names its parameters that may differ in a frame near that.
    """

    def __init__(self, key: Fit, state: BodyState, changing: tuple[str, ...], extension: float) -> None:
        self._key = key
        self.state = state
        self.changing = changing
        self.extension = extension
        self._last: tuple[Array, Expansion, Array | float] | None = None

    def _expanded(self, value: Array, rows: Jacobian, by_preload: Array) -> Expansion:
        own = {name: rows[name].reshape(len(rows[name]), -1) for name in ("travel", *self.changing)}
        return Expansion(value, {"load": own.pop("travel") * self.state.values["travel"]} | own, by_preload)

    @cached_property
    def mode_ratio(self) -> float:
        return self.state.k_ii / self.state.k_i

    @cached_property
    def force_and_k(self) -> tuple[Expansion, Expansion]:
        state = self.state
        free = "travel", *self.changing
        force = self._expanded(np.array([state.force]), state.force_jacobian(free), np.zeros(1))
        return force, self._expanded(np.array([state.k_i]), state.k_jacobian(free), np.zeros(1))

    def field(self, places: Array, variance: float) -> tuple[Expansion, Array | float]:
        """At these places, with how far each can be trusted."""
        if self._last is None or not np.array_equal(self._last[0], places):
            key = self._key
            own = self.state.at(places, variance, ("travel", *self.changing))
            about_the_old_tip = places - (self.state.sheet.notch.tip - key.sheet.notch.tip)
            solid = np.zeros(len(places), complex)
            for effect in shown(key):
                if isinstance(effect, SolidEffect):
                    solid = effect.seen(solid, about_the_old_tip, key.values)
            solid *= self.state.k_i / key.k_i
            rows = own.rows | {"travel": own.rows["travel"] + solid / self.state.values["travel"]}
            first = key.elastic.at(places, variance, ()).w if self.extension else 0 * solid
            expansion = self._expanded(own.w + solid, rows, -first)
            self._last = places, replace(expansion, rows=expansion.rows | {"solid": solid[None]}), own.trust
        return self._last[1:]


@dataclass(frozen=True)
class FrameModel:
    """The model of one frame, which is its own state too."""

    solved: Solved
    parameters: tuple[Parameter, ...]
    values: Values

    def state(self, values: Values, near: object = None) -> "FrameModel":
        return replace(self, values=values)

    def at(self, places: Array, window_variance: float, free: Collection[str]) -> Deformation:
        expansion, trust = self.solved.field(places, window_variance)
        w, rows = expansion.at(self.values)
        return Deformation(w, 0 * w, 0 * w, rows, trust)
