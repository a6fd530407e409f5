"""The fit in a ring: the solver is called until the tip, the rotation and the outliers' weights settle."""

import cmath
import math

import numpy as np

from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit import _williams
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._rigid_motion import mean_rotation, rotation, translation, unrotated
from fracdic.fracture.fit._ring import Points, Ring, select
from fracdic.fracture.fit._solver import Estimate, ModelPart, least_squares, outlier_weights
from fracdic.fracture.fit._tip import tip_shift
from fracdic.mechanics import Material

# Whether the points can fix a fit.
_SPARE_POINTS = 8  # beyond the series' unknowns
_LEAST_ON_A_SIDE = 0.05  # of the points; one flank alone shows no opening

# When it has settled.
_MAX_STEPS = 30
_K_SETTLED = 3e-4  # of K, or for a field with hardly any K,
_OF_RESIDUAL = 1e-3  # this share of the residual, as a travel of the flank
_TIP_SETTLED = 0.002  # of the tip's reach
_TURN_SETTLED = 1e-4  # radians

_TERMS = range(5, 12)  # fewer cannot follow a beam's bending, and more follow the noise
_FEWEST_INDEPENDENT = 20.0  # values that the criterion assumes, lest a small ring always choose the fewest terms


def ring_parts(points: Points, crack: Crack, material: Material, terms: int) -> list[ModelPart]:
    """What every full fit holds."""
    series = _williams.series(points.z, crack, material, terms, points.window_variance)
    return [series, translation(points.z), rotation(points.z, crack)]


def _can_fix_a_fit(points: Points, crack: Crack, terms: int) -> bool:
    if len(points.z) < 2 * terms + _SPARE_POINTS:
        return False
    on_one_side = np.mean(((points.z - crack.tip) / crack.direction).imag > 0)
    return bool(_LEAST_ON_A_SIDE < on_one_side < 1 - _LEAST_ON_A_SIDE)


def _k_has_settled(solution: Estimate, before: float, ring: Ring, material: Material) -> bool:
    a1 = solution["series"][_williams.MODE_I]
    travel_per_a1 = _williams.flank_travel(np.array([1.0, 0.0]), material, ring.outer)
    noise = _OF_RESIDUAL * np.abs(solution.residual).mean() / travel_per_a1
    return bool(abs(a1 - before) <= _K_SETTLED * abs(a1) + 3 * noise)


def fit_points(
    points: Points, crack: Crack, ring: Ring, material: Material, terms: int, free_tip: bool, steps: int = _MAX_STEPS
) -> WilliamsFit | None:
    """Gauss–Newton on the tip and the finite rotation, reweighting outliers. None if the points cannot fix a fit."""
    if not _can_fix_a_fit(points, crack, terms):
        return None
    angle = mean_rotation(points.z, points.w)
    weight = points.weight
    start = crack.tip
    reach = max(ring.inner, ring.outer / 8)  # how far the tip may go before the ring must follow it
    parts = ring_parts(points, crack, material, terms)
    coefficients = np.zeros(2 * terms)
    move = 0j
    for step in range(steps):
        if move:
            crack = crack.with_tip(crack.tip + move * crack.direction)
            parts = ring_parts(points, crack, material, terms)
        # The tip's part is a derivative of the series, so it needs a first fit that has found some K.
        moving = free_tip and _williams.flank_travel(coefficients, material, ring.outer) > 1e-12
        tip = [tip_shift(points.z, crack, material, coefficients)] if moving else []
        solution = least_squares(
            [*parts, *tip], unrotated(points.z, points.w, crack, angle), weight, points.independent
        )
        if solution is None:
            return None
        settled = _k_has_settled(solution, coefficients[_williams.MODE_I], ring, material)
        coefficients = _williams.as_coefficients(solution["series"])
        weight = outlier_weights(solution.residual, points.weight)
        (turn,) = solution["rotation"]
        angle += math.atan(turn)
        move = complex(*solution["tip"]) if moving else 0j
        move *= min(1, 0.5 * reach / abs(move)) if move else 1
        converged = step > 1 and settled and abs(move) < _TIP_SETTLED * reach and abs(turn) < _TURN_SETTLED
        if converged or abs(crack.tip - start) > reach:
            break
    assert solution is not None
    along_std = float(solution.std("tip")[0]) if moving else math.inf
    return WilliamsFit(
        crack,
        ring,
        material,
        coefficients,
        translation=complex(*solution["translation"]) * cmath.rect(1, -turn),
        rotation=angle,
        k_i_std=float(solution.std("series")[_williams.MODE_I]) * _williams.K_PER_COEFFICIENT,
        tip_std_mm=along_std if free_tip else 0.0,
        residual_mm=math.sqrt(solution.variance / solution.weight.mean()),
        points=len(points.z),
        converged=bool(converged),
        window_variance=points.window_variance,
    )


def one_more_step(points: Points, fit: WilliamsFit, more: list[ModelPart]) -> Estimate | None:
    """The changes to a finished fit when further parts are let in."""
    residual = fit.deformation(points.z, points.w) - fit.predict(points.z)
    parts = ring_parts(points, fit.crack, fit.material, fit.terms)
    weight = outlier_weights(residual, points.weight)
    return least_squares([*parts, *more], residual, weight, points.independent, fit.residual_mm)


def choose_terms(field: Field, crack: Crack, ring: Ring, material: Material) -> int:
    """The number of terms with the least Bayesian information criterion."""
    points = select(field, crack, ring)
    count = max(2 * len(points.z) * points.independent, _FEWEST_INDEPENDENT)

    def criterion(terms: int) -> float:
        fit = fit_points(points, crack, ring, material, terms, free_tip=False)
        return count * math.log(fit.residual_mm**2 + 1e-30) + 2 * terms * math.log(count) if fit else math.inf

    return min(_TERMS, key=criterion)
