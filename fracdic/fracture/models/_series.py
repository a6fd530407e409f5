"""The Williams series as a model: the field about a tip, whatever the specimen. Its axes start at the tip."""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracdic._types import Array
from fracdic.fracture.models import _williams
from fracdic.fracture.models._interface import Deformation
from fracdic.fracture.tracking._path import Crack
from fracdic.inverse import Jacobian, Parameter, Values
from fracdic.mechanics import Material

_ANGLE_STD = 0.01  # radians, of a notch's direction
_ANYWHERE = 1000  # reaches: the prior of the tip, which only keeps it in place while there is no K


@dataclass(frozen=True)
class Series:
    """So many `terms` about a crack's tip, which may move by `tip_reach` mm in one step."""

    material: Material
    crack: Crack
    terms: int
    tip_reach: float

    @cached_property
    def parameters(self) -> list[Parameter]:
        return [
            Parameter.of("series", np.full(2 * self.terms - 1, math.inf), unit="MPa and mm"),
            Parameter.of("tip", [_ANYWHERE * self.tip_reach] * 2, unit="mm", reach=self.tip_reach),
            Parameter.of("crack_length", math.inf, self.crack.tip.real, unit="mm"),  # held, for a camera's effects
            Parameter.of("crack_angle", _ANGLE_STD, unit="rad", reach=0.1),
        ]

    def state(self, values: Values, near: object = None) -> "SeriesState":
        return SeriesState(self, values)


class SeriesState:
    """The series with values for its coefficients and its tip."""

    def __init__(self, series: Series, values: Values) -> None:
        self.series = series
        self.values = values
        crack = series.crack.with_tip(series.crack.tip + complex(*values["tip"]))
        self.crack = replace(crack, angle=crack.angle + values["crack_angle"].item())
        self.coefficients = np.insert(values["series"], _williams.ROTATION, 0.0)  # the camera has the rotation

    @property
    def k_i(self) -> float:
        return _williams.K_PER_COEFFICIENT * float(self.coefficients[_williams.MODE_I])

    def at(self, places: Array, window_variance: float, free: Collection[str]) -> Deformation:
        crack = self.crack
        material = self.series.material
        turn = cmath.rect(1, crack.angle)
        terms = turn * _williams.displacements(places, crack, material, self.series.terms, window_variance)
        w = self.coefficients @ terms
        rows = {"series": np.delete(terms, _williams.ROTATION, axis=0)}
        along = across = np.zeros(len(places), complex)
        if "tip" in free or "crack_angle" in free:
            ahead, aside = _williams.gradients(places, crack, material, self.coefficients)
            along = turn * (ahead * turn.real - aside * turn.imag)
            across = turn * (ahead * turn.imag + aside * turn.real)
            arm = places - crack.tip
            rows["tip"] = -np.array([along, across])
            rows["crack_angle"] = (1j * w + along * arm.imag - across * arm.real)[None]
        return Deformation(w, along, across, rows)

    def k_jacobian(self, free: Collection[str]) -> Jacobian:
        return {"series": _williams.K_PER_COEFFICIENT * np.eye(len(self.values["series"]))[_williams.MODE_I]}
