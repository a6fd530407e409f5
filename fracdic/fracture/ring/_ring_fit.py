"""The series fitted to the points of a ring."""

import cmath
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fracdic.dic import Field
from fracdic.fracture.effects._depth import DepthMotion
from fracdic.fracture.effects._effect import CameraEffect
from fracdic.fracture.models._series import Series
from fracdic.fracture.observations._camera import Camera, Placement, camera_of
from fracdic.fracture.observations._noise import Points, scatter
from fracdic.fracture.ring._result import Ring, WilliamsFit
from fracdic.fracture.ring._ring import select
from fracdic.fracture.tracking._path import Crack
from fracdic.inverse import Fit, Values, significance, solve
from fracdic.mechanics import Material

# Whether the points can fix a fit.
_SPARE_POINTS = 8  # beyond the series' unknowns
_LEAST_ON_A_SIDE = 0.05  # of the points; one flank alone shows no opening

_SIGNIFICANT_MOTION = 3  # standard deviations
_MAX_STEPS = 30
_TOLERANCE = 0.2  # steps are cheap here, and on real fields the outliers' weights need several
_OPTIONAL = {"tip", "crack_angle", "crack_length"}  # parameters that are held unless they are asked for
_TERMS = range(5, 12)  # fewer cannot follow a beam's bending, and more follow the noise
_STRONG_EVIDENCE = 6  # a difference of the criterion, by Kass and Raftery (1995)
_FEWEST_INDEPENDENT = 20.0  # values that the criterion assumes, lest a small ring always choose the fewest terms


def _can_fix_a_fit(points: Points, crack: Crack, terms: int) -> bool:
    if len(points.z) < 2 * terms + _SPARE_POINTS:
        return False
    on_one_side = np.mean(((points.z - crack.tip) / crack.direction).imag > 0)
    return bool(_LEAST_ON_A_SIDE < on_one_side < 1 - _LEAST_ON_A_SIDE)


def _reach(ring: Ring) -> float:
    """How far the tip may go before the ring must follow it."""
    return max(ring.inner, ring.outer / 8)


def solve_ring(
    points: Points,
    crack: Crack,
    ring: Ring,
    material: Material,
    terms: int,
    free: Collection[str] = (),
    effects: tuple[CameraEffect, ...] = (),
    steps: int = _MAX_STEPS,
) -> Fit:
    """`free` may name "tip" and "crack_angle". The model's axes are those of the crack's tip."""
    own_crack = Crack(tuple((point - crack.tip) / crack.direction for point in crack.path), 0.0)
    series = Series(material, own_crack, terms, _reach(ring) / 2)
    camera = Camera(points, Placement(crack.tip, crack.direction), effects)
    if not free:
        return solve(series, [camera], camera.first_values(), _OPTIONAL, steps=steps)

    def strays(values: Values) -> str:
        return "its tip leaves the ring" if math.hypot(*values["tip"]) > _reach(ring) else ""

    # The tip's derivatives are in proportion to K, so it is held until there is some.
    first = solve(series, [camera], camera.first_values(), _OPTIONAL, steps=1)
    return solve(
        series, [camera], first.values, _OPTIONAL - set(free), steps=steps, tolerance=_TOLERANCE, strays=strays
    )


def solved_again(field: Field, fit: WilliamsFit, free: Collection[str], effects: tuple[CameraEffect, ...] = ()) -> Fit:
    """A finished fit with further parameters let in."""
    return solve_ring(select(field, fit.crack, fit.ring), fit.crack, fit.ring, fit.material, fit.terms, free, effects)


def fit_points(
    points: Points, crack: Crack, ring: Ring, material: Material, terms: int, free_tip: bool, steps: int = _MAX_STEPS
) -> WilliamsFit | None:
    """None if the points cannot fix a fit."""
    if not _can_fix_a_fit(points, crack, terms):
        return None
    fit = solve_ring(points, crack, ring, material, terms, ["tip"] if free_tip else [], steps=steps)
    if fit.about is None:
        return None
    moved = complex(*fit["tip"])
    return WilliamsFit(
        crack.with_tip(crack.tip + moved * crack.direction),
        ring,
        material,
        fit.coefficients,
        translation=(complex(*fit["shift"]) - moved) * cmath.rect(1, -fit["turn"]) + moved,
        rotation=fit["turn"],
        k_i_std=fit.std_of(fit.k_jacobian(fit.free)),
        tip_std_mm=float(fit.std("tip")[0]) if free_tip else 0.0,
        residual_mm=scatter(fit.posterior.residuals[0].view(complex), points.weight),
        points=len(points.z),
        converged=not fit.failure,
        window_variance=points.window_variance,
    )


def choose_terms(field: Field, crack: Crack, ring: Ring, material: Material) -> int:
    """The fewest terms against which the Bayesian information criterion has no strong evidence."""
    points = select(field, crack, ring)
    count = max(2 * len(points.z) * points.independent, _FEWEST_INDEPENDENT)

    def criterion(terms: int) -> float:
        fit = fit_points(points, crack, ring, material, terms, free_tip=False)
        return count * math.log(fit.residual_mm**2 + 1e-30) + 2 * terms * math.log(count) if fit else math.inf

    criteria = {terms: criterion(terms) for terms in _TERMS}
    return next(terms for terms in _TERMS if criteria[terms] <= min(criteria.values()) + _STRONG_EVIDENCE)


def with_motion_in_depth(field: Field, fit: WilliamsFit, free_tip: bool) -> Fit | None:
    """The ring's fit with the camera's approach let in; None if that is only noise."""
    moving = solved_again(field, fit, ["tip"] if free_tip else [], (DepthMotion(0j, None),))
    return moving if not moving.failure and significance(moving, "depth_motion") > _SIGNIFICANT_MOTION else None


def series_beside(body: Fit, field: Field, crack: Crack, ring: Ring, terms: int) -> float:
    """K_I of the series, seen through the camera and with the material of a fitted body; NaN if its fit fails."""
    camera = replace(camera_of(body), points=select(field, crack, ring))
    on_the_body = Crack((body.sheet.layout.mouth, complex(body["crack_length"])), 0.0)
    series = Series(body.material, on_the_body, terms, ring.inner / 2)
    start = {parameter.name: body.values[parameter.name] for parameter in camera.parameters}
    held = {*start.keys() - {"shift", "turn"}, "crack_angle", "crack_length"}
    first = solve(series, [camera], start, {*held, "tip"}, steps=1)
    fit = solve(series, [camera], first.values, held)
    return math.nan if fit.failure else fit.k_i
