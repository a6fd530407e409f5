"""The face's K by Monte Carlo over the unknowns that the field depends on nonlinearly: the shape and the material."""

import math
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.face._fit import FaceFit
from fracdic.fracture.face._model import OF_THE_BODY
from fracdic.fracture.fit._monte_carlo import importance_mean


class FaceK(NamedTuple):
    """√(E′·J) in MPa·√m, and its standard deviation."""

    k: float
    std: float


def linear_k(fit: FaceFit) -> FaceK:
    k = fit.face.material.k_from_j(fit.j)
    row = fit.j_row / fit.j
    for name in {"along_modulus", "shear_modulus", "poisson"} & set(fit.free):  # they change E′ too
        nudged = fit.face.changed(**{name: fit.face.values[name] + 1e-4}).material
        row[fit.estimate.places[name]] += (
            nudged.effective_modulus_mpa / fit.face.material.effective_modulus_mpa - 1
        ) / 1e-4
    return FaceK(k, k / 2 * math.sqrt(row @ fit.covariance @ row))


def sampled_k(fit: FaceFit, seed: int) -> float:
    """The mean K over draws of those unknowns, with the finite elements solved anew for each."""
    names = [name for name in fit.free if name in OF_THE_BODY]
    index = np.r_[tuple(fit.estimate.places[name] for name in names)]
    ends = np.cumsum([len(fit.face.values[name]) for name in names])[:-1]

    def judged(step: Array) -> tuple[float, float]:
        values = {name: fit.face.values[name] + part for name, part in zip(names, np.split(step, ends), strict=True)}
        other = fit.given(values)
        return (other.face.material.k_from_j(other.j), other.chi_squared) if other else (math.nan, math.inf)

    return importance_mean(judged, fit.covariance[np.ix_(index, index)], seed)
