"""Least-squares fit of the Williams series, with rigid motion, outlier weights and a free tip."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array, Point
from fracdic.dic import Field
from fracdic.fracture import _williams
from fracdic.fracture._material import ROOT_MM_PER_ROOT_M, Material
from fracdic.fracture._zone import Points, Zone, select
from fracdic.fracture.crack._path import Crack

_MAX_STEPS = 30


@dataclass(frozen=True)
class WilliamsFit:
    """A fitted crack-tip field. K is in MPa·√m; K_II is positive when the flank on the +y side of a crack along +x
    slides forward."""

    crack: Crack
    zone: Zone
    material: Material
    coefficients: Array  # a₁, b₁, a₂, b₂, … in MPa and mm
    translation: complex  # in the tip's frame
    rotation: float  # radians
    k_i_std: float  # from the residual's scatter, and the tip's if it was free
    tip_std_mm: float  # along the crack; 0 if it was held
    residual_mm: float  # root mean square of a component, outliers down-weighted
    points: int
    converged: bool
    window_variance: float = 0.0

    @property
    def k_i(self) -> float:
        return float(self.coefficients[0]) * math.sqrt(2 * math.pi) / ROOT_MM_PER_ROOT_M

    @property
    def k_ii(self) -> float:
        return float(self.coefficients[1]) * math.sqrt(2 * math.pi) / ROOT_MM_PER_ROOT_M

    @property
    def t_stress_mpa(self) -> float:
        return 4 * float(self.coefficients[2])

    @property
    def terms(self) -> int:
        return len(self.coefficients) // 2

    @property
    def tip_mm(self) -> Point:
        return self.crack.tip.real, self.crack.tip.imag

    @property
    def misfit(self) -> float:
        """The residual as a share of the flank displacement that K gives at the outer radius."""
        amplitude = math.hypot(*self.coefficients[:2]) * (self.material.kolosov + 1) * math.sqrt(self.zone.outer)
        return self.residual_mm * 2 * self.material.shear_modulus_mpa / amplitude if amplitude else math.inf

    def deformation(self, z: Array, w: Array) -> Array:
        """Measured displacements w at z, in the tip's frame and without the rigid motion."""
        return _unrotated(z, w, self.crack, self.rotation) - self.translation

    def predict(self, z: Array) -> Array:
        """What the series gives for `deformation`."""
        terms = _williams.displacements(self.crack.root(z), self.terms, self.material.kolosov, self.window_variance)
        return self.coefficients @ terms / (2 * self.material.shear_modulus_mpa)


def _unrotated(z: Array, w: Array, crack: Crack, rotation: float) -> Array:
    arm = z - crack.tip
    return ((arm + w) * cmath.rect(1, -rotation) - arm) / crack.direction


def design(points: Points, crack: Crack, zone: Zone, terms: int, kappa: float) -> tuple[Array, Array]:
    """ζ scaled to the outer radius, and the rows of the model: the series, then two translations."""
    zeta = crack.root(points.z) / math.sqrt(zone.outer)
    series = _williams.displacements(zeta, terms, kappa, points.window_variance / zone.outer**2)
    return zeta, np.vstack([series, np.full((2, len(zeta)), [[1], [1j]])])


def normal_equations(rows: Array, values: Array, weight: Array) -> tuple[Array, Array]:
    """Gram matrix and right-hand side of a weighted fit of complex rows with real coefficients."""
    weighted = (rows * weight).view(float)
    gram = weighted @ rows.view(float).T
    gram[np.diag_indices_from(gram)] *= 1 + 1e-12
    return gram, weighted @ values.view(float)


