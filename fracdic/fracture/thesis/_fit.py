"""Lenti's fit as published: the opening less its mean, by five mode I terms of Eq. 24, and then a random search."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._settings import FitSettings
from fracdic.fracture.models import _williams
from fracdic.fracture.ring._monte_carlo import search
from fracdic.fracture.ring._result import MonteCarlo, Ring, WilliamsFit
from fracdic.fracture.ring._ring import select
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Material

_TERMS = 5
_RANGE = 0.5  # of each coefficient, to either side
_POINTS_FOR_A_TERM = 4


class _Opening(NamedTuple):
    """The plain least squares of the protocol. `mean` is what was taken off the opening first."""

    coefficients: Array
    gram: Array
    residual: Array
    mean: float
    a1_std: float


def _solved(field: Field, crack: Crack, ring: Ring, material: Material) -> _Opening | None:
    points = select(field, crack, ring)
    if len(points.z) < _POINTS_FOR_A_TERM * _TERMS:
        return None
    rows = _williams.displacements(points.z, crack, material, _TERMS)[0::2].imag
    opening = (points.w / crack.direction).imag
    coefficients = np.linalg.lstsq(rows.T, opening - opening.mean())[0]
    residual = opening - opening.mean() - coefficients @ rows
    variance = residual @ residual / (len(residual) - _TERMS) / points.independent
    a1_std = math.sqrt(variance) * float(np.linalg.norm(np.linalg.pinv(rows.T)[0]))
    return _Opening(coefficients, rows @ rows.T, residual, float(opening.mean()), a1_std)


def thesis_fit(field: Field, crack: Crack, ring: Ring, material: Material) -> WilliamsFit | None:
    if (solution := _solved(field, crack, ring, material)) is None:
        return None
    coefficients = np.zeros(2 * _TERMS)
    coefficients[0::2] = solution.coefficients
    return WilliamsFit(
        crack,
        ring,
        material,
        coefficients,
        translation=cmath.rect(solution.mean, math.pi / 2),
        rotation=0.0,
        k_i_std=solution.a1_std * _williams.K_PER_COEFFICIENT,
        tip_std_mm=0.0,
        residual_mm=float(np.std(solution.residual)),
        points=len(solution.residual),
        converged=True,
    )


def thesis_search(field: Field, fit: WilliamsFit, settings: FitSettings) -> MonteCarlo | None:
    """Uniform samples about the least-squares coefficients. K is that of the best sample."""
    if not settings.samples or (solution := _solved(field, fit.crack, fit.ring, fit.material)) is None:
        return None
    rng = np.random.default_rng(settings.seed)
    centre = solution.coefficients
    found = search(
        lambda count: rng.uniform(-_RANGE, _RANGE, (count, _TERMS)) * centre, solution.gram, settings.samples
    )
    a1 = (centre + found.steps)[:, _williams.MODE_I]
    k_i = float(a1[0]) * _williams.K_PER_COEFFICIENT
    k_i_std = math.hypot(fit.k_i_std, k_i - fit.k_i)
    return MonteCarlo(settings.samples, k_i, k_i_std, 0.0, 0.0, a1, solution.residual @ solution.residual + found.added)
