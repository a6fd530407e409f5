"""Random search about a least-squares fit.

Least squares is already the minimum for the coefficients, so the search is for the tip, the angle and the spread of K.
A sample's residue comes from the Gram matrix, at a cost that does not depend on the number of points.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture import _williams
from fracdic.fracture._fit import (
    WilliamsFit,
    design,
    fit_points,
    normal_equations,
    outlier_weights,
    tip_rows,
    to_physical,
)
from fracdic.fracture._material import ROOT_MM_PER_ROOT_M, Material
from fracdic.fracture._zone import Zone, select
from fracdic.fracture.crack._path import Crack

THESIS_TERMS = 5
_THESIS_RANGE = 0.5
_KEPT = 4000  # samples kept for the figure
_BATCH = 20_000
_TO_K = math.sqrt(2 * math.pi) / ROOT_MM_PER_ROOT_M


@dataclass(frozen=True)
class MonteCarlo:
    """The outcome of a search. `a1` (MPa·√mm) and `residue` (mm²) hold the best sample first, then a random few."""

    samples: int
    k_i: float  # of the best sample, or of least squares if no sample beat it
    k_i_std: float
    tip_std_mm: float
    angle_std_deg: float
    a1: Array
    residue: Array


def _search(draw: Callable[[int], Array], gram: Array, samples: int) -> tuple[Array, Array, Array]:
    """Steps from the optimum: the best and the first few, the residue that each adds, and every parameter's spread."""
    kept, added, squares = np.zeros((1, len(gram))), np.array([math.inf]), np.zeros(len(gram))
    for start in range(0, samples, _BATCH):
        steps = draw(min(_BATCH, samples - start))
        extra = ((steps @ gram) * steps).sum(axis=1)
        squares += (steps**2).sum(axis=0)
        if not start:
            kept, added = np.vstack([kept, steps[:_KEPT]]), np.append(added, extra[:_KEPT])
        if extra.min() < added[0]:
            kept[0], added[0] = steps[extra.argmin()], extra.min()
    return kept, added, np.sqrt(squares / samples)


def refine(field: Field, fit: WilliamsFit, samples: int, seed: int, free_tip: bool) -> MonteCarlo:
    """Sample coefficients, rigid motion, tip and angle together, as widely as the residual allows."""
    crack, zone, kappa, n = fit.crack, fit.zone, fit.material.kolosov, 2 * fit.terms
    points = select(field, crack, zone)
    zeta, rows = design(points, crack, zone, fit.terms, kappa)
    series = fit.coefficients / to_physical(np.ones(n), zone, fit.material)
    along, across = tip_rows(zeta, series, kappa, zone)
    arm = zeta**2 * zone.outer
    turning = 1j * (series @ rows[:n]) + across * arm.real - along * arm.imag
    model = np.vstack([rows, along, across, turning]) if free_tip else rows
    residual = fit.deformation(points.z, points.w) - fit.predict(points.z)
    weight = outlier_weights(residual, points.weight)
    gram, right = normal_equations(model, residual, weight)
    optimum = np.linalg.solve(gram, right)
    least = float(weight @ np.abs(residual) ** 2 - optimum @ right)
    spread = math.sqrt(max(least, 0) / (2 * len(zeta) - len(gram)) / points.independent)
    shape, rng = np.linalg.inv(np.linalg.cholesky(gram)) * spread, np.random.default_rng(seed)
    steps, added, std = _search(lambda count: rng.standard_normal((count, len(gram))) @ shape, gram, samples)
    k_i, to_a1 = fit.k_i, float(to_physical(np.ones(2), zone, fit.material)[0])
    if free_tip:
        # The residue above is linearised in the tip and the angle, so the best sample is judged by a true fit.
        dx, dy, turn = (optimum + steps[0])[-3:]
        moved = Crack((*crack.path[:-1], crack.tip + complex(dx, dy) * crack.direction), crack.angle + turn)
        trial = fit_points(points, moved, zone, fit.material, fit.terms, free_tip=False)
        k_i = trial.k_i if trial and trial.residual_mm < fit.residual_mm else k_i
    tip_std, angle_std = (float(std[-3]), math.degrees(std[-1])) if free_tip else (0.0, 0.0)
    a1 = (series[0] + optimum[0] + steps[:, 0]) * to_a1
    return MonteCarlo(samples, k_i, float(std[0]) * to_a1 * _TO_K, tip_std, angle_std, a1, least + added)


def _thesis_problem(field: Field, crack: Crack, zone: Zone, material: Material) -> tuple[Array, Array, float] | None:
    points = select(field, crack, zone)
    if len(points.z) < 4 * THESIS_TERMS:
        return None
    rows = _williams.displacements(crack.root(points.z), THESIS_TERMS, material.kolosov)[0::2].imag
    opening = (points.w / crack.direction).imag
    return rows / (2 * material.shear_modulus_mpa), opening, points.independent


def thesis_fit(field: Field, crack: Crack, zone: Zone, material: Material) -> WilliamsFit | None:
    """Least squares as published: the opening less its mean, by five mode I terms, with no rotation."""
    if (problem := _thesis_problem(field, crack, zone, material)) is None:
        return None
    rows, opening, independent = problem
    inverse = np.linalg.pinv(rows.T)
    solution = inverse @ (opening - opening.mean())
    residual = float(np.std(opening - solution @ rows))
    coefficients = np.zeros(2 * THESIS_TERMS)
    coefficients[0::2] = solution
    k_std = residual * float(np.linalg.norm(inverse[0])) / math.sqrt(independent) * _TO_K
    return WilliamsFit(
        crack, zone, material, coefficients, cmath.rect(opening.mean(), math.pi / 2), 0.0, k_std, 0.0, residual,
        len(opening), True,
    )  # fmt: skip


def thesis_search(field: Field, fit: WilliamsFit, samples: int, seed: int) -> MonteCarlo:
    """Uniform samples within ±50 % of each least-squares coefficient. K is that of the best sample, as published."""
    problem = _thesis_problem(field, fit.crack, fit.zone, fit.material)
    assert problem is not None
    rows, opening, _ = problem
    centre, rng = fit.coefficients[0::2], np.random.default_rng(seed)
    least = float(((opening - opening.mean() - centre @ rows) ** 2).sum())

    def draw(count: int) -> Array:
        return rng.uniform(-_THESIS_RANGE, _THESIS_RANGE, (count, THESIS_TERMS)) * centre

    steps, added, _ = _search(draw, rows @ rows.T, samples)
    a1 = centre[0] + steps[:, 0]
    k_i = float(a1[0]) * _TO_K
    return MonteCarlo(samples, k_i, math.hypot(fit.k_i_std, k_i - fit.k_i), 0.0, 0.0, a1, least + added)


def monte_carlo(field: Field, fit: WilliamsFit, protocol: str, samples: int, seed: int, free_tip: bool) -> MonteCarlo:
    if protocol == "thesis":
        return thesis_search(field, fit, samples, seed)
    return refine(field, fit, samples, seed, free_tip)
