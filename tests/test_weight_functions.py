"""Against loads and solutions that were not used as references."""

import numpy as np
import pytest
from helpers import truth_of
from scipy.integrate import quad
from skfem import Basis, ElementTriP2, ElementVector, FacetBasis, LinearForm, MeshTri, condense
from skfem import solve as solve_system
from skfem.models.elasticity import lame_parameters, linear_elasticity

import fracdic
from fracdic import InputError, assess
from fracdic.fracture import Material, Specimen
from fracdic.fracture.checks._gauges import flank_opening
from fracdic.simulate import Part, solve

PLASTIC, SHARES = Material(2000, 0.35), np.linspace(0, 1, 401)


def factor(k, crack_mm):
    return k / np.sqrt(np.pi * crack_mm / 1000)


@pytest.mark.parametrize("point", ["deepest", "surface"])
def test_the_closed_form_is_the_integral(point):
    function, x, stress = assess.WeightFunction(0.3, -1.2, 0.8, point), [-1, 1, 1, 2.5, 6], [5, 20, -10, 3, 40]
    integral = quad(lambda at: np.interp(at, x, stress) * function.weight(at, 4), 0, 4, points=[1, 2.5])[0]
    assert function.k(x, stress, 4) == pytest.approx(integral / np.sqrt(1000), rel=1e-6)


@pytest.mark.parametrize(("power", "exact"), [(0, 1.1215), (1, 0.6829), (2, 0.5255), (3, 0.4410)])
def test_polynomial_stresses_on_an_edge_crack_in_a_half_plane(power, exact):
    assert factor(assess.edge_crack_k(SHARES, SHARES**power, 1, 1e4), 1) == pytest.approx(exact, rel=0.015)


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.5, 0.7])
def test_the_senb_formula(alpha):
    """At a span of 16 widths the roller's own field is too slight to matter."""
    k = assess.edge_crack_k([0, 40], np.array([1, -1]) * 1.5 * 100 * 640 / (10 * 40**2), 40 * alpha, 40)
    assert k == pytest.approx(Specimen("senb", 40, 10, 640).k(100, 40 * alpha), rel=0.02)


def test_a_parabolic_stress_on_a_centre_crack():
    assert factor(assess.centre_crack_k(SHARES, SHARES**2, 1, 1e4), 1) == pytest.approx(0.5, rel=0.01)


def test_a_centre_crack_in_a_strip_against_finite_elements():
    part = Part(width_mm=10, thickness_mm=1, notch_depth_mm=3, notches="centre", loading="tension")
    assert assess.centre_crack_k([0, 3], [1, 1], 3, 10) == pytest.approx(solve(part, PLASTIC, 10).k, rel=0.003)


def test_a_centre_crack_opens_to_an_ellipse():
    opening = assess.crack_opening([0, 5], [10, 10], 5, 1e4, PLASTIC, "centre")
    assert opening.gap_mm == pytest.approx(4 * 10 / 2000 * np.sqrt(np.abs(25 - opening.x_mm**2)), abs=0.01 * 0.1)
    assert not opening.overlaps_mm


def test_an_edge_cracks_opening_against_finite_elements():
    solution = solve(Part(width_mm=10, thickness_mm=1, notch_depth_mm=5, loading="tension"), PLASTIC, 10)
    opening = assess.crack_opening([0, 10], [1, 1], 5, 10, PLASTIC)
    gap = 2 * solution.displacement(0, opening.x_mm)[0]
    assert opening.gap_mm == pytest.approx(gap, abs=0.025 * gap[0])


def test_the_predicted_opening_against_dic(shared, tmp_path, no_figures):
    case = shared / "cases/plain"
    found = fracdic.run(case / "test.toml", tmp_path, changes={"images": {"last": 30, "stride": 10}})
    # The stress of the whole beam: plain bending would leave out the roller's own field, which is 7 % here.
    whole = Part(width_mm=40, thickness_mm=10.1, notch_depth_mm=0.2, span_mm=160)
    stress = solve(whole, PLASTIC, truth_of(case)["frames"][30]["force_n"]).stress(0, 2 + 18 * SHARES).xx
    stress = np.polynomial.Polynomial.fit(2 + 18 * SHARES, stress, 3)(20 * SHARES)
    opening = assess.crack_opening(20 * SHARES, stress, 20, 40, Material(1200, 0.35))
    tip, places = complex(*found.summary["notch_tip_px"]) * 0.09, np.array([4, 8, 12, 15])
    measured = [flank_opening(found.field(-1), tip + 1j * (20 - x), -1j) for x in places]
    ratios = np.interp(places, opening.x_mm, opening.gap_mm) / measured
    print("predicted over measured:", ratios.round(3))
    assert ratios == pytest.approx(1, abs=0.025)


@pytest.mark.parametrize(("length", "bowie"), [(0.1, 2.73), (0.2, 2.41), (0.5, 1.83), (1, 1.45), (2, 1.21), (5, 1.07)])
def test_bowies_two_cracks_at_a_hole(length, bowie):
    r = 1 + length * SHARES
    k = assess.notch_crack_k(r - 1, 1 + 0.5 / r**2 + 1.5 / r**4, length, 1, 1, kind="centre")
    assert factor(k, length) == pytest.approx(bowie, rel=0.04)


