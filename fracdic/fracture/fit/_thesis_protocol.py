"""Lenti's fit as published: the opening less its mean, by five mode I terms of Eq. 24, and then a random search."""

import cmath
import math

import numpy as np

from fracdic.dic import Field
from fracdic.fracture.fit import _williams
from fracdic.fracture.fit._monte_carlo import MonteCarlo, search
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._ring import select
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.fit._solver import Estimate, ModelPart, least_squares

_TERMS = 5
_RANGE = 0.5  # of each coefficient, to either side
_POINTS_FOR_A_TERM = 4


def _solved(field: Field, about: WilliamsFit) -> tuple[Estimate, float] | None:
    """The least squares in another fit's ring, and the mean opening that was taken off."""
    points = select(field, about.crack, about.ring)
    if len(points.z) < _POINTS_FOR_A_TERM * _TERMS:
        return None
    mode_i = ModelPart("opening", _williams.displacements(points.z, about.crack, about.material, _TERMS)[0::2].imag)
    opening = (points.w / about.crack.direction).imag
    solution = least_squares([mode_i], opening - opening.mean(), np.ones(len(opening)), points.independent)
    return (solution, float(opening.mean())) if solution else None


def thesis_fit(field: Field, about: WilliamsFit) -> WilliamsFit | None:
    """With the tip and the ring of a full fit."""
    if (solved := _solved(field, about)) is None:
        return None
    solution, mean = solved
    coefficients = np.zeros(2 * _TERMS)
    coefficients[0::2] = solution["opening"]
    return WilliamsFit(
        about.crack,
        about.ring,
        about.material,
        coefficients,
        translation=cmath.rect(mean, math.pi / 2),
        rotation=0.0,
        k_i_std=float(solution.std("opening")[_williams.MODE_I]) * _williams.K_PER_COEFFICIENT,
        tip_std_mm=0.0,
        residual_mm=float(np.std(solution.residual)),
        points=len(solution.residual),
        converged=True,
    )


def thesis_search(field: Field, fit: WilliamsFit, settings: FitSettings) -> MonteCarlo | None:
    """Uniform samples about the least-squares coefficients. K is that of the best sample."""
    if (solved := _solved(field, fit)) is None:
        return None
    solution, rng = solved[0], np.random.default_rng(settings.seed)
    centre = solution["opening"]
    found = search(
        lambda count: rng.uniform(-_RANGE, _RANGE, (count, _TERMS)) * centre, solution.gram, settings.samples
    )
    a1 = (centre + found.steps)[:, _williams.MODE_I]
    k_i = float(a1[0]) * _williams.K_PER_COEFFICIENT
    k_i_std = math.hypot(fit.k_i_std, k_i - fit.k_i)
    return MonteCarlo(settings.samples, k_i, k_i_std, 0.0, 0.0, a1, solution.squares + found.added)
