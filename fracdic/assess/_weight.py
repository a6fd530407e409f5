"""The three-parameter weight function of Glinka and Shen, integrated in closed form (Kiciak, Glinka and Burns 2003)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.assess._domain import as_curve, between, positive
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

FrontPoint = Literal["deepest", "surface"]
_POWERS = np.array([0.5, 1, 1.5, 2])  # each term's integral goes as this power of s
_SCALE = {"deepest": math.sqrt(2 / math.pi), "surface": 2 / math.sqrt(math.pi)}


def moments(point: FrontPoint, degree: int) -> Array:
    """K/√(πa) that each of the four terms gives for the stress (x/a)^degree."""
    integrals = scipy.special.beta(_POWERS, degree + 1) if point == "deepest" else 1 / (_POWERS + degree)
    return _SCALE[point] / math.sqrt(math.pi) * integrals


@dataclass(frozen=True)
class WeightFunction:
    """m = c/√(a·s) · (1 + M₁s^½ + M₂s + M₃s^1½), with x measured from the crack's mouth.

    At the deepest point, which is also the tip of a through crack, s = 1 − x/a and c = √(2/π). At the surface point of
    a part-through crack, s = x/a and c = 2/√π.

    Examples
    --------
    >>> round(WeightFunction.from_references(1.1215, 0.6829).k([0, 2], [50, 50], crack_mm=2), 2)
    4.44
    """

    m1: float
    m2: float
    m3: float
    point: FrontPoint = "deepest"

    def __post_init__(self) -> None:
        if self.point not in _SCALE or not np.isfinite(self._terms).all():
            raise InputError('A weight function needs three finite parameters, and a point of "deepest" or "surface".')

    @property
    def _terms(self) -> Array:
        return np.array([1, self.m1, self.m2, self.m3], float)

    @classmethod
    def satisfying(cls, rows: list[ArrayLike], values: ArrayLike, point: FrontPoint = "deepest") -> "WeightFunction":
        """From three linear conditions: rows · (1, M₁, M₂, M₃) = values."""
        matrix = np.asarray(rows, float)
        m1, m2, m3 = np.linalg.solve(matrix[:, 1:], np.asarray(values) - matrix[:, 0]).tolist()
        return cls(m1, m2, m3, point)

    @classmethod
    def from_references(cls, uniform: float, linear: float, point: FrontPoint = "deepest") -> "WeightFunction":
        """From K/√(πa) for a stress of 1 and for a stress of x/a (Shen and Glinka 1991).

        The third condition is M₂ = 3 at the deepest point, and no weight at x = a for the surface point.
        """
        row, value = ([0, 0, 1, 0], 3) if point == "deepest" else ([1, 1, 1, 1], 0)
        return cls.satisfying([moments(point, 0), moments(point, 1), row], [uniform, linear, value], point)

    def weight(self, x_mm: ArrayLike, crack_mm: float) -> Array:
        """m(x, a) in 1/√mm."""
        share = np.asarray(x_mm, float) / crack_mm
        s = 1 - share if self.point == "deepest" else share
        return _SCALE[self.point] / math.sqrt(crack_mm) * (s[..., None] ** (_POWERS - 1) @ self._terms)

    def k(self, x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float) -> float:
        """K for a stress that is linear between the given points, in the uncracked body along the crack's path."""
        positive(crack_mm=crack_mm)
        x, stress = between(*as_curve(x_mm, stress_mpa, 0, crack_mm), 0, crack_mm)
        s, stress = (1 - x[::-1] / crack_mm, stress[::-1]) if self.point == "deepest" else (x / crack_mm, stress)
        zeroth, first = (np.diff(s[:, None] ** power / power @ self._terms) for power in (_POWERS, _POWERS + 1))
        slope = np.divide(np.diff(stress), np.diff(s), out=np.zeros(len(zeroth)), where=np.diff(s) > 1e-8)
        total = stress[:-1] @ zeroth + slope @ (first - s[:-1] * zeroth)
        return float(_SCALE[self.point] * math.sqrt(crack_mm) * total / ROOT_MM_PER_ROOT_M)