@pytest.mark.parametrize("length", [0.05, 0.4, 1.5])
def test_a_crack_from_an_edge_notch_against_finite_elements(length):
    shape = {"width_mm": 20, "thickness_mm": 1, "notch_depth_mm": 4, "notch_radius_mm": 0.6, "span_mm": 80}
    stress = solve(Part(**shape), PLASTIC).stress_ahead(length * SHARES)
    k = assess.notch_crack_k(length * SHARES, stress, length, 4, 0.6, 20)
    assert k == pytest.approx(solve(Part(**shape, crack_mm=length), PLASTIC).k, rel=0.03)


def test_part_through_cracks_near_their_known_limits():
    semicircle = assess.surface_crack_k([0, 1], [1, 1], 1, 1, 1000)
    assert factor(np.array(semicircle), 1) == pytest.approx([0.659, 0.729], rel=0.015)
    assert factor(np.array(assess.corner_crack_k([0, 1], [1, 1], 1, 1, 1000)), 1) == pytest.approx(0.722, rel=0.015)
    # A long, shallow crack is nearly an edge crack, and shares its response to the shape of the stress.
    parabolic, uniform = (assess.surface_crack_k(SHARES, SHARES**n, 1, 5, 1000).deepest for n in (2, 0))
    assert parabolic / uniform == pytest.approx(0.5255 / 1.1215, rel=0.04)


@pytest.mark.parametrize("formula", [assess.surface_crack_k, assess.corner_crack_k])
def test_the_formulas_for_long_and_deep_cracks_meet(formula):
    long, deep = (formula(SHARES, 1 - SHARES**2, 1, c, 2, 20) for c in (1.0001, 0.9999))
    assert long == pytest.approx(deep, rel=0.005)


def ring_k(ratio, share):
    """K/p of a long crack in a ring of bore 1, from the fall of its energy with the crack's length."""
    step = share * (ratio - 1) / 40
    radii = np.append(1 + step * np.arange(60), np.geomspace(1 + 60 * step, ratio, 12))
    angles = np.append(0, np.geomspace(step, np.pi, 40))
    polar = MeshTri.init_tensor(radii, angles)
    mesh = MeshTri(polar.p[0] * np.array([np.cos(polar.p[1]), np.sin(polar.p[1])]), polar.t)
    basis = Basis(mesh, ElementVector(ElementTriP2()))
    stiffness, (x, y), energies = linear_elasticity(*lame_parameters(1, 0)).assemble(basis), basis.doflocs, []
    r, angle = polar.p[:, polar.facets].mean(axis=1)
    for tip in 1 + step * np.array([39, 41]):
        wetted = FacetBasis(mesh, basis.elem, facets=np.flatnonzero((r == 1) | ((angle == 0) & (r < tip))))
        load = LinearForm(lambda v, w: -(w.n * v).sum(axis=0)).assemble(wetted)
        held = np.flatnonzero((np.abs(y) < 1e-9) & ((x < 0) | (x > tip - 1e-9)) & (np.arange(basis.N) % 2 == 1))
        energies.append(load @ solve_system(*condense(stiffness, load, D=np.append(held, held[-1] - 1))))
    return np.sqrt(np.diff(energies)[0] / (2 * step) / 1000)


@pytest.mark.parametrize("ratio", [1.25, 2, 2.5])
@pytest.mark.parametrize("share", [0.1, 0.25])
def test_a_plate_overstates_a_cylinders_k(ratio, share):
    excess = assess.cylinder_crack_k(1, share * (ratio - 1), 1, ratio)[0] / ring_k(ratio, share) - 1
    print(f"plate over ring: {excess:+.1%}")
    assert 0 < excess < (0.15 if share == 0.1 else 0.4)


def test_an_autofrettaged_cylinder_shuts_at_the_mouth_first():
    x = np.linspace(0, 20, 401)
    residual = assess.autofrettage_stress(x, 1000, 0.6, 20, 40)
    assert np.trapezoid(residual, x) == pytest.approx(0, abs=0.5)
    assert np.trapezoid(assess.lame_stress(x, 100, 20, 40), x) == pytest.approx(100 * 20, rel=1e-4)
    low, high = (residual + assess.lame_stress(x, pressure, 20, 40) + pressure for pressure in (195, 300))
    ((start, end),) = assess.crack_opening(x, low, 5, 20, PLASTIC).overlaps_mm
    assert start == 0 < end < 4
    assert assess.cylinder_crack_k(195, 5, 20, 40, residual=(x, residual))[0] > 0
    assert not assess.crack_opening(x, high, 5, 20, PLASTIC).overlaps_mm


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: assess.edge_crack_k([0, 10], [1, 1], 9, 10), "from 0 to 0.8"),
        (lambda: assess.edge_crack_k([0, 2], [1, 1], 3, 10), "needed from 0 to 3"),
        (lambda: assess.edge_crack_k([3, 0], [1, 1], 3, 10), "must rise"),
        (lambda: assess.surface_crack_k([0, 1], [1, 1], 1, 20, 10), "from 0.2 to 2"),
        (lambda: assess.cylinder_crack_k(100, 9, 20, 40), "from 0 to 0.25"),
    ],
)
def test_input_outside_a_formula_is_refused_with_its_range(call, said):
    with pytest.raises(InputError, match=said):
        call()