def outlier_weights(residual: Array, weight: Array) -> Array:
    """Cauchy's weights, at three times the median residual."""
    squared = (residual.real**2 + residual.imag**2) * weight
    typical = np.partition(squared, len(squared) // 2)[len(squared) // 2]
    return weight / (1 + squared / (9 * typical + 1e-30))


def to_physical(solution: Array, zone: Zone, material: Material) -> Array:
    """Series coefficients of the scaled problem in MPa and mm."""
    order = np.repeat(np.arange(1, len(solution) // 2 + 1), 2)
    return solution * 2 * material.shear_modulus_mpa / zone.outer ** (order / 2)


def tip_rows(zeta: Array, series: Array, kappa: float, zone: Zone) -> Array:
    """Change of the model for a unit move of the tip along and across the crack."""
    return -np.array(_williams.gradients(zeta, series, kappa)) / zone.outer


def fit_points(
    points: Points, crack: Crack, zone: Zone, material: Material, terms: int, free_tip: bool, steps: int = _MAX_STEPS
) -> WilliamsFit | None:
    """Gauss–Newton on the tip and the finite rotation, reweighting outliers. None if the points cannot fix a fit."""
    z, kappa, n = points.z, material.kolosov, 2 * terms
    if len(z) < n + 8 or not 0.05 < np.mean(((z - crack.tip) / crack.direction).imag > 0) < 0.95:
        return None
    spread = z - z.mean()
    rotation = cmath.phase(np.vdot(spread, spread + points.w - points.w.mean()))
    weight, start, move, converged = points.weight, crack.tip, 0j, False
    zeta, rows = design(points, crack, zone, terms, kappa)
    solution = np.zeros(n + 2)
    for step in range(steps):
        if move:
            crack = crack.with_tip(crack.tip + move * crack.direction)
            zeta, rows = design(points, crack, zone, terms, kappa)
        values = _unrotated(z, points.w, crack, rotation)
        moving = free_tip and step > 0 and abs(solution[:2]).max() > 1e-12
        model = np.vstack([rows, tip_rows(zeta, solution[:n], kappa, zone)]) if moving else rows
        gram, right = normal_equations(model, values, weight)
        try:
            inverse = np.linalg.inv(gram)
        except np.linalg.LinAlgError:
            return None
        before, solution = solution, inverse @ right
        residual = values - solution @ model
        weight = outlier_weights(residual, points.weight)
        turn = -solution[3] * (kappa + 1) / zone.outer
        rotation += math.atan(turn)
        move = complex(*solution[n + 2 :]) if moving else 0j
        reach = max(zone.inner, zone.outer / 8)
        move *= min(1, 0.5 * reach / abs(move)) if move else 1
        settled = abs(solution[0] - before[0]) <= 3e-4 * abs(solution[0]) + 1e-3 * np.abs(residual).mean()
        converged = step > 1 and settled and abs(move) < 0.002 * reach and abs(turn) < 1e-4
        if converged or abs(crack.tip - start) > reach:
            break
    variance = float(weight @ np.abs(residual) ** 2) / (2 * len(z) - len(solution))
    deviation = np.sqrt(np.abs(np.diag(inverse)) * variance / points.independent)
    series = to_physical(solution[:n], zone, material)
    series[3] = 0.0  # the rotation is kept as a finite one
    return WilliamsFit(
        crack, zone, material, series, complex(*solution[n : n + 2]) * cmath.rect(1, -turn), rotation,
        k_i_std=float(to_physical(deviation[:2], zone, material)[0]) * math.sqrt(2 * math.pi) / ROOT_MM_PER_ROOT_M,
        tip_std_mm=(float(deviation[n + 2]) if moving else math.inf) if free_tip else 0.0,
        residual_mm=math.sqrt(variance / weight.mean()), points=len(z), converged=converged,
        window_variance=points.window_variance,
    )  # fmt: skip


def fit_at(field: Field, crack: Crack, zone: Zone, material: Material, terms: int) -> WilliamsFit | None:
    """The fit with the tip held."""
    return fit_points(select(field, crack, zone), crack, zone, material, terms, free_tip=False)


def choose_terms(field: Field, crack: Crack, zone: Zone, material: Material) -> int:
    """The number of terms, from 5 to 11, with the least Bayesian information criterion."""
    points = select(field, crack, zone)
    count = max(2 * len(points.z) * points.independent, 20.0)

    def criterion(terms: int) -> float:
        fit = fit_points(points, crack, zone, material, terms, free_tip=False)
        return count * math.log(fit.residual_mm**2 + 1e-30) + 2 * terms * math.log(count) if fit else math.inf

    return min(range(5, 12), key=criterion)
