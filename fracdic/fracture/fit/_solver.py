"""Weighted linear least squares over named parts. Displacements are complex, u + iv, and the unknowns are real."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fracdic._types import Array

_RIDGE = 1e-12  # keeps the normal equations solvable when two parts are alike to rounding
_LEAST_WEIGHT = 1e-100  # as good as none, but it can be divided by
_OUTLIER = 3  # times the median residual: a point this far off has half its weight


class ModelPart(NamedTuple):
    """One cause of displacement. `rows` has a row for each of its unknowns: what a unit of it gives at each point.

    What is known of the unknowns beforehand is their `expected` value and its standard deviation, `spread`.
    """

    name: str
    rows: Array
    spread: Array | float = np.inf
    expected: Array | float = 0.0


@dataclass(frozen=True)
class Estimate:
    """The unknowns that fit best, by the names of their parts.

    Attributes
    ----------
    residual, weight
        At each point.
    gram
        The normal matrix: a step s from the solution adds s·gram·s to the weighted sum of squares.
    variance
        Of one component of a point with a weight of 1.
    """

    places: dict[str, slice]
    unknowns: Array
    gram: Array
    inverse: Array
    residual: Array
    weight: Array
    variance: float
    independent: float

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def __getitem__(self, name: str) -> Array:
        return self.unknowns[self.places[name]]

    @property
    def covariance(self) -> Array:
        """Of all the unknowns, in the order of `places`."""
        return self.inverse * self.variance / self.independent

    def std(self, name: str) -> Array:
        return np.sqrt(np.abs(np.diag(self.covariance)[self.places[name]]))

    @property
    def squares(self) -> float:
        """The weighted sum of the squared residuals."""
        return float(self.weight @ np.abs(self.residual) ** 2)


def least_squares(
    parts: Sequence[ModelPart], measured: Array, weight: Array, independent: float = 1.0, noise: float = 0.0
) -> Estimate | None:
    """None if the points cannot tell the parts apart.

    `independent` is the share of the points that count as independent, since subsets overlap. `noise` is the
    standard deviation of a point with a weight of 1, by which the points are set against what is known beforehand.
    """
    rows = np.concatenate([part.rows for part in parts], dtype=measured.dtype).view(float)
    root = np.sqrt(np.maximum(weight, _LEAST_WEIGHT))
    rows *= np.repeat(root, rows.shape[1] // len(weight))  # u and v lie side by side
    gram = rows @ rows.T
    ends = accumulate(len(part.rows) for part in parts)
    places = {part.name: slice(end - len(part.rows), end) for part, end in zip(parts, ends, strict=True)}
    spread, expected = np.empty((2, len(rows)))
    for part in parts:
        spread[places[part.name]], expected[places[part.name]] = part.spread, part.expected
    belief = (noise / spread) ** 2 / independent
    gram += np.diag(belief + _RIDGE * np.diag(gram))
    size = np.sqrt(np.diag(gram))
    if not (size > 0).all():
        return None
    try:
        inverse = np.linalg.inv(gram / (sizes := np.outer(size, size))) / sizes
    except np.linalg.LinAlgError:
        return None
    unknowns = inverse @ (rows @ (root * measured).view(float) + belief * expected)
    residual = measured - (unknowns @ rows).view(measured.dtype) * (1 / root)
    freedom = max(rows.shape[1] - len(unknowns), 1)
    variance = float(np.vdot(weight * residual, residual).real) / freedom
    return Estimate(places, unknowns, gram, inverse, residual, weight, variance, independent)


def outlier_weights(residual: Array, weight: Array) -> Array:
    """Cauchy's weights, which leave little to points that lie far off."""
    squared = (residual.real**2 + residual.imag**2) * weight
    typical = np.partition(squared, len(squared) // 2)[len(squared) // 2]
    return weight / (1 + squared / (_OUTLIER**2 * typical + 1e-30))
