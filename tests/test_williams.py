import cmath

import numpy as np
import pytest
from helpers import field_of, solved_field, westergaard
from scipy import ndimage

from fracdic import InputError
from fracdic.fracture import FitSettings, Material, domain_integrals, fit_williams
from fracdic.fracture.internal import fit_field
from fracdic.fracture.ring._monte_carlo import full_search
from fracdic.fracture.thesis._fit import thesis_search
from fracdic.simulate import Part, solve

PLASTIC = Material(2000, 0.35)
GRID = np.arange(-15.05, 15, 0.2) + 1j * np.arange(-15.1, 15, 0.2)[:, None]


@pytest.fixture(scope="module")
def beam():
    return solve(Part(width_mm=40, thickness_mm=10, notch_depth_mm=20, span_mm=160), PLASTIC, 400)


@pytest.mark.parametrize("plane", ["stress", "strain"])
@pytest.mark.parametrize("degrees", [0, 37, -90, 180])
def test_both_modes_and_t_under_a_finite_rigid_motion(plane, degrees):
    material, turn, tip = Material(2000, 0.35, plane), cmath.rect(1, np.radians(degrees)), 0.4 - 0.7j
    moved = (GRID + turn * westergaard((GRID - tip) / turn, 2, 0.6, -5, material)) * cmath.rect(1, 0.1) + (3 - 2j)
    field = field_of(GRID, moved - GRID)
    fit = fit_williams(field, material, (1.5, 0.5), degrees)
    assert (fit.k_i, fit.k_ii, fit.t_stress_mpa) == pytest.approx((2, 0.6, -5), rel=0.003)
    assert fit.tip_mm == pytest.approx((0.4, -0.7), abs=0.01)
    integrals = domain_integrals(field, fit)
    assert (integrals.k_i, integrals.k_ii) == pytest.approx((2, 0.6), abs=0.02)
    assert integrals.j == pytest.approx(1000 * 4.36 / material.effective_modulus_mpa, rel=0.015)


@pytest.mark.parametrize("click", [(0, 20), (0.8, 17), (-1, 23)])
def test_a_finite_element_beam_from_a_click_3_mm_off(beam, click):
    field = solved_field(beam)
    fit = fit_williams(field, PLASTIC, click, 90)
    assert fit.k_i == pytest.approx(beam.k, rel=0.003)
    assert fit.tip_mm == pytest.approx((0, 20), abs=0.03)
    integrals = domain_integrals(field, fit)
    assert integrals.j == pytest.approx(1000 * beam.k**2 / 2000, rel=0.015)
    assert integrals.j_spread < 0.01 * integrals.j


def test_outliers_and_scattered_points():
    rng = np.random.default_rng(0)
    z = rng.uniform(-15, 15, 6000) + 1j * rng.uniform(-15, 15, 6000)
    w = westergaard(z, 2, 0, 0, PLASTIC) + rng.normal(0, 2e-4, 6000)
    w[::20] += rng.normal(0.05, 0.05, 300)
    assert fit_williams(field_of(z, w), PLASTIC, (0.5, 0), 0).k_i == pytest.approx(2, rel=0.005)


def test_the_users_region_and_terms_are_kept(beam):
    settings = FitSettings(terms=6, inner_radius_mm=2, outer_radius_mm=7, free_tip=False)
    fit = fit_williams(solved_field(beam), PLASTIC, (0, 20.2), 90, settings)
    assert (fit.terms, fit.ring.inner, fit.ring.outer, fit.tip_mm) == (6, 2, 7, (0, 20.2))


def test_the_monte_carlo_spread_is_that_of_repeated_noise():
    z, rng = GRID[::3, ::3], np.random.default_rng(0)
    clean, settings = westergaard(z, 2, 0, 0, PLASTIC), FitSettings(terms=5, inner_radius_mm=2, outer_radius_mm=10)
    fields = [field_of(z, clean + rng.normal(0, 5e-4, (*z.shape, 2)) @ (1, 1j), subset_size=0.6) for _ in range(50)]
    fits = [fit_williams(field, PLASTIC, (0, 0), 0, settings) for field in fields]
    first, again, other = (full_search(fields[0], fits[0], FitSettings(seed=seed)) for seed in (1, 1, 2))
    assert first.k_i_std == pytest.approx(np.std([fit.k_i for fit in fits]), rel=0.3)
    assert first.k_i_std == again.k_i_std != other.k_i_std


def test_the_thesis_protocol(beam):
    field = solved_field(beam)
    fit = fit_williams(field, PLASTIC, (0, 20), 90, FitSettings(protocol="thesis", free_tip=False))
    search = thesis_search(field, fit, FitSettings(protocol="thesis"))
    assert fit.terms == 5
    assert (search.a1.min(), search.a1.max()) == pytest.approx(fit.coefficients[0] * np.array([0.5, 1.5]), rel=0.01)
    assert search.k_i == pytest.approx(beam.k, rel=0.05)


def test_a_tip_outside_the_field_is_refused(beam):
    with pytest.raises(InputError, match="Too few valid points"):
        fit_williams(solved_field(beam), PLASTIC, (200, 20), 90)


@pytest.mark.parametrize("k", [2.0, 0.0])
def test_a_wandering_crack_in_heavy_noise_is_found_and_none_is_invented(k):
    """The noise is a tenth of the opening at the ring's rim, and the flanks stray two subsets from the line."""
    z = np.arange(-15, 15, 0.1) + 1j * np.arange(-12.05, 12, 0.1)[:, None]
    noise = ndimage.uniform_filter(np.random.default_rng(0).normal(0, 0.18, (*z.shape, 2)), (5, 5, 1)) @ (1, 1j)
    wander = 0.9j * np.clip(-z.real / 4, 0, 1)
    field = field_of(z, westergaard(z - wander, k, 0, 0, PLASTIC) + noise, subset_size=0.5)
    fit = fit_field(field, PLASTIC, (1.0, 0.0), 0, FitSettings())
    assert fit.converged == bool(k)
    assert fit.k_i == pytest.approx(k, abs=0.2)
    assert not k or abs(fit.crack.tip) < 1
